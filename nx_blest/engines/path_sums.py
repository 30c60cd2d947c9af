"""Sums over shortest paths, on the local CPU. A thin face on cpu_src/search/betweenness.hpp."""

from __future__ import annotations

import enum
from array import array
from typing import Any

from nx_blest import _native, _progress
from nx_blest import _settings as settings
from nx_blest._typing import NamedTuple


class Measure(enum.Enum):
    NODES = enum.auto()
    NODES_AND_ENDPOINTS = enum.auto()
    EDGES = enum.auto()
    LOAD = enum.auto()


class Question(NamedTuple):
    """What to sum. The answer has a value for each vertex, or for each edge number."""

    measure: Measure
    directed: bool
    #: Count paths as NetworkX's Dijkstra does on unit weights. It rounds differently above 2**53.
    as_dijkstra: bool = False
    #: For each vertex, whether paths to it count. None counts all.
    targets: bytes | None = None
    #: For load: the vertices by rising label, and the last level to search.
    label_order: array[int] | None = None
    depth: int = 0
    #: The weights, of which none is negative or None, and for load the greatest distance.
    column: _native.Column | None = None
    cutoff: float | None = None


def compute(
    graph: _native.Graph,
    question: Question,
    sources: Any,
    threads: int,
    report: _progress.Report = _progress.silent,
) -> memoryview[float]:
    """`sources` is a buffer of 32-bit vertices, in the order in which their terms are added."""
    memory = settings.current().memory
    return _native.path_sums(
        graph, question, sources, threads=threads, memory=memory, progress=report
    )
