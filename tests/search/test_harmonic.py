"""Harmonic centrality and global efficiency have NetworkX's bits, however they are summed."""

import functools
import math
import random
from array import array

import networkx as nx
import pytest

import nx_blest
from nx_blest import _native
from nx_blest.search import harmonic, many
from tests import graphs, routes
from tests.oracle import assert_same, networkx_outcome, outcome

MAKERS = {
    "social": lambda: graphs.build(nx.DiGraph, 600, graphs.skewed_edges(600, 1200), 0, "strings"),
    "deep": lambda: nx.disjoint_union(nx.path_graph(290), graphs.road(16)),  # nine planes
}


@functools.cache
def case(kind):
    G = MAKERS[kind]()
    calls = [nx.harmonic_centrality, lambda G, **kw: nx.harmonic_centrality(G, some, **kw)]
    calls += [] if G.is_directed() else [nx.global_efficiency]
    some = list(G)[:520]
    return G, [(call, networkx_outcome(functools.partial(call, G))) for call in calls]


@pytest.fixture(params=_native.instruction_sets())
def instruction_set(request):
    before = _native.instruction_set()
    _native.use_instruction_set(request.param)
    yield
    _native.use_instruction_set(before)


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("memory", [1, 300_000, 600_000, 2**29])
def test_passes_of_any_width_and_depth(config, monkeypatch, instruction_set, kind, memory):
    """With little memory, a deep search runs out of planes and is planned again."""
    monkeypatch.setattr(many, "_SMALL_GRAPH", 0)
    config.memory, config.threads = memory, 2
    G, calls = case(kind)
    for call, expected in calls:
        assert outcome(functools.partial(call, G, backend="blest")) == expected


def test_distances_of_more_than_sixteen_bits():
    n = 70_000
    graph = nx_blest.prepare(nx.path_graph(n), "natural")._snapshot.graph
    order = array("I", range(n - 1, -1, -1))
    limits = {"backward": False, "threads": 1, "memory": 2**29, "progress": None}
    expected = harmonic._add_reciprocals(order)
    assert _native.sums_in_order(graph, array("I", [0]), order=order, **limits)[0] == expected
    for bad in (order[1:], order[1:] + order[-1:], array("I", range(1, n + 1))):
        with pytest.raises((ValueError, IndexError), match="vertex"):
            _native.sums_in_order(graph, array("I", [0]), order=bad, **limits)


def test_a_layer_is_added_as_if_term_by_term():
    """From 2**50 on, a half, a quarter or an eighth is a tie between two floats."""
    rng = random.Random(0)
    for power in [*range(-3, 56)] * 4:
        start = max(0.0, 2.0**power - rng.randrange(60) * rng.choice([1, math.ulp(2.0**power) / 2]))
        sizes = array("I", (rng.choice([1, 2, 3, 17, 200]) for _ in range(10)))
        expected = start
        for level in range(1, 10):
            for _ in range(sizes[level]):
                expected += 1 / level
        assert _native.add_layers(start, sizes, width=10, rows=array("I", [0])) == expected


def test_ties_fall_as_in_networkx_unless_order_is_given_up(config):
    G = nx.grid_2d_graph(10, 10)
    assert_same("harmonic_centrality", G)
    exact = nx.harmonic_centrality(G, backend="blest")
    config.exact_order = False
    quick = nx.harmonic_centrality(G, backend="blest")
    assert quick == pytest.approx(exact, rel=1e-13)
    assert quick[4, 4] == quick[4, 5] == quick[5, 5]


@pytest.mark.parametrize("count", [1, 3, 40, 250])
def test_some_targets_and_some_origins(count):
    G = graphs.social(nx.DiGraph, 300, labelling="strings")
    some, others = list(G)[:count], list(G)[100:200]
    for nbunch, sources in [(some, None), (None, some), (some, others)]:
        assert_same("harmonic_centrality", G, nbunch, sources=sources)


@pytest.mark.parametrize("argument", ["nbunch", "sources"])
def test_a_local_call_takes_no_snapshot(argument):
    D = nx.balanced_tree(3, 7, nx.DiGraph)
    arguments = {argument: [400, 500, 900]}
    found = outcome(lambda: nx.harmonic_centrality(D, **arguments, backend="blest"))
    assert found == networkx_outcome(lambda: nx.harmonic_centrality(D, **arguments))
    assert routes.kept_snapshot(D) is None


@pytest.mark.parametrize("prepare", [False, True])
def test_a_nan_node(prepare):
    G = nx.relabel_nodes(nx.grid_2d_graph(9, 9), {(2, 3): math.nan, (5, 5): float("nan")})
    H = nx_blest.prepare(G) if prepare else None
    assert_same("global_efficiency", G, prepared=H)
    for nodes in (None, math.nan, [math.nan, float("nan"), (0, 0)], list(G)[:60]):
        assert_same("harmonic_centrality", G, nodes, prepared=H)
        assert_same("harmonic_centrality", G, sources=nodes, prepared=H)


def test_an_undirected_view_that_hides_one_direction():
    G = nx.subgraph_view(graphs.road(7), filter_edge=lambda u, v: (3 * u + v) % 5)
    assert_same("global_efficiency", G, may_decline=True)
    for nodes in (None, list(G)[:1], list(G)[:30]):
        assert_same("harmonic_centrality", G, nodes, may_decline=True)
        assert_same("harmonic_centrality", G, sources=nodes, may_decline=True)


def test_a_late_weight_does_not_lose_an_iterator(automatic):
    G = nx.path_graph(50)
    G[40][41]["length"] = 3

    def call():
        return nx.harmonic_centrality(G, iter([0, 7]), "length")

    assert outcome(call) == networkx_outcome(call)
