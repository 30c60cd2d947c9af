"""Measures the calls that automatic dispatch takes, and tells the policy what they cost."""

from collections.abc import Callable, Iterator
from itertools import islice
from time import perf_counter
from typing import Any

from nx_blest.backend import cache, policy
from nx_blest.backend.networkx_input import NetworkxInput

#: A call that has run this many seconds, or that we served by reaching this many nodes, has repaid
#: its dispatch about four times.
_LONG_USE = 600e-6
_MANY_NODES = 250
#: Timing an item takes 0.2 microseconds. After `_SAMPLE` ** 2 in a row that are quicker than
#: this, only one in `_SAMPLE` is timed.
_QUICK_ITEM = 10e-6
_SAMPLE = 16


def _charge(entry: cache.Entry, kind: object, seconds: float) -> None:
    policy.charge(entry, kind, seconds)
    if seconds > _LONG_USE:
        policy.note_long_use(kind)


def call(theirs: Callable[[], Any], entry: cache.Entry, kind: object) -> Any:
    """Run NetworkX's function, and charge its time to the graph."""
    start = perf_counter()
    try:
        with policy.standing_aside():
            return theirs()
    finally:
        _charge(entry, kind, perf_counter() - start)


def items(theirs: Callable[[], Any], entry: cache.Entry, kind: object) -> Iterator[Any]:
    """The same for a generator. Only the time inside it counts, not its caller's."""
    source, spent, quick = theirs(), 0.0, 0
    try:
        while True:
            start = perf_counter()
            try:
                item = next(source)
            except StopIteration:
                return
            finally:
                seconds = perf_counter() - start
                spent += seconds
            yield item
            quick = quick + 1 if seconds < _QUICK_ITEM else 0
            if quick > _SAMPLE**2:
                yield from islice(source, _SAMPLE - 1)
                spent += seconds * (_SAMPLE - 1)
    finally:
        _charge(entry, kind, spent)


def served(ours: Callable[[], Any], subject: NetworkxInput, kind: object) -> Any:
    start = perf_counter()
    try:
        return ours()
    finally:
        if perf_counter() - start > _LONG_USE or subject.nodes_reached() > _MANY_NODES:
            policy.note_long_use(kind)


def served_items(source: Iterator[Any], subject: NetworkxInput, kind: object) -> Iterator[Any]:
    spent, start = 0.0, perf_counter()
    for item in source:
        spent += perf_counter() - start
        if spent > _LONG_USE or subject.nodes_reached() > _MANY_NODES:
            policy.note_long_use(kind)
            yield item
            yield from source
            return
        yield item
        start = perf_counter()
