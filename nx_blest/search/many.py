"""Searches of a snapshot from many sources, locally or on a cluster."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _progress
from nx_blest import _settings as settings
from nx_blest.engines.interface import SOURCES_PER_PASS, Totals
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search.traversal import Traversal

#: Up to this many sources, single searches beat a pass, whose set-up is O(n).
_FEW_SOURCES = 8


def levels(
    snapshot: Snapshot,
    vertices: Sequence[int],
    depth: int | None = None,
    *,
    backward: bool = False,
    out: NDArray[np.int32] | None = None,
) -> NDArray[np.int32]:
    """Each node's distance from the nearest of `vertices`, or -1."""
    out = np.empty(snapshot.n, np.int32) if out is None else out
    snapshot.engine(backward).levels(vertices, snapshot.n if depth is None else depth, out)
    return out


def distances(snapshot: Snapshot, vertices: Sequence[int]) -> NDArray[np.int32]:
    """One row of levels for each vertex. Writing n values a source outweighs any shared pass."""
    rows = np.empty((len(vertices), snapshot.n), np.int32)
    with _progress.bar("Searching", len(vertices), "source") as report:
        for done, (vertex, row) in enumerate(zip(vertices, rows, strict=True)):
            report(done)
            levels(snapshot, [vertex], out=row)
    return rows


def layer_sizes(snapshot: Snapshot, vertex: int, *, backward: bool = False) -> list[int]:
    return Traversal(snapshot, {vertex: None}, backward=backward).finish().layer_sizes()


def totals(
    snapshot: Snapshot,
    vertices: Sequence[int] | NDArray[np.uint32] | None = None,
    *,
    backward: bool = False,
    bases: NDArray[np.float64] | None = None,
) -> Totals:
    """The totals of each vertex; by default, of all in node order. See `Engine.sweep`."""
    sources = np.asarray(snapshot.graph.vertex_of if vertices is None else vertices, np.uint32)
    bases = np.zeros(len(sources)) if bases is None else bases
    client = settings.current().client
    if not len(sources) or (vertices is not None and len(sources) <= _FEW_SOURCES):
        return _one_by_one(snapshot, zip(sources.tolist(), bases.tolist(), strict=True), backward)

    order = np.asarray(_native.group_sources(snapshot.graph, sources, SOURCES_PER_PASS))
    backward = backward and not snapshot.graph.symmetric
    with _progress.bar("Searching", len(sources), "source") as report:
        if client is None:
            grouped = snapshot.engine(backward).sweep(sources[order], bases[order], report)
        else:
            from nx_blest.engines.cluster import ClusterEngine

            cluster = snapshot.clusters.setdefault(
                backward, ClusterEngine(snapshot.graph, backward)
            )
            grouped = cluster.sweep(client, sources[order], bases[order], report)
    back = np.argsort(order)
    return Totals._make(column[back] for column in grouped)


class Hops(NamedTuple):
    """The totals that are whole numbers."""

    reach: NDArray[np.int64]
    distance_sum: NDArray[np.int64]
    farthest: NDArray[np.int64]


def hops(
    snapshot: Snapshot, vertices: Sequence[int] | None = None, *, backward: bool = False
) -> Hops:
    """Like `totals`, but a leaf needs no search: it is one step farther than its neighbour from
    every other vertex. A third of a social or internet graph can be leaves.
    """
    graph = snapshot.graph
    if vertices is not None or not graph.symmetric:
        found = totals(snapshot, vertices, backward=backward)
        return Hops(found.reach, found.distance_sum, found.farthest)
    offsets, targets = np.asarray(graph.offsets(False)), np.asarray(graph.targets(False))
    own, degrees = np.asarray(graph.vertex_of), np.diff(offsets)
    leaves = np.flatnonzero(degrees[own] == 1)
    proxies = own.copy()
    proxies[leaves] = targets[offsets[own[leaves]]]
    searched, place = np.unique(proxies, return_inverse=True)
    found, moved = totals(snapshot, searched), proxies != own
    reach = found.reach[place]
    farthest = np.minimum(found.farthest[place] + moved, reach - 1)
    return Hops(reach, found.distance_sum[place] + moved * (reach - 2), farthest)


def total_distance(snapshot: Snapshot) -> int:
    """The sum over all ordered pairs, which can outgrow 64 bits."""
    return sum(hops(snapshot).distance_sum.tolist())


def _one_by_one(snapshot: Snapshot, sources: Iterable[tuple[int, float]], backward: bool) -> Totals:
    rows = []
    for vertex, base in sources:
        sizes = layer_sizes(snapshot, vertex, backward=backward)
        beyond = list(enumerate(sizes))[1:]
        *_, harmonic = accumulate(
            (size * ((base + 1 / d) - base) for d, size in beyond), initial=0.0
        )
        rows.append((sum(sizes), sum(d * size for d, size in beyond), harmonic, len(beyond)))
    kinds = (np.int64, np.int64, np.float64, np.int64)
    return Totals._make(np.array([row[i] for row in rows], kind) for i, kind in enumerate(kinds))
