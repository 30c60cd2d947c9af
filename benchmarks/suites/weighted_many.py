"""Many sources with seeded float weights: closeness and eccentricity on a part of each graph, and
sampled betweenness on all of it. Each contender is timed on a graph that it has already converted.
"""

import argparse
import importlib.util
import random
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

from benchmarks import rivals
from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.timing import timed, verify
from nx_blest.graph import records

_PART_NODES = 20_000
#: A rival's time for all nodes of the part is scaled from its time for so many.
_RIVAL_SOURCES = 100
_BETWEENNESS_SOURCES = 32

_Calls = dict[str, Callable[[], Any]]


def _installed(name: str) -> bool:
    return importlib.util.find_spec(name) is not None


class _Weighted:
    def __init__(self, case: Case) -> None:
        self.case, self.graph = case, case.graph
        edges = case.edges()
        self.weights = np.random.default_rng(SEED).uniform(20, 300, len(edges))
        for (u, v), weight in zip(edges.tolist(), self.weights.tolist(), strict=True):
            self.graph._adj[u][v]["weight"] = weight

    def networkit(self) -> Any:
        import networkit

        graph = networkit.Graph(self.case.n, weighted=True)
        graph.addEdges((self.weights, tuple(np.ascontiguousarray(self.case.edges().T, np.uint64))))
        return graph


def _part(case: Case) -> Case:
    order = csgraph.breadth_first_order(case.matrix, case.sources(1)[0], return_predecessors=False)
    nodes = np.sort(order[:_PART_NODES])
    return Case(case.name, lambda: case.matrix[nodes][:, nodes])


def _distance_rivals(part: _Weighted, some: list[int]) -> tuple[_Calls, _Calls]:
    """For the closeness, and for the eccentricity, of some nodes."""
    G, others = part.graph, part.case.n - 1
    matrix = nx.to_scipy_sparse_array(G)
    closeness: _Calls = {"scipy": lambda: others / csgraph.dijkstra(matrix, indices=some).sum(1)}
    farthest: _Calls = {"scipy": lambda: csgraph.dijkstra(matrix, indices=some).max(1)}
    if _installed("igraph"):
        graph, weights = rivals.igraph_graph(part.case), part.weights.tolist()
        closeness["igraph"] = lambda: graph.closeness(some, weights=weights)
        farthest["igraph"] = lambda: graph.eccentricity(some, weights=weights)
    if _installed("networkit"):
        from networkit.distance import SPSP

        kit = part.networkit()
        rows = lambda: SPSP(kit, some).run().getDistances(asarray=True)  # noqa: E731
        closeness["networkit"] = lambda: others / rows().sum(1)
        farthest["networkit"] = lambda: rows().max(1)
    if _installed("rustnx"):
        # Its functions take one node or all. These are what they call, on all threads.
        from rustnx import algorithms

        converted = nx.utils.backends._load_backend("rustnx").convert_from_nx(
            G, edge_attrs={"weight": 1}
        )
        closeness["rustnx"] = lambda: converted._core.closeness("weight", True, some)
        farthest["rustnx"] = lambda: algorithms._eccentricity_values(converted, "weight", some)
    return closeness, farthest


def _row(name: str, job: str, G: nx.Graph, ours: Callable[[], Any]) -> tuple[dict[str, Any], Any]:
    records.forget(G)
    first, found = timed(ours)
    again, repeated = timed(ours)
    verify(found == repeated, "blest")
    return {"graph": name, "job": job, "blest, first s": first, "blest s": again}, found


def _with_rivals(row: dict[str, Any], seconds: dict[str, float]) -> dict[str, Any]:
    ratio = {"over the fastest ×": min(seconds.values()) / row["blest s"]} if seconds else {}
    return row | {f"{name} s": took for name, took in seconds.items()} | ratio


def _distances(case: Case) -> Iterator[dict[str, Any]]:
    part = _Weighted(_part(case))
    G = part.graph
    some = random.Random(SEED).sample(list(G), min(len(G), _RIVAL_SOURCES))
    closeness, farthest = _distance_rivals(part, some)
    for job, weight, calls in [
        (nx.closeness_centrality, {"distance": "weight"}, closeness),
        (nx.eccentricity, {"weight": "weight"}, farthest),
    ]:
        row, found = _row(case.name, job.__name__, G, lambda: job(G, **weight, backend="blest"))  # noqa: B023
        verify(found[some[0]] == job(G, some[0], **weight, backend="networkx"), "blest")
        seconds = {}
        for name, call in calls.items():
            took, values = timed(call)
            verify(rivals.close_enough(values, [found[node] for node in some]), name)
            seconds[name] = took * len(G) / len(some)
        yield _with_rivals(row, seconds)


def _betweenness(case: Case) -> dict[str, Any]:
    whole = _Weighted(case)
    G, k = whole.graph, min(case.n - 1, _BETWEENNESS_SOURCES)
    how = {"normalized": False, "weight": "weight", "seed": SEED}

    def sampled(backend: str, k: int = k) -> Any:
        return nx.betweenness_centrality(G, k, **how, backend=backend)

    row, found = _row(case.name, f"betweenness, k={k}", G, lambda: sampled("blest"))
    sources, seconds = random.Random(SEED).sample(list(G), k), {}
    if _installed("rustnx"):
        sampled("rustnx", 2)  # converts
        seconds["rustnx"], values = timed(sampled, "rustnx")
        verify(rivals.close_enough(list(values.values()), list(found.values())), "rustnx")
    if _installed("igraph"):
        graph, weights = rivals.igraph_graph(case), whole.weights.tolist()
        seconds["igraph"], values = timed(graph.betweenness, weights=weights, sources=sources)
        ours = nx.betweenness_centrality_subset(G, sources, G, weight="weight", backend="blest")
        verify(np.allclose(values, list(ours.values()), rtol=1e-3, atol=1), "igraph")  # near ties
    if _installed("networkit"):
        from networkit.centrality import EstimateBetweenness

        # It draws its own sources and weighs their paths otherwise, so it cannot be compared.
        seconds["networkit"], _ = timed(EstimateBetweenness(whole.networkit(), k, False, True).run)
    return _with_rivals(row, seconds)


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("weighted_many", means=False)
    for case in cases:
        if case.directed:
            raise SystemExit(f"this suite takes undirected graphs, and {case.name} is directed")
        if options.only in "distances":
            for row in _distances(case):
                table.add(row)
        if options.only in "betweenness":
            table.add(_betweenness(case))
    yield table
