"""The diameter in units of single searches, and the time and memory of closeness."""

import argparse
import multiprocessing
import statistics
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx

import nx_blest
from benchmarks import rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.suites.closeness import spot_check
from benchmarks.timing import in_fresh_process, timed, verify, with_peak

_RIVAL_SECONDS = 60


def _closeness(matrix: Any) -> tuple[float, int, Any]:
    H = nx_blest.prepare(matrix)
    return with_peak(lambda: nx.closeness_centrality(H))


def _rustnx_diameter(matrix: Any) -> tuple[float, int]:
    return timed(nx.diameter, Case("", matrix.copy).graph, backend="rustnx")


def _rustnx(case: Case, diameter: int) -> dict[str, Any]:
    if "rustnx" not in rivals.BACKENDS:
        return {}
    try:
        seconds, found = in_fresh_process(_rustnx_diameter, case.matrix, timeout=_RIVAL_SECONDS)
    except multiprocessing.TimeoutError:
        return {"rustnx's diameter ms": f"stopped after {_RIVAL_SECONDS} s"}
    verify(found == diameter, "rustnx")
    return {"rustnx's diameter ms": seconds * 1e3}


def _diameter(case: Case, sources: list[int]) -> dict[str, Any]:
    H = nx_blest.prepare(case.matrix)
    if not (nx.is_strongly_connected(H) if H.is_directed() else nx.is_connected(H)):
        return {}
    singles, runs = [], []
    for source in sources:
        singles += [timed(H.levels, source)[0] for _ in range(3)]
        runs.append(timed(nx.diameter, H))
    # By other means: every node's eccentricity with no bounds, and SciPy from the farthest node.
    everyone, eccentricity = timed(nx.eccentricity, H)
    farthest = max(eccentricity, key=eccentricity.get)
    diameter = int(case.levels(farthest).max())
    verify({found for _, found in runs} == {diameter} == {eccentricity[farthest]}, "diameter")
    seconds = statistics.median(took for took, _ in runs)
    return {
        "diameter": diameter,
        "diameter ms": seconds * 1e3,
        "in single searches": seconds / statistics.median(singles),
        "all eccentricities s": everyone,
    } | _rustnx(case, diameter)


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("many sources")
    for case in cases:
        seconds, peak, closeness = in_fresh_process(_closeness, case.matrix)
        spot_check(case, closeness)
        row = {"graph": case.name, "closeness s": seconds, "peak MB above the graph": peak / 1e6}
        row["ns a pass and entry"] = seconds * 1e9 / (case.n / 512 * case.matrix.nnz)
        table.add(row | _diameter(case, case.sources(options.sources)))
    yield table
