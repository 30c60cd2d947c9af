"""Closeness on local Dask clusters of one and of two one-thread workers, sending included."""

import argparse
import operator
from collections.abc import Iterable, Iterator
from typing import Any

import dask
import distributed
import networkx as nx

import nx_blest
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.suites.closeness import spot_check
from benchmarks.timing import Contender, race, timed

_ROUNDS = 3
#: Dask's timers and profiler take CPU time. Where the cores are as few as the workers, one worker
#: leaves a core free for them and two do not.
_DASK_SETTINGS = {
    "default": {},
    "quiet": {
        "distributed.admin.tick.interval": "1s",
        "distributed.admin.system-monitor.interval": "5s",
        "distributed.worker.memory.monitor-interval": "1s",
        "distributed.worker.profile.enabled": False,
    },
}


def _closeness(H: nx_blest.PreparedGraph, workers: int) -> tuple[float, Any]:
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
        nx.config.backends.blest(client=client),
    ):
        return timed(nx.closeness_centrality, H)


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("cluster", means=False)
    for case in cases:
        H = nx_blest.prepare(case.matrix)
        expected = nx.closeness_centrality(H)
        spot_check(case, expected)
        sizes = {
            name: Contender(lambda H, n=n: _closeness(H, n), operator.eq, times_itself=True)
            for name, n in (("one worker", 1), ("two workers", 2))
        }
        for name, values in _DASK_SETTINGS.items():
            with dask.config.set(values):
                one, two = race(sizes, [H] * _ROUNDS, {H: expected}.get).values()
            row = {"graph": case.name, "Dask's settings": name}
            table.add(row | {"one worker s": one, "two workers s": two, "gain ×": one / two})
    yield table
