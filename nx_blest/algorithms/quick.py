"""The commonest calls, for when their search is small: one step from the arguments to C++.

Each takes all the arguments of the function that it stands for, by position, with a NetworkX
graph whose rows are plain dicts. It gives that function's result, or else None: for a search that
is larger, and for any argument that is unusual or wrong. The function itself then takes the call.
"""

from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx

from nx_blest._native import small_path, small_search
from nx_blest.algorithms.common import NETWORKX_VERSION

#: A larger search throws this much work away, and starts again by the usual route.
WORK = 400


def lengths(G: nx.Graph, source: Hashable, cutoff: Any) -> Any:
    found = small_search(G._adj, source, cutoff, WORK)
    return found and found.lengths()


def lengths_to(G: nx.Graph, target: Hashable, cutoff: Any) -> Any:
    found = small_search(getattr(G, "_pred", G._adj), target, cutoff, WORK)
    return found and found.lengths()


def paths(G: nx.Graph, source: Hashable, cutoff: Any) -> Any:
    found = small_search(G._adj, source, cutoff, WORK)
    return found and found.paths(inward=False)


def paths_to(G: nx.Graph, target: Hashable, cutoff: Any) -> Any:
    found = small_search(getattr(G, "_pred", G._adj), target, cutoff, WORK)
    return found and found.paths(inward=True)


def component(G: nx.Graph, node: Hashable) -> Any:
    found = small_search(G._adj, node, None, WORK)
    return found and found.members(0)


def descendants(G: nx.Graph, source: Hashable) -> Any:
    found = small_search(G._adj, source, None, WORK)
    return found and found.members(1)


def ancestors(G: nx.Graph, source: Hashable) -> Any:
    found = small_search(getattr(G, "_pred", G._adj), source, None, WORK)
    return found and found.members(1)


def path(G: nx.Graph, source: Hashable, target: Hashable) -> Any:
    return small_path(G._adj, getattr(G, "_pred", G._adj), source, target, WORK) or None


def has_path(G: nx.Graph, source: Hashable, target: Hashable) -> Any:
    found = small_path(G._adj, getattr(G, "_pred", G._adj), source, target, WORK)
    return None if found is None else bool(found)


def shortest_path(G: nx.Graph, source: Any, target: Any, weight: Any, method: Any) -> Any:
    if weight is not None or type(method) is not str or method != "dijkstra":
        return None
    if source is None or target is None:
        return paths(G, source, None) if target is None else paths_to(G, target, None)
    return path(G, source, target)


def shortest_path_length(G: nx.Graph, source: Any, target: Any, weight: Any, method: Any) -> Any:
    if weight is not None or type(method) is not str or method != "dijkstra":
        return None
    if source is None or target is None:
        return lengths(G, source, None) if target is None else lengths_to(G, target, None)
    found = path(G, source, target)
    return found and len(found) - 1


#: By the name of NetworkX's function.
FOR: dict[str, Callable[..., Any]] = {
    "ancestors": ancestors,
    "bidirectional_shortest_path": path,
    "descendants": descendants,
    "has_path": has_path,
    "node_connected_component": component,
    "shortest_path": shortest_path,
    "shortest_path_length": shortest_path_length,
    "single_source_shortest_path": paths,
    "single_source_shortest_path_length": lengths,
    "single_target_shortest_path": paths_to,
}
if NETWORKX_VERSION >= (3, 5):  # before, it gives an iterator and a warning
    FOR["single_target_shortest_path_length"] = lengths_to
