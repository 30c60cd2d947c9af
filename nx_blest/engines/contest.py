"""Which engine is the faster, by the clock, and whether starting a device would pay.

No count foretells a device's speed, so this is the one place where a clock decides anything. It
decides only where a search runs, and the answer is the same on either engine.
"""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import TypeVar

_log = logging.getLogger("nx_blest")

_T = TypeVar("_T")

#: Tests put their own here.
clock: Callable[[], float] = time.perf_counter

# *Work* counts the vertices that a search reached and their edges. The CPU does a unit in a
# nanosecond or two. The next two are estimates of a device's costs, not measured on one.

#: A smaller search takes the CPU less than a launch and its copies take, about 0.1 ms.
LAUNCH_WORK = 2**16
#: A smaller level takes the CPU less than a level's four or five grid barriers take, about 10 µs.
LEVEL_WORK = 2**12

#: Importing CuPy was measured at 0.5 to 1 s, and compiling a kernel at 1 to 3 s.
START_SECONDS = 3.0
#: Indexing a graph's in-edges, as measured, and copying about 16 bytes an edge to the device.
UPLOAD_SECONDS_PER_EDGE = 1e-8

#: The slower engine is tried again when the faster has run this many times as long as the try
#: should take. So looking again costs at most a twentieth of the time.
PATIENCE = 20
#: An engine is judged by the best of its last few times, so one interruption changes nothing.
_TIMES_KEPT = 3


def timed(call: Callable[..., _T], *arguments: object) -> tuple[float, _T]:
    began = clock()
    result = call(*arguments)
    return clock() - began, result


class Contest:
    """The engines' times for one kind of search of one graph.

    Threads share it with no lock. A race can lose a time, which delays a decision at worst.
    """

    def __init__(self) -> None:
        #: Seconds for each unit of size, of the CPU and then the GPU.
        self._rates: list[tuple[float, ...]] = [(), ()]
        self._winners_seconds = 0.0  # since the other engine last ran
        #: Of the last large search.
        self.size = self.layers = 0
        self.thick = False
        #: Whether the last search was large and was read to its end.
        self.expects_large = False

    def record(self, on_gpu: bool, seconds: float, size: int) -> None:
        if self.gpu_leads() == on_gpu:
            self._winners_seconds += seconds
            earlier = self._rates[on_gpu][1 - _TIMES_KEPT :]
        else:
            self._winners_seconds, earlier = 0.0, ()
        self._rates[on_gpu] = (*earlier, seconds / size)

    def describe(self, size: int, work: float, layers: int) -> None:
        self.size, self.layers, self.thick = size, layers, work >= LEVEL_WORK * layers

    def cpu_seconds(self, size: int) -> float:
        """The forecast, which is 0 until the CPU has been timed."""
        return min(self._rates[False], default=0.0) * size

    def gpu_leads(self) -> bool:
        cpu, gpu = self._rates
        return bool(cpu and gpu) and min(gpu) < min(cpu)

    def gpu_is_next(self) -> bool:
        """The CPU goes first. If the levels were thick the GPU goes next, and then the faster."""
        cpu, gpu = self._rates
        if not (cpu and gpu and self.thick):
            return bool(cpu) and self.thick
        look_again = self._winners_seconds >= PATIENCE * self.size * max(min(cpu), min(gpu))
        return self.gpu_leads() != look_again


class Start:
    """The process's account of the time that one kernel might have saved.

    A device is started only once that exceeds what starting costs. So if the start proves useless,
    it has at most doubled the time spent searching.
    """

    def __init__(self, searches: str) -> None:
        self._searches = searches
        self._seconds = 0.0
        self.made = False

    def add(self, seconds: float) -> None:
        if not self._seconds and not self.made:
            _log.info(
                "%s stay on the CPU, even if there is a GPU, until they take the %.1f s that "
                'starting one would; engine="gpu" starts it at once',
                *(self._searches, START_SECONDS),
            )
        self._seconds += seconds

    def is_earned(self, forecast: float = 0.0) -> bool:
        """`forecast` is the time that the CPU needs for the rest of the call in hand."""
        return self.made or self._seconds + forecast >= START_SECONDS

    def make(self) -> None:
        if not self.made:
            _log.info(
                "starting the GPU for %s, after %.1f s of them", self._searches, self._seconds
            )
        self.made = True


search_start = Start("large searches")
sweep_start = Start("searches from many sources")
