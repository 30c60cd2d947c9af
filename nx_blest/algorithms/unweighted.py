import contextlib
from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest._errors import warn
from nx_blest.algorithms.common import (
    NETWORKX_VERSION,
    each_node,
    networkx_own,
    require,
    tiny_backward_search,
    tiny_path,
    tiny_search,
)
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import cutoffs
from nx_blest.search.input import ALL_PARENTS, FIRST_PARENTS, InputGraph

Lengths = dict[Hashable, int]
Paths = dict[Hashable, list[Hashable]]

#: Whether NetworkX counts the nodes before it searches for paths.
_PATHS_COUNT = NETWORKX_VERSION >= (3, 6)
_DICT_WARNING = (
    "\n\nsingle_target_shortest_path_length will return a dict instead of\n"
    "an iterator in version 3.5"
)


def lengths(
    G: InputGraph, node: Hashable, cutoff: Any = None, role: str = "Source", backward: bool = False
) -> Lengths:
    require(G, node, role)
    return G.search((node,), cutoffs.of_cutoff(cutoff), backward).lengths()


def paths(
    G: InputGraph, node: Hashable, cutoff: Any = None, role: str = "Source", backward: bool = False
) -> Paths:
    require(G, node, role, "not in G")
    found = G.search((node,), cutoffs.of_cutoff(cutoff), backward, FIRST_PARENTS, _PATHS_COUNT)
    return found.paths(inward=backward)


def _frozen(G: InputGraph) -> InputGraph:
    """For a generator: the graph as it now is, if that was promised and a snapshot can be had."""
    if G.is_frozen():
        from nx_blest.search.on_snapshot import SnapshotInput

        with contextlib.suppress(NotImplementedError):
            return SnapshotInput(G.snapshot())
    return G


@algorithm(tiny_search)
def single_source_shortest_path_length(
    G: InputGraph, source: Hashable, cutoff: Any = None
) -> Lengths:
    return lengths(G, source, cutoff)


@algorithm(tiny_backward_search)
def single_target_shortest_path_length(G: InputGraph, target: Hashable, cutoff: Any = None) -> Any:
    if NETWORKX_VERSION >= (3, 5):
        return lengths(G, target, cutoff, "Target", backward=True)

    def pairs() -> Iterator[tuple[Hashable, int]]:
        yield target, 0
        yield from list(lengths(G, target, cutoff, "Target", backward=True).items())[1:]

    require(G, target, "Target")
    warn(_DICT_WARNING, FutureWarning)
    return pairs()


@algorithm()
def all_pairs_shortest_path_length(
    G: InputGraph, cutoff: Any = None
) -> Iterator[tuple[Hashable, Lengths]]:
    for node in each_node(G := _frozen(G)):
        yield node, lengths(G, node, cutoff)


@algorithm(tiny_search)
def single_source_shortest_path(G: InputGraph, source: Hashable, cutoff: Any = None) -> Paths:
    return paths(G, source, cutoff)


@algorithm(tiny_backward_search)
def single_target_shortest_path(G: InputGraph, target: Hashable, cutoff: Any = None) -> Paths:
    return paths(G, target, cutoff, "Target", backward=True)


@algorithm()
def all_pairs_shortest_path(G: InputGraph, cutoff: Any = None) -> Iterator[tuple[Hashable, Paths]]:
    for node in each_node(G := _frozen(G)):
        yield node, paths(G, node, cutoff)


def path_between(G: InputGraph, source: Hashable, target: Hashable) -> list[Hashable] | None:
    if source not in G or target not in G:
        require(G, source, "Source")
        require(G, target, "Target")
    if source is target and source != target:  # a NaN, from which NetworkX looks for a way back
        with contextlib.suppress(nx.NetworkXNoPath):
            return networkx_own("bidirectional_shortest_path", G.networkx(), source, target)  # type: ignore[no-any-return]
        return None
    return G.path(source, target)


@algorithm(tiny_path)
def bidirectional_shortest_path(
    G: InputGraph, source: Hashable, target: Hashable
) -> list[Hashable]:
    path = path_between(G, source, target)
    if path is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return path


@algorithm(
    lambda G, source, target=None, cutoff=None, return_seen=None: tiny_search(
        G, source, cutoff or None
    )
)
def predecessor(
    G: InputGraph,
    source: Hashable,
    target: Hashable = None,
    cutoff: Any = None,
    return_seen: Any = None,
) -> Any:
    require(G, source, "Source", "not in G")
    found = G.search((source,), cutoffs.of_predecessor_cutoff(cutoff), False, ALL_PARENTS)
    if target is None:
        return (found.all_parents(), found.lengths()) if return_seen else found.all_parents()
    parents, level = found.parents_of(target) or ([], -1)
    return (parents, level) if return_seen else parents
