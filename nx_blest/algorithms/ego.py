from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import require, require_for_dijkstra
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph.subclasses import STOCK
from nx_blest.search import cutoffs
from nx_blest.search.input import FIRST_PARENTS, Found, InputGraph


def _search_undirected(G: InputGraph, source: Hashable, depth: int) -> Found:
    """A search of NetworkX's `to_undirected()`, which orders the neighbours in its own way."""
    from nx_blest.graph import reader
    from nx_blest.search.on_snapshot import SnapshotSearches

    snapshot = G.snapshot()
    if any(snapshot.labels.equal_keys):  # which key survives is for NetworkX to say
        snapshot = reader.read(G.networkx().to_undirected(), backward=False)
    else:
        snapshot = snapshot.undirected()
    return SnapshotSearches(snapshot).search((source,), depth, False, FIRST_PARENTS)


def _in_view_order(members: set[Hashable], keys: dict[Hashable, Any]) -> list[Hashable]:
    return list(members) if 2 * len(members) < len(keys) else [k for k in keys if k in members]


def _induced(G: nx.Graph, near: Found) -> nx.Graph:
    """`G.subgraph(near).copy()`."""
    if type(G) not in STOCK or type(G._adj) is not dict or type(G._node) is not dict:
        return G.subgraph(near.lengths()).copy()
    members, copy = near.members(0), type(G)()
    copy.graph.update(G.graph)
    order = _in_view_order(members, G._node), _in_view_order(members, G._adj)
    dicts = copy._node, copy._adj, getattr(copy, "_pred", copy._adj)
    _native.copy_induced(members, *order, (G._node, G._adj), dicts, G.is_multigraph())
    return copy


@algorithm(weight="distance")
def ego_graph(
    G: InputGraph,
    n: Hashable,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: Hashable = None,
) -> nx.Graph:
    if distance is None:
        require(G, n, "Source")
        depth = cutoffs.of_cutoff(radius)
    else:
        require_for_dijkstra(G, n)
        depth = cutoffs.of_dijkstra_cutoff(radius)
    near = _search_undirected(G, n, depth) if undirected else G.search((n,), depth)
    ego = _induced(G.networkx(), near)
    if not center:
        ego.remove_node(n)
    return ego
