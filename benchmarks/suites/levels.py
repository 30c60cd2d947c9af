"""`H.levels` beside libraries that also return arrays, and the size of a prepared graph."""

import argparse
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

import nx_blest
from benchmarks import rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, timed
from nx_blest.engines import gpu


def _ours(H: nx_blest.PreparedGraph, **settings: Any) -> Contender:
    def search(source: int) -> tuple[float, Any]:
        with nx.config.backends.blest(**settings):
            return timed(H.levels, source)

    return Contender(search, np.array_equal, times_itself=True)


def _scipy(case: Case) -> Contender:
    return Contender(
        lambda source: csgraph.breadth_first_order(case.matrix, source, return_predecessors=False),
        lambda order, levels: np.array_equal(levels[order], np.sort(levels[levels >= 0])),
    )


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    speed, size = Table("levels"), Table("size")
    for case in cases:
        preparing, H = timed(nx_blest.prepare, case.matrix)
        contenders = {
            "blest": _ours(H, engine="cpu"),
            "one thread": _ours(H, engine="cpu", threads=1),
        }
        if not gpu.unavailable():
            contenders["gpu"] = _ours(H, engine="gpu")
        contenders["SciPy"] = _scipy(case)
        with rivals.gap(options.gap, case) as gap:
            contenders |= gap | rivals.installed(rivals.LEVELS, case)
            seconds = race(contenders, case.sources(options.sources), case.levels, repeats=3)
        if gap:
            seconds["GAP"] = min(seconds.pop(name) for name in gap)
        ours = seconds.pop("blest")
        row = {"graph": case.name, "blest ms": ours * 1e3}
        row |= {
            f"{name} ms": seconds.pop(name) * 1e3
            for name in ("one thread", "gpu")
            if name in seconds
        }
        speed.add(row | {f"{name} ×": took / ours for name, took in seconds.items()})

        stats, entries = H.stats, case.matrix.nnz
        size.add(
            {
                "graph": case.name,
                "vertices": case.n,
                "entries": entries,
                "ordering": stats.ordering,
                "prepare s": preparing,
                "BVSS bytes a slice": stats.bvss_bytes / stats.slices,
                "total MB": stats.total_bytes / 1e6,
                "share of 16 B an entry + 64 B a vertex": stats.total_bytes
                / (16 * entries + 64 * case.n),
            }
        )
    yield from (speed, size)
