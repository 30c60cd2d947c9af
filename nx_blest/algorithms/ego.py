from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import counts_hops, networkx_own, require, require_for_dijkstra
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import cutoffs, weighted
from nx_blest.search.input import FIRST_PARENTS, InputGraph, Reached


def _search_undirected(G: InputGraph, source: Hashable, depth: int) -> Reached:
    """A search of NetworkX's `to_undirected()`, which orders the neighbours in its own way."""
    from nx_blest.graph import reader
    from nx_blest.search.on_snapshot import SnapshotInput

    snapshot = G.snapshot()
    if any(snapshot.labels.equal_keys):  # which key survives is for NetworkX to say
        snapshot = reader.read(G.networkx().to_undirected(), backward=False)
    else:
        snapshot = snapshot.undirected()
    return SnapshotInput(snapshot).search((source,), depth, False, FIRST_PARENTS)


@algorithm(weight="distance")
def ego_graph(
    G: InputGraph,
    n: Hashable,
    radius: Any = 1,
    center: Any = True,
    undirected: Any = False,
    distance: Any = None,
) -> nx.Graph:
    """With both `undirected` and `distance`, NetworkX's own code makes the undirected copy."""
    near: Reached
    if distance is None:
        require(G, n, "Source")
        depth = cutoffs.of_cutoff(radius)
        near = _search_undirected(G, n, depth) if undirected else G.search((n,), depth)
    elif not undirected:
        require_for_dijkstra(G, n)
        near = weighted.reach(G, distance, (n,), radius)
    elif counts_hops(G, distance):
        require_for_dijkstra(G, n)
        near = _search_undirected(G, n, cutoffs.of_dijkstra_cutoff(radius))
    elif redirected := getattr(G, "redirected", None):  # a prepared graph needs no such copy
        require_for_dijkstra(G, n)
        near = weighted.reach(redirected("to_undirected"), distance, (n,), radius)
    else:
        return networkx_own("ego_graph", G.networkx(), n, radius, center, undirected, distance)
    ego = G.induced(near)
    if not center:
        ego.remove_node(n)
    return ego
