from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _progress
from nx_blest._errors import warn
from nx_blest.algorithms.common import (
    NETWORKX_VERSION,
    search_within,
    vertex_or_raise,
)
from nx_blest.algorithms.declare import Around, Between, Extent, Unforeseen, algorithm
from nx_blest.graph.snapshot import InputGraph
from nx_blest.search import cutoffs
from nx_blest.search.traversal import Traversal

Lengths = dict[Hashable, int]
Paths = dict[Hashable, list[Hashable]]

_DICT_WARNING = (
    "\n\nsingle_target_shortest_path_length will return a dict instead of\n"
    "an iterator in version 3.5"
)


def _from_source(G: Any, source: Any, cutoff: Any = None) -> Extent:
    return Around(source, cutoff)


def _to_target(G: Any, target: Any, cutoff: Any = None) -> Extent:
    return Around(target, cutoff, backward=True)


def _all_pairs(G: Any, cutoff: Any = None) -> Extent:
    return Unforeseen(delegated=True)


def lengths(
    G: InputGraph,
    node: Hashable,
    cutoff: Any = None,
    role: str = "Source",
    *,
    backward: bool = False,
) -> Lengths:
    snapshot = G.snapshot(backward)
    vertex = vertex_or_raise(snapshot, node, role)
    return search_within(snapshot, node, vertex, cutoff, backward=backward).lengths()


def paths(
    G: InputGraph,
    node: Hashable,
    cutoff: Any = None,
    role: str = "Source",
    *,
    backward: bool = False,
) -> Paths:
    snapshot = G.snapshot(backward)
    vertex = vertex_or_raise(snapshot, node, role, "not in G")
    search = search_within(snapshot, node, vertex, cutoff, backward=backward, parents=True)
    return search.paths(inward=backward)


def _from_each(
    G: InputGraph, cutoff: Any, *, parents: bool
) -> Iterator[tuple[Hashable, Traversal]]:
    snapshot = G.snapshot()
    with _progress.bar("Searching", snapshot.n, "source") as report:
        for index, node in enumerate(snapshot.labels.nodes):
            report(index)
            vertex = snapshot.graph.vertex(index)
            yield node, search_within(snapshot, node, vertex, cutoff, parents=parents)


@algorithm(_from_source)
def single_source_shortest_path_length(
    G: InputGraph, source: Hashable, cutoff: Any = None
) -> Lengths:
    return lengths(G, source, cutoff)


@algorithm(_to_target)
def single_target_shortest_path_length(G: InputGraph, target: Hashable, cutoff: Any = None) -> Any:
    if NETWORKX_VERSION >= (3, 5):
        return lengths(G, target, cutoff, "Target", backward=True)

    def pairs() -> Iterator[tuple[Hashable, int]]:
        yield target, 0
        yield from list(lengths(G, target, cutoff, "Target", backward=True).items())[1:]

    vertex_or_raise(G.snapshot(backward=True), target, "Target")
    warn(_DICT_WARNING, FutureWarning)
    return pairs()


@algorithm(_all_pairs)
def all_pairs_shortest_path_length(
    G: InputGraph, cutoff: Any = None
) -> Iterator[tuple[Hashable, Lengths]]:
    for node, search in _from_each(G, cutoff, parents=False):
        yield node, search.lengths()


@algorithm(_from_source)
def single_source_shortest_path(G: InputGraph, source: Hashable, cutoff: Any = None) -> Paths:
    return paths(G, source, cutoff)


@algorithm(_to_target)
def single_target_shortest_path(G: InputGraph, target: Hashable, cutoff: Any = None) -> Paths:
    return paths(G, target, cutoff, "Target", backward=True)


@algorithm(_all_pairs)
def all_pairs_shortest_path(G: InputGraph, cutoff: Any = None) -> Iterator[tuple[Hashable, Paths]]:
    for node, search in _from_each(G, cutoff, parents=True):
        yield node, search.paths(inward=False)


@algorithm(lambda G, source, target: Between(source, target))
def bidirectional_shortest_path(
    G: InputGraph, source: Hashable, target: Hashable
) -> list[Hashable]:
    snapshot = G.snapshot(backward=True)
    start, end = (
        vertex_or_raise(snapshot, source, "Source"),
        vertex_or_raise(snapshot, target, "Target"),
    )
    path = snapshot.path(source, start, target, end)
    if path is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return path


@algorithm(
    lambda G, source, target=None, cutoff=None, return_seen=None: Around(source, cutoff or None)
)
def predecessor(
    G: InputGraph,
    source: Hashable,
    target: Hashable = None,
    cutoff: Any = None,
    return_seen: Any = None,
) -> Any:
    snapshot = G.snapshot()
    sources = {vertex_or_raise(snapshot, source, "Source", "not in G"): source}
    search = Traversal(
        snapshot, sources, cutoffs.of_predecessor_cutoff(cutoff, snapshot.n), parents=True
    )
    if target is None:
        return (search.all_parents(), search.lengths()) if return_seen else search.all_parents()
    vertex = snapshot.vertex(target)
    parents, level = (search.parents_of(vertex) if vertex >= 0 else None) or ([], -1)
    return (parents, level) if return_seen else parents
