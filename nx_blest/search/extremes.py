"""The largest or smallest eccentricity of a connected graph, from few searches.

A search from w and one towards it bound every eccentricity (Takes and Kosters, CIKM 2011):

    max(d(v, w), ecc(w) - d(w, v))  <=  ecc(v)  <=  d(v, w) + ecc(w)

Searches alternate between a node that may lie on the rim and one that may be central, until the
bounds settle every node that could matter. Where they stall, as on a ring, passes do the rest.
"""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest import _progress
from nx_blest.engines.interface import SOURCES_PER_PASS
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import many

_log = logging.getLogger("nx_blest")

#: Rounds over which progress is judged. The first few only find the rim and the centre.
_PATIENCE = 12


class _Bounds:
    def __init__(self, snapshot: Snapshot, *, largest: bool, ties: bool) -> None:
        self._snapshot = snapshot
        self._largest = largest
        self._ties = ties
        self._vertices = np.asarray(snapshot.graph.vertex_of)
        self.lower: NDArray[Any] = np.zeros(
            snapshot.n, np.int64 if snapshot.n > 2**30 else np.int32
        )
        self.upper = np.full_like(self.lower, snapshot.n)
        #: The nodes that are unsettled and could still beat the extreme so far, or tie with it.
        self.open: NDArray[np.intp] = np.arange(snapshot.n)
        self._degrees = np.diff(np.asarray(snapshot.graph.offsets()))[self._vertices]
        self._spread = np.zeros(snapshot.n, np.int64)  # the sum of the distances to those searched

    def extreme(self) -> int:
        return int(self.lower.max() if self._largest else self.upper.min())

    def pick(self, rim: bool) -> int:
        """A node to search from. It need not be open to tell much about those that are."""
        nodes = self.open if rim == self._largest else np.flatnonzero(self.lower != self.upper)
        if rim:
            return int(nodes[self._spread[nodes].argmax()])
        lower = self.lower[nodes]
        nodes = nodes[lower == lower.min()]
        return int(nodes[self._degrees[nodes].argmax()])

    def search(self, node: int) -> None:
        symmetric = self._snapshot.graph.symmetric
        vertex = [int(self._vertices[node])]
        away = many.levels(self._snapshot, vertex).astype(self.lower.dtype, copy=False)
        towards = away if symmetric else many.levels(self._snapshot, vertex, backward=True)
        eccentricity = away.max()
        np.maximum(self.lower, np.maximum(towards, eccentricity - away), out=self.lower)
        np.minimum(self.upper, towards + eccentricity, out=self.upper)
        self._spread += towards
        self._close()
        if symmetric and self._largest and not self._ties and len(self.open):
            # A greater distance must be between two open nodes, and at most that through here.
            reach = away[self.open]
            self.open = self.open[reach + reach.max() > self.extreme()]

    def settle_open(self) -> None:
        farthest = many.hops(self._snapshot, self._vertices[self.open].tolist()).farthest
        self.lower[self.open] = self.upper[self.open] = farthest

    def _close(self) -> None:
        lower, upper = self.lower[self.open], self.upper[self.open]
        margin = upper - self.extreme() if self._largest else self.extreme() - lower
        self.open = self.open[(lower != upper) & (margin >= (0 if self._ties else 1))]


def extreme(snapshot: Snapshot, *, largest: bool, ties: bool) -> tuple[int, list[int]]:
    """The extreme eccentricity and, with `ties`, the indices of all the nodes that have it."""
    bounds = _Bounds(snapshot, largest=largest, ties=ties)
    left: list[int] = []
    with _progress.bar("Bounding eccentricities", snapshot.n, "node") as report:
        while len(bounds.open) and not _stalled(left, bounds.extreme()):
            bounds.search(bounds.pick(rim=len(left) % 2 == 1))
            left.append(len(bounds.open))
            report(snapshot.n - left[-1])
    _log.debug("%d rounds of bounds left %d of %d nodes", len(left), left[-1], snapshot.n)
    bounds.settle_open()
    value = bounds.extreme()
    known = bounds.lower if largest else bounds.upper
    return value, np.flatnonzero(known == value).tolist() if ties else []


def _stalled(left: list[int], depth: int) -> bool:
    """Whether passes would settle nodes faster than the last rounds did.

    A pass visits a vertex once for each distinct distance to its sources, so the deeper the graph,
    the fewer sources it settles in the time of one search.
    """
    if len(left) <= _PATIENCE:
        return False
    per_search = max(1, min(left[-1], SOURCES_PER_PASS) // (4 * (depth + 1)))
    return left[-_PATIENCE - 1] - left[-1] < _PATIENCE * per_search * 2
