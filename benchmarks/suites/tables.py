"""From a pandas table of edges to a graph: time, and peak memory above the table's own.

At the default scale the tables have 5 million rows, and two have 50 million. Each measurement has a
process of its own, which makes the table again from a seed. A weighted table is also searched once.
"""

import argparse
import hashlib
import importlib.util
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse.csgraph

from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.timing import in_fresh_process, timed, verify, with_peak

ROWS_AT_SCALE_20 = 5_000_000
ROWS_FOR_EACH_NODE = 5
#: Nodes whose neighbours are checked for their order, where NetworkX would not fit in memory.
SAMPLED = 1000
#: Sources for the comparison with SciPy.
SOURCES = 3


def seeded_ends(rows: int) -> np.ndarray:
    """Two columns of ids in no order. The sources are uniform, and the targets have hubs."""
    rng, n = np.random.default_rng(SEED), rows // ROWS_FOR_EACH_NODE
    ids = rng.permutation(n)
    return np.stack([rng.integers(n, size=rows), ids[(n * rng.random(rows) ** 2).astype(int)]])


def _table(columns: str, rows: int) -> pd.DataFrame:
    def column(ids: np.ndarray) -> Any:
        if columns == "int":
            return ids
        if columns == "categorical":
            return pd.Categorical.from_codes(ids, [f"user{i}" for i in range(ids.max() + 1)])
        # Each cell is an object of its own, with no hash yet: the hardest case.
        storage = "pyarrow" if columns == "Arrow string" else "python"
        return pd.array([f"user{i}" for i in ids.tolist()], pd.StringDtype(storage))

    source, target = map(column, seeded_ends(rows))
    return pd.DataFrame({"source": source, "target": target}, copy=False)


def _build(table: pd.DataFrame, backend: str) -> tuple[float, int, Any]:
    nx.config.backend_priority.algos = nx.config.backend_priority.generators = []
    nx.from_pandas_edgelist(_table("int", 10), backend=backend)  # imports
    return with_peak(lambda: nx.from_pandas_edgelist(table, backend=backend))


def _measure_strings(columns: str, rows: int, backend: str) -> tuple[float, int, bytes]:
    """Also gives a digest of all nodes and all neighbours, in order."""
    seconds, peak, G = _build(_table(columns, rows), backend)
    digest = hashlib.sha256()
    for node in G:
        digest.update(f"{node}:{','.join(G.neighbors(node))};".encode())
    return seconds, peak, digest.digest()


def _measure_ints(rows: int) -> tuple[float, int, int, bool]:
    table = _table("int", rows)
    seconds, peak, H = _build(table, "blest")
    return seconds, peak, len(H), agrees_with(H, table.to_numpy())


def agrees_with(H: Any, edges: np.ndarray) -> bool:
    """Checks the node order, every degree, and the neighbours of a sample, without NetworkX."""
    nodes = pd.unique(edges.ravel())
    n = int(nodes.max()) + 1
    pairs = np.sort(edges.min(axis=1) * n + edges.max(axis=1))
    pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
    degrees = np.bincount(pairs // n, minlength=n) + np.bincount(pairs % n, minlength=n)

    sample = nodes[:: max(1, len(nodes) // SAMPLED)]
    G = nx.Graph(edges[np.isin(edges, sample).any(axis=1)].tolist())
    return list(H.degree) == list(
        zip(nodes.tolist(), degrees[nodes].tolist(), strict=True)
    ) and all(list(H.neighbors(node)) == list(G[node]) for node in sample.tolist())


def _weighted_table(rows: int) -> pd.DataFrame:
    return _table("int", rows).assign(weight=np.random.default_rng(SEED).uniform(1, 100, rows))


def _measure_weighted(rows: int, backend: str) -> tuple[float, int, bytes]:
    """Building and one Dijkstra. Also gives a digest of its nodes and distances, in order."""
    nx.config.backend_priority.algos = nx.config.backend_priority.generators = []

    def lengths(table: pd.DataFrame) -> tuple[Any, dict[int, float]]:
        G = nx.from_pandas_edgelist(table, edge_attr="weight", backend=backend)
        return G, nx.single_source_dijkstra_path_length(G, int(table.source[0]))

    lengths(_weighted_table(10))  # imports
    table = _weighted_table(rows)
    seconds, peak, (_, found) = with_peak(lambda: lengths(table))
    return seconds, peak, hashlib.sha256(np.array([*found, *found.values()])).digest()


def _measure_arrays(rows: int) -> tuple[float, float, bool]:
    """SciPy's seconds and ours, each with its graph ready, and whether the distances are equal."""
    table = _weighted_table(rows)
    n = rows // ROWS_FOR_EACH_NODE
    A = scipy.sparse.csr_array((table.weight, (table.source, table.target)), shape=(n, n))
    A, sources = A + A.T, table.source[:SOURCES].tolist()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    H = nx.from_scipy_sparse_array(A, backend="blest")
    theirs, expected = timed(lambda: scipy.sparse.csgraph.dijkstra(A, indices=sources))
    ours, found = timed(lambda: H.distances(sources, weight="weight"))
    return theirs, ours, np.array_equal(found, expected)


def _weighted(rows: int) -> Iterator[Table]:
    theirs, their_peak, expected = in_fresh_process(_measure_weighted, rows, "networkx")
    searched = Table("table-weights", means=False)
    for size in (rows, 10 * rows):
        ours, peak, digest = in_fresh_process(_measure_weighted, size, "blest")
        compared = size == rows  # NetworkX would not fit in memory
        verify(digest == expected or not compared, "blest, on a weighted table,")
        searched.add(
            {
                "weighted rows": size,
                "blest s": ours,
                "ns a row": ours * 1e9 / size,
                "peak B a row": peak / size,
                "faster ×": theirs / ours if compared else None,
                "smaller ×": their_peak / peak if compared and peak else None,
            }
        )
    yield searched

    theirs, ours, agrees = in_fresh_process(_measure_arrays, rows)
    verify(agrees, "H.distances, with weights,")
    arrays = Table("table-distances", means=False)
    arrays.add(
        {"weighted rows": rows, "SciPy s": theirs, "blest s": ours, "faster ×": theirs / ours}
    )
    yield arrays


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    rows = ROWS_AT_SCALE_20 * 2**options.scale // 2**20
    strings = Table("tables", means=False)
    arrow = ["Arrow string"] if importlib.util.find_spec("pyarrow") else []
    for columns in ["string", *arrow, "categorical"]:
        theirs, their_peak, expected = in_fresh_process(_measure_strings, columns, rows, "networkx")
        ours, our_peak, digest = in_fresh_process(_measure_strings, columns, rows, "blest")
        verify(digest == expected, f"blest, on {columns} columns,")
        strings.add(
            {
                "columns": columns,
                "rows": rows,
                "NetworkX s": theirs,
                "blest s": ours,
                "faster ×": theirs / ours,
                "NetworkX peak MB": their_peak / 1e6,
                "blest peak MB": our_peak / 1e6,
                "smaller ×": their_peak / our_peak if our_peak else None,
            }
        )
    yield strings

    growth = Table("table-growth")
    for size in (rows, 10 * rows):
        seconds, peak, nodes, agrees = in_fresh_process(_measure_ints, size)
        verify(agrees, f"blest, on {size} rows of ints,")
        growth.add(
            {
                "int rows": size,
                "nodes": nodes,
                "s": seconds,
                "ns a row": seconds * 1e9 / size,
                "peak B a row": peak / size,
            }
        )
    yield growth
    yield from _weighted(rows)
