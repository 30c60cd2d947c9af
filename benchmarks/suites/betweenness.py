"""Betweenness: exact on small graphs, and from 256 sources on the rest.

Our time and rustnx's include the conversion from NetworkX; the other rivals' do not. Ours is of the
whole run. A rival's whole run would take up to an hour, so it is scaled, as its column says:

- "sampled": from fewer sources on the same graph;
- "part", for a rival that cannot sample: from an exact run on a part of the graph, by the vertices
  and edges that the searches reach. The part fits the cache, which favours the rival.
"""

import argparse
import importlib.util
import math
import random
from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import scipy.spatial
from scipy.sparse import csgraph

import nx_blest
from benchmarks import rivals
from benchmarks.cases import SEED, Case, undirected
from benchmarks.report import Table
from benchmarks.timing import in_fresh_process, timed, verify, with_peak

_EXACT_UP_TO = 50_000
_SOURCES = 256
#: Vertices and edges that a rival's sample searches, which takes it a few seconds.
_SAMPLE_WORK = 50_000_000
_LEAST_SAMPLE = 16
_PART_NODES = 2500
_GROWTH_SOURCES = 32


def _ours(G: Any, k: int | None = None, **options: Any) -> Any:
    found = nx.betweenness_centrality(G, k, seed=SEED, **options, backend="blest")
    return np.fromiter(found.values(), float)


def _drawn(n: int, k: int) -> list[int]:
    return list(range(n)) if k == n else random.Random(SEED).sample(range(n), k)


def _check_total(H: nx_blest.PreparedGraph, found: dict[int, float], k: int) -> None:
    """A path of d edges has d - 1 inner nodes, so the distances give the sum of all values. The
    scale of a sample differs a little between nodes, and between versions of NetworkX.
    """
    n = len(H)
    inner = sum(int(H.levels(source).clip(1).sum()) - n for source in _drawn(n, k))
    expected = inner / (min(k, n - 1) * (n - 2))
    tolerance = 1e-9 if k == n else 2 / k
    verify(math.isclose(sum(found.values()), expected, rel_tol=tolerance), "betweenness_centrality")


def _check_bits(case: Case) -> None:
    """NetworkX has time for one source."""
    ends = case.sources(1), range(case.n)
    ours = nx.betweenness_centrality_subset(case.graph, *ends, backend="blest")
    verify(ours == nx.betweenness_centrality_subset(case.graph, *ends), "betweenness of a subset")


def _rustnx(case: Case, H: nx_blest.PreparedGraph, sample: int, k: int) -> float:
    def run(sources: int) -> tuple[float, Any]:
        return timed(nx.betweenness_centrality, case.graph, sources, seed=SEED, backend="rustnx")

    nx.betweenness_centrality(nx.path_graph(3), backend="rustnx")  # imports it
    case.graph.__networkx_cache__.clear()
    (converting, _), (fixed, _), (seconds, found) = run(2), run(2), run(sample)
    verify(rivals.close_enough(list(found.values()), _ours(H, sample)), "rustnx")
    return converting + (seconds - fixed) * (k - 2) / (sample - 2)


def _igraph(case: Case, H: nx_blest.PreparedGraph, sample: int, k: int) -> float:
    sources = _drawn(case.n, sample)
    seconds, found = timed(rivals.igraph_graph(case).betweenness, sources=sources)
    expected = nx.betweenness_centrality_subset(H, sources, range(case.n))
    verify(rivals.close_enough(found, list(expected.values())), "igraph")
    return seconds * k / sample


def _networkit(case: Case, H: nx_blest.PreparedGraph, sample: int, k: int) -> float:
    """It draws its own sources and weighs their paths, so only the size of its sum is checked."""
    import networkit

    networkit.setSeed(SEED, True)
    job = networkit.centrality.EstimateBetweenness(
        rivals.networkit_graph(case), sample, False, True
    )
    seconds, _ = timed(job.run)
    ratio = sum(job.scores()) / (_ours(H, sample).sum() * (case.n - 1) * (case.n - 2))
    verify(1 / 8 < ratio < 8, "networkit")
    return seconds * k / sample


