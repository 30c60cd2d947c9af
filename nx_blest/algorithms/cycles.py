from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import edges
from nx_blest.search.input import InputGraph


@algorithm()
def find_cycle(G: InputGraph, source: Any = None, orientation: Any = None) -> Any:
    edges.decline_overrides(G, "edges", "in_edges")
    if isinstance(source, Iterator) and source not in G:
        source = list(source)
    roots = G if source is None else (source,) if source in G else G.networkx().nbunch_iter(source)
    directed = G.is_directed()
    if directed and orientation not in (None, "original", "reverse", "ignore"):
        for _ in roots:
            raise nx.NetworkXError("invalid orientation argument.")
    backward, both_ways = (directed and orientation == way for way in ("reverse", "ignore"))
    is_undirected = both_ways or not directed
    search = _native.LiveBackEdges(
        G.rows(backward),
        G.rows(True) if both_ways else None,
        roots,
        skips_way_back=is_undirected and not G.is_multigraph(),
    )
    found = None
    for nodes, in_more_rows in search:
        against = [backward or flag for flag in in_more_rows]
        steps = zip(nodes, nodes[1:], against, strict=False)
        cycle = [(head, tail) if reverse else (tail, head) for tail, head, reverse in steps]
        is_way_back = is_undirected and len(cycle) == 2 and (not directed or sum(against) == 1)
        if found := _with_keys(G, cycle, is_way_back) if G.is_multigraph() else cycle:
            break
    if search.has_met_nan:  # NetworkX loses its way there, in a manner of its own
        return networkx_own("find_cycle", G.networkx(), source, orientation)
    if not found:
        raise nx.NetworkXNoCycle("No cycle found.")
    if orientation is None:
        return found
    ways = ("reverse" if reverse else "forward" for reverse in against)
    return [(*edge, way) for edge, way in zip(found, ways, strict=True)]


def _with_keys(G: InputGraph, cycle: list[Any], is_way_back: bool) -> list[Any] | None:
    """Each edge takes its first key. One that goes straight back needs another, if it has one."""
    if not is_way_back:
        return [(*edge, next(iter(edges.keys_between(G, *edge)))) for edge in cycle]
    there, back = cycle
    first = next(iter(edges.keys_between(G, *there)))
    for key in edges.keys_between(G, *back):
        if key is not first and key != first:
            return [(*there, first), (*back, key)]
    return None
