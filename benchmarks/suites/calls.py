"""The main job through NetworkX: the first call, the cached call, and where its time goes."""

import argparse
import functools
import gc
import statistics
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx

from benchmarks import charts, rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, timed, verify
from nx_blest.backend import cache
from nx_blest.engines import gpu
from nx_blest.search.traversal import Traversal

#: A generated graph with more entries than this takes NetworkX gigabytes, and is left to `levels`.
_MOST_ENTRIES = 2_000_000


def lengths(G: nx.Graph, source: int, backend: str) -> Any:
    return nx.single_source_shortest_path_length(G, source, backend=backend)


def layers(G: nx.Graph, source: int, backend: str) -> list[list[int]]:
    return list(nx.bfs_layers(G, source, backend=backend))


def _in_order(found: Any, expected: Any) -> bool:
    return found == expected and list(found) == list(expected)


def _in_any_order(found: Any, expected: Any) -> bool:
    if isinstance(expected, dict):
        return rivals.as_dict(found) == expected
    return list(map(sorted, found)) == list(map(sorted, expected))


def _contenders(G: nx.Graph, job: Callable[..., Any]) -> dict[str, Contender]:
    def ours(source: int, engine: str) -> Any:
        with nx.config.backends.blest(engine=engine):
            return job(G, source, "blest")

    contenders = {
        "networkx": Contender(functools.partial(job, G, backend="networkx"), _in_order),
        "blest": Contender(functools.partial(job, G, backend="blest"), _in_order),
    }
    for engine in () if gpu.unavailable() else ("cpu", "gpu"):
        contenders[f"blest {engine}"] = Contender(functools.partial(ours, engine=engine), _in_order)
    for project, backend in rivals.BACKENDS.items():
        contenders[project] = Contender(functools.partial(job, G, backend=backend), _in_any_order)
    return contenders


def _row(case: Case, seconds: dict[str, float]) -> dict[str, Any]:
    theirs = seconds.pop("networkx")
    row = {"graph": case.name, "NetworkX ms": theirs * 1e3, "blest ms": seconds["blest"] * 1e3}
    return row | {f"{name} ×": theirs / took for name, took in seconds.items()}


def _parts(case: Case, sources: list[int]) -> dict[str, Any]:
    """Times the stages of a cached call, one after the other."""
    snapshot = cache.entry_for(case.graph).snapshot
    assert snapshot
    rows = []
    for source in sources:
        search = Traversal(snapshot, {snapshot.vertex(source): source})
        kernel, found = timed(search.finish)
        ordering, _ = timed(search._ordered().put_in_order, found.layers)
        gc.collect(1)
        lists, runs = timed(list, search.layers())
        dicts, result = timed(search.lengths)
        listed = [node for run, _ in runs for layer in run for node in layer]
        verify(listed == list(result) == list(lengths(case.graph, source, "blest")), "a stage")
        rows.append((kernel, ordering, lists, dicts))
        del search, found, runs, result
    names = ("kernel ms", "order ms", "lists ms", "dict ms")
    medians = (1e3 * statistics.median(column) for column in zip(*rows, strict=True))
    return {"graph": case.name} | dict(zip(names, medians, strict=True))


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    jobs = {"lengths": lengths, "bfs_layers": layers}
    cached = {name: Table(f"cached {name}") for name in jobs}
    first = {name: Table(f"first {name}") for name in jobs}
    parts = Table("parts of a cached call")
    for case in cases:
        if case.kept_at and (options.files or case.matrix.nnz > _MOST_ENTRIES):
            continue
        G, sources = case.graph, case.sources(options.sources)
        converted: dict[str, Any] = {}
        for name, job in jobs.items():
            contenders = _contenders(G, job)
            afresh = {
                n: c._replace(reset=G.__networkx_cache__.clear) for n, c in contenders.items()
            }
            slow = {project: afresh.pop(project) for project in rivals.BACKENDS}
            job(nx.path_graph(2), 0, "blest")  # imports
            row = _row(case, race(afresh, sources))
            # The other backends convert slowly. Each does so once, and then has its graph cached.
            for project, rival in slow.items() if job is lengths else ():
                job(nx.path_graph(2), 0, rivals.BACKENDS[project])
                seconds, found = timed(rival.run, sources[0])
                verify(rival.agrees(found, job(G, sources[0], "blest")), project)
                row[f"{project} ×"] = row["NetworkX ms"] / 1e3 / seconds
                converted[project] = G.__networkx_cache__["backends"][rivals.BACKENDS[project]]
            first[name].add(row)
            slots = G.__networkx_cache__.setdefault("backends", {})
            slots.update((rivals.BACKENDS[project], slot) for project, slot in converted.items())
            cached[name].add(_row(case, race(contenders, sources)))
        parts.add(_parts(case, sources))
    if charts.AVAILABLE and parts.rows:
        titles = ("single_source_shortest_path_length", "bfs_layers")
        charts.speedups(dict(zip(titles, cached.values(), strict=True)), options)
    yield from (*cached.values(), *first.values(), parts)
