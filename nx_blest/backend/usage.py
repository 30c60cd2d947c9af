"""The report that the setting `report` asks for, and the two settings of NetworkX that hide us."""

import atexit
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from time import perf_counter
from types import GeneratorType
from typing import Any

#: Follows the setting, which would take longer to look up at each call.
wanted = False

_served: Counter[str] = Counter()
_seconds: defaultdict[str, float] = defaultdict(float)
_reasons: defaultdict[str, Counter[str]] = defaultdict(Counter)


def turn(on: bool) -> None:
    global wanted
    wanted = on
    if on:
        atexit.unregister(_print_report)
        atexit.register(_print_report)


def declined(name: str, reason: str) -> None:
    _reasons[name][reason] += 1


def timed(name: str, call: Callable[[], Any]) -> Any:
    start = perf_counter()
    _served[name] += 1
    try:
        result = call()
    except NotImplementedError:
        _served[name] -= 1
        raise
    finally:
        _seconds[name] += perf_counter() - start
    return _timed_items(name, result) if type(result) is GeneratorType else result


def _timed_items(name: str, items: Iterator[Any]) -> Iterator[Any]:
    """Only the time inside a generator counts, and not its caller's."""
    while True:
        start = perf_counter()
        try:
            item = next(items)
        except StopIteration:
            return
        finally:
            _seconds[name] += perf_counter() - start
        yield item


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
    names = sorted({*_served, *_reasons}, key=lambda name: (-_seconds[name], name))
    width = max(map(len, ["function", *names]))
    lines = [f"{'function':<{width}}  served  seconds  declined  commonest reason"]
    for name in names:
        [(reason, _)] = _reasons[name].most_common(1) or [("", 0)]
        counts = f"{_served[name]:>6}  {_seconds[name]:>7.3f}  {_reasons[name].total():>8}"
        lines.append(f"{name:<{width}}  {counts}  {reason}".rstrip())
    table = lines if names else ["No call reached it."]
    return "\n".join(["nx-blest's report", *table, *(f"Note: {note}" for note in advice())])


def _print_report() -> None:
    # A bad priority variable makes `import networkx` fail after it has read our settings.
    if "networkx" in sys.modules and (wanted or _served or _reasons):
        print(report(), file=sys.stderr)
