"""Weighted searches from one place: live, or on a column where the graph offers one that suits.

Both routes run the methods of cpu_src/weights/methods.hpp, on the CPU, and give the same object.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest._typing import NamedTuple
from nx_blest.search import cutoffs
from nx_blest.search.input import ALL_WORK

if TYPE_CHECKING:
    from nx_blest.graph.snapshot import Snapshot
    from nx_blest.graph.views import Rows
    from nx_blest.search.input import Found, InputGraph, LiveJob, Sources, Weights

Dijkstra: TypeAlias = _native.LiveDijkstra | _native.ArrayDijkstra
BellmanFord: TypeAlias = _native.LiveBellmanFord | _native.ArrayBellmanFord

#: Before 3.6, a dict of paths lists the nodes as they were first reached.
_PATH_ORDER = {"paths_as_reached": settings.networkx_version() < (3, 6)}
_Job = TypeVar("_Job", bound="LiveJob")


class LiveWeights(NamedTuple):
    rows: Rows
    weight: Any  # an attribute's name, or a function of an edge's ends and data
    multigraph: bool
    swaps_ends: bool  # whether this is the target's end of a search from both


class ArrayWeights(NamedTuple):
    snapshot: Snapshot
    column: _native.Column
    swaps_ends: bool


def is_uniform(column: _native.Column) -> bool:
    """Whether its values have one type, are finite and are not negative."""
    return column.least >= 0 and not (column.is_mixed or column.hides_edges or column.has_infinity)


def counts_hops(column: _native.Column) -> bool:
    """Whether each value is 1, in one type, so that a breadth-first search will do."""
    return (column.least == column.most == 1 or not column.nbytes) and is_uniform(column)


def has_int_ones(column: _native.Column) -> bool:
    return counts_hops(column) and type(column.number(1)) is int


def suits_dijkstra(weights: Weights, column: _native.Column, cutoff: Any = None) -> bool:
    """Anything else makes errors or results that depend on the objects in the rows."""
    plain_cutoff = cutoff is None or _native.is_plain_number(cutoff)
    return column.least >= 0 and plain_cutoff and not any(weights.snapshot.labels.equal_keys)


def suits_bellman_ford(weights: Weights, column: _native.Column) -> bool:
    return not column.hides_edges and not any(weights.snapshot.labels.equal_keys)


def _edges(G: InputGraph, weight: Any, backward: bool, swaps_ends: bool = False) -> LiveWeights:
    return LiveWeights(G.rows(backward), weight, G.is_multigraph(), swaps_ends)


def _finished(job: _Job) -> _Job:
    job.run(ALL_WORK)
    return job


def dijkstra(
    G: InputGraph,
    weight: Any,
    sources: Sources,
    *,
    target: Hashable = None,
    cutoff: Any = None,
    backward: bool = False,
    all_parents: bool = False,
    by_hops: Callable[[Snapshot], Any] | None = None,
) -> Dijkstra:
    """If each edge costs the int 1, what `by_hops` gives stands in for the search."""
    how = {"target": target, "cutoff": cutoff, "all_parents": all_parents, **_PATH_ORDER}
    try:
        live = _native.LiveDijkstra(_edges(G, weight, backward), sources, **how)
        if weights := G.weights_instead_of(live, weight, not backward, backward):
            column = weights.backward if backward else weights.forward
            if by_hops and has_int_ones(column):
                return by_hops(weights.snapshot)  # type: ignore[no-any-return]
            if suits_dijkstra(weights, column, cutoff):
                edges = ArrayWeights(weights.snapshot, column, False)
                return _finished(_native.ArrayDijkstra(edges, sources, **how))
        return _finished(live)
    except _native.ContradictionError:
        raise ValueError("Contradictory paths found:", "negative weights?") from None


def reach(
    G: InputGraph,
    weight: Any,
    sources: Sources,
    cutoff: Any = None,
    backward: bool = False,
    *,
    with_paths: bool = False,
) -> Dijkstra | Found:
    """A search with no target. Where each edge costs 1, Dijkstra's order is breadth-first."""

    def by_hops(snapshot: Snapshot) -> Found:
        from nx_blest.search import traversal

        parents = with_paths or not settings.current().exact_order  # which keep the order
        depth = cutoffs.of_dijkstra_cutoff(cutoff)
        distinct = tuple(dict.fromkeys(sources))
        return traversal.from_labels(snapshot, distinct, depth, backward=backward, parents=parents)

    plain = cutoff is None or _native.is_plain_number(cutoff)
    return dijkstra(
        G, weight, sources, cutoff=cutoff, backward=backward, by_hops=by_hops if plain else None
    )


