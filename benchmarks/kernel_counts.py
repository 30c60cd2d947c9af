"""What each GPU kernel variant does, as the PTX simulator counts it. Counts are not times.

    python -m benchmarks.kernel_counts [GRAPH.npz ...]

Prints Markdown tables for a road-like and a social-like graph made from a seed, or for the SciPy
matrices named. The real host code launches the real PTX, and each answer is checked against SciPy.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

import nx_blest
from nx_blest import _native
from nx_blest.engines import gpu
from nx_blest.engines.interface import SOURCES_PER_PASS, Order
from tests.engines.gpu.standin import SimulatedGpu
from tests.ptxsim import Counts

#: One architecture for each pull.
ARCHS = {"mma": 80, "plain": 75}

#: The simulated grid, in blocks. Each warp spends instructions on each level, so more would bury
#: the work of graphs this small.
BLOCKS = 4

#: The single searches whose mean stands for all the sources of a pass.
SAMPLED_SEARCHES = 8


def road_like(n: int = 20_000) -> sparse.csr_matrix:
    """Random points in random order, joined by a spanning tree and other short Delaunay edges."""
    points = np.random.default_rng(0).random((n, 2))
    offsets, heads = spatial.Delaunay(points).vertex_neighbor_vertices
    tails = np.repeat(np.arange(n), np.diff(offsets))
    lengths = np.linalg.norm(points[tails] - points[heads], axis=1)
    mesh = sparse.csr_matrix((lengths, heads, offsets))
    short = sparse.csr_matrix((lengths < np.quantile(lengths, 0.4), heads, offsets))
    roads = csgraph.minimum_spanning_tree(mesh) + short
    return sparse.csr_matrix(roads + roads.T)


def social_like(n: int = 20_000) -> sparse.csr_matrix:
    """Preferential attachment with 8 edges a vertex, in random order."""
    order = np.random.default_rng(0).permutation(n).tolist()
    return sparse.csr_matrix(nx.to_scipy_sparse_array(nx.barabasi_albert_graph(n, 8, 0), order))


class Case:
    """A matrix in one order."""

    def __init__(self, matrix: sparse.csr_matrix, ordering: str) -> None:
        self.matrix = matrix
        self.graph = nx_blest.prepare(matrix, ordering=ordering)
        self.bvss = self.graph._snapshot.engine().bvss
        self.vertex_of = np.asarray(self.bvss.vertex_of)

    def levels(self, sources: Any) -> Any:
        distances = csgraph.dijkstra(self.matrix, indices=sources, unweighted=True)
        return np.where(np.isinf(distances), -1, distances).astype(np.int32)

    def virtual_sets(self, source: int) -> int:
        """How many the paper's algorithm pulls: each set's, once for each level that it is in."""
        levels = self.levels(source)
        pairs = np.unique(np.stack([self.vertex_of // 8, levels])[:, levels >= 0], axis=1)
        return int(np.diff(self.bvss.real_ptrs)[pairs[0]].sum())

    def searches(self, sources: Sequence[int], pull: str, updates: str) -> list[Counts]:
        """After a first search, which may bring the in-adjacency to the device."""
        with _machine(pull).installed(False) as machine, _settings(gpu_updates=updates):
            engine, levels = gpu.engine(self.bvss), np.empty(self.bvss.n, np.int32)
            for source in (sources[0], *sources):
                engine.levels([self.vertex_of[source]], self.bvss.n, levels)
                np.testing.assert_array_equal(levels, self.levels(source))
        return [launch.counts for launch in machine.launches[1:]]

    def ordered(self, source: int, orders: Iterable[Order]) -> list[Counts]:
        """After a first search, which brings the in-adjacency to the device."""
        expected = csgraph.breadth_first_order(self.matrix, source, return_predecessors=False)
        by_node = expected[np.lexsort((expected, self.levels(source)[expected]))]
        labels = self.graph._snapshot.names, (source,)
        with _machine("mma").installed(False) as machine:
            engine = gpu.engine(self.bvss)
            for order in (Order.TREE, *orders):
                found = engine.search([self.vertex_of[source]], self.bvss.n, order)
                if order:
                    wanted = by_node if order == Order.NODES else expected
                    np.testing.assert_array_equal(list(found.lengths(*labels)), wanted)
        return [launch.counts for launch in machine.launches[1:]]

    def sweep(self, sources: Any) -> Counts:
        with _machine("mma").installed(False) as machine:
            totals = gpu.engine(self.bvss).sweep(self.vertex_of[sources])
        levels = self.levels(sources)
        np.testing.assert_array_equal(totals.reach, (levels >= 0).sum(axis=1))
        np.testing.assert_array_equal(totals.distance_sum, levels.clip(0).sum(axis=1))
        np.testing.assert_array_equal(totals.farthest, levels.max(axis=1))
        (launch,) = machine.launches
        return launch.counts

    def batch_around(self, source: int) -> Any:
        """The pass that holds `source` when every vertex is a source."""
        graph = self.graph._snapshot.graph
        everything = np.arange(self.bvss.n, dtype=np.uint32)
        order = np.asarray(_native.group_sources(graph, everything, SOURCES_PER_PASS))
        first = int(np.argmax(order == self.vertex_of[source])) // SOURCES_PER_PASS
        batch = order[first * SOURCES_PER_PASS :][:SOURCES_PER_PASS]
        return np.asarray(self.bvss.permutation)[batch]


def _machine(pull: str) -> SimulatedGpu:
    return SimulatedGpu(ARCHS[pull], BLOCKS, schedule="round_robin", max_instructions=2**40)


def _settings(**changes: str) -> Any:
    return nx.config.backends.blest(**changes)


COLUMNS = ("MMAs", "`atom`", "`red`", "barriers", "sectors read", "written", "instructions")


def figures(counts: Counts) -> list[int]:
    return [
        counts.mma,
        counts.atom,
        counts.red,
        counts.grid_barriers,
        counts.sectors_read,
        counts.sectors_written,
        counts.instructions,
    ]


def print_table(labels: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print("|", " | ".join([*labels, *COLUMNS]), "|")
    print("|" + "---|" * len(labels) + "--:|" * len(COLUMNS))
    for row in rows:
        print("|", " | ".join(x if isinstance(x, str) else f"{x:,.0f}" for x in row), "|")
    print(flush=True)


def report(name: str, matrix: sparse.csr_matrix, ordering: str, many: bool) -> None:
    matrix.sort_indices()
    given, best = Case(matrix, "natural"), Case(matrix, ordering)
    n = matrix.shape[0]
    # The first of a seeded sequence that reaches a tenth of the graph.
    candidates = np.random.default_rng(0).permutation(n).tolist()
    source = next(s for s in candidates if (best.levels(s) >= 0).mean() >= 0.1)
    print(f"### {name}\n")
    print(
        f"{n:,} vertices, {matrix.nnz:,} directed edges, {best.levels(source).max() + 1} levels. "
        f"In `{ordering}` order a virtual set averages "
        f"{best.bvss.slices / len(best.bvss.virtual_to_real):.0f} slices, and the levels hold "
        f"{best.virtual_sets(source):,} virtual sets; in the given order, "
        f"{given.virtual_sets(source):,}.\n"
    )
    runs = [("given", given, "mma", "eager"), ("given", given, "mma", "auto")]
    runs += [(ordering, best, pull, u) for pull in ARCHS for u in ("eager", "lazy", "auto")]
    print_table(
        ("order", "pull", "updates"),
        (
            [order, pull, updates, *figures(case.searches([source], pull, updates)[0])]
            for order, case, pull, updates in runs
        ),
    )
    search, *ordered = (np.array(figures(c)) for c in best.ordered(source, Order))
    added = ("node order adds", "NetworkX's order adds", "with parents, it adds")
    print_table(
        ("`auto`",),
        [
            ["the search alone", *search],
            *([name, *(more - search)] for name, more in zip(added, ordered, strict=True)),
        ],
    )
    if many:
        batch = best.batch_around(source)
        sample = batch[:: max(1, len(batch) // SAMPLED_SEARCHES)].tolist()
        each = np.mean([figures(c) for c in best.searches(sample, "mma", "auto")], axis=0)
        print_table(
            (f"{len(batch)} sources",),
            [
                [f"single searches, scaled from {len(sample)}", *(each * len(batch))],
                ["one many-source pass", *figures(best.sweep(batch))],
            ],
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", nargs="*", type=Path, help="files for scipy.sparse.load_npz")
    parser.add_argument("--ordering", default="rcm", help="for those files (default: rcm)")
    parser.add_argument("--single", action="store_true", help="leave out the many-source kernel")
    args = parser.parse_args()
    for path in args.graphs:
        report(path.stem, sparse.csr_matrix(sparse.load_npz(path)), args.ordering, not args.single)
    if not args.graphs:
        report("Road-like", road_like(), "rcm", not args.single)
        report("Social-like", social_like(), "degree", not args.single)


if __name__ == "__main__":
    main()
