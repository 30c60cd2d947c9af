"""Exact closeness. Our time includes the conversion from NetworkX; the rivals' does not."""

import argparse
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from benchmarks import rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, verify


def spot_check(case: Case, closeness: Any) -> None:
    """NetworkX would take hours for all nodes, so SciPy's distances vouch for a sample."""
    towards = Case(case.name, case.matrix.T.tocsr)
    for node in range(0, case.n, case.n // 16 + 1):
        distances = towards.levels(node).clip(0)
        reach = np.count_nonzero(distances)
        expected = reach and reach * reach / (case.n - 1) / distances.sum()
        verify(rivals.close_enough(closeness[node], expected), "closeness_centrality")


def _row(case: Case) -> dict[str, Any]:
    def ours(_: object = None) -> list[float]:
        return list(nx.closeness_centrality(case.graph, backend="blest").values())

    expected = ours()
    spot_check(case, expected)
    afresh = Contender(ours, rivals.close_enough, case.graph.__networkx_cache__.clear, repeats=5)
    contenders = {"blest": afresh} | rivals.installed(rivals.CLOSENESS, case)
    seconds = race(contenders, ["all nodes"], lambda _: expected)
    row = {"graph": case.name} | {f"{name} s": took for name, took in seconds.items()}
    took = seconds.pop("blest")
    return row | ({"over the fastest ×": min(seconds.values()) / took} if seconds else {})


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("closeness", means=False)
    for case in cases:
        if case.directed:
            raise SystemExit(f"this suite takes undirected graphs, and {case.name} is directed")
        table.add(_row(case))
    yield table
