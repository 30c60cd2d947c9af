import sys
from typing import Any

import networkx as nx

from nx_blest.algorithms.centrality import nodes_among
from nx_blest.algorithms.common import NETWORKX_VERSION, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import distances, many, weighted
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import InputGraph

_NO_SEARCH = "the call needs no search"
#: Up to this many nodes, one pass from all of them takes less time than the bounds' rounds.
_ONE_PASS = 512


def _in_pieces(G: InputGraph) -> nx.NetworkXError:
    kind = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {kind} connected")


def _from_each(
    G: InputGraph, weight: Any, how: Any, in_pieces: Any, nodes: list[Any] | None = None
) -> list[Any]:
    """The `sum` or `max` of each node's distances. Raises `in_pieces(G)` if one is missing."""
    is_broken = nodes is None and len(G) and not G.all_reach_all()
    if is_broken and (weight is None or distances.uniform(G, weight)):  # others may raise first
        raise in_pieces(G)
    values = []
    for reach, value in distances.reduced(G, weight, how, nodes):
        if reach != len(G):
            raise in_pieces(G)
        values.append(value)
    return values


@algorithm(
    lambda G, v=None, sp=None, weight=None: None if sp is None else _NO_SEARCH, weight="weight"
)
def eccentricity(G: InputGraph, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    if sp is not None or not len(G):
        return networkx_own("eccentricity", G.networkx(), v, sp, weight)
    if v in G and weight is not None:
        return _from_each(G, weight, max, _in_pieces, [v])[0]
    if v in G:
        sizes = G.search((v,), UNLIMITED).layer_sizes()
        if sum(sizes) != len(G):
            raise _in_pieces(G)
        return len(sizes) - 1
    if weight is not None:
        chosen = nodes_among(G, v)
        values = _from_each(G, weight, max, _in_pieces, chosen)
        return dict(zip(G if chosen is None else chosen, values, strict=True))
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
        return networkx_own(name, G.networkx(), e, usebounds)
    weights = None if weight is None else distances.uniform(G, weight)
    if weight is not None and not (weights and weighted.has_int_ones(weights.column)):
        if usebounds is True and not G.is_directed():  # rounded bounds can give another answer
            return networkx_own(name, G.networkx(), e, usebounds, weight)
        values = _from_each(G, weight, max, _in_pieces)
        value = max(values) if largest else min(values)
        return (
            [node for node, far in zip(G, values, strict=True) if far == value] if ties else value
        )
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


def _has_no_barycenter(G: InputGraph) -> nx.NetworkXNoPath:
    consequence = "so every induced subgraph has infinite barycentricity"
    return nx.NetworkXNoPath(f"Input graph {G.networkx()} is disconnected, {consequence}.")


def _barycenter(name: str, G: InputGraph, weight: Any) -> Any:
    if NETWORKX_VERSION >= (3, 6) and weight is None and not G.is_directed():
        entries = G.snapshot().graph.edges
        if not len(G) or (entries == 2 * len(G) - 2 and G.all_reach_all()):
            return networkx_own(name, G.networkx())  # which takes linear time on a tree
    totals = _from_each(G, weight, sum, _has_no_barycenter)
    least = min([float("inf"), *totals])
    return [node for node, total in zip(G, totals, strict=True) if total == least]


@algorithm(declines=("attr", "sp"), weight="weight")
def barycenter(G: InputGraph, weight: Any = None, attr: Any = None, sp: Any = None) -> Any:
    """Before NetworkX 3.7, which calls it `centroid`."""
    return _barycenter("barycenter", G, weight)


@algorithm(declines=("attr", "sp"), weight="weight")
def centroid(G: InputGraph, weight: Any = None, attr: Any = None, sp: Any = None) -> Any:
    """From NetworkX 3.7, where `barycenter` is another name for it."""
    if NETWORKX_VERSION < (3, 7):
        raise NotImplementedError("this version of NetworkX has that name for a tree's centroid")
    return _barycenter("centroid", G, weight)
