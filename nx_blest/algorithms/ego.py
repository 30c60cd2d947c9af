from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import search_within, vertex_or_raise
from nx_blest.algorithms.declare import Around, Extent, Unforeseen, algorithm
from nx_blest.graph import reader
from nx_blest.graph.snapshot import InputGraph, Snapshot


def _extent(
    G: Any,
    n: Any,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: Any = None,
) -> Extent:
    return Unforeseen() if undirected else Around(n, radius)  # NetworkX copies the whole graph


def _undirected(G: InputGraph) -> Snapshot:
    snapshot = G.snapshot()
    if any(snapshot.labels.equal_keys):  # which key survives is for NetworkX to say
        return reader.read(G.networkx().to_undirected(), backward=False)
    return snapshot.undirected()


def _induced(G: nx.Graph, nodes: dict[Hashable, int]) -> nx.Graph:
    """`G.subgraph(nodes).copy()`. For a plain graph, the edges go round the view's filters."""
    view = G.subgraph(nodes)
    if type(G) not in (nx.Graph, nx.DiGraph) or reader.is_view(G):
        return view.copy()
    copy = type(G)()
    copy.graph.update(G.graph)
    copy.add_nodes_from((node, G._node[node]) for node in view._node)
    successors, predecessors = copy._adj, getattr(copy, "_pred", copy._adj)
    for tail in view._adj:
        row = successors[tail]
        for head, attributes in G._adj[tail].items():
            if head in nodes and head not in row:
                row[head] = predecessors[head][tail] = dict(attributes)
    return copy


@algorithm(_extent, declines=("distance",))
def ego_graph(
    G: InputGraph,
    n: Hashable,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: None = None,
) -> nx.Graph:
    """The result is a NetworkX graph, whose copying takes most of the time."""
    snapshot = _undirected(G) if undirected else G.snapshot()
    near = search_within(snapshot, n, vertex_or_raise(snapshot, n, "Source"), radius).lengths()
    ego = _induced(G.networkx(), near)
    if not center:
        ego.remove_node(n)
    return ego
