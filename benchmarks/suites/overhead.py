"""What a small call costs by each way in, and what lazy results hold."""

import argparse
import contextlib
import random
import statistics
import timeit
import types
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any
from unittest import mock

import networkx as nx

import nx_blest
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import in_fresh_process, verify, with_peak
from nx_blest.backend import interface
from nx_blest.backend.catalog import FUNCTIONS

#: Each contender runs for about so long at a turn.
_TURN_SECONDS, _TURNS = 0.002, 15

_Inputs = list[tuple[Any, ...]]


def _no_backend() -> Any:
    """NetworkX as it is where none is installed. Before 3.5 it looks at each call."""
    if plain := getattr(nx._dispatchable, "_call_if_no_backends_installed", None):
        return mock.patch.object(nx._dispatchable, "__call__", plain)
    return mock.patch.object(nx.utils.backends, "backends", {})


@contextlib.contextmanager
def _by_the_variables(backend: Any) -> Iterator[None]:
    with mock.patch.dict(nx.utils.backends._loaded_backends, blest=backend):
        nx.config.backend_priority.algos = ["blest"]
        try:
            yield
        finally:
            nx.config.backend_priority.algos = []


def _idle_backend(serves: bool) -> Any:
    """Like ours, it keeps its graphs out of NetworkX's cache, which would warn at each hit."""
    return types.SimpleNamespace(
        can_run=lambda *_: True,
        should_run=lambda *_: serves,
        convert_from_nx=interface.backend.convert_from_nx,
        **dict.fromkeys(FUNCTIONS, lambda *args, **kwargs: ()),
    )


def _row(name: str, call: Callable[..., Any], inputs: _Inputs) -> dict[str, Any]:
    """The median time of each contender, over turns. The least would catch one in a fast spell."""

    def calls() -> None:
        for arguments in inputs:
            call(*arguments)

    def served() -> int:
        return sum(getattr(interface.backend, function).served for function in FUNCTIONS)

    expected = [call(*arguments) for arguments in inputs]
    for way in (nx_blest.enable, lambda: _by_the_variables(interface.backend)):
        with way():
            before = served()
            verify([call(*arguments) for arguments in inputs] == expected, name)
    serves = served() - before > len(inputs) // 2
    contenders: dict[str, Callable[[], Any]] = {
        "no backend": _no_backend,
        "enable()": nx_blest.enable,
        "no priority": contextlib.nullcontext,
        "idle backend": lambda: _by_the_variables(_idle_backend(serves)),
        "variables": lambda: _by_the_variables(interface.backend),
    }
    number = max(1, int(_TURN_SECONDS / timeit.timeit(calls, number=1)))
    times: dict[str, list[float]] = {who: [] for who in contenders}
    for _ in range(_TURNS if number > 1 else 3):
        for who, way in contenders.items():
            with way():
                times[who].append(timeit.timeit(calls, number=number) / number / len(inputs))
    micros = {who: statistics.median(each) * 1e6 for who, each in times.items()}
    row = {"call": name, "by the variables it is": "served" if serves else "declined"}
    row |= {f"{who} µs": took for who, took in micros.items()}
    return row | {"enable() ×": micros["no backend"] / micros["enable()"]}


def _ontology(terms: int, rng: random.Random) -> nx.DiGraph:
    """Edges lead from a term to its kinds. One term in five has a second parent."""
    return nx.DiGraph(
        (f"GO:{rng.randrange(term // 3, term):07}", f"GO:{term:07}")
        for term in range(1, terms)
        for _ in range(1 + (rng.random() < 0.2))
    )


def _calls() -> Iterator[tuple[str, Callable[..., Any], _Inputs]]:
    rng, lengths = random.Random(1), nx.single_source_shortest_path_length
    social, grid = nx.barabasi_albert_graph(20_000, 8, seed=1), nx.grid_2d_graph(100, 100)
    terms, ten = _ontology(10_000, rng), nx.circular_ladder_graph(5)
    people, corners = rng.sample(list(social), 100), rng.sample(list(grid), 100)

    def three_layers(G: nx.Graph, node: Any) -> list[Any]:
        return list(islice(nx.bfs_layers(G, node), 3))

    yield "one hop, social", lengths, [(social, node, 1) for node in people]
    yield "one hop, grid", lengths, [(grid, node, 1) for node in corners]
    yield "two hops, social", lengths, [(social, node, 2) for node in people]
    yield "four hops, grid", lengths, [(grid, node, 4) for node in corners]
    neighbors = [(social, node, next(iter(social[node]))) for node in people]
    yield "`has_path`, neighbours", nx.has_path, neighbors
    yield "three layers, social", three_layers, [(social, node) for node in people]
    yield "three layers, grid", three_layers, [(grid, node) for node in corners]
    yield "`descendants`, 10,000 terms", nx.descendants, [(terms, term) for term in terms]
    yield "`ancestors`, 10,000 terms", nx.ancestors, [(terms, term) for term in terms]
    yield "lengths, ten nodes", lengths, [(ten, 0)]
    yield "`shortest_path`, ten nodes", nx.shortest_path, [(ten, 0, 7)]
    yield "`dijkstra_path`, ten nodes", nx.dijkstra_path, [(ten, 0, 7)]
    yield "`bfs_edges`, ten nodes", lambda G: list(nx.bfs_edges(G, 0)), [(ten,)]
    yield "components, ten nodes", lambda G: list(nx.connected_components(G)), [(ten,)]
    yield "`closeness_centrality`, ten nodes", nx.closeness_centrality, [(ten,)]
    yield "`is_empty`, which is not ours", nx.is_empty, [(ten,)]


def _paused_generators(backend: str | None) -> float:
    G = nx.grid_2d_graph(300, 300)
    nx.descendants(G, (0, 0), backend="blest")
    nx.config.backend_priority.algos = ["blest"]

    def pause() -> list[Any]:
        paused = [nx.bfs_layers(G, node, backend=backend) for node in islice(G, 5000)]
        verify(all(len(next(layers)) < len(next(layers)) for layers in paused), "bfs_layers")
        return paused

    return with_peak(pause)[1] / 1e6


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("cost of a call", means=False)
    for name, call, inputs in _calls():
        if options.only in name:
            table.add(_row(name, call, inputs))
    yield table
    paused = Table("paused generators", means=False)
    for dispatch, backend in {"automatic": None, 'backend="blest"': "blest"}.items():
        if options.only in "paused generators":
            paused.add({"dispatch": dispatch, "MB": in_fresh_process(_paused_generators, backend)})
    yield paused
