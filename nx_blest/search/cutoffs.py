"""Turns NetworkX's kinds of cutoff into the last level to search.

Each makes the comparison that NetworkX makes, so any type means, and raises, what it does there.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

#: Deeper than any graph.
UNLIMITED = 2**31 - 1


def _first(stops: Callable[[int], object], least: int = 0) -> int:
    """The first level at which the search stops. Most cutoffs are small, so those come first."""
    end = 8 if stops(least) or stops(7) else UNLIMITED
    if end == UNLIMITED and not stops(UNLIMITED):
        return UNLIMITED
    return bisect_left(range(end), True, least, key=lambda level: bool(stops(level)))


def of_cutoff(cutoff: Any) -> int:
    if cutoff is None:
        return UNLIMITED
    if type(cutoff) is int:
        return 0 if cutoff < 0 else cutoff if cutoff < UNLIMITED else UNLIMITED
    return _first(lambda level: not cutoff > level)


def of_depth_limit(depth_limit: Any) -> int:
    if depth_limit is None or type(depth_limit) is int:
        return of_cutoff(depth_limit)
    return _first(lambda level: not level < depth_limit)


def of_predecessor_cutoff(cutoff: Any) -> int:
    """`predecessor` tests after each level, and takes 0 for no cutoff."""
    return _first(lambda level: cutoff <= level, least=1) if cutoff else UNLIMITED


def of_dijkstra_cutoff(cutoff: Any) -> int:
    """Dijkstra's search tests the distance at the far end of an edge, so 1.5 means 1."""
    if cutoff is None or type(cutoff) is int:
        return of_cutoff(cutoff)
    return _first(lambda level: level + 1 > cutoff)


def of_distance(distance: Any) -> int | None:
    """The level that equals `distance`, if there is one."""
    try:
        level = int(distance.real if isinstance(distance, complex) else distance)
    except (TypeError, ValueError, OverflowError):
        return None
    return level if 0 <= level < UNLIMITED and level == distance else None
