"""Large dicts and sets have their tables written directly, and must be as the C API's would be."""

import gc
import pickle
import sys
import weakref

import networkx as nx
import numpy as np
import pytest

import nx_blest
from nx_blest import _native
from tests import graphs
from tests.oracle import assert_same

pytestmark = pytest.mark.threads


def tree(n, labelling="shuffled"):
    return graphs.build(nx.Graph, n, [(i // 3, i) for i in range(1, n)], labelling=labelling)


@pytest.fixture(autouse=True)
def on_threads(config, on_snapshots):
    config.threads = 3


def test_they_are_in_use_on_the_supported_versions(config):
    config.cpython_internals = True
    assert _native.internals_enabled() == (sys.version_info < (3, 14))


@pytest.mark.parametrize("labelling", graphs.LABELLINGS)
def test_dicts(labelling):
    G = tree(25_000, labelling)
    source = next(iter(G))
    expected = nx.single_source_shortest_path_length(G, source)
    assert_same("single_source_shortest_path_length", G, source)
    ours = nx.single_source_shortest_path_length(G, source, backend="blest")
    assert expected == ours == ours.copy() == pickle.loads(pickle.dumps(ours))
    assert "absent" not in ours
    for result in (ours, expected):  # it goes on living, through deletions and growth
        result.popitem()
        for key in list(result)[::3]:
            del result[key]
        result.update(dict.fromkeys(range(10_000, 90_000)))
    assert list(ours.items()) == list(expected.items())


@pytest.mark.parametrize("n", [22, 42, 43, 85, 86, 170, 171, 21_845, 21_846, 43_690, 43_691])
def test_dicts_at_the_limits_of_a_tables_size(n):
    H = nx_blest.prepare(nx.to_scipy_sparse_array(nx.star_graph(n - 1)))
    ours = nx.single_source_shortest_path_length(H, 0)
    expected = {node: min(node, 1) for node in range(n)}
    assert (ours, sys.getsizeof(ours)) == (expected, sys.getsizeof(expected))
    ours["one more"] = 1
    assert len(ours) == n + 1


@pytest.mark.parametrize("n", [2048, 4914, 4915, 19_660, 19_661, 78_642, 78_643])
def test_sets_at_the_limits_of_a_tables_size(n):
    G = tree(n)
    assert_same("node_connected_component", G, np.int64(5))
    ours, expected = (next(nx.connected_components(G, backend=b)) for b in ("blest", "networkx"))
    assert sys.getsizeof(ours) == sys.getsizeof(expected)
    for result in (ours, expected):
        result.discard(7)
        result.update(range(-50, 0))
    assert list(ours) == list(expected)


def test_the_same_without_them(config):
    config.cpython_internals = False
    assert not _native.internals_enabled()
    G = tree(25_000)
    assert_same("single_source_shortest_path_length", G, 0)
    assert_same("descendants", G, 0)


def test_references_are_counted_and_cycles_collected():
    class Node:
        pass

    G = nx.path_graph([Node() for _ in range(25_000)])
    first, *_, last = G
    nx.descendants(G, first, backend="blest")
    before = sys.getrefcount(first), sys.getrefcount(last)
    lengths = nx.single_source_shortest_path_length(G, first, backend="blest")
    layers = list(nx.bfs_layers(G, first, backend="blest"))
    assert (sys.getrefcount(first), sys.getrefcount(last)) == (before[0] + 2, before[1] + 2)
    level = lengths[last]
    held = sys.getrefcount(level)
    del lengths[last]
    assert sys.getrefcount(level) == held - 1 == 2
    first.lengths, alive = lengths, weakref.ref(first)
    del G, first, lengths, layers, _
    gc.collect()
    assert alive() is None


def test_a_hash_that_raises_midway_releases_the_keys():
    class Node:
        broken = False

        def __hash__(self):
            if self.broken:
                raise ZeroDivisionError
            return id(self)

    G = nx.star_graph([Node() for _ in range(25_000)])
    first, *_, last = G
    nx.descendants(G, first, backend="blest")
    before, last.broken = sys.getrefcount(first), True
    with pytest.raises(ZeroDivisionError):
        nx.single_source_shortest_path_length(G, first, backend="blest")
    gc.collect()
    assert sys.getrefcount(first) == before
