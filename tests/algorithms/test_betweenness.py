"""Betweenness, load, local efficiency and the distance matrix equal NetworkX's to the last bit."""

import contextlib
import math
import random
from array import array

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native, _progress
from nx_blest.algorithms import betweenness, betweenness_subset, load
from nx_blest.backend.interface import backend
from nx_blest.engines.path_sums import Measure, Question
from tests import graphs, oracle, processes

WHOLE = ["betweenness_centrality", "edge_betweenness_centrality"]
SUBSET = [f"{name}_subset" for name in WHOLE]


def assert_bits(call, G, ours=None):
    """`call(graph, **backend)` gives the same on both. Unlike ==, repr takes NaN for itself."""
    expected = oracle.networkx_outcome(lambda: call(G))
    actual = oracle.outcome(lambda: call(G, backend="blest") if ours is None else call(ours))
    assert actual == expected or repr(actual) == repr(expected)


def assert_exact(name, G, *args, ours=None, **kwargs):
    assert_bits(lambda H, **backend: getattr(nx, name)(H, *args, **kwargs, **backend), G, ours)


@st.composite
def inputs(draw, kinds=graphs.CLASSES, preparable_views=True):
    """A graph or a view of one, and perhaps its prepared form."""
    n = draw(st.sampled_from([0, 1, 2, 3, 4, 7, 12, 20, 20, 33, 33, 70]))
    seed = draw(st.integers(0, 2**16))
    make = draw(st.sampled_from([graphs.random_edges, graphs.skewed_edges]))
    edges = make(n, int(n * draw(st.sampled_from([0.6, 1, 1.5, 3]))), seed)
    labelling = draw(st.sampled_from(list(graphs.LABELLINGS)))
    G = graphs.build(draw(st.sampled_from(kinds)), n, edges, seed, labelling)
    view = draw(st.sampled_from([None, None, None, "most", "few", "reverse"]))
    if view == "reverse" and G.is_directed():
        G = G.reverse(copy=False)
    elif view:
        G = G.subgraph(list(G)[: n // 3 if view == "few" else n - 1])
    ordering = draw(st.sampled_from([None, None, "degree", "rcm"]))
    return G, nx_blest.prepare(G, ordering) if ordering and (preparable_views or not view) else None


def some_of(G):
    return st.lists(graphs.nodes_of(G), max_size=12) if G else st.just([])


@given(inputs(), st.booleans(), st.booleans(), st.data())
def test_betweenness(pair, normalized, endpoints, data):
    G, H = pair
    for k in [None, data.draw(st.integers(0, len(G) + 1))]:
        options = {"ours": H, "k": k, "normalized": normalized, "seed": 5}
        assert_exact("betweenness_centrality", G, endpoints=endpoints, **options)
        assert_exact("edge_betweenness_centrality", G, **options)


@given(inputs(), st.booleans(), st.data())
def test_subsets(pair, normalized, data):
    G, H = pair
    sources, targets = data.draw(some_of(G)), [*data.draw(some_of(G)), "no node"]
    for name in SUBSET:
        assert_exact(name, G, sources, targets, normalized, ours=H)


@given(inputs(), st.booleans(), st.sampled_from([None, None, 0, 1, 2, 2.5, -1, "2"]), st.data())
def test_load(pair, normalized, cutoff, data):
    G, H = pair
    v = data.draw(st.sampled_from([None] * 6 + [*list(G)[:2], "no node", []]))
    assert_exact("load_centrality", G, v, cutoff, normalized, ours=H)


def test_load_on_thin_levels_and_on_labels_in_partial_order():
    assert_exact("load_centrality", graphs.road(12))
    long = graphs.build(nx.Graph, 4000, graphs.grid_edges(9))
    assert_exact("load_centrality", long, cutoff=9)
    assert_exact("load_centrality", nx.relabel_nodes(graphs.road(6), lambda v: frozenset({v})))


@given(inputs([nx.Graph, nx.MultiGraph], preparable_views=False))
def test_local_efficiency(pair):
    assert_exact("local_efficiency", pair[0], ours=pair[1])


@pytest.mark.parametrize("labelling", ["sparse", "strings"])
@pytest.mark.parametrize("kept", [None, 18, 30])
def test_local_efficiency_where_the_order_of_a_subgraph_shows(labelling, kept):
    for seed in range(3):
        edges = graphs.random_edges(40, 110, seed) + [(0, v) for v in range(40)]
        G = graphs.build(nx.Graph, 40, edges, seed, labelling)
        by_degree = sorted(G, key=G.degree, reverse=True)
        assert_exact("local_efficiency", G.subgraph(by_degree[:kept]) if kept else G)


def test_local_efficiency_of_a_directed_graph():
    assert_exact("local_efficiency", nx.DiGraph([(0, 1)]))


@given(inputs(), st.randoms(use_true_random=False))
def test_distance_matrix(pair, rng):
    G, H = pair
    nodes = rng.sample(list(G), len(G))
    for nodelist in [None, nodes, nodes[1:], [*nodes[1:], "no node"], nodes[:1] * len(G), 3]:

        def call(graph, nodelist=nodelist, **backend):
            matrix = nx.floyd_warshall_numpy(graph, nodelist, weight=None, **backend)
            return matrix.shape, matrix.dtype, matrix.flags.writeable, matrix.tobytes()

        assert_bits(call, G, H)


def layered(widths, seed=0):
    """Each layer is linked to most of the next, so path counts grow fast and unevenly."""
    rng, G = random.Random(seed), nx.Graph()
    for level, width in enumerate(widths[:-1]):
        for v in range(widths[level + 1]):
            for u in rng.sample(range(width), max(1, width - rng.randrange(2))):
                G.add_edge(100 * level + u, 100 * (level + 1) + v)
    G.add_edge(-1, 0)
    return G


@pytest.mark.parametrize("layers", [70, 700])
def test_counts_that_are_rounded_or_overflow(layers):
    G = layered([1] + [4] * layers)
    sources, targets = [-1, 0, 3001], list(G)[::3]
    for name in WHOLE:
        assert_exact(name, G, k=3, seed=1)
    for name in SUBSET:
        assert_exact(name, G, sources, targets)
    values = nx.betweenness_centrality_subset(G, sources, targets, backend="blest").values()
    assert any(map(math.isnan, values)) == (layers == 700)


@pytest.mark.parametrize("G", [layered([1] + [4] * 45), layered([1] + [4] * 700), graphs.road(7)])
def test_a_weight_that_no_edge_has_rounds_as_dijkstra_does(G):
    def same(name, ours, *args, **kwargs):
        def run(function, graph):
            seed = {"seed": random.Random(1)} if name in WHOLE else {}
            return repr(function(graph, *args, weight="absent", **kwargs, **seed))

        assert run(ours, prepared._input) == run(getattr(nx, name), G)

    prepared, nodes = nx_blest.prepare(G), list(G)
    for name in WHOLE:
        same(name, getattr(betweenness, name), 4)
    for name in SUBSET:
        same(name, getattr(betweenness_subset, name), [nodes[0], nodes[-1]], nodes[::3])
    for cutoff in [None, 0, 2, 2.5] if len(G) < 100 else []:
        same("load_centrality", load.newman_betweenness_centrality, cutoff=cutoff)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_threads_and_memory_change_no_bit(config, kind):
    G = graphs.build(kind, 300, graphs.skewed_edges(300, 520))  # many nodes are leaves
    for name in [*WHOLE, "load_centrality"]:
        expected = getattr(nx, name)(G)
        for config.threads, config.memory in [(1, 1), (2, 2**29), (5, 150_000), (3, 60_000)]:
            assert getattr(nx, name)(G, backend="blest") == expected


@pytest.mark.parametrize("name", WHOLE)
@pytest.mark.parametrize("make", [random.Random, np.random.RandomState, np.random.default_rng])
@pytest.mark.parametrize("labelling", ["gaps", "strings", "tuples"])
def test_the_random_state_is_used_as_networkx_uses_it(name, make, labelling):
    G = graphs.social(n=20, labelling=labelling)
    for k in [1, 5, 20, np.int64(4), True, -1, 2.0, 20.0, "3"]:

        def call(graph, k=k, **backend):
            state = make(3)
            return getattr(nx, name)(graph, k, seed=state, **backend), state.random()

        assert_bits(call, G)


@pytest.mark.parametrize("name", SUBSET)
def test_odd_sources_and_targets(name):
    G = graphs.road(5)
    for view in G, G.subgraph(range(20)):
        for ends in [([99], [1]), ([[]], [1]), ([1, 99], [[]]), ([], 3), (3, [1]), ([1.0], {7: 0})]:
            assert_exact(name, view, *ends)
    function = getattr(nx, name)
    assert_bits(lambda H, **backend: function(H, iter(G), iter(G), **backend), G)
    assert_bits(lambda H, **backend: function(H, both := iter(G), both, **backend), G)


def test_a_node_that_equals_an_edge():
    G = nx.Graph([(0, 1), (1, 2), (2, (0, 1)), ((0, 1), (2, 1))])
    assert_exact("edge_betweenness_centrality", G)
    assert_exact("edge_betweenness_centrality_subset", G, [0, 2], list(G))


def test_girvan_newman_breaks_ties_alike(automatic):
    G, function = nx.grid_2d_graph(7, 7), backend.edge_betweenness_centrality
    before = function.served
    ours = next(nx.community.girvan_newman(G))
    assert function.served > before
    nx.config.backend_priority.algos = []
    assert ours == next(nx.community.girvan_newman(G))


def test_progress_counts_sources_and_its_error_stops_the_work(monkeypatch):
    H, reports = nx_blest.prepare(nx.grid_2d_graph(150, 150)), []

    def report(done):
        reports.append(done)
        if done and len(reports) > 1:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_progress, "bar", lambda *_: contextlib.nullcontext(report))
        nx.betweenness_centrality(H)
    assert reports == sorted(reports)
    assert reports[-1] < len(H)
    assert nx.betweenness_centrality_subset(H, [(0, 0)], [(0, 2)])[0, 1] == 0.5


def test_ctrl_c_stops_it_and_numpy_is_not_imported():
    script = """
    import signal, sys, networkx as nx
    G = nx.path_graph(9)
    for name in "betweenness_centrality edge_betweenness_centrality load_centrality".split():
        getattr(nx, name)(G, backend="blest")
    nx.betweenness_centrality_subset(G, [0], [5], backend="blest")
    nx.local_efficiency(G, backend="blest")
    assert "numpy" not in sys.modules
    G = nx.cycle_graph(100_000)
    nx.betweenness_centrality(G, 1, backend="blest")
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        nx.betweenness_centrality(G, backend="blest")
    except KeyboardInterrupt:
        print("stopped")
    """
    assert processes.run(script).stdout == "stopped\n"


def test_the_extension_checks_its_arguments():
    graph = nx_blest.prepare(nx.path_graph(3))._input.snapshot().graph
    good, twice = array("I", [0, 1, 2]), array("I", [0, 1, 1])
    for sources, measure, targets, order in [
        (array("I", [3]), Measure.NODES, None, None),
        (good, Measure.NODES, bytes(2), None),
        (good, Measure.LOAD, None, None),
        (good, Measure.LOAD, None, twice),
    ]:
        question = Question(measure, False, targets=targets, label_order=order, depth=3)
        with pytest.raises(ValueError, match="vertex"):
            _native.path_sums(graph, question, sources, threads=1, memory=1, progress=None)
    with pytest.raises(ValueError, match="out of range"):
        _native.scaled_list(array("d", [1, 2]), good, 1.0)
    with pytest.raises(ValueError, match="two rows"):
        _native.fill_distance_matrix(graph, twice, np.empty(9), 1, _progress.silent)
    with pytest.raises(ValueError, match="each entry"):
        _native.neighborhood_efficiencies(graph, good, 1, _progress.silent)
