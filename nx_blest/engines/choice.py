"""Runs each search on the CPU or the GPU, by the setting `engine`.

Under "auto" a search goes to the GPU only if all of these hold. See contest.py for the figures.

1. The CPU's time for large searches with much work in each level exceeds the cost of starting the
   device, and of copying the graph there. Until then a search only adds to that time.
2. The CPU has since been timed on such a search of this graph, and found much work in each level.
3. The GPU is the faster, or is due to be timed.
4. The search is large: the last one was, or this one has outlasted a short head start on the CPU.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, TypeVar

from nx_blest import _native, _progress, _threads
from nx_blest import _settings as settings
from nx_blest._errors import GpuError, warn
from nx_blest.engines import contest
from nx_blest.engines.contest import Contest, Start, timed
from nx_blest.engines.cpu import CpuEngine
from nx_blest.engines.interface import ALL_WORK, SOURCES_PER_PASS, Engine, Order, Totals

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from nx_blest.engines.interface import FoundLayers

_log = logging.getLogger("nx_blest")

_T = TypeVar("_T")

#: The slices that the CPU pulls in about the time of a launch.
HEAD_START = 2**17
#: What the CPU counts for each vertex and edge of a search: 7 on roads, and less on social graphs.
_SLICES_PER_WORK = 6
#: Before the GPU is tried on a search of many times more levels, it is timed on this many.
_PROBE_LEVELS = 8
_DEEP_LEVELS = 4 * _PROBE_LEVELS
#: Each cutoff has a contest of its own. A graph that has seen more than this begins again.
_MOST_CONTESTS = 64


def gpu_expected() -> bool:
    """Whether searches are sure to run on the GPU.

    Under "auto" none is, since only a clock can tell. So the planner, which asks, gives a graph the
    same ordering at the same cost whether or not the machine has a GPU.
    """
    return settings.current().engine == "gpu"


class ChosenEngine:
    """Both engines for one BVSS, and what is known of their speeds on it."""

    def __init__(self, bvss: _native.Bvss, threads: int | None = None) -> None:
        self.bvss = bvss
        self._threads = threads
        self._cpu = CpuEngine(bvss, threads)
        self._gpu: Engine | None = None
        self._gpu_failed = False
        self.all_work = bvss.n + bvss.edges
        self.work_per_vertex = self.all_work / max(1, bvss.n)
        self._contests: dict[Hashable, Contest] = {}
        self._cpu_seconds = 0.0  # of the searches that suited a GPU
        self.start = self._cpu.start

    def levels(self, sources: Sequence[int], depth: int, out: NDArray[np.int32]) -> None:
        """See `Engine.levels`."""
        if settings.current().engine != "auto" or contest.search_start.is_earned():
            _LevelsRun(self, sources, depth, out).fill()
            return
        began = contest.clock()
        reached, layers = self._cpu.levels(sources, depth, out)
        self.charge(contest.clock() - began, reached, layers)

    def sweep(
        self,
        sources: NDArray[np.uint32],
        report: _progress.Report = _progress.silent,
    ) -> Totals:
        """See `Engine.sweep`. The engines are timed on its first parts."""
        setting, width = settings.current().engine, min(len(sources), SOURCES_PER_PASS)
        pass_work = self.all_work * -(-width // 64)  # a word has a bit for each of 64 sources
        if not width or not self.may_use_gpu(setting, pass_work):
            return self._cpu.sweep(sources, report)
        times, start = self.times_of(("sweep", width.bit_length())), contest.sweep_start
        parts: list[Totals] = []
        done = 0

        def on_gpu(engine: Engine) -> tuple[float, Totals]:
            if setting == "auto" and not times.gpu_leads():
                engine.sweep(sources[:0])  # the start, which is not timed
            return timed(engine.sweep, sources[done:][:width])

        while left := len(sources) - done:
            report(done)
            forecast = times.cpu_seconds(left)
            hopeful = times.thick and self.is_earned(start, forecast)
            by_gpu = None
            if setting == "gpu" or (hopeful and times.gpu_is_next()):
                by_gpu = self.on_gpu(start, on_gpu)
            part = (self._threads or _threads.count()) * SOURCES_PER_PASS
            if left < 2 * part or self._gpu_failed or (times.size and not hopeful):
                part = left
            seconds, totals = by_gpu or timed(
                self._cpu.sweep,
                sources[done:][:part],
                lambda more, before=done: report(before + more),
            )
            parts.append(totals)
            done += len(totals.reach)
            if setting == "auto" and len(totals.reach) >= width:
                times.describe(width, pass_work, int(totals.farthest.max()) + 1)
                self.record(times, start, bool(by_gpu), seconds, len(totals.reach))
        return Totals.joined(parts)

    def may_use_gpu(self, setting: str, work: int) -> bool:
        if setting == "auto":
            return work >= contest.LAUNCH_WORK and not self._gpu_failed
        return setting == "gpu"

    def times_of(self, kind: Hashable) -> Contest:
        if len(self._contests) > _MOST_CONTESTS:
            self._contests.clear()
        return self._contests.get(kind) or self._contests.setdefault(kind, Contest())

    def record(self, times: Contest, start: Start, on_gpu: bool, seconds: float, size: int) -> None:
        led = times.gpu_leads()
        times.record(on_gpu, seconds, size)
        if times.gpu_leads() != led:
            _log.info("the %s is the faster on this graph", "CPU" if led else "GPU")
        if times.thick and not on_gpu:
            self._cpu_seconds += seconds
            start.add(seconds)

    def charge(self, seconds: float, reached: int, layers: int) -> None:
        """Count a search's time on the CPU towards starting a device, if it would suit one."""
        work = reached * self.work_per_vertex
        if work >= contest.LAUNCH_WORK and work >= contest.LEVEL_WORK * layers:
            self._cpu_seconds += seconds
            contest.search_start.add(seconds)

    def is_earned(self, start: Start, forecast: float = 0.0) -> bool:
        upload = 0.0 if self._gpu else self.bvss.edges * contest.UPLOAD_SECONDS_PER_EDGE
        return start.is_earned(forecast) and self._cpu_seconds + forecast >= upload

    def on_gpu(self, start: Start, task: Callable[[Engine], _T]) -> _T | None:
        """Run `task` on the GPU. None if, under "auto", the CPU has to do it from now on."""
        forced = settings.current().engine == "gpu"
        if self._gpu_failed and not forced:
            return None
        from nx_blest.engines import gpu

        if reason := gpu.unavailable():
            if forced:
                raise GpuError(f'engine="gpu" cannot be used: {reason}')
            self._gpu_failed = True
            return None
        start.make()
        try:
            self._gpu = engine = self._gpu or gpu.engine(self.bvss, self._threads)
            return task(engine)
        except GpuError as error:
            if forced:
                raise
            self._gpu, self._gpu_failed = None, True
            warn(f"nx-blest searches this graph on the CPU: {error}")
            return None


