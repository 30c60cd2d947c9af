from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest._errors import warn
from nx_blest._native import EdgeForm
from nx_blest.algorithms.common import NETWORKX_VERSION, require_for_neighbors, tiny_graph
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import cutoffs, lazy
from nx_blest.search.input import FIRST_PARENTS, InputGraph

Edge = tuple[Hashable, Hashable]

_PREDECESSORS_WARNING = (
    "\n\nbfs_predecessors is deprecated and will be removed in NetworkX 3.9\n"
    "Use ``(t, s) for (s, t) in bfs_edges`` instead"
)


def _tree_items(
    G: InputGraph, form: EdgeForm, source: Hashable, depth_limit: Any, reverse: Any = False
) -> Iterator[Any]:
    require_for_neighbors(G, source)
    depth, report_missing = cutoffs.of_depth_limit(depth_limit), partial(require_for_neighbors, G)
    return G.lazily(lazy.Edges(source, depth, form, bool(reverse), report_missing))


@algorithm(tiny_graph)
def bfs_layers(G: InputGraph, sources: Any) -> Iterator[list[Hashable]]:
    if sources in G:
        yield from G.lazily(lazy.Layers((sources,)))
        return
    if NETWORKX_VERSION >= (3, 5):
        visited = set(sources)
        layer = list(visited)
    else:  # repeats stay, and an iterator is spent before it can mark its nodes as visited
        layer = list(sources)
        visited = set(sources)
    for source in layer:
        if source not in G:
            raise nx.NetworkXError(f"The node {source} is not in the graph.")
    if len(layer) == len(visited):
        yield from G.lazily(lazy.Layers(tuple(layer))) if layer else ()
    else:
        yield layer
        yield from lazy.layers_after(G, layer, visited)


@algorithm(declines=("sort_neighbors",))
def bfs_edges(
    G: InputGraph,
    source: Hashable,
    reverse: Any = False,
    depth_limit: Any = None,
    sort_neighbors: None = None,
) -> Iterator[Edge]:
    yield from _tree_items(G, EdgeForm.FORWARD, source, depth_limit, reverse)


@algorithm(tiny_graph, declines=("neighbors",))
def generic_bfs_edges(
    G: InputGraph, source: Hashable, neighbors: None = None, depth_limit: Any = None
) -> Iterator[Edge]:
    yield from _tree_items(G, EdgeForm.FORWARD, source, depth_limit)


@algorithm(declines=("sort_neighbors",))
def bfs_tree(
    G: InputGraph,
    source: Hashable,
    reverse: Any = False,
    depth_limit: Any = None,
    sort_neighbors: None = None,
) -> nx.DiGraph:
    tree = nx.DiGraph()
    tree.add_node(source)  # for its errors
    require_for_neighbors(G, source)
    found = G.search((source,), cutoffs.of_depth_limit(depth_limit), bool(reverse), FIRST_PARENTS)
    tree._node, tree._adj, tree._pred = found.tree()
    return tree


@algorithm(declines=("sort_neighbors",))
def bfs_predecessors(
    G: InputGraph, source: Hashable, depth_limit: Any = None, sort_neighbors: None = None
) -> Iterator[Edge]:
    if NETWORKX_VERSION >= (3, 7):
        warn(_PREDECESSORS_WARNING, DeprecationWarning)
    yield from _tree_items(G, EdgeForm.REVERSED, source, depth_limit)


@algorithm(declines=("sort_neighbors",))
def bfs_successors(
    G: InputGraph, source: Hashable, depth_limit: Any = None, sort_neighbors: None = None
) -> Iterator[tuple[Hashable, list[Hashable]]]:
    families = _tree_items(G, EdgeForm.FAMILIES, source, depth_limit)
    yield next(families, (source, []))
    yield from families


@algorithm(tiny_graph)
def bfs_labeled_edges(G: InputGraph, sources: Any) -> Iterator[tuple[Hashable, Hashable, str]]:
    starts = tuple(dict.fromkeys([sources] if sources in G else sources))
    edges = _native.LiveLabeledEdges(G.rows(), starts, directed=G.is_directed())
    yield from G.frozen_items(edges)


@algorithm()
def descendants_at_distance(G: InputGraph, source: Hashable, distance: Any) -> set[Hashable]:
    if source not in G:
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    level = cutoffs.of_distance(distance)
    return set() if level is None else G.search((source,), level, may_count=False).members(level)