def _work_of_a_source(case: Case) -> float:
    cost = np.diff(case.matrix.indptr) + 1
    sources = _drawn(case.n, min(case.n, _LEAST_SAMPLE))
    reached = (csgraph.breadth_first_order(case.matrix, v, True, False) for v in sources)
    return float(np.mean([cost[vertices].sum() for vertices in reached]))


def _rustworkx(case: Case, H: nx_blest.PreparedGraph, sample: int, k: int) -> float:
    import rustworkx

    near = csgraph.breadth_first_order(case.matrix, case.sources(1)[0], True, False)
    near = np.sort(near[:_PART_NODES])
    part = Case(case.name, lambda: case.matrix[near][:, near])
    seconds, found = timed(rustworkx.betweenness_centrality, rivals.rustworkx_graph(part))
    verify(rivals.close_enough([found[v] for v in range(part.n)], _ours(part.graph)), "rustworkx")
    return seconds * k * _work_of_a_source(case) / (part.n * _work_of_a_source(part))


_RIVALS = {
    "rustnx": (_rustnx, "sampled"),
    "igraph": (_igraph, "sampled"),
    "networkit": (_networkit, "sampled"),
    "rustworkx": (_rustworkx, "part"),
}


def _against_rivals(case: Case) -> dict[str, Any]:
    k = case.n if case.n <= _EXACT_UP_TO else _SOURCES
    G, H = case.graph, nx_blest.prepare(case.matrix, "rcm")
    seconds, found = timed(
        nx.betweenness_centrality, G, None if k == case.n else k, seed=SEED, backend="blest"
    )
    _check_total(H, found, k)
    _check_bits(case)
    sample = min(k, max(_LEAST_SAMPLE, _SAMPLE_WORK // (case.n + case.matrix.nnz)))
    theirs = {
        f"{name} s ({scaling})": measure(case, H, sample, k)
        for name, (measure, scaling) in _RIVALS.items()
        if importlib.util.find_spec(name)
    }
    row = {"graph": case.name, "sources": k, "blest s": seconds, "rivals' sample": sample} | theirs
    return row | ({"over the fastest ×": min(theirs.values()) / seconds} if theirs else {})


def _uniform(n: int) -> Any:
    return undirected(*np.random.default_rng(SEED + 1).integers(n, size=(2, 4 * n)), n)


def _delaunay(n: int) -> Any:
    triangles = scipy.spatial.Delaunay(np.random.default_rng(SEED).random((n, 2))).simplices
    return undirected(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel(), n)


def _growth(name: str, matrix: Any) -> dict[str, Any]:
    """On a prepared graph. The peak includes the result, and does not grow with the sources."""
    H = nx_blest.prepare(matrix, "rcm")
    k, edges = min(_GROWTH_SOURCES, len(H)), matrix.nnz // 2
    seconds, peak, found = with_peak(lambda: nx.betweenness_centrality(H, k, seed=SEED))
    _check_total(H, found, k)
    return {
        "graph": name,
        "nodes": len(H),
        "edges": edges,
        "sources": k,
        "ns for each edge and source": seconds * 1e9 / (edges * k),
        "peak bytes for each edge": peak / edges,
        "peak bytes for each edge and source": peak / (edges * k),
    }


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("betweenness")
    _ours(nx.path_graph(100))  # so that no graph is timed for our imports
    for case in cases:
        table.add(_against_rivals(case))
    yield table

    growth, small = Table("betweenness-growth"), max(2 * _GROWTH_SOURCES, 2**options.scale // 20)
    for shape in _uniform, _delaunay:
        for n in small, 10 * small:
            growth.add(in_fresh_process(_growth, shape.__name__.lstrip("_"), shape(n)))
    yield growth
