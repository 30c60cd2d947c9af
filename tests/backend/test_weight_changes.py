"""No write to a weight goes unnoticed, and other writes leave the column standing."""

import gc
import sys
import threading
import weakref

import networkx as nx
import pytest

from tests import graphs, routes
from tests.oracle import assert_same
from tests.weights import weigh

watchers = pytest.mark.skipif(sys.version_info < (3, 12), reason="needs dict watchers")


def edge(G):
    return G[0][1][0] if G.is_multigraph() else G[0][1]


def replace_the_dict(G):
    if G.is_multigraph():
        G._adj[0][1][0] = {"weight": 0.25}
    else:
        G._adj[0][1] = getattr(G, "_pred", G._adj)[1][0] = {"weight": 0.25}


def in_a_thread(G):
    thread = threading.Thread(target=edge(G).update, args=[{"weight": 0.25}])
    thread.start()
    thread.join()


WRITES = {
    "set": lambda G: edge(G).__setitem__("weight", 0.25),
    "set under an equal string": lambda G: edge(G).__setitem__("".join(["wei", "ght"]), 0.25),
    "set to another type": lambda G: edge(G).__setitem__("weight", 5),
    "set to None": lambda G: edge(G).__setitem__("weight", None),
    "pop": lambda G: edge(G).pop("weight"),
    "popitem": lambda G: edge(G).popitem(),
    "update": lambda G: edge(G).update(weight=0.25),
    "clear": lambda G: edge(G).clear(),
    "fill an empty dict": lambda G: (edge(G).clear(), search(G), edge(G).update({"weight": 7})),
    "replace the dict": replace_the_dict,
    "through a view": lambda G: edge(G.subgraph([0, 1])).update(weight=0.25),
    "add_edge": lambda G: G.add_edge(0, 1, weight=0.25),
    "set_edge_attributes": lambda G: nx.set_edge_attributes(G, 0.25, "weight"),
    "from another thread": in_a_thread,
}


def search(G):
    assert_same("single_source_dijkstra_path_length", G, 0)
    assert_same("bidirectional_dijkstra", G, 0, 4)
    assert_same("shortest_path_length", G, target=4, weight="weight")


def column(G, name="weight"):
    kept = routes.kept_snapshot(G).kept_columns.get(name)
    return kept.value[False] if kept and kept.is_current() else None


@pytest.mark.parametrize("write", WRITES)
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_no_write_goes_unnoticed(kind, write):
    G = weigh(nx.path_graph(9, kind), [5.0])
    V = G.subgraph(range(8))
    search(G), search(V)
    assert column(G) and column(V)
    WRITES[write](G)
    search(G), search(V)


@watchers
def test_each_attribute_has_a_column_of_its_own(on_snapshots):
    G = weigh(weigh(graphs.road(8), "tenths"), "small ints", name="time")
    for name in ("weight", "time"):
        nx.single_source_dijkstra(G, 0, weight=name, backend="blest")
    snapshot, weights = routes.kept_snapshot(G), column(G)
    assert weights.nbytes == 8 * snapshot.graph.edges
    for *_, data in G.edges(data=True):
        data["time"] += 1
    assert (routes.kept_snapshot(G), column(G), column(G, "time")) == (snapshot, weights, None)


def test_a_graph_that_is_gone_leaves_no_column(on_snapshots):
    G = weigh(graphs.road(8), "tenths")
    next(iter(G.edges(data=True)))[2]["owner"] = G
    nx.single_source_dijkstra(G, 0, backend="blest")
    alive = [weakref.ref(G), weakref.ref(routes.kept_snapshot(G))]
    del G
    gc.collect(), gc.collect()
    assert [each() for each in alive] == [None, None]
