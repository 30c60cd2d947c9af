"""From an edge list on disk to a prepared graph, beside NetworkX and beside pandas and then ours.

At the default scale the files have 2 and 20 million lines. NetworkX reads only the smaller one, and
its time on the larger is scaled from that. Each measurement has a process of its own.
"""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.suites.tables import agrees_with, seeded_ends
from benchmarks.timing import in_fresh_process, verify, with_peak

LINES_AT_SCALE_20 = 2_000_000


def write(path: Path, lines: int, weighted: bool) -> None:
    table = pd.DataFrame(seeded_ends(lines).T)
    if weighted:
        table[2] = np.random.default_rng(SEED).random(lines).round(6)
    table.to_csv(path, sep="\t", header=False, index=False)


def load(path: Path, weighted: bool, way: str) -> Any:
    if way == "pandas":
        table = pd.read_csv(path, sep="\t", header=None)
        return nx.from_pandas_edgelist(table, 0, 1, 2 if weighted else None, backend="blest")
    read = nx.read_weighted_edgelist if weighted else nx.read_edgelist
    return read(path, nodetype=int, backend=way)


def _measure(path: Path, lines: int, weighted: bool, way: str) -> tuple[float, int, bool]:
    nx.config.backend_priority.algos = nx.config.backend_priority.generators = []
    nx.parse_edgelist(["0 1"], backend="blest")  # imports
    seconds, peak, G = with_peak(lambda: load(path, weighted, way))
    return seconds, peak, agrees_with(G, seeded_ends(lines).T)


def _best(path: Path, lines: int, weighted: bool, ways: list[str], rounds: int) -> dict[str, Any]:
    runs: dict[str, list[tuple[float, int]]] = {way: [] for way in ways}
    for way in ways * rounds:
        seconds, peak, agrees = in_fresh_process(_measure, path, lines, weighted, way)
        verify(agrees, f"{way}, on {lines} lines,")
        runs[way].append((seconds, peak))
    return {way: min(found) for way, found in runs.items()}


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    fewer = LINES_AT_SCALE_20 * 2**options.scale // 2**20
    table = Table("files", means=False)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        for weighted in (False, True):
            for lines in (fewer, 10 * fewer):
                write(path, lines, weighted)
                if lines == fewer:
                    theirs, _ = _best(path, lines, weighted, ["networkx"], 1)["networkx"]
                best = _best(path, lines, weighted, ["blest", "pandas"], options.rounds)
                seconds, peak = best["blest"]
                table.add(
                    {
                        "fields": "two ints, a float" if weighted else "two ints",
                        "lines": lines,
                        "blest s": seconds,
                        "over NetworkX ×": theirs * lines / fewer / seconds,
                        "over pandas and ours ×": best["pandas"][0] / seconds,
                        "ns a line": seconds * 1e9 / lines,
                        "peak B a line": peak / lines,
                    }
                )
    yield table
