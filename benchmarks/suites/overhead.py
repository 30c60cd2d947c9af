"""What a small call costs beside a backend that does nothing, and what lazy results hold."""

import argparse
import itertools
import statistics
import timeit
import types
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx

from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import in_fresh_process, verify, with_peak
from nx_blest.backend import interface

_CALLS, _TURNS = 20, 150
_EAGER = ["single_source_shortest_path_length", "multi_source_dijkstra_path_length"]
_EAGER += ["descendants", "has_path"]


def _idle_backend(serves: bool) -> Any:
    """Like ours, it keeps its graphs out of NetworkX's cache, which would warn at each hit."""

    def convert(G: nx.Graph, *args: Any, **kwargs: Any) -> nx.Graph:
        interface.evade_networkx_cache(G)
        return G

    def edges(*args: Any, **kwargs: Any) -> Iterator[Any]:
        yield from ()

    return types.SimpleNamespace(
        can_run=lambda *_: True,
        should_run=lambda *_: serves,
        convert_from_nx=convert,
        bfs_edges=edges,
        **dict.fromkeys(
            _EAGER,
            lambda *args, **kwargs: None,
        ),
    )


def _row(name: str, call: Callable[[], Any], serves: bool) -> dict[str, Any]:
    """The median time of each contender, over turns. The least would catch one in a fast spell."""
    loaded = nx.utils.backends._loaded_backends
    contenders = {
        "NetworkX": None,
        "idle backend": _idle_backend(serves),
        "blest": interface.backend,
    }
    times, expected = {who: [] for who in contenders}, call()
    try:
        for _, (who, backend) in itertools.product(range(_TURNS), contenders.items()):
            nx.config.backend_priority.algos = ["blest"] if backend else []
            loaded["blest"] = backend or interface.backend
            verify(who != "blest" or call() == expected, name)
            times[who].append(timeit.timeit(call, number=_CALLS) / _CALLS)
    finally:
        nx.config.backend_priority.algos, loaded["blest"] = [], interface.backend
    row = {"call": name, "it is": "served" if serves else "declined"}
    return row | {f"{who} µs": statistics.median(each) * 1e6 for who, each in times.items()}


def _paused_generators(backend: str | None) -> float:
    G = nx.grid_2d_graph(300, 300)
    nx.descendants(G, (0, 0), backend="blest")
    nx.config.backend_priority.algos = ["blest"]

    def pause() -> list[Any]:
        paused = [nx.bfs_layers(G, node, backend=backend) for node in itertools.islice(G, 5000)]
        verify(all(len(next(layers)) < len(next(layers)) for layers in paused), "bfs_layers")
        return paused

    return with_peak(pause)[1] / 1e6


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    G, star = nx.path_graph(1000), nx.star_graph(100_000)
    nx.add_path(G, [-1, -2, -3])
    weighted = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3})])
    nx.descendants(star, 0, backend="blest")
    table = Table("cost of a call", means=False)
    for name, call, serves in [
        ("lengths, three nodes", lambda: nx.single_source_shortest_path_length(G, -1), False),
        (
            "Dijkstra, with weights",
            lambda: nx.multi_source_dijkstra_path_length(weighted, [0]),
            False,
        ),
        ("`descendants`, three nodes", lambda: nx.descendants(G, -1), True),
        ("`has_path`, neighbours", lambda: nx.has_path(G, 5, 6), True),
        (
            "the first ten `bfs_edges` of a converted star of 100,000",
            lambda: list(itertools.islice(nx.bfs_edges(star, 7), 10)),
            True,
        ),
    ]:
        table.add(_row(name, call, serves))
    yield table
    paused = Table("paused generators", means=False)
    for dispatch, backend in {"automatic": None, 'backend="blest"': "blest"}.items():
        paused.add({"dispatch": dispatch, "MB": in_fresh_process(_paused_generators, backend)})
    yield paused
