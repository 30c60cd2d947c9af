"""The report that the setting `report` asks for, and the two settings of NetworkX that hide us."""

import atexit
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from time import perf_counter
from types import GeneratorType
from typing import Any

#: Follows the setting, which would take longer to look up at each call.
wanted = False

#: The report names so many of NetworkX's functions at most, if each took this long.
_MOST_NAMED, _LEAST_SECONDS = 8, 0.01

#: A function's name, and whether we ran it.
_Account = tuple[str, bool]

_served: Counter[str] = Counter()
_left_to_networkx: Counter[str] = Counter()
_seconds: defaultdict[_Account, float] = defaultdict(float)
_reasons: defaultdict[str, Counter[str]] = defaultdict(Counter)


class _Thread(threading.local):
    running: _Account | None = None


_thread = _Thread()


def turn(on: bool) -> None:
    global wanted
    wanted = on
    if on:
        atexit.unregister(_print_report)
        atexit.register(_print_report)


def declined(name: str, reason: str) -> None:
    _reasons[name][reason] += 1


def timed(name: str, call: Callable[[], Any]) -> Any:
    _served[name] += 1
    try:
        return _timed_result((name, True), call)
    except NotImplementedError:
        _served[name] -= 1
        raise


def timed_in_networkx(name: str, function: Any, args: Any, kwargs: Any) -> Any:
    """Only the outermost call counts, since that is the one that the program made."""
    if _thread.running:
        return function(*args, **kwargs)
    _left_to_networkx[name] += 1
    return _timed_result((name, False), lambda: function(*args, **kwargs))


def _timed_result(account: _Account, call: Callable[[], Any]) -> Any:
    result = _charged(account, call)
    return _timed_items(account, result) if type(result) is GeneratorType else result


def _timed_items(account: _Account, items: Iterator[Any]) -> Iterator[Any]:
    """Only the time inside a generator counts, and not its caller's."""
    while True:
        try:
            item = _charged(account, items.__next__)
        except StopIteration:
            return
        yield item


def _charged(account: _Account, call: Callable[[], Any]) -> Any:
    """Move the call's time to this account from that of the call around it."""
    outer, _thread.running = _thread.running, account
    start = perf_counter()
    try:
        return call()
    finally:
        seconds, _thread.running = perf_counter() - start, outer
        _seconds[account] += seconds
        if outer:
            _seconds[outer] -= seconds


def advice() -> list[str]:
    """What in NetworkX's priority lists keeps calls from reaching us."""
    priority = sys.modules["networkx"].config.backend_priority
    lists = {"NETWORKX_BACKEND_PRIORITY": priority.algos}
    lists["NETWORKX_BACKEND_PRIORITY_GENERATORS"] = priority.generators
    found = [
        f'"networkx" is in {variable}, so NetworkX runs every call itself: take it out'
        for variable, backends in lists.items()
        if "networkx" in backends
    ]
    if "blest" not in priority.algos:
        found.append('NETWORKX_BACKEND_PRIORITY=blest is not set: only backend="blest" reaches us')
    if "blest" not in priority.generators:
        found.append(
            "ego_graph, bfs_tree and the other functions that return a graph also need "
            "NETWORKX_BACKEND_PRIORITY_GENERATORS=blest"
        )
    return found


def report() -> str:
    names = sorted({*_served, *_reasons}, key=lambda name: (-_seconds[name, True], name))
    width = max(map(len, ["function", *names]))
    lines = [f"{'function':<{width}}  served  seconds  declined  commonest reason"]
    for name in names:
        [(reason, _)] = _reasons[name].most_common(1) or [("", 0)]
        counts = f"{_served[name]:>6}  {_seconds[name, True]:>7.3f}  {_reasons[name].total():>8}"
        lines.append(f"{name:<{width}}  {counts}  {reason}".rstrip())
    table = lines if names else ["No call reached it."]
    notes = (f"Note: {note}" for note in advice())
    return "\n".join(["nx-blest's report", *table, *_time_in_networkx(), *notes])


def _time_in_networkx() -> list[str]:
    names = sorted(_left_to_networkx, key=lambda name: -_seconds[name, False])[:_MOST_NAMED]
    names = [name for name in names if _seconds[name, False] >= _LEAST_SECONDS]
    head = "left to NetworkX"
    width = max(map(len, [head, *names]))
    rows = [
        f"{name:<{width}}  {_left_to_networkx[name]:>6}  {_seconds[name, False]:>7.3f}"
        for name in names
    ]
    return rows and [f"{head:<{width}}   calls  seconds", *rows]


def _print_report() -> None:
    # A bad priority variable makes `import networkx` fail after it has read our settings.
    if "networkx" in sys.modules and (wanted or _served or _reasons):
        print(report(), file=sys.stderr)
