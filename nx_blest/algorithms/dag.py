from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import require_for_neighbors
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph.subclasses import STOCK
from nx_blest.search import edges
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
    generations = _native.LiveGenerations(G.rows(), G.rows(True), G, G.is_multigraph())
    yield from generations
    if generations.waiting:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")


@algorithm()
def topological_sort(G: InputGraph) -> Iterator[Hashable]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    yield from chain.from_iterable(topological_generations(G))


@algorithm()
def is_directed_acyclic_graph(G: InputGraph) -> bool:
    if not G.is_directed():
        return False
    return next(_native.LiveBackEdges(G.rows(), None, G, skips_way_back=False), None) is None


def _heaviest(parallel_edges: Any, weight: Any, default: Any) -> Any:
    return max(data.get(weight, default) for data in parallel_edges.values())


@algorithm(weight="weight")
def dag_longest_path(
    G: InputGraph, weight: Any = "weight", default_weight: Any = 1, topo_order: Any = None
) -> list[Hashable]:
    if not len(G):
        return []
    into, multigraph = edges.adjacency(G, backward=True), G.is_multigraph()
    lengths: dict[Hashable, Any] = {}  # of the longest path to each node
    parents: dict[Hashable, Hashable] = {}  # a node where that begins is its own
    for node in topological_sort(G) if topo_order is None else topo_order:
        longest, parent = 0, None
        for tail, data in into[node].items():
            length = lengths[tail] + (
                _heaviest(data, weight, default_weight)
                if multigraph
                else data.get(weight, default_weight)
            )
            if parent is None or length > longest:
                longest, parent = length, tail
        if parent is None or not longest >= 0:
            longest, parent = 0, node
        lengths[node], parents[node] = longest, parent
    path = [node := max(lengths, key=lengths.__getitem__)]
    while (parent := parents[node]) is not node and parent != node:
        path.append(node := parent)
        if len(path) > len(parents):  # NetworkX would fill the memory
            raise nx.NetworkXUnfeasible("topo_order is not a topological order of the graph")
    return path[::-1]


@algorithm(weight="weight")
def dag_longest_path_length(G: InputGraph, weight: Any = "weight", default_weight: Any = 1) -> Any:
    out, multigraph, length = edges.adjacency(G), G.is_multigraph(), 0
    for tail, head in pairwise(dag_longest_path(G, weight, default_weight)):
        parallel_edges = out[tail][head] if multigraph else {0: out[tail][head]}
        length += _heaviest(parallel_edges, weight, default_weight)
    return length


def _add_edges(graph: nx.Graph, tail: Hashable, heads: Iterable[Hashable]) -> None:
    """Add those that are missing, to a new graph of a stock class."""
    row, into, keyed = graph._adj[tail], getattr(graph, "_pred", graph._adj), graph.is_multigraph()
    for head in heads:
        if head not in row:
            row[head] = into[head][tail] = {0: {}} if keyed else {}


def _copy(graph: nx.Graph) -> nx.Graph:
    if type(graph) not in STOCK:
        raise NotImplementedError("a subclass may add edges in its own way")
    if type(graph._adj) is not dict or type(graph._node) is not dict:
        return graph.copy()
    copy = type(graph)()
    copy.graph.update(graph.graph)
    _native.copy_induced(graph, copy, members=set(graph), nodes=list(graph), tails=list(graph._adj))
    return copy


@algorithm()
def transitive_closure(G: InputGraph, reflexive: Any = False) -> nx.Graph:
    """Subclasses are declined."""
    closure = _copy(graph := G.networkx())
    if reflexive not in {None, True, False}:
        raise nx.NetworkXError("Incorrect value for the parameter `reflexive`")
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
def transitive_closure_dag(G: InputGraph, topo_order: Any = None) -> nx.DiGraph:
    """Subclasses are declined."""
    closure = _copy(G.networkx())
    order = [*reversed(list(topological_sort(G)) if topo_order is None else topo_order)]
    for node in order:
        if node not in closure:
            raise nx.NetworkXError(f"The node {node} is not in the graph.")
    _native.close_acyclic(closure._succ, closure._pred, order, closure.is_multigraph())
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
