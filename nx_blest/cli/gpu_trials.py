"""`doctor`'s trials of a GPU: each variant of the kernels is verified, and timed beside the CPU."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

import nx_blest
from nx_blest.cli import print_field
from nx_blest.engines import gpu
from nx_blest.engines.cpu import CpuEngine
from nx_blest.engines.gpu import check, variants
from nx_blest.engines.gpu.device import Device, current_index, driver_version
from nx_blest.engines.gpu.resident import Resident
from nx_blest.engines.gpu.variants import SWEEP, Variant
from nx_blest.engines.interface import SOURCES_PER_PASS, Order, Totals

if TYPE_CHECKING:
    from nx_blest import _native

#: The sources of the single searches. A many-source pass has others besides.
_CHECKED_SOURCES = 3


class _Sample(NamedTuple):
    name: str
    bvss: _native.Bvss
    sources: NDArray[np.uint32]  # vertices
    matrix: Any  # in node order


def run(vertices: int, repeat: int) -> bool:
    """Whether the current device gave the right answer to everything."""
    try:
        device = Device(current_index())
        print_field("driver", f"for CUDA {driver_version()}")
    except gpu.GpuError as error:
        print_field("device", str(error))
        return False
    print_field(
        "device",
        f"{device.index}: {device.name}, sm_{device.arch}, "
        f"{device.multiprocessors} multiprocessors, {device.memory / 2**30:.1f} GiB",
    )
    return _print_variants(device, _samples(vertices), repeat)


def _samples(vertices: int) -> list[_Sample]:
    """A grid, which has many thin levels, and a graph with hubs, which has a few wide ones."""
    random = np.random.default_rng(0)
    nodes, side = np.arange(vertices), round(vertices**0.5)
    across, down = nodes[:-1][nodes[1:] % side != 0], nodes[:-side]
    edges = {
        "grid": np.hstack([[across, across + 1], [down, down + side]]),
        "social": (random.random((2, 8 * vertices)) ** 3 * vertices).astype(np.int64),
    }
    samples = []
    for name, (tails, heads) in edges.items():
        matrix = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (vertices, vertices))
        matrix += matrix.T
        matrix.sort_indices()
        bvss = nx_blest.prepare(matrix)._snapshot.engine().bvss
        sources = np.asarray(bvss.vertex_of)[random.integers(vertices, size=SOURCES_PER_PASS)]
        samples.append(_Sample(name, bvss, sources, matrix))
    return samples


def _print_variants(device: Device, samples: list[_Sample], repeat: int) -> bool:
    """Whether all were right. Where Tensor Cores pull, the plain pull is shown beside them."""
    searches = variants.variants_for(device.arch)[:-1]
    plain = [variant._replace(pull="plain") for variant in searches if variant.pull != "plain"]
    print(f"\nMedian of {repeat} runs on {samples[0].bvss.n:,} vertices, copies included.")
    print(f"A search has one source and keeps NetworkX's order. A sweep has {SOURCES_PER_PASS}.\n")
    print_field(
        "variant", "".join(f"{sample.name + ' ms':>12}" for sample in samples) + "  answers"
    )
    right = True
    for variant in (*searches, *plain, SWEEP):
        try:
            times = [_verified_time(device, variant, sample, repeat) for sample in samples]
        except gpu.GpuError as error:
            right = False
            print_field(variant.name, f"FAILED: {error}")
        else:
            print_field(variant.name, "".join(f"{1000 * t:12.3f}" for t in times) + "  right")
    for name, job in (("search", _cpu_search), ("sweep", _cpu_sweep)):
        times = [_median_seconds(partial(job, sample), repeat) for sample in samples]
        print_field(f"{name} on the CPU", "".join(f"{1000 * t:12.3f}" for t in times))
    return right


def _cpu_search(sample: _Sample) -> object:
    return CpuEngine(sample.bvss).search([int(sample.sources[0])], sample.bvss.n, Order.DISCOVERY)


def _cpu_sweep(sample: _Sample) -> Totals:
    return CpuEngine(sample.bvss).sweep(sample.sources)


def _verified_time(device: Device, variant: Variant, sample: _Sample, repeat: int) -> float:
    """Verified on a grid that fills the device, and timed on the one that the engine chooses."""

    def full_grid() -> Resident:
        resident = Resident(device, sample.bvss)
        resident.useful_blocks = device.resident_blocks(variant)
        return resident

    with device.session():
        check.require(device, variant)
        resident, wrong = Resident(device, sample.bvss), f"its answer on the {sample.name} graph"
        job: Callable[[], object]
        if variant == SWEEP:
            if not check.same_totals(full_grid().sweep(sample.sources), _cpu_sweep(sample)):
                raise gpu.GpuError(f"{wrong} differs from the CPU engine's")
            job = partial(resident.sweep, sample.sources)
        else:
            for i in range(_CHECKED_SOURCES):
                if not _searches_like_scipy(full_grid(), variant, sample, sample.sources[[i]]):
                    raise gpu.GpuError(f"{wrong} differs from SciPy's")
            source = sample.sources[:1]
            job = partial(resident.search, variant, source, sample.bvss.n, Order.DISCOVERY)
        job()  # copies the graph
        return _median_seconds(job, repeat)


def _searches_like_scipy(
    resident: Resident, variant: Variant, sample: _Sample, source: NDArray[np.uint32]
) -> bool:
    """In order, parents and levels. SciPy scans a row from left to right, as NetworkX does."""
    node_of, n = np.asarray(sample.bvss.permutation), sample.bvss.n
    order, parents = csgraph.breadth_first_order(sample.matrix, node_of[source[0]])
    distances = csgraph.dijkstra(sample.matrix, indices=order[0], unweighted=True)
    expected = np.where(np.isinf(distances), -1, distances).astype(np.int32)

    tree, levels = resident.search(variant, source, n, Order.TREE), np.empty(n, np.int32)
    resident.levels(variant, source, n, levels)
    return (
        np.array_equal(levels, expected)
        and np.array_equal(np.diff(tree.starts), np.bincount(expected[order]))
        and np.array_equal(tree.vertices, np.asarray(sample.bvss.vertex_of)[order])
        and np.array_equal(order.take(tree.parents[1:], mode="clip"), parents[order[1:]])
    )


def _median_seconds(call: Callable[[], Any], repeat: int) -> float:
    return statistics.median(_seconds(call) for _ in range(repeat))


def _seconds(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start
