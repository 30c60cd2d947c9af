"""Each way in which a cached snapshot could give a wrong answer."""

import collections
import copy
import gc
import pickle
import sys
import weakref

import networkx as nx
import pytest

from nx_blest.backend import cache
from tests import graphs, processes
from tests.oracle import assert_same


def search(G, source=0):
    for name in ("bfs_layers", "single_source_shortest_path_length", "single_target_shortest_path"):
        assert_same(name, G, source)


def test_is_reused_with_no_warning_until_the_graph_changes():
    G = nx.path_graph(9)
    nx.descendants(G, 0, backend="blest")
    snapshot = cache.existing(G).snapshot
    nx.descendants(G, 1, backend="blest")
    assert cache.existing(G).snapshot is snapshot
    G.add_edge(0, 8)
    assert cache.existing(G) is None
    search(G)


def test_follows_the_ordering_setting(config):
    G = graphs.road(10)
    for config.ordering in ("rcm", "jaccard", "natural"):
        search(G)
        assert cache.existing(G).snapshot.plan.ordering == config.ordering


VIEWS = {
    "subgraph": lambda G: G.subgraph(range(30)),
    "small subgraph": lambda G: G.subgraph([9, 0, 1, 2, 17]),
    "edge subgraph": lambda G: G.edge_subgraph([e for e in G.edges if 0 in e[:2] or 1 in e[:2]]),
    "restricted": lambda G: nx.restricted_view(G, [5], []),
    "copy": lambda G: G.copy(as_view=True),
    "directed": lambda G: G.to_directed(as_view=True),
    "undirected": lambda G: G.to_undirected(as_view=True),
    "reverse": lambda G: G.to_directed(as_view=True).reverse(copy=False),
}


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_a_view_follows_its_graph(kind, view):
    G = graphs.build(kind, 40, [(0, 1), (1, 0), (1, 2), (2, 1), *graphs.random_edges(40, 90)])
    V = VIEWS[view](G)
    search(V)
    G.remove_edges_from([(0, 1), (1, 0)] * 3)
    G.add_edges_from([(0, 17), (17, 0)])
    search(V)
    assert_same("node_connected_component", V, 99)
    assert cache.existing(V) is None


def test_an_undirected_view_with_one_way_edges_is_left_to_networkx():
    V = nx.subgraph_view(nx.complete_graph(70), filter_edge=lambda u, v: u < v)
    assert_same("bfs_layers", V, 35)
    with pytest.raises(NotImplementedError):
        nx.descendants(V, 35, backend="blest")


@pytest.mark.parametrize(
    "override",
    [
        {"__getitem__": lambda self, n: sorted(self._adj[n], reverse=True)},
        {"neighbors": lambda self, n: reversed(self._adj[n])},
        {"adj": property(lambda self: self._adj)},
        {"__iter__": lambda self: reversed(self._node)},
        {"adjlist_inner_dict_factory": collections.UserDict},
    ],
    ids=lambda override: next(iter(override)),
)
def test_a_subclass_that_reads_differently_is_declined(override):
    G = nx.star_graph(5, type("Odd", (nx.Graph,), override))
    with pytest.raises(NotImplementedError):
        nx.bfs_layers(G, 0, backend="blest")


def test_a_patched_graph_is_declined():
    G = nx.star_graph(5)
    G.neighbors = lambda n: iter(())
    with pytest.raises(NotImplementedError):
        nx.bfs_edges(G, 0, backend="blest")


def test_harmless_subclasses_are_served():
    class Ordered(nx.Graph):
        adjlist_inner_dict_factory = collections.OrderedDict

    G = nx.star_graph(5, Ordered)
    G._adj[0].move_to_end(1)  # the underlying dict keeps its old order
    search(G)
    search(nx.wheel_graph(7, type("Named", (nx.MultiGraph,), {"title": "wheel"})))


