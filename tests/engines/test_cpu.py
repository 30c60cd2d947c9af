import concurrent.futures
import functools
import os

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

import nx_blest
from nx_blest import _native
from nx_blest.engines.cpu import CpuEngine
from nx_blest.engines.interface import ALL_WORK
from nx_blest.search import many
from tests import graphs, processes
from tests.oracle import assert_same, networkx_levels


@pytest.fixture(autouse=True)
def on_the_cpu(config, on_snapshots):
    config.engine = "cpu"


@functools.cache
def large(shape):
    """Matrices with levels heavy enough for threads."""
    rng, n = np.random.default_rng(0), 150_001
    tails, heads = rng.integers(n, size=(2, 8 * n))
    if shape == "sparse":  # many wide levels, and rows short enough for a fixed width
        tails, heads = np.tile(np.arange(n), 2), np.r_[rng.permutation(n), rng.permutation(n)]
    elif shape == "skewed":
        tails = (n * rng.random(8 * n) ** 5).astype(int)
    elif shape == "star":
        tails, heads = np.zeros(n, int), np.arange(n)
    matrix = scipy.sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
    return matrix if shape == "directed" else matrix + matrix.T


def scipy_levels(matrix, sources):
    levels = csgraph.dijkstra(matrix, indices=sources, unweighted=True)
    return np.where(np.isinf(levels), -1, levels).astype(int)


def test_the_instruction_sets_that_the_processor_has_are_offered():
    offered = _native.instruction_sets()
    assert (offered[-1], _native.instruction_set()) == ("portable", offered[0])
    if os.path.exists("/proc/cpuinfo") and os.uname().machine == "x86_64":
        with open("/proc/cpuinfo") as file:
            flags = file.read().split()
        assert ("avx2" in offered, "avx512" in offered) == ("avx2" in flags, "avx512bw" in flags)
    with pytest.raises(ValueError, match="no instruction set"):
        _native.use_instruction_set("abacus")


@given(st.data(), graphs.small_graphs(), st.sampled_from(["natural", "degree", "rcm"]))
def test_small_graphs(instruction_set, data, G, ordering):
    H, source = nx_blest.prepare(G, ordering), data.draw(graphs.nodes_of(G))
    assert H.levels([source]).tolist() == networkx_levels(G, [source])
    assert_same("bfs_layers", G, [source], prepared=H)
    assert_same("bfs_edges", G, source, reverse=True, prepared=H)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_both_directions_are_taken_and_put_in_order(instruction_set, kind):
    G = graphs.social(kind)
    H = nx_blest.prepare(G)
    search = H._snapshot.engine().start([H._snapshot.vertex(len(G) - 1)], len(G))
    search.advance(ALL_WORK)
    assert 0 < search.bottom_up_levels < search.layers - 1
    for source in list(G)[:4]:
        assert_same("bfs_layers", G, source, prepared=H)
        assert_same("bfs_edges", G, source, prepared=H)


@pytest.mark.threads
@pytest.mark.parametrize("shape", ["uniform", "skewed", "directed", "star", "sparse"])
def test_large_graphs_on_several_threads(config, shape):
    H, sources = nx_blest.prepare(large(shape), "natural"), [0, 77_777]
    expected = scipy_levels(large(shape), sources)
    order, parents = csgraph.breadth_first_order(large(shape), 77_777)
    edges, order = (
        list(zip(parents[order[1:]].tolist(), order[1:].tolist(), strict=True)),
        order.tolist(),
    )
    for config.threads in (1, 2, 5):
        for name in reversed(_native.instruction_sets()):
            _native.use_instruction_set(name)
            assert np.array_equal(H.distances(sources), expected)
            assert list(nx.single_source_shortest_path_length(H, 77_777)) == order
        assert list(nx.bfs_edges(H, 77_777)) == edges


@pytest.mark.parametrize("n", [254, 255, 256, 257, 65_535, 65_536, 65_537])
def test_depths_at_the_limits_of_each_width(instruction_set, n):
    H = nx_blest.prepare(scipy.sparse.eye_array(n, k=1), "rcm")
    assert np.array_equal(H.levels(0), np.arange(n))


@pytest.mark.parametrize(("name", "ahead"), [("bfs_layers", 30), ("bfs_edges", 2)])
def test_a_search_does_only_the_work_that_is_asked_of_it(monkeypatch, name, ahead):
    started, start = [], CpuEngine.start

    def recorded(*arguments):
        started.append(start(*arguments))
        return started[-1]

    monkeypatch.setattr(CpuEngine, "start", recorded)
    H = nx_blest.prepare(scipy.sparse.eye_array(500_000, k=1), "natural")
    items = getattr(nx, name)(H, 0)
    for taken in range(2000, 60_000, 2000):
        assert [next(items) for _ in range(2000)][-1][0] == taken - 1
        assert taken <= started[0].reached <= ahead * taken + 1
    assert len(nx.single_source_shortest_path_length(H, 0, 10)) == started[1].reached == 11


