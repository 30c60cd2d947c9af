from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import search_within, vertex_of
from nx_blest.algorithms.declare import Around, Extent, Unforeseen, algorithm
from nx_blest.graph import reader
from nx_blest.graph.snapshot import Snapshot, Subject


def _extent(
    G: Any,
    n: Any,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: Any = None,
) -> Extent:
    return Unforeseen() if undirected else Around(n, radius)  # NetworkX copies the whole graph


def _undirected(G: Subject) -> Snapshot:
    snapshot = G.snapshot()
    if any(snapshot.labels.respelled):  # which key survives is for NetworkX to say
        return reader.read(G.networkx().to_undirected(), backward=False)
    return snapshot.undirected()


@algorithm(_extent, declines=("distance",))
def ego_graph(
    G: Subject,
    n: Hashable,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: None = None,
) -> nx.Graph:
    """The result is a NetworkX graph, whose copying takes most of the time."""
    snapshot = _undirected(G) if undirected else G.snapshot()
    near = search_within(snapshot, n, vertex_of(snapshot, n, "Source"), radius).lengths()
    ego = G.networkx().subgraph(near).copy()
    if not center:
        ego.remove_node(n)
    return ego
