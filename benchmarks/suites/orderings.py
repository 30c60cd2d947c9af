"""The paper's measures and the search time under each ordering, and how near `auto` comes."""

import argparse
import random
import statistics
from collections.abc import Iterable, Iterator

import numpy as np

import nx_blest
from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, timed
from nx_blest._settings import ORDERINGS
from nx_blest.prepared import matrix

_TURNS = 3


def _search_times(
    case: Case, prepared: dict[str, nx_blest.PreparedGraph], sources: int
) -> dict[str, float]:
    """Geometric means over the sources, since an ordering favours those near its own root. The
    orderings take turns in a new order each time, so that noise and cold caches favour none.
    """
    rng = random.Random(SEED)
    times: dict[str, list[float]] = {name: [] for name in prepared}
    for source in case.sources(sources):
        expected = {source: case.levels(source)}
        turns = [
            race(
                {
                    name: Contender(prepared[name].levels, np.array_equal)
                    for name in rng.sample(list(prepared), len(prepared))
                },
                [source],
                expected.get,
                repeats=2,
            )
            for _ in range(_TURNS)
        ]
        for name, column in times.items():
            column.append(statistics.median(turn[name] for turn in turns))
    return {name: statistics.geometric_mean(column) for name, column in times.items()}


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table, summary = Table("orderings"), Table("auto against the best ordering")
    for case in cases:
        natural = matrix.read(case.matrix, None)
        prepared, names, ordering_time = {}, {}, {}
        for name in ORDERINGS:
            ordering_time[name], snapshot = timed(natural.ordered, name, thorough=True)
            names[name] = f"auto ({snapshot.plan.ordering})" if name == "auto" else name
            prepared[name] = nx_blest.prepare(case.matrix, snapshot.graph.permutation)
        seconds = _search_times(case, prepared, options.sources)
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