def lengths_towards(G: InputGraph, weight: Any, node: Hashable) -> dict[Hashable, Any] | None:
    """The distances in NetworkX's `G.reverse()`, a copy whose rows have an order of their own.
    Equal distances may come in another order. None if more than that could differ.
    """
    if not G.is_directed():
        return reach(G, weight, (node,)).lengths()
    with contextlib.suppress(TypeError, ValueError):
        if (
            not callable(weight)
            and (found := dijkstra(G, weight, (node,), backward=True)).is_order_free()
        ):
            return found.lengths()
    return None


def has_upset_sources(found: object) -> bool:
    """Whether a negative weight or a NaN has put another node before a source, or on its path."""
    return type(found) is _native.LiveDijkstra and not found.is_plain_tree()


def two_ended(
    G: InputGraph, weight: Any, source: Hashable, target: Hashable
) -> _native.LiveTwoEnded | _native.ArrayTwoEnded:
    try:
        ends = _edges(G, weight, False), _edges(G, weight, True, swaps_ends=True)
        live = _native.LiveTwoEnded(*ends, source, target)
        weights = G.weights_instead_of(live, weight, True, True)
        if weights and suits_dijkstra(weights, weights.forward):
            forward = ArrayWeights(weights.snapshot, weights.forward, False)
            backward = ArrayWeights(weights.snapshot, weights.backward, True)
            return _finished(_native.ArrayTwoEnded(forward, backward, source, target))
        return _finished(live)
    except _native.ContradictionError:
        raise ValueError("Contradictory paths found: negative weights?") from None


def a_star(
    G: InputGraph, weight: Any, source: Hashable, target: Hashable, heuristic: Any, cutoff: Any
) -> list[Any] | None:
    """With no heuristic and no negative weight it is Dijkstra's search, which a column serves."""
    edges = _edges(G, weight, False)
    live = _native.LiveAStar(edges, source, target, heuristic=heuristic, cutoff=cutoff)
    if heuristic is None and target == target:
        weights = G.weights_instead_of(live, weight, True, False)
        if weights and suits_dijkstra(weights, weights.forward, cutoff):
            arrays = ArrayWeights(weights.snapshot, weights.forward, False)
            how = {"target": target, "cutoff": cutoff, "all_parents": False, **_PATH_ORDER}
            return _finished(_native.ArrayDijkstra(arrays, (source,), **how)).path(target)
    return _finished(live).path()


def bellman_ford(
    G: InputGraph, weight: Any, source: Hashable, *, heuristic: bool = True, backward: bool = False
) -> BellmanFord:
    nodes = len(G)
    edges = _edges(G, weight, backward)
    live = _native.LiveBellmanFord(edges, source, nodes=nodes, heuristic=heuristic)
    if weights := G.weights_instead_of(live, weight, not backward, backward):
        column = weights.backward if backward else weights.forward
        if suits_bellman_ford(weights, column):
            arrays = ArrayWeights(weights.snapshot, column, False)
            return _finished(
                _native.ArrayBellmanFord(arrays, source, nodes=nodes, heuristic=heuristic)
            )
    return _finished(live)
