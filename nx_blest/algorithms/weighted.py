"""Dijkstra's search. NetworkX's module of this name also has those of bellman_ford.py."""

from collections.abc import Collection, Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import NETWORKX_VERSION, each_node, frozen, networkx_own, require
from nx_blest.algorithms.declare import algorithm
from nx_blest.algorithms.unweighted import Paths
from nx_blest.search import weighted
from nx_blest.search.input import InputGraph, Sources

Distances = dict[Hashable, Any]

#: From this version, paths are put together from their ends once the search is over.
_PATHS_COME_LAST = NETWORKX_VERSION >= (3, 6)


def _checked(G: InputGraph, sources: Any) -> Sources:
    if type(sources) is not set and not isinstance(sources, Collection):
        raise NotImplementedError("the sources are not in a collection")
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        require(G, source, "Node", "not found in graph")
    return tuple(sources)


def lengths(
    G: InputGraph, sources: Any, cutoff: Any, weight: Any, backward: bool = False
) -> Distances:
    return weighted.reach(G, weight, _checked(G, sources), cutoff, backward).lengths()


def paths(
    G: InputGraph, source: Hashable, cutoff: Any, weight: Any, backward: bool = False
) -> Paths:
    found = weighted.reach(G, weight, _checked(G, {source}), cutoff, backward, with_paths=True)
    return found.paths(inward=backward)


@algorithm(weight="weight")
def multi_source_dijkstra(
    G: InputGraph, sources: Any, target: Hashable = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    starts = _checked(G, sources)
    if target in sources:
        return 0, [target]
    found: Any
    if target is None:
        found = weighted.reach(G, weight, starts, cutoff, with_paths=True)
    else:
        found = weighted.dijkstra(G, weight, starts, target=target, cutoff=cutoff)
    if len(starts) > 1 and weighted.has_upset_sources(found):
        return networkx_own("multi_source_dijkstra", G.networkx(), sources, target, cutoff, weight)
    if target is None:
        return found.lengths(), found.paths(inward=False)
    if (path := found.path(target)) is None:
        raise nx.NetworkXNoPath(f"No path to {target}.")
    if _PATHS_COME_LAST:
        path[-1] = target
    return found.distance_to(target), path


@algorithm(weight="weight")
def multi_source_dijkstra_path(
    G: InputGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, sources, None, cutoff, weight)[1]


@algorithm(weight="weight")
def multi_source_dijkstra_path_length(
    G: InputGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Distances:
    return lengths(G, sources, cutoff, weight)


@algorithm(weight="weight")
def single_source_dijkstra(
    G: InputGraph,
    source: Hashable,
    target: Hashable = None,
    cutoff: Any = None,
    weight: Any = "weight",
) -> Any:
    return multi_source_dijkstra(G, {source}, target, cutoff, weight)


@algorithm(weight="weight")
def single_source_dijkstra_path(
    G: InputGraph, source: Hashable, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return paths(G, source, cutoff, weight)


@algorithm(weight="weight")
def single_source_dijkstra_path_length(
    G: InputGraph, source: Hashable, cutoff: Any = None, weight: Any = "weight"
) -> Distances:
    return lengths(G, {source}, cutoff, weight)


@algorithm(weight="weight")
def dijkstra_path(G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight") -> Any:
    return multi_source_dijkstra(G, {source}, target, None, weight)[1]


@algorithm(weight="weight")
def dijkstra_path_length(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight"
) -> Any:
    require(G, source, "Node", "not found in graph")
    if source == target:
        return 0
    found = weighted.dijkstra(G, weight, (source,), target=target)
    if target is None or (distance := found.distance_to(target)) is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return distance


def with_all_parents(
    G: InputGraph, source: Hashable, cutoff: Any, weight: Any
) -> weighted.Dijkstra:
    require(G, source, "Node", "is not found in the graph")
    return weighted.dijkstra(G, weight, (source,), cutoff=cutoff, all_parents=True)


@algorithm(weight="weight")
def dijkstra_predecessor_and_distance(
    G: InputGraph, source: Hashable, cutoff: Any = None, weight: Any = "weight"
) -> tuple[Paths, Distances]:
    found = with_all_parents(G, source, cutoff, weight)
    return found.all_parents(), found.lengths()


@algorithm(weight="weight")
def bidirectional_dijkstra(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight"
) -> Any:
    require(G, source, "Source")
    require(G, target, "Target")
    if source == target:
        return 0, [source]
    if source is target:  # a NaN
        return networkx_own("bidirectional_dijkstra", G.networkx(), source, target, weight)
    route = weighted.two_ended(G, weight, source, target).route(as_when_met=not _PATHS_COME_LAST)
    if route is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return route


def _each_source(G: InputGraph, cutoff: Any, weight: Any) -> Iterator[tuple[InputGraph, Hashable]]:
    G = frozen(G, weight, lambda weights: weighted.suits_dijkstra(weights, weights.forward, cutoff))
    return ((G, node) for node in each_node(G))


@algorithm(weight="weight")
def all_pairs_dijkstra(G: InputGraph, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    for graph, node in _each_source(G, cutoff, weight):
        yield node, multi_source_dijkstra(graph, {node}, None, cutoff, weight)


@algorithm(weight="weight")
def all_pairs_dijkstra_path(
    G: InputGraph, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Hashable, Paths]]:
    for graph, node in _each_source(G, cutoff, weight):
        yield node, paths(graph, node, cutoff, weight)


@algorithm(weight="weight")
def all_pairs_dijkstra_path_length(
    G: InputGraph, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Hashable, Distances]]:
    for graph, node in _each_source(G, cutoff, weight):
        yield node, lengths(graph, {node}, cutoff, weight)
