"""Betweenness and load before scaling, by label, computed locally or on a cluster.

Without a cluster nothing here imports NumPy.
"""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from operator import lt
from typing import Any

from nx_blest import _native, _progress, _threads
from nx_blest import _settings as settings
from nx_blest.engines import path_sums
from nx_blest.engines.path_sums import Question
from nx_blest.graph.snapshot import Snapshot

# A cluster's batches depend on the graph and the sources alone, so that any cluster gives the same
# bits.
#: Vertices and edges that a batch searches at least: about 0.1 s, against Dask's few ms for a task.
_BATCH_WORK = 2**25
#: Sources in a batch at least, so that finding its sums takes far longer than sending them back.
_BATCH_SOURCES = 8
#: Batches at most: enough to keep some hundreds of threads evenly busy.
_BATCHES = 2048


def sums(
    snapshot: Snapshot, question: Question, vertices: Sequence[int] | None = None
) -> Sequence[float]:
    """The sums over these sources; by default, over all in node order. They come as a buffer."""
    graph, client = snapshot.graph, settings.current().client
    sources = graph.vertex_of if vertices is None else array("I", vertices)
    batch = max(_BATCH_SOURCES, _BATCH_WORK // (graph.n + graph.edges + 1))
    with _progress.bar("Counting paths", len(sources), "source") as report:
        if client is None or len(sources) <= batch:
            return path_sums.compute(graph, question, sources, _threads.count(), report)
        from nx_blest.search import many

        batch = max(batch, -(-len(sources) // _BATCHES))
        cluster = many.cluster_of(snapshot, column=question.column)
        return cluster.path_sums(client, question._replace(column=None), sources, batch, report)


def _scaled(values: Sequence[float], indices: memoryview, scale: Any) -> list[float]:
    if type(scale) in (int, float):
        return _native.scaled_list(values, indices, scale)
    return [values[index] * scale for index in indices]  # a NumPy scalar passes on its type


def by_node(snapshot: Snapshot, found: Sequence[float], scale: Any) -> dict[Hashable, float]:
    values = _scaled(found, snapshot.graph.vertex_of, scale)
    return dict(zip(snapshot.labels.nodes, values, strict=True))


def by_pair(snapshot: Snapshot, found: Sequence[float], scale: Any) -> dict[Any, float]:
    """The keys are the pairs of `G.edges()`, in that order and made of the same objects."""
    edges = _native.list_edges(snapshot.graph, directed=snapshot.directed)
    label = list(snapshot.labels.nodes).__getitem__
    ends: Iterable[Hashable] = map(label, edges["heads"])
    if rows := snapshot.labels.equal_keys[0]:
        keys = {node: dict(zip(row, row, strict=True)) for node, row in rows.items()}
        ends = [keys[u][v] if u in keys else v for u, v in zip(edges["tails"], ends, strict=True)]
    pairs = zip(map(label, edges["tails"]), ends, strict=True)
    return dict(zip(pairs, _scaled(found, edges["numbers"], scale), strict=True))


def target_flags(snapshot: Snapshot, targets: Iterable[Hashable]) -> bytes:
    """For each vertex, whether it is among `targets`, which may hold other things too."""
    flags = bytearray(snapshot.n)
    for vertex in map(snapshot.vertex, targets):
        if vertex >= 0:
            flags[vertex] = 1
    return bytes(flags)


def label_order(snapshot: Snapshot) -> array[int] | None:
    """The vertices by rising label. None unless each label is less than the next."""
    labels: Sequence[Any] = snapshot.labels.nodes
    try:
        nodes = sorted(range(snapshot.n), key=labels.__getitem__)
        rising = [labels[node] for node in nodes]
        if not all(map(lt, rising, islice(rising, 1, None))):
            return None
    except (TypeError, ValueError, ArithmeticError):
        return None
    return array("I", map(snapshot.graph.vertex_of.__getitem__, nodes))
