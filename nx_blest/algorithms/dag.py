from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import require_for_neighbors
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph.subclasses import STOCK
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import FIRST_PARENTS, InputGraph


@algorithm()
def descendants(G: InputGraph, source: Hashable) -> set[Hashable]:
    require_for_neighbors(G, source)
    return G.search((source,), UNLIMITED).members(1)


@algorithm()
def ancestors(G: InputGraph, source: Hashable) -> set[Hashable]:
    require_for_neighbors(G, source)
    return G.search((source,), UNLIMITED, True).members(1)


@algorithm()
def topological_generations(G: InputGraph) -> Iterator[list[Hashable]]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    if not G.is_directed():
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")
    yield from (generations := _native.LiveGenerations(G.rows(), G.rows(True), G))
    if generations.waiting:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")


def _add_edges(graph: nx.Graph, tail: Hashable, heads: Iterable[Hashable]) -> None:
    """Add those that are missing, to a new graph of a stock class."""
    row, into, keyed = graph._adj[tail], getattr(graph, "_pred", graph._adj), graph.is_multigraph()
    for head in heads:
        if head not in row:
            row[head] = into[head][tail] = {0: {}} if keyed else {}


@algorithm()
def transitive_closure(G: InputGraph, reflexive: Any = False) -> nx.Graph:
    """Subclasses are declined."""
    graph = G.networkx()
    if type(graph) not in STOCK:
        raise NotImplementedError("a subclass may add edges in its own way")
    if reflexive not in {None, True, False}:
        raise nx.NetworkXError("Incorrect value for the parameter `reflexive`")
    closure = graph.copy()
    for node in G:
        if reflexive is None or reflexive is True:
            reached = G.search((node,), UNLIMITED, False, FIRST_PARENTS).members(1)
            _add_edges(closure, node, reached | {node} if reflexive else reached)
        elif reflexive is False and (children := tuple(graph._adj[node])):
            # From its children, a search comes to the node itself where a cycle first closes.
            heads = G.search(children, UNLIMITED, False, FIRST_PARENTS).lengths()
            if not G.is_directed():
                heads.pop(node, None)
            _add_edges(closure, node, heads)
    return closure


@algorithm()
def transitive_reduction(G: InputGraph) -> nx.DiGraph:
    snapshot = G.snapshot()
    implied_by = _native.implying_edges(snapshot.graph)
    if implied_by is None:
        raise nx.NetworkXError("Directed Acyclic Graph required for transitive_reduction")
    reduction, offsets = nx.DiGraph(), snapshot.graph.offsets()
    rows = _native.rows_as_tuples(G.rows(), nodes := tuple(snapshot.labels.nodes))
    reduction.add_nodes_from(nodes)
    for node, children, vertex in zip(nodes, rows, snapshot.graph.vertex_of, strict=True):
        # The edges come in the order of a set, which depends on how it was thinned out.
        kept, others = set(children), implied_by[offsets[vertex] : offsets[vertex + 1]]
        if any(others):
            removals = defaultdict(set)
            for child, other in zip(children, others, strict=True):
                removals[other].add(child)
            for other in sorted(filter(None, removals)):
                kept -= removals[other]
        row, into = reduction._succ[node], reduction._pred
        for child in kept:
            row[child] = into[child][node] = {}
    return reduction
