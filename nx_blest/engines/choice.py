"""Chooses between the CPU and the GPU for each search, by the setting `engine`.

Under "auto" a search starts on the CPU, and moves to the GPU once it has proved large. So a small
search pays for no launch, and a process that makes only small ones never loads CuPy.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from nx_blest import _native, _progress
from nx_blest import _settings as settings
from nx_blest._errors import warn
from nx_blest.engines import gpu
from nx_blest.engines.cpu import CpuEngine
from nx_blest.engines.interface import ALL_WORK, SOURCES_PER_PASS, Engine, Totals

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_log = logging.getLogger("nx_blest")

#: The CPU work, in slices, that a search must show beyond one for each vertex (for the copy back)
#: before it moves to the GPU. About 0.1 ms; an estimate of a launch's cost, not measured on a GPU.
LAUNCH_WORK = 2**18

#: Many-source passes between two looks at Ctrl-C and the progress bar.
_GPU_PASSES_AT_ONCE = 4


def gpu_expected(edges: int) -> bool:
    """Whether a full search of a graph of this size would run on the GPU."""
    wanted = settings.current().engine
    return wanted == "gpu" or (wanted == "auto" and edges > LAUNCH_WORK and not gpu.unavailable())


class ChosenEngine:
    def __init__(self, bvss: _native.Bvss, threads: int | None = None) -> None:
        self.bvss = bvss
        self._cpu = CpuEngine(bvss, threads)
        self._gpu: Engine | None = None
        self._gpu_failed = False
        self._launch_work = LAUNCH_WORK + bvss.n
        self.start = self._cpu.start

    def advance(self, search: _native.Search, work: int) -> None:
        layers = search.layers
        if search.done or not self._outgrows_cpu(search, work):
            return
        if work < ALL_WORK and search.layers > layers:
            return  # a lazy caller has what it asked for
        if not self._on_gpu(lambda engine: engine.advance(search, work)):
            self._cpu.advance(search, work)

    def levels(self, sources: Sequence[int], depth: int, out: NDArray[np.int32]) -> None:
        search = self.start(sources, depth)
        if self._outgrows_cpu(search, ALL_WORK):
            if self._on_gpu(lambda engine: engine.levels(sources, depth, out)):
                return
            self._cpu.advance(search, ALL_WORK)
        search.write_levels(out)

    def sweep(
        self,
        sources: NDArray[np.uint32],
        bases: NDArray[np.float64],
        report: _progress.Report = _progress.silent,
    ) -> Totals:
        parts: list[Totals] = []

        def in_parts(engine: Engine) -> None:
            step = _GPU_PASSES_AT_ONCE * SOURCES_PER_PASS
            for first in range(0, max(1, len(sources)), step):
                report(first)
                parts.append(
                    engine.sweep(sources[first : first + step], bases[first : first + step])
                )

        if gpu_expected(self.bvss.edges * len(sources) // 64) and self._on_gpu(in_parts):
            return Totals.joined(parts)
        return self._cpu.sweep(sources, bases, report)

    def _outgrows_cpu(self, search: _native.Search, work: int) -> bool:
        """Advance on the CPU as far as the setting allows. True if the GPU should go on."""
        wanted = settings.current().engine
        if wanted == "gpu":
            return True
        room = ALL_WORK if wanted == "cpu" else self._launch_work - search.work
        if search.next_work <= room:
            self._cpu.advance(search, min(work, room))
            return room < work and not search.done
        return not search.done

    def _on_gpu(self, task: Callable[[Engine], None]) -> bool:
        """Run `task` on the GPU. False if, under "auto", the CPU has to do it."""
        forced = settings.current().engine == "gpu"
        if reason := gpu.unavailable():
            if forced:
                raise gpu.GpuError(f'engine="gpu" cannot be used: {reason}')
            _log.debug("searching on the CPU: %s", reason)
            return False
        if self._gpu_failed and not forced:
            return False
        try:
            self._gpu = self._gpu or gpu.engine(self.bvss)
            task(self._gpu)
        except gpu.GpuError as error:
            if forced:
                raise
            self._gpu, self._gpu_failed = None, True
            warn(f"nx-blest searches this graph on the CPU: {error}")
            return False
        return True