def test_changes_that_networkx_does_not_report():
    G = nx.path_graph(9)
    search(G)
    with pytest.raises(TypeError):
        G.remove_nodes_from([4, []])
    search(G)
    G._adj = nx.star_graph([0, 1, 2, 3, 5, 6, 7, 8])._adj
    search(G)


@pytest.mark.parametrize("how", ["none", "missing", "off"])
def test_works_without_a_cache(how):
    G = nx.path_graph(9)
    if how == "none":
        G.__networkx_cache__ = None
    elif how == "missing":
        del G.__networkx_cache__
    else:
        nx.config.cache_converted_graphs = False
    search(G)
    G._adj[0][8] = G._adj[8][0] = {}
    search(G)


def test_a_generator_begins_at_its_first_item_and_keeps_that_graph():
    G = nx.path_graph(3)
    layers = nx.bfs_layers(G, 0, backend="blest")
    G.add_edge(2, 3)
    assert next(layers) == [0]
    G.clear()
    assert list(layers) == [[1], [2], [3]]


@pytest.mark.parametrize("view", [False, True])
@pytest.mark.parametrize("name", ["shortest_path_length", "all_pairs_shortest_path_length"])
def test_so_does_a_generator_that_a_plain_function_returns(name, view):
    G = nx.path_graph(3)
    search(G)
    pairs = getattr(nx, name)(G.subgraph(G) if view else G, backend="blest")
    G.add_edge(0, 2)
    assert dict(pairs)[0][2] == 1


def test_copies_and_pickles_carry_nothing_of_ours():
    G, unsearched = graphs.road(), graphs.road()
    nx.descendants(G, 0, backend="blest")
    pickled = pickle.dumps(G)
    assert len(pickled) < len(pickle.dumps(unsearched)) + 150
    script = f"""
        import pickle, sys, networkx
        sys.modules.update((name, None) for name in list(sys.modules) if "blest" in name)
        print(len(pickle.loads({pickle.dumps(searched_path())!r})))
    """
    assert processes.run(script).stdout == "3\n"
    for twin in (pickle.loads(pickled), copy.deepcopy(G), copy.copy(G)):
        search(twin)
        twin.add_edge(0, 1500)
        search(twin)
        search(G)


def searched_path():
    G = nx.path_graph(3)
    search(G)
    return G


def test_stays_correct_if_networkx_changes_its_cache(monkeypatch):
    monkeypatch.setattr(cache, "evade_networkx_cache", lambda G: None)
    G = nx.path_graph(4)
    V = G.subgraph(G)
    assert nx.descendants(V, 0, backend="blest") == {1, 2, 3}
    G.remove_edge(1, 2)
    with pytest.warns(UserWarning, match="cache"):
        assert nx.descendants(V, 0, backend="blest") == {1}


def test_a_deleted_graph_frees_its_snapshot_even_if_its_labels_hold_it():
    class Node:
        pass

    G = nx.path_graph([Node() for _ in range(5)])
    for node in G:
        node.graph = G
    nx.descendants(G, node, backend="blest")
    snapshot = weakref.ref(cache.existing(G).snapshot)
    del G, node
    gc.collect()
    assert snapshot() is None


@pytest.mark.unsanitized
def test_calls_on_fresh_graphs_leak_no_objects_and_no_references():
    labels = [f"node {i}" for i in range(6)]
    names = ["single_source_shortest_path_length", "bfs_layers", "bfs_tree", "predecessor"]
    names += ["single_target_shortest_path", "descendants", "bfs_successors", "shortest_path"]

    def calls(count):
        for i in range(count):
            G = nx.cycle_graph(labels, graphs.CLASSES[i % 3])
            list(getattr(nx, names[i % len(names)])(G, labels[0], backend="blest"))
        del G
        gc.collect()
        return sys.getallocatedblocks(), [sys.getrefcount(label) for label in labels]

    blocks, references = calls(500)
    blocks_after, references_after = calls(10_000)
    assert references_after == references
    assert blocks_after - blocks < 500
