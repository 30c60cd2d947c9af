"""Time and peak memory for each stored entry, as graphs grow and on awkward shapes."""

import argparse
import statistics
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

import nx_blest
from benchmarks import cases as make
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import in_fresh_process, timed, verify, with_peak


def star(scale: int) -> Any:
    leaves = np.arange(1, 1 << scale)
    return make.undirected(np.zeros_like(leaves), leaves, 1 << scale)


def grid_with_hubs(scale: int) -> Any:
    """A grid, and four of its vertices joined to a random tenth of it each."""
    n = 1 << scale
    grid = np.arange(n).reshape(1 << scale // 2, -1)
    spokes = np.random.default_rng(make.SEED).integers(n, size=4 * (n // 10))
    tails = [grid[:, :-1].ravel(), grid[:-1].ravel(), np.arange(len(spokes)) % 4 * (n // 5)]
    heads = [grid[:, 1:].ravel(), grid[1:].ravel(), spokes]
    return make.undirected(np.concatenate(tails), np.concatenate(heads), n)


def _measure(path: Path, ordering: str, sources: list[int]) -> tuple[dict[str, Any], Any]:
    matrix = scipy.sparse.load_npz(path)
    nx_blest.prepare(scipy.sparse.eye_array(2))  # imports
    preparing, prepare_peak, H = with_peak(lambda: nx_blest.prepare(matrix, ordering))
    _, search_peak, levels = with_peak(lambda: H.levels(sources[0]))
    searching = statistics.median(timed(H.levels, source)[0] for source in sources * 3)
    row = {
        "entries": matrix.nnz,
        "ordering": f"auto ({H.stats.ordering})" if ordering == "auto" else ordering,
        "prepare ns": preparing * 1e9 / matrix.nnz,
        "prepare peak B": prepare_peak / matrix.nnz,
        "search ns": searching * 1e9 / matrix.nnz,
        "search peak B": search_peak / matrix.nnz,
    }
    return row, levels


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("scaling")
    scales = range(options.scale - 1, options.scale + 4, 2)
    plan = [
        (shape, scale, ["auto"]) for shape in (make.kronecker, make.delaunay) for scale in scales
    ]
    plan += [(shape, options.scale, ["auto", "jaccard"]) for shape in (star, grid_with_hubs)]
    for shape, scale, orderings in plan:
        case = make.generated(shape, scale, options.out)
        sources = case.sources(min(3, options.sources))
        expected = case.levels(sources[0])
        for ordering in orderings:
            row, levels = in_fresh_process(_measure, case.kept_at, ordering, sources)
            verify(np.array_equal(levels, expected), case.name)
            table.add({"graph": case.name} | row)
    yield table