class Run:
    """One search. `found` holds its layers so far, whichever engine found them."""

    # Most searches never change these.
    _ordering = False  # whether `ordered` has been called
    _sizes_only = False  # whether `found` came from the device without its vertices
    _times: Contest | None = None
    _head_start: int | None = None  # None if the search is not bound for the GPU
    _cpu_seconds = 0.0
    _large = False

    def __init__(
        self, engine: ChosenEngine, sources: Sequence[int], depth: int, order: Order
    ) -> None:
        """`order` is the one that results will show, if any is asked for."""
        self._engine, self._sources, self._depth, self._order = engine, sources, depth, order
        self._search = engine.start(sources, depth)
        self.found: FoundLayers = self._search

    @property
    def work(self) -> int:
        """The slices that the CPU has pulled so far."""
        return self._search.work

    @property
    def next_work(self) -> int:
        return self._search.next_work

    @property
    def full_work(self) -> int:
        """About the `work` of a search that reaches the whole graph."""
        return _SLICES_PER_WORK * self._engine.all_work

    def ordered(self) -> FoundLayers:
        """Needed before any result that shows the order, and cheapest before `advance`."""
        if not self._ordering:
            self._ordering = True
            self._search.keep_order(
                exact=self._order != Order.NODES, parents=self._order == Order.TREE
            )
            if self._sizes_only:
                self.advance(ALL_WORK)
        return self.found

    def advance(self, work: int, *, vertices: bool = True) -> None:
        """Find a layer, and more while they cost under `work` slices in all. The GPU finds all.

        Without `vertices`, only the layers' sizes are wanted.
        """
        if vertices and self._sizes_only:
            self.found, self._sizes_only, self._times = self._search, False, None
        if self.found.done:
            return
        engine, setting = self._engine, settings.current().engine
        order = self._order if vertices or self._ordering else Order.NONE
        if not engine.may_use_gpu(setting, engine.all_work):
            self._search.advance(work)
        elif setting == "gpu":
            engine.on_gpu(contest.search_start, lambda gpu: self._finish_on(gpu, order))
        elif contest.search_start.is_earned():
            self._advance_on_the_faster(work, order)
        elif self._timed_on_cpu(work):
            engine.charge(self._cpu_seconds, self._search.reached, self._search.layers)

    def finish(self, *, vertices: bool = True) -> FoundLayers:
        self.advance(ALL_WORK, vertices=vertices)
        self.close()
        return self.found

    def close(self) -> None:
        """Note that the caller has read the search to its end."""
        if self._times:
            self._times.expects_large = self._large

    def _advance_on_the_faster(self, work: int, order: Order) -> None:
        engine, search, times = self._engine, self._search, self._times
        if times is None:
            kind = type(self).__name__, order, self._ordering, self._depth
            times = self._times = engine.times_of(kind)
            if times.gpu_is_next() and engine.is_earned(contest.search_start):
                self._head_start = 0 if times.expects_large else HEAD_START
            times.expects_large = False
        if self._head_start is not None:
            room = self._head_start - search.work
            if search.next_work <= room:
                self._cpu_seconds += timed(search.advance, min(work, room))[0]
                if search.done or work < ALL_WORK:
                    return
            self._head_start = None
            if engine.on_gpu(contest.search_start, lambda gpu: self._try(gpu, order, times)):
                return
        if self._timed_on_cpu(work):
            self._record(times, False, self._cpu_seconds, search.reached, search.layers)

    def _timed_on_cpu(self, work: int) -> bool:
        """Tells whether the search is done."""
        began = contest.clock()
        self._advance_on_cpu(work)
        self._cpu_seconds += contest.clock() - began
        return self._search.done

    def _try(self, gpu: Engine, order: Order, times: Contest) -> bool:
        """Finish on the GPU, unless its first levels show that it cannot win."""
        if not times.gpu_leads():
            self._launch(gpu, order, 0)  # the start, which is not timed
            if times.layers > _DEEP_LEVELS:
                fixed, few = (timed(self._launch, gpu, order, d)[0] for d in (0, _PROBE_LEVELS))
                forecast = fixed + (few - fixed) * times.layers / _PROBE_LEVELS
                if forecast > times.cpu_seconds(times.size):
                    times.record(True, forecast, times.size)
                    return False
        seconds, (reached, layers) = timed(self._finish_on, gpu, order)
        self._record(times, True, seconds, reached, layers)
        return True

    def _record(
        self, times: Contest, on_gpu: bool, seconds: float, reached: int, layers: int
    ) -> None:
        work = reached * self._engine.work_per_vertex
        self._large = work >= contest.LAUNCH_WORK
        if self._large:
            times.describe(reached, work, layers)
            self._engine.record(times, contest.search_start, on_gpu, seconds, reached)

    def _advance_on_cpu(self, work: int) -> None:
        """All that the GPU would do in its place."""
        self._search.advance(work)

    def _launch(self, gpu: Engine, order: Order, depth: int) -> object:
        return gpu.search(self._sources, depth, order)

    def _finish_on(self, gpu: Engine, order: Order) -> tuple[int, int]:
        self.found = gpu.search(self._sources, self._depth, order)
        self._sizes_only = order == Order.NONE
        return self.found.reached, self.found.layers


class _LevelsRun(Run):
    """A search whose result is an array of levels."""

    _filled = False

    def __init__(
        self, engine: ChosenEngine, sources: Sequence[int], depth: int, out: NDArray[np.int32]
    ) -> None:
        super().__init__(engine, sources, depth, Order.NONE)
        self._out = out

    def fill(self) -> None:
        self.advance(ALL_WORK)
        if not self._filled:
            self._search.write_levels(self._out)
        self.close()

    def _advance_on_cpu(self, work: int) -> None:
        self._search.advance(work)
        self._search.write_levels(self._out)
        self._filled = True

    def _launch(self, gpu: Engine, order: Order, depth: int) -> tuple[int, int]:
        return gpu.levels(self._sources, depth, self._out)

    def _finish_on(self, gpu: Engine, order: Order) -> tuple[int, int]:
        extent = self._launch(gpu, order, self._depth)
        self._filled = True
        return extent
