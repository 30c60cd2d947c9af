"""Searches between all pairs: of the whole graph, and of each neighbourhood."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from nx_blest import _native, _progress, _threads
from nx_blest.graph.snapshot import Snapshot

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def distance_matrix(snapshot: Snapshot, vertices: Sequence[int] | None) -> NDArray[np.float64]:
    """With rows and columns in the order of `vertices`; by default, in node order."""
    import numpy as np

    order = snapshot.graph.vertex_of if vertices is None else array("I", vertices)
    matrix = np.empty((snapshot.n, snapshot.n))
    with _progress.bar("Searching", snapshot.n, "source") as report:
        _native.fill_distance_matrix(
            snapshot.graph, order, matrix.ravel(), _threads.count(), report
        )
    return matrix


def neighborhood_efficiencies(snapshot: Snapshot, whole: Sequence[Hashable]) -> list[float]:
    """For each node v in order, the global efficiency of `G.subgraph(G[v])`.

    The last bits follow the order of that view's nodes. It is a view of a graph with the nodes
    `whole`, and has their order if it holds at least half of them, or else that of a Python set.
    """
    graph, nodes = snapshot.graph, snapshot.labels.nodes
    labels = [nodes[node] for node in graph.permutation]
    vertex_of = {label: vertex for vertex, label in enumerate(labels)}
    targets, members = graph.targets(), array("I")
    for begin, end in pairwise(graph.offsets()):
        row = set(map(labels.__getitem__, targets[begin:end]))
        ordered = row if 2 * len(row) < len(whole) else filter(row.__contains__, whole)
        members.extend(map(vertex_of.__getitem__, ordered))
    with _progress.bar("Searching", snapshot.n, "node") as report:
        found = _native.neighborhood_efficiencies(graph, members, _threads.count(), report)
    return [found[vertex] for vertex in graph.vertex_of]
