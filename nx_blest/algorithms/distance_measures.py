from typing import Any

import networkx as nx

from nx_blest.algorithms.common import is_one_piece, networkx_own
from nx_blest.algorithms.declare import Around, Extent, FromMany, algorithm
from nx_blest.graph.snapshot import InputGraph


def _in_pieces(G: InputGraph) -> nx.NetworkXError:
    kind = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {kind} connected")


def _eccentricity_extent(G: Any, v: Any = None, sp: Any = None, weight: Any = None) -> Extent:
    return None if sp is not None else Around(v) if v in G else FromMany(v)


def _extreme_extent(G: Any, e: Any = None, usebounds: Any = False, weight: Any = None) -> Extent:
    return FromMany() if e is None else None


@algorithm(_eccentricity_extent, declines=("weight",))
def eccentricity(G: InputGraph, v: Any = None, sp: Any = None, weight: None = None) -> Any:
    from nx_blest.search import many

    if sp is not None or not len(G):
        return networkx_own("eccentricity", G.networkx(), v, sp)
    if v is None and not is_one_piece(G):
        raise _in_pieces(G)
    snapshot = G.snapshot()
    nodes = list(snapshot.labels.select(v))
    vertices = None if v is None else list(map(snapshot.vertex, nodes))
    # One search shows a graph that is in pieces, before many are spent on it.
    for some in (vertices[:1], vertices) if vertices and len(vertices) > 1 else (vertices,):
        hops = many.hops(snapshot, some)
        if any(reach != snapshot.n for reach in hops.reach):
            raise _in_pieces(G)
    result = dict(zip(nodes, hops.farthest, strict=True))
    return result[v] if v in snapshot.labels else result


def _extreme(name: str, G: InputGraph, e: Any, usebounds: Any, *, largest: bool, ties: bool) -> Any:
    from nx_blest.search import extremes

    if e is not None or not len(G):
        return networkx_own(name, G.stand_in(), e, usebounds)
    if not is_one_piece(G):
        if usebounds is True and not G.is_directed():
            raise nx.NetworkXError("Cannot compute metric because graph is not connected.")
        raise _in_pieces(G)
    snapshot = G.snapshot()
    value, nodes = extremes.extreme(snapshot, largest=largest, ties=ties)
    return [snapshot.labels.nodes[node] for node in nodes] if ties else value


@algorithm(_extreme_extent, declines=("weight",))
def diameter(G: InputGraph, e: Any = None, usebounds: Any = False, weight: None = None) -> Any:
    """Always uses exact bounds, on directed graphs too."""
    return _extreme("diameter", G, e, usebounds, largest=True, ties=False)


@algorithm(_extreme_extent, declines=("weight",))
def radius(G: InputGraph, e: Any = None, usebounds: Any = False, weight: None = None) -> Any:
    """Always uses exact bounds, on directed graphs too."""
    return _extreme("radius", G, e, usebounds, largest=False, ties=False)


@algorithm(_extreme_extent, declines=("weight",))
def periphery(G: InputGraph, e: Any = None, usebounds: Any = False, weight: None = None) -> Any:
    """Always uses exact bounds, on directed graphs too."""
    return _extreme("periphery", G, e, usebounds, largest=True, ties=True)


@algorithm(_extreme_extent, declines=("weight",))
def center(G: InputGraph, e: Any = None, usebounds: Any = False, weight: None = None) -> Any:
    """Always uses exact bounds, on directed graphs too."""
    return _extreme("center", G, e, usebounds, largest=False, ties=True)
