from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest._errors import warn
from nx_blest.algorithms import unweighted
from nx_blest.algorithms.common import NETWORKX_VERSION, is_one_piece, networkx_own
from nx_blest.algorithms.declare import Around, Between, Extent, FromMany, Unforeseen, algorithm
from nx_blest.graph.snapshot import InputGraph

_METHODS = ("dijkstra", "bellman-ford")
_ITERATOR_WARNING = (
    "\n\nshortest_path will return an iterator that yields\n(node, path) pairs instead of a "
    "dictionary when source\nand target are unspecified beginning in version 3.5\n\n"
    "To keep the current behavior, use:\n\n\tdict(nx.shortest_path(G))"
)


def _extent(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: Any = None
) -> Extent:
    if source is None:
        return Unforeseen(delegated=True) if target is None else Around(target, backward=True)
    return Around(source) if target is None else Between(source, target)


def _check_method(method: Any, known: tuple[str | None, ...] = _METHODS) -> None:
    if method not in known:
        raise ValueError(f"method not supported: {method}")


@algorithm(_extent, declines=("weight",))
def shortest_path(
    G: InputGraph,
    source: Hashable = None,
    target: Hashable = None,
    weight: None = None,
    method: str = "dijkstra",
) -> Any:
    _check_method(method)
    if source is not None and target is not None:
        return unweighted.bidirectional_shortest_path(G, source, target)
    if source is not None or target is not None:
        return unweighted.paths(G, target if source is None else source, backward=source is None)
    if NETWORKX_VERSION >= (3, 5):
        return unweighted.all_pairs_shortest_path(G)
    warn(_ITERATOR_WARNING, FutureWarning)
    return dict(unweighted.all_pairs_shortest_path(G))


@algorithm(_extent, declines=("weight",))
def shortest_path_length(
    G: InputGraph,
    source: Hashable = None,
    target: Hashable = None,
    weight: None = None,
    method: str = "dijkstra",
) -> Any:
    _check_method(method)
    if source is not None and target is not None:
        return len(unweighted.bidirectional_shortest_path(G, source, target)) - 1
    if source is not None or target is not None:
        return unweighted.lengths(G, target if source is None else source, backward=source is None)
    return unweighted.all_pairs_shortest_path_length(G)


@algorithm(_extent)
def has_path(G: InputGraph, source: Hashable, target: Hashable) -> bool:
    try:
        shortest_path(G, source, target)
    except nx.NetworkXNoPath:
        return False
    return True


@algorithm(lambda G, weight=None, method=None: FromMany(), declines=("weight",))
def average_shortest_path_length(G: InputGraph, weight: None = None, method: Any = None) -> Any:
    from nx_blest.search import many

    _check_method(method, (*_METHODS, None, "unweighted", "floyd-warshall", "floyd-warshall-numpy"))
    if (n := len(G)) < 2:
        return networkx_own("average_shortest_path_length", G.networkx())
    if not is_one_piece(G):
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return sum(many.hops(G.snapshot()).distance_sum) / (n * (n - 1))
