"""Other libraries, each used only if it is installed."""

import contextlib
import importlib.util
import os
import re
import statistics
import struct
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.cases import Case
from benchmarks.timing import Contender

#: NetworkX backends, by their projects' names.
BACKENDS = {
    project: name
    for project, name in {
        "rustnx": "rustnx",
        "nx-rustworkx": "rustworkx",
        "graphblas-algorithms": "graphblas",
        "nx-cugraph": "cugraph",
    }.items()
    if name in nx.utils.backends.backends
}


def as_dict(result: Any) -> dict[Any, Any]:
    """graphblas-algorithms returns a look-alike over its own vector, which is slow to iterate."""
    if not hasattr(result, "vector"):
        return dict(result)
    return {result.id_to_key[index]: value for index, value in result.vector.to_dict().items()}


def installed(makers: dict[str, Callable[[Case], Contender]], case: Case) -> dict[str, Contender]:
    """These are slow enough that one run for each input gives their time."""
    found = filter(importlib.util.find_spec, makers)
    return {name: makers[name](case)._replace(repeats=1) for name in found}


def igraph_graph(case: Case) -> Any:
    import igraph

    return igraph.Graph(case.n, case.edges(), directed=case.directed)


def networkit_graph(case: Case) -> Any:
    import networkit

    ends = tuple(np.ascontiguousarray(case.edges().T, np.uint64))
    graph = networkit.Graph(case.n, directed=case.directed)
    graph.addEdges(ends)
    return graph


def rustworkx_graph(case: Case) -> Any:
    import rustworkx

    graph = rustworkx.PyDiGraph() if case.directed else rustworkx.PyGraph()
    graph.add_nodes_from(range(case.n))
    graph.add_edges_from_no_data(list(map(tuple, case.edges().tolist())))
    return graph


def _igraph_levels(case: Case) -> Contender:
    def agrees(result: Any, levels: Any) -> bool:
        order, starts, _ = result
        found = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return len(found) == (levels >= 0).sum() and np.array_equal(
            levels[order[: len(found)]], found
        )

    return Contender(igraph_graph(case).bfs, agrees)


def _networkit_levels(case: Case) -> Contender:
    import networkit

    def agrees(search: Any, levels: Any) -> bool:
        found = np.array(search.getDistances())
        return np.array_equal(np.where(found > case.n, -1, found), levels)

    graph = networkit_graph(case)
    return Contender(lambda source: networkit.distance.BFS(graph, source, False).run(), agrees)


def _graphblas_levels(case: Case) -> Contender:
    import graphblas as gb

    matrix = gb.Matrix.from_coo(*case.matrix.nonzero(), True, nrows=case.n, ncols=case.n)

    def search(source: int) -> Any:
        levels, frontier, level = gb.Vector(np.int32, case.n), gb.Vector(bool, case.n), 0
        frontier[source] = True
        while frontier.nvals:
            levels(frontier.S) << level
            frontier(~levels.S, replace=True) << gb.semiring.any_pair[bool](frontier @ matrix)
            level += 1
        return levels

    return Contender(search, lambda found, levels: np.array_equal(found.to_dense(-1), levels))


LEVELS = {"igraph": _igraph_levels, "networkit": _networkit_levels, "graphblas": _graphblas_levels}


def close_enough(found: Any, expected: Any) -> bool:
    return np.allclose(found, expected, rtol=1e-9, atol=0)


def _igraph_closeness(case: Case) -> Contender:
    graph = igraph_graph(case)
    parts = graph.connected_components()
    # igraph does not scale by the share of the graph that a node reaches, as the others do.
    share = (np.array(parts.sizes())[parts.membership] - 1) / (case.n - 1)
    return Contender(
        lambda _: graph.closeness(),
        lambda found, expected: close_enough(np.nan_to_num(found) * share, expected),
    )


def _networkit_closeness(case: Case) -> Contender:
    from networkit import centrality

    graph, variant = networkit_graph(case), centrality.ClosenessVariant.GENERALIZED
    return Contender(
        lambda _: centrality.Closeness(graph, True, variant).run().scores(), close_enough
    )


def _rustworkx_closeness(case: Case) -> Contender:
    import rustworkx

    graph = rustworkx_graph(case)
    return Contender(
        lambda _: rustworkx.closeness_centrality(graph),
        lambda found, expected: close_enough([found[node] for node in range(case.n)], expected),
    )


def _rustnx_closeness(case: Case) -> Contender:
    G = case.graph
    nx.closeness_centrality(G, 0, backend="rustnx")  # converts
    return Contender(
        lambda _: list(nx.closeness_centrality(G, backend="rustnx").values()), close_enough
    )


CLOSENESS = {
    "rustnx": _rustnx_closeness,
    "networkit": _networkit_closeness,
    "igraph": _igraph_closeness,
    "rustworkx": _rustworkx_closeness,
}

_GAP_TRIALS = 3


@contextlib.contextmanager
def gap(program: Path | None, case: Case) -> Iterator[dict[str, Contender]]:
    """The GAP suite's `bfs` on one thread and on all, by its own clock and its own verifier."""
    if program is None:
        yield {}
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.sg"
        with path.open("wb") as file:  # its serialised format: a header, then CSR arrays
            file.write(struct.pack("<?qq", case.directed, case.matrix.nnz, case.n))
            for matrix in [case.matrix, case.matrix.T.tocsr()][: 1 + case.directed]:
                matrix.indptr.astype("<i8").tofile(file)
                matrix.indices.astype("<i4").tofile(file)

        def search(source: int, threads: int) -> tuple[float, int]:
            def output(*flags: str) -> str:
                command = [program.resolve(), "-f", path, "-r", str(source), *flags]
                environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
                return subprocess.check_output(command, env=environment, text=True)

            # Verifying would empty the caches between trials, so it has a run of its own.
            trials = re.findall(r"Trial Time:\s*(\S+)", output("-n", str(1 + _GAP_TRIALS)))[1:]
            checked = output("-n", "1", "-a", "-v")
            reach = int(re.findall(r"Tree has (\d+) nodes", checked)[0])
            return statistics.median(map(float, trials)), reach if "PASS" in checked else -1

        yield {
            f"GAP {threads}": Contender(
                lambda source, threads=threads: search(source, threads),
                lambda reach, levels: reach == (levels >= 0).sum(),
                times_itself=True,
                repeats=1,
            )
            for threads in {1, len(os.sched_getaffinity(0))}
        }
