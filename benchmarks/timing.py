"""Runs contenders in turn on the same inputs, and checks every result that it times."""

import gc
import multiprocessing
import statistics
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple


class WrongResultError(Exception):
    pass


class Contender(NamedTuple):
    run: Callable[[Any], Any]
    #: Takes its result and the expected one, and tells whether they agree.
    agrees: Callable[[Any, Any], bool]
    #: Called before each run, off the clock.
    reset: Callable[[], object] = lambda: None
    #: Whether `run` returns (seconds, result), by a clock of its own.
    times_itself: bool = False
    #: Runs for each input, if not as many as the others.
    repeats: int | None = None


def timed(call: Callable[..., Any], *args: Any, **kwargs: Any) -> tuple[float, Any]:
    start = perf_counter()
    result = call(*args, **kwargs)
    return perf_counter() - start, result


def verify(agrees: object, who: str) -> None:
    if not agrees:
        raise WrongResultError(f"{who} gave a wrong result")


def race(
    contenders: dict[str, Contender],
    inputs: Iterable[Any],
    expected: Callable[[Any], Any] | None = None,
    repeats: int = 1,
) -> dict[str, float]:
    """Each contender's seconds: the median over the inputs of its median over `repeats` runs.
    Freeing a result is not timed. Without `expected`, the first contender is the reference.
    """
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    for given in inputs:
        wanted = expected and expected(given)
        for name, contender in contenders.items():
            runs = []
            for _ in range(contender.repeats or repeats):
                contender.reset()
                gc.collect(1)  # or it might be timed for collecting another's young objects
                took, result = timed(contender.run, given)
                took, result = result if contender.times_itself else (took, result)
                wanted = result if wanted is None else wanted
                verify(contender.agrees(result, wanted), f"{name}, on {given},")
                runs.append(took)
                del result
            seconds[name].append(statistics.median(runs))
    return {name: statistics.median(times) for name, times in seconds.items()}


def in_fresh_process(function: Callable[..., Any], *args: Any, timeout: float | None = None) -> Any:
    """For memory figures, which a used heap would blur, and work that may have to be stopped."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, args).get(timeout)


def with_peak(call: Callable[[], Any]) -> tuple[float, int, Any]:
    """The call's seconds, its peak resident bytes above those before it, and its result."""
    if sys.platform != "linux":
        raise SystemExit("memory is measured on Linux only")

    def status(field: str) -> int:
        return 1024 * int(Path("/proc/self/status").read_text().split(field)[1].split()[0])

    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = status("VmRSS:")
    seconds, result = timed(call)
    return seconds, status("VmHWM:") - before, result
