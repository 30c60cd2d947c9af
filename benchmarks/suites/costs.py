"""What nx_blest/backend/policy.py needs to know: the costs of converting and of searching."""

import argparse
from collections.abc import Iterable, Iterator

import networkx as nx
import numpy as np
import scipy.optimize

from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import timed, verify
from nx_blest.backend import policy


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table, sizes = Table("costs"), []
    for case in cases:
        G, [source] = case.graph, case.sources(1)
        searching, expected = timed(nx.single_source_shortest_path_length, G, source)
        first_calls = []
        for _ in range(3):
            G.__networkx_cache__.clear()
            seconds, found = timed(
                nx.single_source_shortest_path_length, G, source, backend="blest"
            )
            verify(found == expected, "blest")
            first_calls.append(seconds)
        sizes.append(np.array([case.n, case.matrix.nnz]) / min(first_calls))
        table.add(
            {
                "graph": case.name,
                "NetworkX ns a node": searching * 1e9 / len(expected),
                "first call ms": min(first_calls) * 1e3,
            }
        )
    (node, edge), _ = scipy.optimize.nnls(np.array(sizes), np.ones(len(sizes)))  # relative errors
    fit = Table("fit")
    loop = policy.time_reference_loop()
    fit.add(
        {"convert ns a node": node * 1e9, "ns an edge": edge * 1e9, "reference loop µs": loop * 1e6}
    )
    yield from (table, fit)
