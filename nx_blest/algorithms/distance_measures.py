import sys
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import counts_hops, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import many, weighted
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import InputGraph

_NO_SEARCH = "the call needs no search"
#: Up to this many nodes, one pass from all of them takes less time than the bounds' rounds.
_ONE_PASS = 512


def _in_pieces(G: InputGraph) -> nx.NetworkXError:
    kind = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {kind} connected")


@algorithm(
    lambda G, v=None, sp=None, weight=None: None if sp is None else _NO_SEARCH, weight="weight"
)
def eccentricity(G: InputGraph, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    if sp is not None or not len(G):
        return networkx_own("eccentricity", G.without_edges(), v, sp, weight)
    if v in G and weight is not None:
        if len(lengths := weighted.reach(G, weight, (v,)).lengths()) != len(G):
            raise _in_pieces(G)
        return max(lengths.values())
    if v in G:
        sizes = G.search((v,), UNLIMITED).layer_sizes()
        if sum(sizes) != len(G):
            raise _in_pieces(G)
        return len(sizes) - 1
    if not counts_hops(G, weight):
        return networkx_own("eccentricity", G.networkx(), v, None, weight)
    if v is None and not G.all_reach_all():
        raise _in_pieces(G)
    snapshot = G.snapshot()
    nodes = list(snapshot.labels.select(v))
    vertices = None if v is None else list(map(snapshot.vertex, nodes))
    # One search shows a graph that is in pieces, before many are spent on it.
    for some in (vertices[:1], vertices) if vertices and len(vertices) > 1 else (vertices,):
        hops = many.hops(snapshot, some)
        if any(reach != snapshot.n for reach in hops.reach):
            raise _in_pieces(G)
    return dict(zip(nodes, hops.farthest, strict=True))


def _extreme(
    name: str, G: InputGraph, e: Any, usebounds: Any, weight: Any, *, largest: bool, ties: bool
) -> Any:
    if e is not None or not len(G):
        return networkx_own(name, G.stand_in(), e, usebounds)
    if not counts_hops(G, weight):
        return networkx_own(name, G.networkx(), e, usebounds, weight)
    if not G.all_reach_all():
        if usebounds is True and not G.is_directed():
            raise nx.NetworkXError("Cannot compute metric because graph is not connected.")
        raise _in_pieces(G)
    snapshot = G.snapshot()
    if snapshot.n <= _ONE_PASS or (many.is_small(snapshot) and "numpy" not in sys.modules):
        farthest = many.hops(snapshot).farthest
        value = max(farthest) if largest else min(farthest)
        nodes = [node for node, reach in enumerate(farthest) if reach == value]
    else:
        from nx_blest.search import extremes

        value, nodes = extremes.extreme(snapshot, largest=largest, ties=ties)
    return [snapshot.labels.nodes[node] for node in nodes] if ties else value


def _is_given(G: Any, e: Any = None, usebounds: Any = False, weight: Any = None) -> str | None:
    return None if e is None else _NO_SEARCH


@algorithm(_is_given, weight="weight")
def diameter(G: InputGraph, e: Any = None, usebounds: Any = False, weight: Any = None) -> Any:
    return _extreme("diameter", G, e, usebounds, weight, largest=True, ties=False)


@algorithm(_is_given, weight="weight")
def radius(G: InputGraph, e: Any = None, usebounds: Any = False, weight: Any = None) -> Any:
    return _extreme("radius", G, e, usebounds, weight, largest=False, ties=False)


@algorithm(_is_given, weight="weight")
def periphery(G: InputGraph, e: Any = None, usebounds: Any = False, weight: Any = None) -> Any:
    return _extreme("periphery", G, e, usebounds, weight, largest=True, ties=True)


@algorithm(_is_given, weight="weight")
def center(G: InputGraph, e: Any = None, usebounds: Any = False, weight: Any = None) -> Any:
    return _extreme("center", G, e, usebounds, weight, largest=False, ties=True)
