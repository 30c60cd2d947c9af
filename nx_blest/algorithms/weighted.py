"""Dijkstra's search, on a graph where no edge has the weight that the call names.

Every edge then counts 1, and its heap gives the nodes in the order of a breadth-first search.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.common import NETWORKX_VERSION, networkx_own, require
from nx_blest.algorithms.declare import algorithm
from nx_blest.algorithms.unweighted import Lengths, Paths
from nx_blest.search import cutoffs
from nx_blest.search.input import FIRST_PARENTS, NO_PARENTS, Found, InputGraph, Sources

#: From this version, a path is put together from its end, which is the caller's own object.
_ENDS_WITH_THE_TARGET = NETWORKX_VERSION >= (3, 6)


def _checked(G: InputGraph, sources: Any) -> Sources:
    if type(sources) not in (set, frozenset, list, tuple, dict, range):
        raise NotImplementedError("the sources are not in a plain collection")
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        require(G, source, "Node", "not found in graph")
    return tuple(dict.fromkeys(sources))


def search(
    G: InputGraph,
    sources: Any,
    cutoff: Any = None,
    parents: int = NO_PARENTS,
    backward: bool = False,
) -> Found:
    return G.search(_checked(G, sources), cutoffs.of_dijkstra_cutoff(cutoff), backward, parents)


def live_search(G: InputGraph, sources: Sources, depth: int) -> _native.LiveTraversal:
    live = _native.LiveTraversal(G.rows(), sources, depth)
    if G.weight is not None:
        live.refuse_attribute(G.weight, G.is_multigraph())
    return live


def _path_to(G: InputGraph, sources: Sources, target: Hashable, depth: int) -> list[Any] | None:
    live = live_search(G, sources, depth)
    path = live.path_to(target) if live.run_to(target, True) else None
    if path and _ENDS_WITH_THE_TARGET:
        path[-1] = target
    return path


def path_between(G: InputGraph, source: Hashable, target: Hashable) -> list[Hashable]:
    """The path of NetworkX's `bidirectional_dijkstra`."""
    require(G, source, "Source")
    require(G, target, "Target")
    ends, rows = (source, target), (G.rows(), G.rows(True))
    path = _native.path_by_turns(*rows, *ends, G.weight, G.is_multigraph(), _ENDS_WITH_THE_TARGET)
    if path is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return path


@algorithm(weight="weight")
def multi_source_dijkstra(
    G: InputGraph, sources: Any, target: Hashable = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    if target is None:
        found = search(G, sources, cutoff, FIRST_PARENTS)
        return found.lengths(), found.paths(inward=False)
    starts = _checked(G, sources)
    if target in sources:
        return 0, [target]
    path = _path_to(G, starts, target, cutoffs.of_dijkstra_cutoff(cutoff))
    if path is None:
        raise nx.NetworkXNoPath(f"No path to {target}.")
    return len(path) - 1, path


@algorithm(weight="weight")
def multi_source_dijkstra_path(
    G: InputGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return search(G, sources, cutoff, FIRST_PARENTS).paths(inward=False)


@algorithm(weight="weight")
def multi_source_dijkstra_path_length(
    G: InputGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    return search(G, sources, cutoff).lengths()


@algorithm(weight="weight")
def single_source_dijkstra(
    G: InputGraph,
    source: Hashable,
    target: Hashable = None,
    cutoff: Any = None,
    weight: Any = "weight",
) -> Any:
    return multi_source_dijkstra(G, {source}, target, cutoff)


@algorithm(weight="weight")
def single_source_dijkstra_path(
    G: InputGraph, source: Hashable, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return multi_source_dijkstra_path(G, {source}, cutoff)


@algorithm(weight="weight")
def single_source_dijkstra_path_length(
    G: InputGraph, source: Hashable, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    return multi_source_dijkstra_path_length(G, {source}, cutoff)


@algorithm(weight="weight")
def dijkstra_path(G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight") -> Any:
    return multi_source_dijkstra(G, {source}, target)[1]


@algorithm(weight="weight")
def dijkstra_path_length(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight"
) -> int:
    require(G, source, "Node", "not found in graph")
    path = [source] if source == target else _path_to(G, (source,), target, cutoffs.UNLIMITED)
    if path is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return len(path) - 1


@algorithm(weight="weight")
def bidirectional_dijkstra(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = "weight"
) -> tuple[int, list[Hashable]]:
    path = path_between(G, source, target)
    return len(path) - 1, path


def _from_each(
    name: str, G: InputGraph, cutoff: Any, weight: Any, parents: int, make: Callable[[Found], Any]
) -> Iterator[Any]:
    if G.has_weights():  # NetworkX cannot take over from inside a generator
        yield from networkx_own(name, G.networkx(), cutoff, weight)
    elif len(G):
        for node, found in G.from_each(cutoffs.of_dijkstra_cutoff(cutoff), parents):
            yield node, make(found)


@algorithm(weight="weight")
def all_pairs_dijkstra(G: InputGraph, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    def both(found: Found) -> tuple[Lengths, Paths]:
        return found.lengths(), found.paths(inward=False)

    return _from_each("all_pairs_dijkstra", G, cutoff, weight, FIRST_PARENTS, both)


@algorithm(weight="weight")
def all_pairs_dijkstra_path(
    G: InputGraph, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Hashable, Paths]]:
    name = "all_pairs_dijkstra_path"
    return _from_each(name, G, cutoff, weight, FIRST_PARENTS, lambda f: f.paths(inward=False))


@algorithm(weight="weight")
def all_pairs_dijkstra_path_length(
    G: InputGraph, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Hashable, Lengths]]:
    name = "all_pairs_dijkstra_path_length"
    return _from_each(name, G, cutoff, weight, NO_PARENTS, lambda found: found.lengths())
