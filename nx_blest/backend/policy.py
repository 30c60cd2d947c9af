"""When automatic dispatch should use this backend.

Converting a graph costs about as much as one full search by NetworkX, and taking a call at all
costs some tens of microseconds. So:

- A search that a short probe shows to be tiny is declined.
- A larger one on a converted graph is served.
- On any other graph, NetworkX's own function runs while we time it. The graph is converted once
  that rent has paid for it, or this call is all but sure to. A mutation clears the account.
- A search from many sources pays for a conversion by itself.
"""

import contextlib
import enum
import functools
import math
import sys
import threading
from collections.abc import Iterator, Sized
from time import perf_counter
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.declare import Around, Between, Extent, FromMany, Unforeseen
from nx_blest.backend import cache

# Seconds, measured with `python -m benchmarks costs`, which also gives the reference loop's time.
# They are scaled to this machine by that loop.
_REFERENCE_LOOP = 45e-6
_CONVERT_NODE = 250e-9
_CONVERT_EDGE = 40e-9
_NETWORKX_NODE = 300e-9  # NetworkX's least cost for each node that it reaches
_NETWORKX_SEARCH = 10e-6  # and for each search
_NUMPY_IMPORT = 0.12

#: NetworkX searches this many edges in about the time that dispatching to us takes.
PROBE_EDGES = 300
#: Below this many nodes, a full search of a sparse graph is such a tiny one.
SMALL_GRAPH = 48
#: With fewer sources than this, a many-source call is judged like a single search.
_MANY_SOURCES = 12
#: The rent, as a multiple of the conversion, after which a wasted one adds at most 25%.
_RENT = 4

# A generator's caller may stop at once, and no probe can tell. Each function may be taken so many
# times in a row for nothing, and after that once in so many calls, until one is used at length.
_LAZY_CHANCES = 8
_LAZY_RETRY = 32


class Verdict(enum.Enum):
    SERVE = enum.auto()
    METER = enum.auto()  # run NetworkX's function, and charge its time to the graph


class _Thread(threading.local):
    aside = False


_thread = _Thread()
_lazy_misses: dict[str, int] = {}
_forgone_for_numpy = 0.0


@contextlib.contextmanager
def standing_aside() -> Iterator[None]:
    """Decline the calls that NetworkX makes inside a function that we handed to it."""
    before, _thread.aside = _thread.aside, True
    try:
        yield
    finally:
        _thread.aside = before


def judge(name: str, G: nx.Graph, extent: Extent, *, lazy: bool) -> Verdict | str:
    """What to do with a call, or the reason to decline it."""
    if _thread.aside:
        return "NetworkX is running a function that we are timing"
    if extent is None:
        return "the call needs no search"
    if isinstance(extent, FromMany):
        sources = _count(G, extent.sources)
        if sources >= _MANY_SOURCES:
            return _judge_many(G, sources)
    if not cache.can_keep(G):
        return "a snapshot of this graph cannot be kept, and one search does not repay it"
    if len(G._adj) < SMALL_GRAPH or _is_tiny(G, extent):
        return "the search is too small to repay a dispatch"

    entry = cache.entry_for(G)
    if entry.failure:
        return f"converting this graph failed: {entry.failure}"
    if lazy and not _lazy_chance(name):
        return "this function's recent results were abandoned early"
    backward = isinstance(extent, Between) or (isinstance(extent, Around) and extent.backward)
    if entry.snapshot and (entry.snapshot.ordered_backward or not backward):
        return Verdict.SERVE
    if isinstance(extent, Unforeseen) and extent.delegated:
        return "the graph is not converted, and the inner calls will tell when it should be"
    return Verdict.SERVE if _conversion_pays(G, entry, kind_of(name, extent)) else Verdict.METER


def kind_of(name: str, extent: Extent) -> object:
    """Calls of one kind tend to cost the same."""
    return name, type(extent), isinstance(extent, Around) and extent.cutoff is None


def charge(entry: cache.Entry, kind: object, seconds: float) -> None:
    entry.spent += seconds
    entry.recent[kind] = seconds, entry.recent.get(kind, (0.0,))[0]


def note_long_use(name: str) -> None:
    _lazy_misses[name] = 0


def _lazy_chance(name: str) -> bool:
    misses = _lazy_misses[name] = _lazy_misses.get(name, 0) + 1
    return misses <= _LAZY_CHANCES or misses % _LAZY_RETRY == 0


def _count(G: nx.Graph, sources: Any) -> int:
    if sources is None:
        return len(G)
    return len(sources) if isinstance(sources, Sized) and sources not in G else 1


def _is_tiny(G: nx.Graph, extent: Extent) -> bool:
    if isinstance(extent, Around):
        cutoff = extent.cutoff
        bounded = isinstance(cutoff, int | float) and cutoff < PROBE_EDGES
        depth = math.ceil(max(cutoff, 0)) if bounded else PROBE_EDGES
        rows = getattr(G, "_pred", G._adj) if extent.backward else G._adj
        return _native.search_is_small(rows, extent.source, depth, PROBE_EDGES)
    if isinstance(extent, Between):
        return _native.meeting_is_small(G._adj, getattr(G, "_pred", G._adj), *extent, PROBE_EDGES)
    return False


def _conversion_pays(G: nx.Graph, entry: cache.Entry, kind: object) -> bool:
    if not entry.spent:
        return False
    worth = (min(entry.recent.get(kind, (0.0,))) + entry.spent / _RENT) / slowness()
    cost = len(G._adj) * _CONVERT_NODE
    if worth < cost:  # counting the edges takes O(n), so it must be paid for too
        return False
    if entry.edges is None:
        entry.edges = sum(map(len, G._adj.values()))
    return worth >= cost + entry.edges * _CONVERT_EDGE


def _judge_many(G: nx.Graph, sources: int) -> Verdict | str:
    global _forgone_for_numpy
    entry = cache.existing(G)
    if entry and entry.failure:
        return f"converting this graph failed: {entry.failure}"
    if "numpy" in sys.modules:
        return Verdict.SERVE
    # These functions need NumPy. Its import is rented like a conversion, but by the whole process.
    reach = 1 if cache.can_keep(G) and _is_tiny(G, Around(next(iter(G), None))) else len(G)
    expected = sources * (_NETWORKX_SEARCH + reach * _NETWORKX_NODE)
    if expected + _forgone_for_numpy / _RENT >= _NUMPY_IMPORT:
        return Verdict.SERVE
    _forgone_for_numpy += expected
    return "the work so far does not repay importing NumPy"


def time_reference_loop() -> float:
    rows = {node: dict.fromkeys(range(node, node + 4)) for node in range(128)}
    best = math.inf
    for _ in range(5):
        start, seen = perf_counter(), set()
        for row in rows.values():
            for neighbor in row:
                if neighbor not in seen:
                    seen.add(neighbor)
        best = min(best, perf_counter() - start)
    return best


@functools.cache
def slowness() -> float:
    return time_reference_loop() / _REFERENCE_LOOP
