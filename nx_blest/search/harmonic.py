"""Sums of reciprocal distances, with the rounding of NetworkX, which adds one term at a time.

Harmonic centrality sums over *origins* for each *target*, and NetworkX searches from the smaller
set. From the origins, each target gets its terms in the order of their set. From the targets, it
gets them nearest first, or before NetworkX 3.6 in the order of a set of the origins reached.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any

from nx_blest import _native, _progress
from nx_blest import _settings as settings
from nx_blest.engines.interface import SOURCES_PER_PASS
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import distances, many, weighted
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import SIZES_ONLY, InputGraph

_NEAREST_FIRST = settings.networkx_version() >= (3, 6)
#: Starting a single search takes about as long as finding this many nodes and adding their terms.
_SEARCH_START_NODES = 32
#: The part of `memory` for a table of layer sizes, which is held twice as it comes from a cluster.
_TABLE_SHARE = 0.25
#: Sources in that table at least: those of one narrow pass.
_LEAST_SOURCES = 64

_Nodes = set[Hashable]
_Sums = dict[Hashable, float]


def centralities(G: InputGraph, targets: _Nodes, origins: _Nodes | None) -> _Sums:
    """`origins` is None for all nodes. A target that none reaches gets the int 0."""
    n = len(G)
    origin_count = n if origins is None else len(origins)
    from_targets = len(targets) < origin_count
    in_passes = origin_count == n and len(targets) >= min(n, SOURCES_PER_PASS)
    # An undirected view may hide an edge in one direction only, and NetworkX never reverses one.
    backward = G.is_directed() or not from_targets

    if in_passes and not settings.current().exact_order:
        snapshot = G.snapshot()
        totals = many.totals(snapshot, _vertices(snapshot, targets), backward=backward)
        return _by_target(targets, totals.harmonic_sum.tolist())
    if from_targets and _NEAREST_FIRST:
        return _nearest_first(G, targets, origins, in_passes=in_passes)
    if origins is None:
        origins = set(iter(G))  # filled one by one, as NetworkX's is, which decides its order
    if from_targets:
        return _in_order_of_intersection(G, targets, origins)
    return _in_order_of_origins(G, targets, origins, in_passes=in_passes)


def with_weights(G: InputGraph, targets: _Nodes, origins: _Nodes | None, weight: Any) -> _Sums:
    starts = set(iter(G)) if origins is None else origins
    from_targets = len(targets) < len(starts)
    sources, backward = targets if from_targets else starts, from_targets and G.is_directed()
    weights = len(sources) > distances.FEW_SOURCES and distances.uniform(G, weight, backward)
    if weights and weighted.counts_hops(weights.column):
        sums = centralities(G, targets, origins)
    elif weights and not from_targets:
        found = array("d", [0.0]) * len(G)
        for row in distances.rows(weights, _vertices(weights.snapshot, starts), ascending=False):
            _native.add_reciprocals(found, *row)
        sums = _by_target(targets, map(found.__getitem__, _vertices(weights.snapshot, targets)))
    elif weights and _NEAREST_FIRST and len(starts) == len(G):
        rows = distances.rows(weights, _vertices(weights.snapshot, targets), ascending=True)
        sums = _by_target(targets, (_add_reciprocals(row.tolist()) for _, row in rows))
    else:
        sums, ends = dict.fromkeys(targets, 0), starts if from_targets else targets
        for source, lengths in zip(
            sources, distances.each(G, weight, sources, backward), strict=True
        ):
            for node in lengths if _NEAREST_FIRST else ends.intersection(lengths):
                if lengths[node] != 0 and node in ends:
                    sums[source if from_targets else node] += 1 / lengths[node]
        return sums
    kind = type(1 / weights.kind(1))
    return {node: value and kind(value) for node, value in sums.items()}


def _in_order_of_origins(
    G: InputGraph, targets: _Nodes, origins: _Nodes, *, in_passes: bool
) -> _Sums:
    if in_passes:
        snapshot = G.snapshot()
        ends, order = _vertices(snapshot, targets), _vertices(snapshot, origins)
        found = many.each(snapshot, "sums_in_order", ends, backward=True, order=order)
        return _by_target(targets, found)
    sums: _Sums = dict.fromkeys(targets, 0)

    def add_terms(origin: Hashable) -> int:
        lengths = G.search((origin,), UNLIMITED).lengths()
        for node, distance in lengths.items():
            if distance and node in sums:
                sums[node] += 1 / distance
        return len(lengths)

    return sums if _one_by_one(G, origins, add_terms) else _between(G, targets, origins)


def _nearest_first(
    G: InputGraph, targets: _Nodes, origins: _Nodes | None, *, in_passes: bool
) -> _Sums:
    sums: _Sums = dict.fromkeys(targets, 0)

    def add_terms(target: Hashable) -> int:
        if origins is None:
            sizes = array("I", G.search((target,), UNLIMITED, True, SIZES_ONLY).layer_sizes())
            total = _native.add_layers(0.0, sizes, width=len(sizes), rows=array("I", [0]))
            sums[target] = total or 0
            return sum(sizes)
        lengths = G.search((target,), UNLIMITED, True).lengths()
        sums[target] = _add_reciprocals(d for node, d in lengths.items() if node in origins)
        return len(lengths)

    if _one_by_one(G, targets, add_terms):
        return sums
    if not in_passes:
        return _between(G, targets, origins)
    snapshot = G.snapshot()
    ends = _vertices(snapshot, targets)
    found = many.each(snapshot, "sums_nearest_first", ends, backward=snapshot.directed)
    return _by_target(targets, found)


def _in_order_of_intersection(G: InputGraph, targets: _Nodes, origins: _Nodes) -> _Sums:
    sums: _Sums = {}
    with _progress.bar("Searching", len(targets), "source") as report:
        for target in targets:
            report(len(sums))
            lengths = G.search((target,), UNLIMITED, True).lengths()
            sums[target] = _add_reciprocals(map(lengths.__getitem__, origins.intersection(lengths)))
    return sums


def _one_by_one(G: InputGraph, sources: _Nodes, search: Callable[[Hashable], int]) -> bool:
    """Search from each source, unless that proves as much work as taking a snapshot.

    `search` returns the number of nodes that it reached. Tells whether all were done.
    """
    nodes_left = len(G) - _SEARCH_START_NODES * (len(sources) - 1)
    for source in sources:
        if nodes_left < 0:
            return False
        nodes_left -= search(source)
    return True


def _between(G: InputGraph, targets: _Nodes, origins: _Nodes | None) -> _Sums:
    snapshot = G.snapshot()
    starts = snapshot.graph.vertex_of if origins is None else _vertices(snapshot, origins)
    with _progress.bar("Searching", min(len(starts), len(targets)), "source") as report:
        found = _native.sums_between(
            snapshot.graph,
            origins=starts,
            targets=_vertices(snapshot, targets),
            directed=snapshot.directed,
            progress=report,
        )
    return _by_target(targets, found)


def _add_reciprocals(lengths: Iterable[float]) -> float:
    total: float = 0
    for distance in lengths:  # not `sum`, which corrects its rounding from Python 3.12 on
        if distance:
            total += 1 / distance
    return total


def _vertices(snapshot: Snapshot, nodes: Collection[Hashable]) -> array[int]:
    return array("I", map(snapshot.vertex, nodes))


def _by_target(targets: _Nodes, sums: Iterable[float]) -> _Sums:
    return {node: value or 0 for node, value in zip(targets, sums, strict=True)}


def over_all_pairs(snapshot: Snapshot) -> float:
    """One running total, with the sources in node order and each one's terms nearest first.

    That needs only the sizes of their layers, which are found for as many sources as fit at a time.
    """
    sources, width = snapshot.graph.vertex_of, _native.most_layers(snapshot.graph)
    memory, row_bytes = settings.current().memory, width * sources.itemsize
    step = max(_LEAST_SOURCES, int(memory * _TABLE_SHARE) // row_bytes)
    total = 0.0

    def report_step(done: int) -> None:
        report(first + done)

    with _progress.bar("Searching", snapshot.n, "source") as report:
        for first in range(0, snapshot.n, step):
            some = sources[first : first + step]
            sizes, rows = many.in_passes(
                snapshot,
                "layer_sizes",
                some,
                report_step,
                memory=max(0, memory - len(some) * row_bytes),
                width=width,
            )
            total = _native.add_layers(total, sizes, width=width, rows=rows)
            del sizes  # before the next table is made
    return total
