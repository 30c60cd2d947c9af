from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest._errors import warn
from nx_blest.algorithms.common import NETWORKX_VERSION, search_by_neighbors
from nx_blest.algorithms.declare import Around, Extent, Unforeseen, algorithm
from nx_blest.graph.snapshot import InputGraph
from nx_blest.search.traversal import Traversal

Edge = tuple[Hashable, Hashable]

_PREDECESSORS_WARNING = (
    "\n\nbfs_predecessors is deprecated and will be removed in NetworkX 3.9\n"
    "Use ``(t, s) for (s, t) in bfs_edges`` instead"
)


def _layers_extent(G: Any, sources: Any) -> Extent:
    if type(sources) is list and len(sources) == 1:
        sources = sources[0]
    return Around(sources) if sources in G else Unforeseen()


def _edges_extent(
    G: Any, source: Any, reverse: Any = False, depth_limit: Any = None, sort_neighbors: Any = None
) -> Extent:
    return Around(source, depth_limit, bool(reverse))


def _delegated(*args: Any, **kwargs: Any) -> Extent:
    return Unforeseen(delegated=True)


@algorithm(_layers_extent)
def bfs_layers(G: InputGraph, sources: Any) -> Iterator[list[Hashable]]:
    snapshot = G.snapshot()
    if sources in snapshot.labels:
        sources = [sources]
    if NETWORKX_VERSION >= (3, 5):
        visited = set(sources)
        layer = list(visited)
    else:  # repeats stay, and an iterator is spent before it can mark its nodes as visited
        layer = list(sources)
        visited = set(sources)
    vertices: dict[int, Hashable] = {}
    for source in layer:
        if (vertex := snapshot.vertex_if_hashable(source)) < 0:
            raise nx.NetworkXError(f"The node {source} is not in the graph.")
        vertices.setdefault(vertex, source)

    if visited:
        search = Traversal(snapshot, vertices)
        level = 0
        for run, fingerprints in search.layers():
            if level == 0 and len(layer) > len(vertices):
                run[0], fingerprints[0] = layer, _native.fingerprint(layer)
            for layer, fingerprint in zip(run, fingerprints, strict=True):
                yield layer
                level += 1
                if _native.fingerprint(layer) != fingerprint:
                    yield from _layers_after(G.networkx(), layer, search.members(0, level))
                    return
    elif layer:
        yield layer
        yield from _layers_after(G.networkx(), layer, visited)


def _layers_after(
    G: nx.Graph, layer: list[Hashable], visited: set[Hashable]
) -> Iterator[list[Hashable]]:
    """NetworkX goes on from the very list that it yielded, so a caller who sorts or prunes that
    list steers the rest of the search. No precomputed layer holds then.
    """
    while True:
        met = dict.fromkeys(child for parent in layer for child in G[parent])
        layer = [node for node in met if node not in visited]
        if not layer:
            return
        visited.update(layer)
        yield layer


@algorithm(_edges_extent, declines=("sort_neighbors",))
def bfs_edges(
    G: InputGraph,
    source: Hashable,
    reverse: Any = False,
    depth_limit: Any = None,
    sort_neighbors: None = None,
) -> Iterator[Edge]:
    for run in search_by_neighbors(G, source, depth_limit, reverse=reverse, parents=True).edges():
        yield from run


@algorithm(
    lambda G, source, neighbors=None, depth_limit=None: Around(source, depth_limit),
    declines=("neighbors",),
)
def generic_bfs_edges(
    G: InputGraph, source: Hashable, neighbors: None = None, depth_limit: Any = None
) -> Iterator[Edge]:
    for run in search_by_neighbors(G, source, depth_limit, parents=True).edges():
        yield from run


@algorithm(_edges_extent, declines=("sort_neighbors",))
def bfs_tree(
    G: InputGraph,
    source: Hashable,
    reverse: Any = False,
    depth_limit: Any = None,
    sort_neighbors: None = None,
) -> nx.DiGraph:
    tree = nx.DiGraph()
    tree.add_node(source)  # for its errors
    search = search_by_neighbors(G, source, depth_limit, reverse=reverse, parents=True)
    tree._node, tree._adj, tree._pred = search.tree()
    return tree


@algorithm(_delegated, declines=("sort_neighbors",))
def bfs_predecessors(
    G: InputGraph, source: Hashable, depth_limit: Any = None, sort_neighbors: None = None
) -> Iterator[Edge]:
    if NETWORKX_VERSION >= (3, 7):
        warn(_PREDECESSORS_WARNING, DeprecationWarning)
    for run in search_by_neighbors(G, source, depth_limit, parents=True).edges():
        yield from [(child, parent) for parent, child in run]


@algorithm(_delegated, declines=("sort_neighbors",))
def bfs_successors(
    G: InputGraph, source: Hashable, depth_limit: Any = None, sort_neighbors: None = None
) -> Iterator[tuple[Hashable, list[Hashable]]]:
    childless = True
    for run in search_by_neighbors(G, source, depth_limit, parents=True).families():
        childless = childless and not run
        yield from run
    if childless:
        yield source, []


@algorithm(lambda G, source, distance: Around(source, distance))
def descendants_at_distance(G: InputGraph, source: Hashable, distance: Any) -> set[Hashable]:
    snapshot = G.snapshot()
    if (vertex := snapshot.vertex_if_hashable(source)) < 0:
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    if type(distance) is not int:
        distance = next((level for level in range(snapshot.n) if level == distance), -1)
    if not 0 <= distance < snapshot.n:
        return set()
    return Traversal(snapshot, {vertex: source}, distance).members(distance)
