from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph import views
from nx_blest.search import edges, weighted
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import ALL_WORK, FIRST_PARENTS, InputGraph


@algorithm()
def bridges(G: InputGraph, root: Hashable = None) -> Iterator[tuple[Hashable, Hashable]]:
    edges.decline_overrides(G, "edges", "subgraph", "copy")
    return _bridges(G, root)


@algorithm()
def has_bridges(G: InputGraph, root: Hashable = None) -> bool:
    return next(bridges(G, root), None) is not None


def _bridges(G: InputGraph, root: Hashable) -> Iterator[tuple[Hashable, Hashable]]:
    if root is not None and root not in G:
        raise nx.NodeNotFound(f"Root node {root} is not in graph")
    cycles = _native.CycleEdges(G.rows(), G if root is None else (root,))
    multigraph = G.is_multigraph()
    if not cycles.is_ordinary or (multigraph and edges.may_be_one_way(G)):
        yield from G.frozen_items(networkx_own("bridges", G.networkx(), root))
        return
    on_cycle = cycles.has
    rows, nodes = (G.rows(), edges.tails(G)) if root is None else _component(G, root)
    found: Iterable[Any] = (e for e in edges.undirected_edges(rows, nodes) if not on_cycle(*e))
    if multigraph or root is not None:  # NetworkX goes through a copy
        found = list(found)
    if multigraph:
        found = (edge for edge in found if len([*edges.keys_between(G, *edge)]) == 1)
    yield from G.frozen_items(iter(found))


def _component(G: InputGraph, root: Hashable) -> tuple[views.Rows, Iterable[Hashable]]:
    """Its rows, and its nodes as NetworkX's subgraph lists them, which may be as a set does."""
    rows, members = G.rows(), G.search((root,), UNLIMITED, False, FIRST_PARENTS).members(0)
    if G.is_multigraph():  # NetworkX makes a simple graph of it, whose rows have another order
        simple = nx.Graph()
        simple.add_nodes_from(filter(members.__contains__, G))
        simple.add_edges_from(edges.undirected_edges(rows, list(simple)))
        rows, members = simple._adj, nx.node_connected_component(simple, root)
    elif G.can_change:
        return rows, list(G.networkx().subgraph(members))
    return rows, views.in_view_order(set(iter(members)), G)  # type: ignore[arg-type]


@algorithm(weight="weight")
def local_bridges(G: InputGraph, with_span: Any = True, weight: Any = None) -> Iterator[Any]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    edges.decline_overrides(G, "edges")
    return _local_bridges(G, with_span, weight)


def _local_bridges(G: InputGraph, with_span: Any, weight: Any) -> Iterator[Any]:
    rows, adjacency = G.rows(), edges.adjacency(G)
    can_change, detours = G.can_change, _native.Detours(rows, None, None)
    # A search from both ends will do if each edge counts 1. Even None can name an attribute, so
    # telling that takes a pass over the graph, which Dijkstra's searches must first have paid for.
    counts_hops, may_count_hops = False, weight is None and not edges.may_be_one_way(G)
    unpaid_work = views.most_nodes(G.networkx())
    for u, v in edges.undirected_edges(rows, edges.tails(G)):
        if type(rows) is dict:
            if not rows[u].keys().isdisjoint(rows[v].keys()):
                continue
        elif detours.share_a_neighbor(u, v):
            continue
        if with_span is not True:
            yield u, v
        elif counts_hops:
            path = detours.path(u, v, [v])
            yield u, v, len(path) - 1 if path else float("inf")
        else:
            others = edges.without(rows, set(), {(u, v), (v, u)})
            span, work = _distance(weighted.LiveWeights(others, weight, False, False), u, v)
            unpaid_work -= work
            if may_count_hops and unpaid_work < 0:
                may_count_hops = False
                counts_hops = not any(
                    None in data for row in adjacency.values() for data in row.values()
                )
            yield u, v, span
        if can_change:
            detours.forget()


def _distance(costs: weighted.LiveWeights, source: Hashable, target: Hashable) -> tuple[Any, int]:
    """With the work that it took."""
    search = _native.LiveDijkstra(
        costs, (source,), target=target, cutoff=None, all_parents=False, paths_as_reached=False
    )
    try:
        search.run(ALL_WORK)
    except _native.ContradictionError:
        raise ValueError("Contradictory paths found:", "negative weights?") from None
    distance = search.distance_to(target)
    return float("inf") if distance is None else distance, search.work
