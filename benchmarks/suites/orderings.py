"""The paper's measures and the search time under each ordering, and how near `auto` comes."""

import argparse
from collections.abc import Iterable, Iterator

import numpy as np

import nx_blest
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, timed
from nx_blest._settings import ORDERINGS
from nx_blest.graph import matrix


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table, summary = Table("orderings"), Table("auto against the best ordering")
    for case in cases:
        natural = matrix.read(case.matrix, None)
        prepared, names, ordering_time = {}, {}, {}
        for name in ORDERINGS:
            ordering_time[name], snapshot = timed(natural.ordered, name, thorough=True)
            names[name] = f"auto ({snapshot.plan.ordering})" if name == "auto" else name
            prepared[name] = nx_blest.prepare(case.matrix, snapshot.graph.permutation)
        contenders = {name: Contender(H.levels, np.array_equal) for name, H in prepared.items()}
        # Each source comes several times, so that a burst of noise cannot favour one ordering.
        levels = {source: case.levels(source) for source in case.sources(options.sources)}
        seconds = race(contenders, list(levels) * 6, levels.get, repeats=3)
        for name, H in prepared.items():
            table.add(
                {
                    "graph": case.name if name == "auto" else "",
                    "ordering": names[name],
                    "compression": H.stats.compression,
                    "divergence": H.stats.update_divergence,
                    "ordering s": round(ordering_time[name], 3),
                    "search ms": seconds[name] * 1e3,
                }
            )
        best = min(set(seconds) - {"auto"}, key=seconds.__getitem__)
        ratio = seconds["auto"] / seconds[best]
        summary.add(
            {"graph": case.name, "choice": names["auto"], "best": best, "search time ×": ratio}
        )
    yield from (table, summary)
