"""One graph on one device: its arrays, the kernels' buffers, and the launches."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nx_blest.engines.interface import SOURCES_PER_PASS

from .device import Device, OutOfDeviceMemory, Pointer
from .variants import BLOCK, SWEEP, Variant

if TYPE_CHECKING:
    from nx_blest import _native

_log = logging.getLogger("nx_blest")

WARP = 32
WORD_BITS = 64

#: `Totals` in sweep.cu.
TOTALS = np.dtype(
    [("reach", "i8"), ("distance_sum", "i8"), ("harmonic_sum", "f8"), ("farthest", "i8")]
)

_BVSS = ("real_ptrs", "virtual_to_real", "lane_ptrs", "row_ids", "masks")
_PARENTS = ("in_offsets", "in_neighbors")
_FRONTIERS = 3  # kFrontiers in search.cu


def _ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def _log_words(sources: int) -> int:
    """Log2 of the words in the narrowest row that has a bit for each source."""
    return (_ceil_div(sources, WORD_BITS) - 1).bit_length()


class Resident:
    """Each array is uploaded, and each buffer allocated, when first needed, and then kept.

    The graph has at least one vertex. Call the methods inside the device's session.
    """

    def __init__(self, device: Device, bvss: _native.Bvss) -> None:
        self._device = device
        self._bvss = bvss
        self._n = bvss.n
        self._virtual_sets = len(bvss.virtual_to_real)
        self._words = _ceil_div(bvss.n, WARP)
        self._arrays: dict[str, Pointer] = {}
        self._buffers: dict[str, tuple[Pointer, int]] = {}
        self._parents_wanted = False
        self._parents_fit = True
        #: No stage has work for more warps than this, and each further block slows the barriers.
        self.useful_blocks = _ceil_div(max(self._virtual_sets, self._words), BLOCK // WARP)
        #: Log2 of the virtual sets that a warp pulls at once: as many as fit it on average.
        lanes = len(bvss.masks)
        self.pack = sum(lanes * sets <= WARP * self._virtual_sets for sets in (2, 4))

    def search(
        self,
        variant: Variant,
        sources: NDArray[np.uint32],
        depth: int,
        out: NDArray[np.int32],
        *,
        node_order: bool,
    ) -> None:
        """Fill `out` with levels, by vertex or in node order, in one launch."""
        n, words, virtual_sets = self._n, self._words, self._virtual_sets
        graph = [self._array(name) for name in _BVSS]
        seeds = self._sent("sources", sources)
        levels = self._buffer("levels", 4 * n)
        state = (
            self._buffer("visited", 4 * words),
            self._buffer("frontier_bits", _FRONTIERS * 4 * words),
            self._buffer("queues", _FRONTIERS * 4 * virtual_sets),
            self._buffer("sizes", _FRONTIERS * 8),
        )
        missed = self._buffer("missed", 4)
        positions = self._array("vertex_of") if node_order else None
        node_levels = self._buffer("node_levels", 4 * n) if node_order else None
        adaptive = variant.update == "adaptive"
        parents = self._parents() if adaptive else None
        self._device.launch(
            variant,
            self.useful_blocks,
            *graph,
            *(parents or (None, None)),
            missed,
            np.uint32(n),
            np.uint32(virtual_sets),
            np.float32(self._bvss.edges / n),
            np.float32(self._bvss.slices / max(virtual_sets, 1)),
            np.uint32(self.pack),
            seeds,
            np.uint32(len(sources)),
            np.uint32(depth),
            levels,
            *state,
            positions,
            node_levels,
        )
        self._device.download(node_levels if node_order else levels, out)
        if adaptive and not self._parents_wanted:
            flag = np.empty(1, np.uint32)
            self._device.download(missed, flag)
            self._parents_wanted = bool(flag[0])

    def sources_per_pass(self, memory: int) -> int:
        """The most whose buffers fit in `memory` bytes, but at least one word's worth."""
        sources = SOURCES_PER_PASS
        while sources > WORD_BITS and self.sweep_bytes(sources) > memory:
            sources //= 2
        return sources

    def sweep_bytes(self, sources: int) -> int:
        """The device memory of one pass, its sources and their bases included."""
        return sum(self._sweep_sizes(sources).values()) + (4 + 8) * sources

    def sweep(self, sources: NDArray[np.uint32], bases: NDArray[np.float64]) -> NDArray[np.void]:
        """The `TOTALS` of 1 to `SOURCES_PER_PASS` sources, in one launch."""
        graph = [self._array(name) for name in _BVSS]
        sizes = self._sweep_sizes(len(sources))
        buffers = {name: self._buffer(name, nbytes) for name, nbytes in sizes.items()}
        self._device.launch(
            SWEEP,
            self.useful_blocks,
            *graph,
            np.uint32(self._n),
            np.uint32(_log_words(len(sources))),
            self._sent("sources", sources),
            np.uint32(len(sources)),
            self._sent("bases", bases),
            *buffers.values(),
        )
        totals = np.empty(len(sources), TOTALS)
        self._device.download(buffers["totals"], totals)
        return totals

    def trim(self, sources: int) -> None:
        """Free the buffers if they were made for passes of more than `sources`."""
        _, kept = self._buffers.get("known", (None, 0))
        if kept > self._sweep_sizes(sources)["known"]:
            self._buffers.clear()

    def shed(self) -> None:
        """Free all but the BVSS. The in-adjacency comes back only if it then fits."""
        self._arrays = {name: array for name, array in self._arrays.items() if name in _BVSS}
        self._buffers.clear()

    def _sweep_sizes(self, sources: int) -> dict[str, int]:
        """Bytes of each buffer, in the order of the kernel's parameters."""
        rows, sets = 8 * self._n << _log_words(sources), _ceil_div(self._n, 8)
        return {
            "known": rows,
            "reached": rows,
            "marks": 4 * self._words,
            "alphas": sets,
            "listed": 4 * sets,
            "queues": 4 * self._virtual_sets,
            "sizes": 4 * 8,
            "counts": 4 * sources,
            "totals": TOTALS.itemsize * sources,
        }

    def _parents(self) -> list[Pointer] | None:
        """The in-adjacency, once a search has missed it. It is as large as the BVSS, or larger."""
        if not (self._parents_wanted and self._parents_fit):
            return None
        try:
            return [self._array(name) for name in _PARENTS]
        except OutOfDeviceMemory as error:
            _log.info("no bottom-up levels on GPU %d: %s", self._device.index, error)
            self._parents_fit = False
            self._arrays.pop(_PARENTS[0], None)
            return None

    def _array(self, name: str) -> Pointer:
        """The graph's array of that name."""
        if name not in self._arrays:
            array = np.asarray(getattr(self._bvss, name))
            pointer = self._device.allocate(array.nbytes)
            self._device.upload(pointer, array)
            self._arrays[name] = pointer
        return self._arrays[name]

    def _buffer(self, name: str, nbytes: int) -> Pointer:
        """At least `nbytes` bytes that hold nothing of use."""
        if name not in self._buffers or self._buffers[name][1] < nbytes:
            self._buffers.pop(name, None)  # first, so that the two never coexist
            self._buffers[name] = self._device.allocate(nbytes), nbytes
        return self._buffers[name][0]

    def _sent(self, name: str, array: NDArray[Any]) -> Pointer:
        pointer = self._buffer(name, array.nbytes)
        self._device.upload(pointer, array)
        return pointer
