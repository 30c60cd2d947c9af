from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest._errors import warn
from nx_blest.algorithms import unweighted, weighted
from nx_blest.algorithms.common import NETWORKX_VERSION, networkx_own, require
from nx_blest.algorithms.declare import algorithm
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import FIRST_PARENTS, InputGraph
from nx_blest.search.lazy import ALL_WORK

_METHODS = ("dijkstra", "bellman-ford")
_ITERATOR_WARNING = (
    "\n\nshortest_path will return an iterator that yields\n(node, path) pairs instead of a "
    "dictionary when source\nand target are unspecified beginning in version 3.5\n\n"
    "To keep the current behavior, use:\n\n\tdict(nx.shortest_path(G))"
)


def _check_method(method: Any, weight: Any) -> None:
    if method not in _METHODS:
        raise ValueError(f"method not supported: {method}")
    if weight is not None and method != "dijkstra":
        raise NotImplementedError("it names a weight and a method other than Dijkstra's")


@algorithm(weight="weight")
def shortest_path(
    G: InputGraph,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    """With a weight, `method` must be "dijkstra"."""
    _check_method(method, weight)
    if source is not None and target is not None:
        between = (
            unweighted.bidirectional_shortest_path if weight is None else weighted.path_between
        )
        return between(G, source, target)
    if source is not None or target is not None:
        end, backward = target if source is None else source, source is None
        if weight is None:
            return unweighted.paths(G, end, backward=backward)
        return weighted.search(G, {end}, None, FIRST_PARENTS, backward).paths(inward=backward)
    if weight is None:
        pairs = unweighted.all_pairs_shortest_path(G)
    else:
        pairs = weighted.all_pairs_dijkstra_path(G, None, weight)
    if NETWORKX_VERSION >= (3, 5):
        return pairs
    warn(_ITERATOR_WARNING, FutureWarning)
    return dict(pairs)


@algorithm(weight="weight")
def shortest_path_length(
    G: InputGraph,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    """With a weight, `method` must be "dijkstra"."""
    _check_method(method, weight)
    if source is not None and target is not None:
        if weight is None:
            return len(unweighted.bidirectional_shortest_path(G, source, target)) - 1
        return weighted.dijkstra_path_length(G, source, target)
    if source is not None or target is not None:
        end, backward = target if source is None else source, source is None
        if weight is None:
            return unweighted.lengths(G, end, backward=backward)
        return weighted.search(G, {end}, backward=backward).lengths()
    if weight is None:
        return unweighted.all_pairs_shortest_path_length(G)
    return weighted.all_pairs_dijkstra_path_length(G, None, weight)


@algorithm()
def has_path(G: InputGraph, source: Hashable, target: Hashable) -> bool:
    if source is not None and target is not None:
        return unweighted.path_between(G, source, target) is not None
    shortest_path(G, source, target)  # for its errors
    return True


@algorithm(weight="weight")
def all_shortest_paths(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = None, method: str = "dijkstra"
) -> Iterator[list[Hashable]]:
    """With a weight, `method` must be "dijkstra"."""
    if weight is None:
        require(G, source, "Source", "not in G")
    else:
        _check_method(method, weight)
        require(G, source, "Node", "is not found in the graph")
    search = weighted.live_search(G, (source,), UNLIMITED)
    search.keep_all_parents()
    if weight is not None:  # a weight beyond the target may be negative
        search.run(ALL_WORK)
    elif target in G:
        search.run_to(target, False)

    def paths() -> Iterator[list[Hashable]]:
        if (found := search.paths_to(target)) is None:
            raise nx.NetworkXNoPath(f"Target {target} cannot be reached from given sources")
        yield from found

    return paths()


@algorithm(weight="weight")
def average_shortest_path_length(G: InputGraph, weight: Any = None, method: Any = None) -> Any:
    from nx_blest.search import many

    if method not in (*_METHODS, None, "unweighted", "floyd-warshall", "floyd-warshall-numpy"):
        raise ValueError(f"method not supported: {method}")
    if (n := len(G)) < 2:
        return networkx_own("average_shortest_path_length", G.networkx())
    if not G.all_reach_all():
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return sum(many.hops(G.snapshot()).distance_sum) / (n * (n - 1))
