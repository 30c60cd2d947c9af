"""The engine interface on a GPU: checks arguments, picks the variant, rides out low memory."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _threads
from nx_blest import _settings as settings
from nx_blest.engines.interface import Order, Totals

from . import check
from .availability import current_device
from .device import Device, OutOfDeviceMemory
from .errors import GpuError
from .resident import TOTALS, WORD_BITS, Answer, Resident
from .variants import SWEEP, Variant, chosen_variant

_log = logging.getLogger("nx_blest")

_T = TypeVar("_T")


class GpuEngine:
    """Works on the calling thread's current device and stream. See `Engine` for the methods."""

    def __init__(self, bvss: _native.Bvss, threads: int | None = None) -> None:
        self._bvss = bvss
        self._threads = threads
        self._residents: dict[Device, Resident] = {}

    def search(self, sources: Sequence[int], depth: int, order: Order) -> _native.DeviceAnswer:
        seeds, depth = self._vertices(list(dict.fromkeys(sources))), self._depth(depth)
        if len(seeds):
            arrays = self._search(lambda r, variant: r.search(variant, seeds, depth, order))
        else:
            arrays = Answer(np.zeros(1, np.uint32), seeds, seeds)
        try:
            return _native.DeviceAnswer(self._bvss, *arrays, self._threads or _threads.count())
        except ValueError as error:
            raise GpuError(f"the device gave a wrong answer: {error}") from None

    def levels(self, sources: Sequence[int], depth: int, out: NDArray[np.int32]) -> tuple[int, int]:
        if out.shape != (self._bvss.n,) or out.dtype != np.int32 or not out.flags.carray:
            raise ValueError(f"out must be a writable, contiguous array of {self._bvss.n} int32")
        seeds, depth = self._vertices(sources), self._depth(depth)
        if len(seeds):
            return self._search(lambda r, variant: r.levels(variant, seeds, depth, out))
        out.fill(-1)
        return 0, 0

    def sweep(self, sources: NDArray[np.uint32]) -> Totals:
        """With no sources, it only makes the kernel and the graph ready."""
        sources = self._vertices(sources)
        device = current_device()
        totals = np.empty(len(sources), TOTALS)
        done, memory = 0, settings.current().memory

        def one_pass(resident: Resident) -> NDArray[np.void]:
            nonlocal memory
            while True:
                width = resident.sources_per_pass(memory)
                resident.trim(width)
                try:
                    return resident.sweep(sources[done : done + width])
                except OutOfDeviceMemory:
                    if width == WORD_BITS:
                        raise
                memory = resident.sweep_bytes(width // 2)

        if not len(sources):
            self._run(device, SWEEP, Resident.graph)
        # A session for each pass lets in other threads, and Ctrl-C.
        while done < len(sources):
            found = self._run(device, SWEEP, one_pass)
            totals[done : done + len(found)] = found
            done += len(found)
        return Totals(*(totals[field].copy() for field in Totals._fields))

    @cached_property
    def _divergence(self) -> float:
        return self._bvss.update_divergence()

    def _search(self, work: Callable[[Resident, Variant], _T]) -> _T:
        device, updates = current_device(), settings.current().gpu_updates
        variant = chosen_variant(device.arch, updates, lambda: self._divergence)
        _log.debug("searching with %s on GPU %d", variant.name, device.index)
        return self._run(device, variant, lambda resident: work(resident, variant))

    def _depth(self, depth: int) -> int:
        if depth < 0:
            raise ValueError(f"depth must not be negative, but is {depth}")
        return min(depth, self._bvss.n)

    def _vertices(self, sources: Sequence[int] | NDArray[np.uint32]) -> NDArray[np.uint32]:
        """The kernels trust their sources: one out of range would write outside a buffer."""
        given = np.asarray(sources, np.int64)
        if given.ndim != 1 or (given.size and not 0 <= given.min() <= given.max() < self._bvss.n):
            raise IndexError(f"sources must be a sequence of vertices below {self._bvss.n}")
        return given.astype(np.uint32)

    def _run(self, device: Device, variant: Variant, work: Callable[[Resident], _T]) -> _T:
        """Do `work` with a verified variant, and once more with less kept if memory runs out."""
        with device.session():
            check.require(device, variant)
            if device not in self._residents:
                self._residents[device] = Resident(device, self._bvss)
            try:
                return work(self._residents[device])
            except OutOfDeviceMemory:
                self._residents[device].shed()
            try:
                return work(self._residents[device])
            except OutOfDeviceMemory:
                del self._residents[device]  # a graph that does not fit holds no memory
                raise
