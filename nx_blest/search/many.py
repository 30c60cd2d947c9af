"""Searches of a snapshot from many sources, locally or on a cluster.

NumPy is imported only for large graphs, so callers should rely on no more of an array than its
`tolist`.
"""

from __future__ import annotations

import logging
from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from nx_blest import _native, _progress, _threads
from nx_blest import _settings as settings
from nx_blest.engines.interface import SOURCES_PER_PASS, Totals
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search.traversal import Traversal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_log = logging.getLogger("nx_blest")

#: Up to this many sources, single searches of a large graph beat a pass.
_FEW_SOURCES = 8
#: Up to this many nodes, passes from all of them take less time than importing NumPy.
_SMALL_GRAPH = 4096
#: The part of the passes' estimated work that may be risked on building a hierarchy. It admits
#: roads from about 10,000 nodes on two threads. Attempts on meshes fail early, and lose far less.
_HIERARCHY_SHARE = 0.1
#: With fewer sources, the search that judges a graph would itself add over 3% to a mesh's passes.
_HIERARCHY_SOURCES = SOURCES_PER_PASS


def is_small(snapshot: Snapshot) -> bool:
    """Whether passes run at once on the CPU, with no engine to set up and no sources to group."""
    return snapshot.n <= _SMALL_GRAPH and _may_use_cpu()


def _may_use_cpu() -> bool:
    wanted = settings.current()
    return wanted.client is None and wanted.engine != "gpu"


def levels(
    snapshot: Snapshot,
    vertices: Sequence[int],
    *,
    backward: bool = False,
    out: NDArray[np.int32] | None = None,
) -> NDArray[np.int32]:
    """Each node's distance from the nearest of `vertices`, or -1."""
    import numpy as np

    out = np.empty(snapshot.n, np.int32) if out is None else out
    snapshot.engine(backward).levels(vertices, snapshot.n, out)
    return out


def distances(snapshot: Snapshot, vertices: Sequence[int]) -> NDArray[np.int32]:
    """One row of levels for each vertex. Writing n values a source outweighs any shared pass."""
    import numpy as np

    rows = np.empty((len(vertices), snapshot.n), np.int32)
    with _progress.bar("Searching", len(vertices), "source") as report:
        for done, (vertex, row) in enumerate(zip(vertices, rows, strict=True)):
            report(done)
            levels(snapshot, [vertex], out=row)
    return rows


def totals(
    snapshot: Snapshot,
    vertices: Sequence[int] | None = None,
    *,
    backward: bool = False,
    bases: Sequence[float] | None = None,
) -> Totals:
    """The totals of each vertex; by default, of all in node order. See `Engine.sweep`."""
    sources = snapshot.graph.vertex_of if vertices is None else memoryview(array("I", vertices))
    given = array("d", bytes(8 * len(sources)) if bases is None else bases)
    if len(sources) and not is_small(snapshot):
        return _grouped_totals(snapshot, sources, given, backward)
    limits = _threads.count(), settings.current().memory
    with _progress.bar("Searching", len(sources), "source") as report:
        return Totals._make(snapshot.graph.sweep(backward, sources, given, *limits, report))


def _grouped_totals(
    snapshot: Snapshot, vertices: memoryview, given: Sequence[float], backward: bool
) -> Totals:
    import numpy as np

    sources, bases, client = np.asarray(vertices), np.asarray(given), settings.current().client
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

    reach: list[int]
    distance_sum: list[int]
    farthest: list[int]


def hops_of_layers(sizes: Sequence[int]) -> tuple[int, int, int]:
    """One source's `Hops`, from the sizes of its layers."""
    return sum(sizes), sum(level * size for level, size in enumerate(sizes)), len(sizes) - 1


def hops(
    snapshot: Snapshot, vertices: Sequence[int] | None = None, *, backward: bool = False
) -> Hops:
    if not is_small(snapshot):
        if vertices is None and snapshot.graph.symmetric:
            return _hops_of_all(snapshot)
        if vertices and len(vertices) <= _FEW_SOURCES:
            searches = (Traversal(snapshot, {v: None}, backward=backward) for v in vertices)
            each = [hops_of_layers(search.finish().layer_sizes()) for search in searches]
            return Hops._make(map(list, zip(*each, strict=True)))
    return Hops._make(column.tolist() for column in _hop_arrays(snapshot, vertices, backward))


def _hop_arrays(
    snapshot: Snapshot, vertices: Sequence[int] | None, backward: bool = False
) -> Sequence[NDArray[np.int64]]:
    """The columns of `Hops`: from a hierarchy where one pays, and otherwise from passes."""
    large = snapshot.n > _SMALL_GRAPH
    if large and vertices and len(vertices) >= _HIERARCHY_SOURCES and _may_use_cpu():
        import numpy as np

        limits = _HIERARCHY_SHARE, _threads.count(), settings.current().memory
        if hierarchy := _native.Hierarchy.build(snapshot.graph, array("I", vertices), *limits):
            _log.debug("searching from %d sources through a hierarchy", len(vertices))
            with _progress.bar("Searching", len(vertices), "source") as report:
                return [np.asarray(column) for column in hierarchy.sweep(report)]
    found = totals(snapshot, vertices, backward=backward)
    return found.reach, found.distance_sum, found.farthest


def _hops_of_all(snapshot: Snapshot) -> Hops:
    """In a symmetric graph a leaf needs no search: it is one step farther than its neighbour from
    every other vertex. A third of a social or internet graph can be leaves.
    """
    import numpy as np

    graph = snapshot.graph
    offsets, targets = np.asarray(graph.offsets(False)), np.asarray(graph.targets(False))
    own, degrees = np.asarray(graph.vertex_of), np.diff(offsets)
    leaves = np.flatnonzero(degrees[own] == 1)
    proxies = own.copy()
    proxies[leaves] = targets[offsets[own[leaves]]]
    searched, place = np.unique(proxies, return_inverse=True)
    found, moved = _hop_arrays(snapshot, searched.tolist()), proxies != own
    reach, distance_sum, farthest = (column[place] for column in found)
    distance_sum += moved * (reach - 2)
    farthest = np.minimum(farthest + moved, reach - 1)
    return Hops(reach.tolist(), distance_sum.tolist(), farthest.tolist())
