"""Exact closeness. Our time includes the conversion from NetworkX; the rivals' does not."""

import argparse
import importlib.util
import multiprocessing
import statistics
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from benchmarks import rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, in_fresh_process, race, timed, verify
from nx_blest.graph import records

#: Seconds allowed for a process to start and to build a rival's graph.
_START_UP = 8


def spot_check(case: Case, closeness: Any) -> None:
    """NetworkX would take hours for all nodes, so SciPy's distances vouch for a sample."""
    towards = Case(case.name, case.matrix.T.tocsr)
    for node in range(0, case.n, case.n // 16 + 1):
        distances = towards.levels(node).clip(0)
        reach = np.count_nonzero(distances)
        expected = reach and reach * reach / (case.n - 1) / distances.sum()
        verify(rivals.close_enough(closeness[node], expected), "closeness_centrality")


def _rival(name: str, matrix: Any, expected: list[float]) -> float:
    contender = rivals.CLOSENESS[name](Case(name, matrix.copy))
    return race({name: contender}, ["all nodes"], lambda _: expected)[name]


def _row(case: Case) -> dict[str, Any]:
    def ours(_: object = None) -> list[float]:
        return list(nx.closeness_centrality(case.graph, backend="blest").values())

    expected = ours()
    spot_check(case, expected)
    afresh = {"blest": Contender(ours, rivals.close_enough, lambda: records.forget(case.graph))}
    row: dict[str, Any] = {"graph": case.name, "blest s": None}
    our_times, fastest = [], None
    for name in filter(importlib.util.find_spec, rivals.CLOSENESS):
        our_times.append(race(afresh, ["all nodes"], lambda _: expected, repeats=3)["blest"])
        try:  # a rival is stopped once it cannot be the fastest
            seconds = in_fresh_process(
                _rival, name, case.matrix, expected, timeout=fastest and fastest + _START_UP
            )
        except multiprocessing.TimeoutError:
            row[f"{name} s"] = "slower"
        else:
            row[f"{name} s"], fastest = seconds, min(seconds, fastest or seconds)
    row["blest s"] = statistics.median(our_times or [timed(ours)[0]])
    return row | ({"over the fastest ×": fastest / row["blest s"]} if fastest else {})


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("closeness", means=False)
    for case in cases:
        if case.directed:
            raise SystemExit(f"this suite takes undirected graphs, and {case.name} is directed")
        table.add(_row(case))
    yield table
