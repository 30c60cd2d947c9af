"""The Jaccard ordering after a random shuffle, which takes away a good natural order's help."""

import argparse
from collections.abc import Iterable, Iterator

import numpy as np

import nx_blest
from benchmarks import charts
from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.timing import timed, verify

#: The paper's own figures for GAP-web: the two ends of its window experiment, and its default.
PAPER = {2**3: 0.34, 2**16: 0.60, 2**18: 0.61}


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    default, curve = Table("jaccard after a shuffle"), Table("windows")
    for case in cases:
        order = np.random.default_rng(SEED).permutation(case.n)
        shuffled = Case(case.name, case.matrix[order][:, order].copy)
        [source] = shuffled.sources(1)
        # The curve is drawn for the first graph.
        for window in [2**16] if curve.rows else [2**k for k in (3, 5, 7, 9, 11, 13, 16, 18)]:
            seconds, H = timed(nx_blest.prepare, shuffled.matrix, "jaccard", window=window)
            verify(np.array_equal(H.levels(source), shuffled.levels(source)), "jaccard")
            row = {"graph": case.name, "window": window, "compression": H.stats.compression}
            if not curve.rows or curve.rows[0]["graph"] == case.name:
                curve.add(row)
            if window == 2**16:
                default.add(row | {"prepare s": seconds})
    if charts.AVAILABLE and curve.rows:
        charts.windows(curve, PAPER, options)
    yield from (default, curve)
