"""Ordinary NetworkX graphs, built with and without the generators' priority.

At the default scale each has 200,000 edges. Each measurement has a process of its own.
"""

import argparse
import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.suites.tables import seeded_ends
from benchmarks.timing import in_fresh_process, timed, verify

EDGES_AT_SCALE_20 = 200_000


def _lines(template: str, table: pd.DataFrame) -> io.BytesIO:
    return io.BytesIO("".join(template.format(*row) for row in table.itertuples(False)).encode())


def _matrix(table: pd.DataFrame) -> scipy.sparse.csr_array:
    n = int(table.to_numpy().max()) + 1
    return scipy.sparse.csr_array((table.weight, (table.source, table.target)), shape=(n, n))


#: Each makes its input from a table, and returns the call to time.
CALLS: dict[str, Callable[[pd.DataFrame], Callable[[], nx.Graph]]] = {
    "from_pandas_edgelist, weighted": lambda t: partial(nx.from_pandas_edgelist, t, edge_attr=True),
    "the same, to a MultiDiGraph": lambda t: partial(
        nx.from_pandas_edgelist, t, edge_attr=True, create_using=nx.MultiDiGraph
    ),
    "Graph(list of pairs)": lambda t: partial(nx.Graph, list(zip(t.source, t.target, strict=True))),
    "from_scipy_sparse_array": lambda t: partial(nx.from_scipy_sparse_array, _matrix(t)),
    "read_weighted_edgelist, words": lambda t: partial(
        nx.read_weighted_edgelist, _lines("w{} w{} {}\n", t)
    ),
    "read_edgelist, ints and dicts": lambda t: partial(
        nx.read_edgelist, _lines("{} {} {{'weight': {}}}\n", t), nodetype=int
    ),
}


def _measure(name: str, edges: int, priority: list[str]) -> tuple[float, bytes]:
    source, target = seeded_ends(edges)
    weight = np.random.default_rng(SEED).random(edges)
    call = CALLS[name](pd.DataFrame({"source": source, "target": target, "weight": weight}))
    nx.config.backend_priority.generators = priority
    seconds, G = timed(call)
    whole = type(G), G._node, G._adj, getattr(G, "_pred", None)
    return seconds, hashlib.sha256(repr(whole).encode()).digest()


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    edges = max(100, EDGES_AT_SCALE_20 * 2**options.scale // 2**20)
    table = Table("building")
    for name in (name for name in CALLS if options.only in name):
        runs = [
            in_fresh_process(_measure, name, edges, priority)
            for priority in [[], ["blest"]] * options.rounds
        ]
        verify(len({digest for _, digest in runs}) == 1, f"blest, in {name},")
        theirs, ours = min(runs[::2])[0], min(runs[1::2])[0]
        table.add({"call": name, "NetworkX s": theirs, "blest s": ours, "faster ×": theirs / ours})
    yield table
