"""Turns NetworkX's three kinds of cutoff into the last level to search.

Each makes the comparison that NetworkX makes, so any type means, and raises, what it does there.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any


def _first(stops: Callable[[int], object], n: int, least: int = 0) -> int:
    return bisect_left(range(max(n, least + 1)), True, least, key=lambda level: bool(stops(level)))


def of_cutoff(cutoff: Any, n: int) -> int:
    if cutoff is None:
        return n
    if type(cutoff) is int:
        return max(0, min(cutoff, n))
    return _first(lambda level: not cutoff > level, n)


def of_depth_limit(depth_limit: Any, n: int) -> int:
    if depth_limit is None or type(depth_limit) is int:
        return of_cutoff(depth_limit, n)
    return _first(lambda level: not level < depth_limit, n)


def of_predecessor_cutoff(cutoff: Any, n: int) -> int:
    """`predecessor` tests after each level, and takes 0 for no cutoff."""
    return _first(lambda level: cutoff <= level, n, least=1) if cutoff else n