def test_a_result_that_the_search_cannot_give_is_refused():
    snapshot, other = (nx_blest.prepare(nx.path_graph(n))._snapshot for n in (5, 3))
    search, names = snapshot.engine().start([snapshot.vertex(0)], 5), snapshot.names
    search.advance(ALL_WORK)
    with pytest.raises(ValueError, match="order is not set"):
        search.lengths(names, (0,))
    search.keep_order(exact=True, parents=False)
    assert search.parents_of(names, (0,), snapshot.vertex(3)) == ([2], 3)
    assert [search.range_end(1, vertices) for vertices in (0, 1, 2, 4, 9)] == [2, 2, 3, 5, 5]
    for call, message in [
        (lambda: search.tree(names, (0,)), "no parents"),
        (lambda: search.lengths(names, ()), "not the sources"),
        (lambda: search.lengths(other.names, (0,)), "not the names"),
        (lambda: search.orderless_members(other.names, (0,), 0, 5), "not the names"),
        (lambda: search.members(names, (0,), 0, 6), "no such layer"),
        (lambda: search.range_end(5, 1), "no such layer"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_searches_may_interleave_and_be_abandoned():
    G = graphs.social()
    sources = list(G)[:5]
    started = [nx.bfs_edges(G, source, backend="blest") for source in sources]
    heads = [next(edges) for edges in started]
    started.pop().close()
    assert_same("bfs_layers", G, sources)
    for source, head, edges in zip(sources, heads, started, strict=False):
        assert [head, *edges] == list(nx.bfs_edges(G, source))


@pytest.mark.parametrize("memory", [2**29, 1], ids=["wide", "narrow"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("edges", [graphs.skewed_edges(700, 1500), graphs.grid_edges(26)])
def test_sweeps(instruction_set, config, edges, kind, memory):
    config.memory = memory
    matrix = nx.to_scipy_sparse_array(graphs.build(kind, 700, edges))
    snapshot = nx_blest.prepare(matrix)._snapshot
    nodes = [*range(700), 3, 3, 699]
    levels = scipy_levels(matrix, nodes)
    totals = many.totals(snapshot, [snapshot.graph.vertex(node) for node in nodes])
    assert np.array_equal(totals.reach, (levels >= 0).sum(1))
    assert np.array_equal(totals.distance_sum, levels.clip(0).sum(1))
    assert np.array_equal(totals.farthest, levels.max(1))
    harmonic = np.where(levels > 0, 1 / levels.clip(1), 0).sum(1)
    assert np.allclose(totals.harmonic_sum, harmonic, rtol=1e-13, atol=0)


@pytest.mark.threads
def test_ten_thousand_threaded_searches_give_one_answer(config):
    config.threads = 2
    G, H = graphs.social(n=1000), nx_blest.prepare(large("skewed"))
    layers, levels = list(nx.bfs_layers(G, 0)), scipy_levels(large("skewed"), 9)
    nx.descendants(G, 0, backend="blest")

    def search(i):
        if i % 50 == 0:
            return np.array_equal(H.levels(9), levels)
        return list(nx.bfs_layers(G, 0, backend="blest")) == layers

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert all(pool.map(search, range(10_000)))


@pytest.mark.threads
def test_threads_share_conversions_sweeps_and_orderings(config):
    config.threads = 3
    G = graphs.social(nx.DiGraph, n=1500)

    def work(_):
        order = nx_blest.prepare(G, "jaccard", window=256).permutation.tolist()
        return (
            order,
            nx.closeness_centrality(G, backend="blest"),
            nx.has_path(G, 1, 2, backend="blest"),
        )

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(work, range(8))
    assert all(other == first for other in others)


BUSY_GRAPH = """
        import os, threading, numpy as np, scipy.sparse, networkx as nx, nx_blest
        nx.config.backends.blest.threads = 3
        ends = np.random.default_rng(0).integers(100_000, size=(2, 1_000_000))
        H = nx_blest.prepare(scipy.sparse.coo_array((np.ones(1_000_000), ends)), "natural")
        expected = H.levels(0)
        def search_for_ever():
            while True:
                H.levels(1)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_searches_even_if_its_parent_was_searching():
    script = """
        for attempt in range(20):
            if attempt == 3:
                threading.Thread(target=search_for_ever, daemon=True).start()
            if not (child := os.fork()):
                os._exit(int(not np.array_equal(H.levels(0), expected)))
            assert os.waitpid(child, 0)[1] == 0
            assert np.array_equal(H.levels(0), expected)
        print("done")
    """
    # The daemon thread is still searching at exit, which must not abort the process.
    assert processes.run(BUSY_GRAPH + script).stdout == "done\n"


@pytest.mark.threads
@pytest.mark.parametrize("exact_order", [True, False])
def test_ordering_follows_a_deep_search_on_another_thread(config, exact_order):
    config.exact_order, G = exact_order, graphs.road(220)
    source = max(G, key=G.degree)
    results = []
    for config.threads in (1, 2):
        lengths = nx.single_source_shortest_path_length(G, source, backend="blest")
        layers = nx.bfs_layers(G, source, backend="blest")
        assert [node for layer in layers for node in layer] == list(lengths)
        results.append(list(lengths.items()))
    assert results[0] == results[1]
    assert_same("bfs_edges", G, source)
