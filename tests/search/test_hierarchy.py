"""The hierarchy gives what passes and NetworkX give, and is built only where it pays."""

import logging
import random
import sys
from array import array

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from nx_blest.search import many
from tests import graphs, processes
from tests.oracle import assert_same

#: A share of the passes' work that no hierarchy exceeds.
AT_ANY_COST = 1e12


def streets(side, seed=0, kind=nx.Graph):
    """A grid that lacks so many edges that it has dead ends, detours and several components."""
    rng = random.Random(seed)
    edges = [edge for edge in graphs.grid_edges(side) if rng.random() < 0.65]
    return graphs.build(kind, side * side, edges, seed)


def native(G):
    return nx_blest.prepare(G)._snapshot.graph


def build(graph, sources, share=AT_ANY_COST, threads=1, memory=2**29):
    return _native.Hierarchy.build(
        graph, array("I", sources), share=share, threads=threads, memory=memory
    )


def swept(hierarchy):
    return [column.tolist() for column in hierarchy.sweep(None).values()]


def by_passes(graph, sources):
    found = _native.sweep(
        graph, array("I", sources), backward=False, threads=1, memory=2**29, progress=None
    )
    return [found[name].tolist() for name in many.Hops._fields]


@pytest.fixture
def used(caplog):
    """Tells whether a hierarchy has been searched since it was last asked."""
    caplog.set_level(logging.DEBUG, "nx_blest")

    def ask():
        answer = "through a hierarchy" in caplog.text
        caplog.clear()
        return answer

    return ask


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(many, "_SMALL_GRAPH", 0)
    monkeypatch.setattr(many, "_HIERARCHY_SOURCES", 1)
    monkeypatch.setattr(many, "_HIERARCHY_SHARE", AT_ANY_COST)


@given(graphs.small_graphs())
def test_small_graphs_equal_networkx(eager, G):
    for name in ("closeness_centrality", "eccentricity", "wiener_index"):
        assert_same(name, G)


@given(st.integers(1, 30), st.integers(0, 2**16), st.integers(1, 700), st.integers(1, 3))
def test_any_sources_equal_passes(instruction_set, side, seed, count, threads):
    G, rng = streets(side, seed, nx.MultiGraph), random.Random(seed)
    G.add_edges_from([*list(G.edges())[:5], (0, 0), *graphs.random_edges(len(G), seed % 4, seed)])
    graph, sources = native(G), rng.choices(range(len(G)), k=count)
    assert swept(build(graph, sources, threads=threads)) == by_passes(graph, sources)


@pytest.mark.parametrize("directed", [False, True])
def test_it_serves_each_function_of_hops(eager, used, directed):
    G = streets(16)
    G = G.subgraph(max(nx.connected_components(G), key=len)).copy()
    G = G.to_directed() if directed else G
    for name in (
        "closeness_centrality",
        "eccentricity",
        "wiener_index",
        "average_shortest_path_length",
    ):
        assert_same(name, G)
        assert used()
    assert_same("eccentricity", G, list(G)[::3])
    assert used()
    assert_same("center", nx.cycle_graph(200))  # every node is alike, so the bounds stall
    assert used()


def test_harmonic_sums_and_one_way_streets_stay_with_passes(eager, used):
    G = streets(12)
    assert_same("harmonic_centrality", G)
    G = G.to_directed()
    G.remove_edge(*next(iter(G.edges)))
    assert_same("closeness_centrality", G)
    assert not used()


@pytest.mark.parametrize(("name", "value"), [("engine", "gpu"), ("client", "a scheduler")])
def test_other_engines_keep_their_passes(eager, used, config, monkeypatch, name, value):
    snapshot, asked = nx_blest.prepare(streets(12))._snapshot, []

    def passes(snapshot, vertices, backward):
        asked.append(vertices)
        return many.Totals(*np.ones((4, len(vertices)), np.int64))

    monkeypatch.setattr(many, "totals", passes)
    config[name] = value
    many.hops(snapshot)
    assert asked
    assert not used()


def test_the_longest_distances_that_fit_a_lane(instruction_set):
    n = 2**15 - 1
    path = nx_blest.prepare(nx.path_graph(n), "natural")._snapshot.graph
    sources = [0, 1, n // 2, n - 1]
    sums = [(v * (v + 1) + (n - v) * (n - v - 1)) // 2 for v in sources]
    assert swept(build(path, sources)) == [[n] * 4, sums, [max(v, n - 1 - v) for v in sources]]


def test_longer_distances_are_left_to_passes():
    assert build(native(nx.path_graph(2**15)), [0]) is None


def test_shortcuts_may_be_longer_than_a_lane_holds():
    """Those along the rim of a wheel with few spokes are, though no distance is."""
    n = 2**18
    rim, spokes = np.arange(n), np.arange(0, n, 2**12)
    ends = np.r_[rim, spokes], np.r_[np.roll(rim, 1), np.full_like(spokes, n)]
    matrix = scipy.sparse.coo_array((np.ones(len(ends[0])), ends), shape=(n + 1, n + 1))
    graph = nx_blest.prepare(matrix, "natural", directed=False)._snapshot.graph
    sources = range(0, n, 30_001)
    assert swept(build(graph, sources)) == by_passes(graph, sources)


def test_roads_earn_one_unaided(config, used):
    config.threads = 1
    H = nx_blest.prepare(streets(110))
    closeness = nx.closeness_centrality(H)
    assert used()
    config.memory = 500_000
    assert nx.closeness_centrality(H) == closeness
    assert not used()


@pytest.mark.parametrize(
    "make",
    [
        lambda: graphs.social(n=6000),
        lambda: nx.grid_graph([18, 18, 18]),
        lambda: nx.random_regular_graph(3, 6000, seed=1),
        lambda: nx.star_graph(6000),
        lambda: nx.empty_graph(6000),
    ],
    ids=["social", "solid", "expander", "star", "no edges"],
)
def test_other_kinds_of_graph_earn_none(make):
    graph = native(make())
    assert build(graph, range(graph.n), many._HIERARCHY_SHARE) is None


def test_a_few_sources_earn_none():
    assert build(native(streets(70)), range(20), many._HIERARCHY_SHARE) is None


def test_any_memory_gives_the_same_or_nothing():
    graph = native(streets(40))
    sources = range(graph.n)
    built = [build(graph, sources, threads=4, memory=int(1.3**power)) for power in range(35, 60)]
    assert built[0] is None
    assert built[-1] is not None
    expected = by_passes(graph, sources)
    assert all(swept(hierarchy) == expected for hierarchy in built if hierarchy)


def test_a_source_out_of_range_is_refused():
    with pytest.raises((IndexError, ValueError), match="vertex"):
        build(native(nx.path_graph(3)), [3])


def test_progress_is_shown(eager, used, config, capsys):
    config.progress = True
    nx.closeness_centrality(streets(12), backend="blest")
    assert used()
    assert capsys.readouterr().err.count("Searching:   0%") == 1


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_ctrl_c_stops_a_sweep():
    script = """
    import signal, networkx as nx, numpy as np, nx_blest
    from nx_blest import _native
    graph = nx_blest.prepare(nx.cycle_graph(30_000))._snapshot.graph
    sources = np.arange(3_000_000, dtype=np.uint32) % 30_000
    hierarchy = _native.Hierarchy.build(graph, sources, share=1e12, threads=2, memory=2**29)
    done = []
    def report(count):
        done.append(count)
        signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        hierarchy.sweep(report)
    except KeyboardInterrupt:
        print("stopped", len(done), done[0] < len(sources))
    """
    assert processes.run(script).stdout == "stopped 1 True\n"
