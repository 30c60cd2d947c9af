from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from itertools import combinations_with_replacement
from typing import Any

import networkx as nx

from nx_blest._native import DepthFirstForm
from nx_blest.algorithms import dag, depth_first_search
from nx_blest.algorithms.common import require_for_neighbors
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import edges
from nx_blest.search.input import InputGraph

Answers = Iterator[tuple[tuple[Hashable, Hashable], Hashable]]

_NOT_ACYCLIC = "LCA only defined on directed acyclic graphs."


def _require_nodes(G: InputGraph) -> None:
    if not len(G):
        raise nx.NetworkXPointlessConcept("LCA meaningless on null graphs.")


@algorithm()
def lowest_common_ancestor(
    G: InputGraph, node1: Hashable, node2: Hashable, default: Any = None
) -> Any:
    answers = all_pairs_lowest_common_ancestor(G, [(node1, node2)])
    return next((ancestor for _, ancestor in answers), default)


@algorithm()
def all_pairs_lowest_common_ancestor(G: InputGraph, pairs: Any = None) -> Answers:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    if not dag.is_directed_acyclic_graph(G):
        raise nx.NetworkXError(_NOT_ACYCLIC)
    _require_nodes(G)
    if pairs is None:
        return _in_a_dag(G, combinations_with_replacement(G, 2))
    for pair in (pairs := dict.fromkeys(pairs)):
        if not all(node in G for node in pair):
            raise nx.NodeNotFound(f"Node(s) {set(pair) - set(G)} from pair {pair} not in G.")
    return _in_a_dag(G, pairs)


def _in_a_dag(G: InputGraph, pairs: Iterable[Any]) -> Answers:
    """NetworkX's choice among the lowest: it goes down from the first of a set of common ones."""
    successors = edges.adjacency(G)
    lineages: dict[Hashable, set[Hashable]] = {}
    for u, v in pairs:
        for node in u, v:
            if node not in lineages:
                lineages[node] = dag.ancestors(G, node)
                lineages[node].add(node)
        if common := lineages[u] & lineages[v]:
            lower = next(iter(common))
            for _ in common:
                try:
                    children = successors[lowest := lower]
                except KeyError:
                    require_for_neighbors(G, lowest)
                    raise
                if (lower := next(filter(common.__contains__, children), None)) is None:
                    break
            else:  # the graph has gained a cycle, which NetworkX would go round for ever
                raise nx.NetworkXError(_NOT_ACYCLIC)
            yield (u, v), lowest


@algorithm()
def tree_all_pairs_lowest_common_ancestor(
    G: InputGraph, root: Hashable = None, pairs: Any = None
) -> Answers:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    _require_nodes(G)
    partners = defaultdict(set)
    if pairs is not None:
        pairs = pairs if isinstance(pairs, Mapping | Set) else set(pairs)
        for u, v in pairs:
            for node, other in (u, v), (v, u):
                if node not in G:
                    raise nx.NodeNotFound(f"The node {node!s} is not in the digraph.")
                partners[node].add(other)
    parents = edges.adjacency(G, backward=True)
    if root is None:
        root = _only_root(G, parents)

    # Tarjan's method (1979): a finished node joins its parent's group, named after that parent.
    links: dict[Hashable, Hashable] = {}
    names, finished = {node: node for node in G}, set()

    def group_of(node: Hashable) -> Hashable:
        top = node
        while top in links:
            top = links[top]
        while node in links:
            links[node], node = top, links[node]
        return top

    for node in depth_first_search.search(G, DepthFirstForm.POSTORDER, root, None):
        finished.add(node)
        for other in filter(finished.__contains__, G if pairs is None else partners.get(node, ())):
            if pairs is not None and (node, other) in pairs:
                yield (node, other), names[group_of(other)]
            if pairs is None or (other, node) in pairs:
                yield (other, node), names[group_of(other)]
        if node != root:
            parent = next(iter(parents[node]))
            below, above = group_of(node), group_of(parent)
            if below is not above and below != above:
                links[below] = above
            names[above] = parent


def _only_root(G: InputGraph, parents: Any) -> Hashable:
    root, multigraph = None, G.is_multigraph()
    for node in edges.tails(G):
        row = parents[node]  # the length of a multigraph's view may count hidden edges
        degree = sum(map(len, row.values())) if multigraph else len(row)
        if degree > 1 and len(row) > 1:
            raise nx.NetworkXError("Tree LCA only defined on trees; use DAG routine.")
        if not degree:
            if root is not None:
                raise nx.NetworkXError("No root specified and tree has multiple sources.")
            root = node
    if root is None:
        raise nx.NetworkXError("Graph contains a cycle.")
    return root
