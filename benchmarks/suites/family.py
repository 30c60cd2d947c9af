"""Each function that searches a whole graph from one source, cached."""

import argparse
import functools
import types
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx

from benchmarks import rivals
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race

_FROM_A_SOURCE = """single_source_shortest_path_length single_target_shortest_path_length
    shortest_path_length descendants ancestors node_connected_component descendants_at_distance
    bfs_layers bfs_edges generic_bfs_edges bfs_successors bfs_predecessors bfs_tree predecessor
    single_source_shortest_path single_target_shortest_path shortest_path ego_graph"""
_UNDIRECTED = "connected_components number_connected_components is_connected"
_DIRECTED = """weakly_connected_components number_weakly_connected_components is_weakly_connected
    is_strongly_connected"""


def _call(name: str, G: nx.Graph, backend: str, args: tuple[Any, ...]) -> Any:
    result = getattr(nx, name)(G, *args, backend=backend)
    return list(result) if isinstance(result, types.GeneratorType) else result


def _same(found: Any, expected: Any) -> bool:
    if isinstance(expected, nx.Graph):
        return list(found.edges) == list(expected.edges) and list(found) == list(expected)
    return found == expected and (isinstance(expected, int) or list(found) == list(expected))


def _equivalent(found: Any, expected: Any) -> bool:
    """Another backend may give another order, and other paths of the same lengths."""
    if isinstance(expected, nx.Graph):
        return len(found) == len(expected)
    if isinstance(expected, list):
        return sorted(map(sorted, found)) == sorted(map(sorted, expected))
    if isinstance(expected, dict) and isinstance(next(iter(expected.values())), list):
        return {k: len(v) for k, v in found.items()} == {k: len(v) for k, v in expected.items()}
    return (rivals.as_dict(found) if isinstance(expected, dict) else found) == expected


def _row(name: str, G: nx.Graph, inputs: list[tuple[Any, ...]]) -> dict[str, Any]:
    contenders = {
        b: Contender(functools.partial(_call, name, G, b), _same) for b in ("networkx", "blest")
    }
    for project, backend in rivals.BACKENDS.items():
        rival = Contender(functools.partial(_call, name, G, backend), _equivalent)
        try:
            rival.run(inputs[0])  # converts
        except NotImplementedError:
            continue
        contenders[project] = rival
    for convert in (nx.ancestors, nx.descendants):
        convert(G, 0, backend="blest")
    seconds = race(contenders, inputs)
    theirs = seconds.pop("networkx")
    row = {"function": name, "NetworkX ms": theirs * 1e3}
    return row | {f"{who} ×": theirs / took for who, took in seconds.items()}


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    for case in cases:
        if case.directed:
            raise SystemExit(f"this suite takes undirected graphs, and {case.name} is directed")
        table, sources = Table(f"family on {case.name}", means=False), case.sources(options.sources)
        for name in _FROM_A_SOURCE.split():
            to_the_end = name in ("descendants_at_distance", "ego_graph")
            inputs = [(s, int(case.levels(s).max())) if to_the_end else (s,) for s in sources]
            table.add(_row(name, case.graph, inputs))
        for name in _UNDIRECTED.split():
            table.add(_row(name, case.graph, [()] * len(sources)))
        both_ways = case.graph.to_directed()
        for name in _DIRECTED.split():
            table.add(_row(name, both_ways, [()] * len(sources)))
        yield table
