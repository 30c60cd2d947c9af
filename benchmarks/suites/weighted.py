"""Searches with seeded float weights, under automatic dispatch, beside rustnx and other libraries.

The other libraries get a graph of their own, built off the clock, and return arrays or lists.
"""

import argparse
import contextlib
import importlib.util
import random
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

from benchmarks.cases import SEED, Case
from benchmarks.report import Table
from benchmarks.timing import Contender, race, timed, verify
from nx_blest.graph import records

_ROUTES = 200
#: NetworkX and the libraries that search from one end are timed on so many routes, and scaled.
_SAMPLED_ROUTES = 10
_NEAR_NODES = 100


def weighted_graph(case: Case, kind: type[nx.Graph] = nx.Graph) -> nx.Graph:
    rng, G = random.Random(SEED), nx.empty_graph(case.n, kind)
    for u, v in case.edges().tolist():
        ends = [(u, v), (v, u)] if G.is_directed() and not case.directed else [(u, v)]
        G.add_edges_from(ends, weight=rng.uniform(1, 100))
    return G


@contextlib.contextmanager
def _priority(backend: str) -> Iterator[None]:
    nx.config.backend_priority.algos = [] if backend == "NetworkX" else [backend]
    try:
        yield
    finally:
        nx.config.backend_priority.algos = []


def _under(backend: str, call: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def run(given: Any) -> Any:
        with _priority(backend):
            return call(given)

    return run


def _backends() -> list[str]:
    return ["NetworkX", "blest", *(["rustnx"] if "rustnx" in nx.config.backends else [])]


def _same_items(found: Any, expected: Any) -> bool:
    return list(found.items()) == list(expected.items())


def _forget(G: nx.Graph) -> None:
    records.forget(G)
    G.__networkx_cache__.clear()


def _libraries(G: nx.Graph) -> tuple[dict[str, Any], dict[str, Any]]:
    """For each: the distances from a source, and the path between two nodes."""
    matrix, edges = nx.to_scipy_sparse_array(G), list(G.edges(data="weight"))
    matrix.indices, matrix.indptr = matrix.indices.astype("i4"), matrix.indptr.astype("i4")

    def scipy_route(source: int, target: int) -> list[int]:
        parents, path = (
            csgraph.dijkstra(matrix, indices=source, return_predecessors=True)[1],
            [target],
        )
        while path[-1] != source:
            path.append(int(parents[path[-1]]))
        return path[::-1]

    lengths = {"SciPy": lambda source: csgraph.dijkstra(matrix, indices=source)}
    routes = {"SciPy": scipy_route}
    if importlib.util.find_spec("igraph"):
        import igraph

        ig = igraph.Graph(len(G), [edge[:2] for edge in edges], directed=G.is_directed())
        ig.es["weight"] = [edge[2] for edge in edges]
        lengths["igraph"] = lambda source: ig.distances(source, weights="weight")[0]
        routes["igraph"] = lambda *ends: ig.get_shortest_path(*ends, weights="weight")
    if importlib.util.find_spec("networkit"):
        import networkit

        nk = networkit.Graph(len(G), weighted=True, directed=G.is_directed())
        for edge in edges:
            nk.addEdge(*edge)

        def networkit_route(source: int, target: int) -> list[int]:
            search = networkit.distance.BidirectionalDijkstra(nk, source, target).run()
            return [source, *search.getPath(), target]

        lengths["NetworKit"] = lambda s: (
            networkit.distance.Dijkstra(nk, s, False).run().getDistances()
        )
        routes["NetworKit"] = networkit_route
    return lengths, routes


def _ratios(work: str, case: Case, seconds: dict[str, float]) -> dict[str, Any]:
    theirs = seconds.pop("NetworkX")
    row = {"work": work, "graph": case.name, "NetworkX ms": theirs * 1e3}
    return row | {f"{name} ×": theirs / took for name, took in seconds.items()}


def _single_sources(case: Case, count: int) -> Iterator[dict[str, Any]]:
    G, sources = weighted_graph(case), case.sources(count)

    def lengths(source: int, cutoff: float | None = None) -> dict[int, float]:
        return nx.single_source_dijkstra_path_length(G, source, cutoff)

    def contenders(call: Any, reset: Any = tuple, names: Any = None) -> dict[str, Contender]:
        return {
            name: Contender(_under(name, call), _same_items, reset) for name in names or _backends()
        }

    def agrees(found: Any, expected: dict[int, float]) -> bool:
        return np.allclose(np.asarray(found)[list(expected)], list(expected.values()), rtol=1e-12)

    for backend in _backends():  # for the imports
        _under(backend, lengths)(sources[0])
    yield _ratios("first lengths", case, race(contenders(lengths, lambda: _forget(G)), sources))

    for backend in _backends()[1:] * 3:
        _under(backend, lengths)(sources[0])
    libraries = {name: Contender(run, agrees) for name, run in _libraries(G)[0].items()}
    yield _ratios("repeated lengths", case, race(contenders(lengths) | libraries, sources))

    # rustnx would answer from its stale copy.
    edges, rng = [data for *_, data in G.edges(data=True)], random.Random(SEED)
    changed = {source: (rng.choice(edges), rng.uniform(1, 100)) for source in sources}

    def change_and_search(source: int) -> dict[int, float]:
        data, value = changed[source]
        data["weight"] = 1.0
        data["weight"] = value
        return lengths(source)

    changing = contenders(change_and_search, names=_backends()[:2])
    yield _ratios("change a weight, then lengths", case, race(changing, sources))

    near = [(source, list(lengths(source).values())[_NEAR_NODES - 1]) for source in sources]
    local = contenders(lambda given: lengths(*given), lambda: _forget(G), _backends()[:2])
    yield _ratios(f"{_NEAR_NODES} nodes of a fresh graph", case, race(local, near, repeats=5))


def _routes(case: Case) -> dict[str, Any]:
    """The backends start from a fresh graph, so their time holds its conversion."""
    G, nodes = weighted_graph(case, nx.MultiDiGraph), case.sources(2 * _ROUTES)
    trips = list(zip(nodes[::2], nodes[1::2], strict=True))

    def length(path: list[int]) -> float:
        return sum(G[u][v][0]["weight"] for u, v in pairwise(path))

    def route(source: int, target: int) -> list[int]:
        return nx.shortest_path(G, source, target, weight="weight")

    seconds, lengths = {}, {}
    for name, find in (dict.fromkeys(_backends(), route) | _libraries(G)[1]).items():
        some = trips[:_SAMPLED_ROUTES] if name in ("NetworkX", "SciPy", "igraph") else trips
        _forget(G)
        with _priority(name if find is route else "NetworkX"):
            took, paths = timed(lambda: [find(*trip) for trip in some])  # noqa: B023
        seconds[name], lengths[name] = took * len(trips) / len(some), list(map(length, paths))
    for name, found in lengths.items():
        verify(np.allclose(found, lengths["blest"][: len(found)], rtol=1e-12), f"{name}'s routes")
    return _ratios(f"{_ROUTES} routes, as a MultiDiGraph", case, seconds)


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("weighted searches", means=False)
    for case in cases:
        if options.only in "single sources":
            for row in _single_sources(case, options.sources):
                table.add(row)
        if options.only in "routes" and "road" in case.name:
            table.add(_routes(case))
    yield table
