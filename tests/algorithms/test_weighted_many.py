"""The many-source functions with real weights."""

import functools
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from tests import graphs, oracle, processes, routes
from tests.weights import PALETTES, weigh, weighted_graphs

METHODS = [None, "unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy"]
W, D = {"weight": "weight"}, {"distance": "weight"}


def assert_same(G, calls):
    """Unlike ==, repr takes NaN for itself."""
    for name, arguments in calls:
        call = functools.partial(getattr(nx, name), G, **arguments)
        found = oracle.outcome(functools.partial(call, backend="blest"))
        assert repr(found) == repr(oracle.networkx_outcome(call)), (name, arguments)


def path_calls(G, rng):
    some, others = (rng.sample(list(G), rng.randint(0, len(G))) for _ in range(2))
    yield "betweenness_centrality", W | {"endpoints": rng.random() < 0.5}
    yield "betweenness_centrality", W | {"k": min(3, len(G)), "seed": 1}
    yield "edge_betweenness_centrality", W
    yield "betweenness_centrality_subset", W | {"sources": some, "targets": others}
    yield "edge_betweenness_centrality_subset", W | {"sources": some, "targets": others}
    yield "load_centrality", W | {"cutoff": rng.choice([None, None, 0, 0.6, 3, True, 400.0])}


def distance_calls(G, rng):
    some, others = (rng.sample(list(G), rng.randint(0, len(G))) for _ in range(2))
    yield "closeness_centrality", D
    yield "harmonic_centrality", D
    yield "harmonic_centrality", D | {"nbunch": some, "sources": rng.choice([None, others])}
    yield "eccentricity", W | {"v": rng.choice([None, some])}
    extreme = rng.choice(["diameter", "radius", "center", "periphery"])
    yield extreme, W | {"usebounds": rng.random() < 0.3 and not has_odd_weights(G)}
    yield "wiener_index", W
    yield "average_shortest_path_length", W | {"method": rng.choice(METHODS)}
    yield "barycenter", rng.choice([W, W, {}])


def has_odd_weights(G):
    """With which NetworkX's bounds need never meet."""
    return not all(w is not None and 0 <= w < 1e9 for *_, w in G.edges(data="weight", default=1))


def view_of(G, rng):
    views = [G, G, G, G.subgraph(list(G)[: len(G) - len(G) // 8])]
    if G.is_directed():
        views += [G.reverse(copy=False), G.to_undirected(as_view=True)]
    return rng.choice(views)


@pytest.mark.parametrize("calls", [path_calls, distance_calls])
@given(G=weighted_graphs(most=33), seed=st.integers(0, 999))
def test_any_graph(calls, G, seed):
    rng = random.Random(seed)
    G = view_of(G, rng)
    assert_same(G, calls(G, rng))


@pytest.mark.parametrize("palette", PALETTES)
def test_each_palette_in_one_piece(palette):
    rng = random.Random(palette)
    edges = graphs.random_edges(20, 40) + [(i, (i + 1) % 20) for i in range(20)]
    for kind in rng.sample(graphs.CLASSES[::2], 1) + rng.sample(graphs.CLASSES[1::2], 1):
        G = weigh(graphs.build(kind, 20, edges), palette)
        assert_same(G, [*path_calls(G, rng), *distance_calls(G, rng)])


@pytest.mark.parametrize(
    "palette",
    [[1e-9, 0.1, 0.7, 1e9, 3e17], [0.0, 0.1, 0.3], [0.0], [2**47 + 1, 2**47 + 3], [5e-324, 1e-310]],
)
def test_weights_whose_sums_depend_on_their_order(palette):
    G, rng = weigh(nx.cycle_graph(30), palette), random.Random(0)
    assert_same(G, [*path_calls(G, rng), *distance_calls(G, rng)])


def test_threads_memory_and_instruction_sets_change_no_bit(config):
    G = weigh(graphs.social(nx.DiGraph, 200), "tenths")
    nx.add_cycle(G, list(G), weight=0.7)
    calls = [("closeness_centrality", D), ("harmonic_centrality", D), ("wiener_index", W)]
    calls += [("edge_betweenness_centrality", W)]
    expected = [getattr(nx, name)(G, **more, backend="networkx") for name, more in calls]
    best = _native.instruction_set()
    try:
        for name in _native.instruction_sets():
            _native.use_instruction_set(name)
            for config.threads, config.memory in [(1, 2**29), (3, 2**29), (3, 300_000), (3, 1)]:
                found = [getattr(nx, name)(G, **more, backend="blest") for name, more in calls]
                assert found == expected
    finally:
        _native.use_instruction_set(best)


def test_a_function_and_a_nan_node():
    G = weigh(nx.petersen_graph(), "tenths")
    cost = lambda u, v, data: data["weight"] * 3  # noqa: E731
    rng = random.Random(0)
    for name, arguments in [*path_calls(G, rng), *distance_calls(G, rng)]:
        assert_same(G, [(name, {k: cost if v == "weight" else v for k, v in arguments.items()})])
    G.add_edge(0, float("nan"), weight=0.5)
    assert_same(G, [*path_calls(G, rng), *distance_calls(G, rng)])


def test_few_sources_take_no_snapshot():
    G = weigh(nx.disjoint_union(nx.path_graph(5), nx.path_graph(2000)), "tenths")
    assert_same(G, [("harmonic_centrality", D | {"nbunch": [1]}), ("eccentricity", W | {"v": [1]})])
    assert routes.kept_snapshot(G) is None


def test_a_prepared_graph_is_not_rebuilt(monkeypatch):
    G = nx.petersen_graph()
    H = nx_blest.prepare(G)
    monkeypatch.setattr("nx_blest.prepared.attributes.new_networkx", None)
    for name, arguments in distance_calls(G, random.Random(0)):
        oracle.assert_same(name, G, prepared=H, **arguments)


def test_a_small_graph_needs_no_numpy():
    script = """if True:
        import sys, networkx as nx
        G = nx.karate_club_graph()
        nx.add_path(G, G, weight=0.5)
        nx.set_edge_attributes(G, 0.3, "length")
        for weight in "weight", "length":
            for f in nx.betweenness_centrality, nx.wiener_index, nx.center, nx.barycenter:
                f(G, weight=weight, backend="blest")
            for f in nx.closeness_centrality, nx.harmonic_centrality:
                f(G, distance=weight, backend="blest")
        print("numpy" in sys.modules)
    """
    assert processes.run(script).stdout == "False\n"
