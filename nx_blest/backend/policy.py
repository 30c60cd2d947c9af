"""When automatic dispatch should use this backend.

Converting a graph costs about as much as one full search by NetworkX, and taking a call at all
costs some tens of microseconds. So:

- A search that a short probe shows to be tiny is declined.
- So are most calls of a kind whose recent ones were too short to repay being taken.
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

# Seconds, from `python -m benchmarks --suite costs` on the real graphs, rounded up: converting too
# early is the worse mistake. The reference loop's time scales the conversion's to this machine.
_REFERENCE_LOOP = 100e-6
_CONVERT_NODE = 350e-9
_CONVERT_EDGE = 140e-9
# A tenth of what NetworkX took there for a node reached, so as to hold for fast machines too.
_NETWORKX_NODE = 300e-9
_NETWORKX_SEARCH = 10e-6
_NUMPY_IMPORT = 0.12

#: NetworkX searches this many edges in about the time that dispatching to us takes.
PROBE_EDGES = 300
#: Below this many nodes, a full search of a sparse graph is such a tiny one.
SMALL_GRAPH = 48
#: With fewer sources than this, a many-source call is judged like a single search.
_MANY_SOURCES = 12
#: The rent, as a multiple of the conversion, after which a wasted one adds at most 25%.
_RENT = 4

# A search may end soon after the probe does, and a generator's caller may stop at once. So many
# calls of one kind in a row may turn out too short to repay their dispatch. After that, one in so
# many is taken, until one turns out long.
_CHANCES = 8
_RETRY = 64


class Verdict(enum.Enum):
    SERVE = enum.auto()
    METER = enum.auto()  # run NetworkX's function, and charge its time to the graph


class _Thread(threading.local):
    aside = False


_thread = _Thread()
_misses: dict[object, int] = {}
_forgone_for_numpy = 0.0


@contextlib.contextmanager
def standing_aside() -> Iterator[None]:
    """Decline the calls that NetworkX makes inside a function that we handed to it."""
    before, _thread.aside = _thread.aside, True
    try:
        yield
    finally:
        _thread.aside = before


def judge(kind: object, G: nx.Graph, extent: Extent) -> Verdict | str:
    """What to do with a call, or the reason to decline it. Declining must be quick."""
    if _thread.aside:
        return "NetworkX is running a function that we are timing"
    if extent is None:
        return "the call needs no search"
    if type(extent) is FromMany and (sources := _count(G, extent.sources)) >= _MANY_SOURCES:
        return _judge_many(G, sources)
    misses = _misses.get(kind, 0) + 1
    if misses > _CHANCES and misses % _RETRY:
        _misses[kind] = misses
        return "recent calls like it were too short to repay a dispatch"
    if type(G._adj) is dict and (len(G._adj) < SMALL_GRAPH or _is_tiny(G, extent)):
        return "the search is too small to repay a dispatch"
    if not cache.can_keep(G):
        return "a snapshot of this graph cannot be kept, and one search does not repay it"

    entry = cache.entry_for(G)
    if entry.failure:
        return f"converting this graph failed: {entry.failure}"
    backward = isinstance(extent, Between) or (isinstance(extent, Around) and extent.backward)
    ready = entry.snapshot and entry.snapshot.is_ready(backward, levels=type(extent) is not Between)
    if not ready and isinstance(extent, Unforeseen) and extent.delegated:
        return "the graph is not converted, and the inner calls will tell when it should be"
    _misses[kind] = misses
    return Verdict.SERVE if ready or _conversion_pays(G, entry, kind) else Verdict.METER


def kind_of(name: str, extent: Extent) -> object:
    """Calls of one kind tend to cost the same."""
    return name, type(extent), type(extent) is Around and extent.cutoff is None


def charge(entry: cache.Entry, kind: object, seconds: float) -> None:
    entry.spent += seconds
    entry.recent[kind] = seconds, entry.recent.get(kind, (0.0,))[0]


def note_long_use(kind: object) -> None:
    _misses[kind] = 0


def _count(G: nx.Graph, sources: Any) -> int:
    if sources is None:
        return len(G)
    return len(sources) if isinstance(sources, Sized) and sources not in G else 1


def _is_tiny(G: nx.Graph, extent: Extent) -> bool:
    if type(extent) is Around:
        source, cutoff, backward = extent
        if type(cutoff) is int and 0 <= cutoff < PROBE_EDGES:
            depth = cutoff
        elif type(cutoff) is float and cutoff < PROBE_EDGES:
            depth = math.ceil(max(cutoff, 0))
        else:
            depth = PROBE_EDGES
        rows = getattr(G, "_pred", G._adj) if backward else G._adj
        return _native.search_is_small(rows, source, depth, PROBE_EDGES)
    if type(extent) is Between:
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
