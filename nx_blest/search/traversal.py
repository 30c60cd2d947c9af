"""One search of a snapshot, from its sources to NetworkX's result."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from nx_blest import _settings as settings
from nx_blest.engines.choice import Run
from nx_blest.engines.interface import ALL_WORK, Order
from nx_blest.graph.snapshot import Snapshot

if TYPE_CHECKING:
    from nx_blest.engines.interface import FoundLayers

#: A lazy result makes at most this many nodes ahead of need. That is enough to share among
#: threads, and to spread the cost of a call.
_RUN_NODES = 2**16
#: It searches ahead by as much as was consumed, and for layers by this many times that. They cost
#: so little that the pauses between steps took a fifth of the time on a road network.
_LAYERS_AHEAD = 3
#: A smaller step of the search, in slices, takes less time than the Python code around it.
_LEAST_STEP = 2**14


class Traversal:
    def __init__(
        self,
        snapshot: Snapshot,
        sources: dict[int, Hashable],
        depth: int | None = None,
        *,
        backward: bool = False,
        parents: bool = False,
    ) -> None:
        """`sources` maps each vertex to the caller's object for it, in the first layer's order."""
        if not (parents or settings.current().exact_order):
            order = Order.NODES
            if len(sources) > 1:
                nodes = snapshot.graph.permutation
                sources = dict(sorted(sources.items(), key=lambda item: nodes[item[0]]))
        elif parents or any(snapshot.labels.equal_keys):
            order = Order.TREE  # the C++ code finds an equal key through the vertex's parent
        else:
            order = Order.DISCOVERY
        self._snapshot = snapshot
        depth = snapshot.n if depth is None else depth
        self._run = Run(snapshot.engine(backward), list(sources), depth, order)
        self._names = snapshot.names, tuple(sources.values())

    def _advance(self, work: int, *, vertices: bool = True) -> FoundLayers:
        run = self._run
        before = run.found.reached
        run.advance(work, vertices=vertices)
        self._snapshot.searched += run.found.reached - before
        if work == ALL_WORK:
            run.close()
        return run.found

    def _finished(self) -> FoundLayers:
        self._run.ordered()
        return self._advance(ALL_WORK)

    def _runs(self, ahead: int = 1) -> Iterator[tuple[FoundLayers, int, int]]:
        """Ranges of layers, each found only when it is asked for."""
        found, first = self._run.ordered(), 0
        while first < found.layers or not found.done:
            if first == found.layers:
                found = self._advance(max(_LEAST_STEP, ahead * self._run.work))
                continue
            last = found.run_end(first, _RUN_NODES)
            yield found, first, last
            first = last
        self._run.close()

    def finish(self) -> FoundLayers:
        """The whole search, for `reached` and `layer_sizes`."""
        return self._advance(ALL_WORK, vertices=False)

    def layer_sizes(self) -> list[int]:
        return self.finish().layer_sizes()

    def layers(self) -> Iterator[tuple[list[list[Any]], list[int]]]:
        """Runs of layers, with their fingerprints.

        A layer's list is made when the layer is found, and filled when it is needed. Making
        hundreds of lists sets off the collector, which would read every label in a full one.
        """
        empty: list[list[Any]] = []
        for found, first, last in self._runs(_LAYERS_AHEAD):
            empty = empty or [[] for _ in range(first, found.layers)]
            run = empty[: last - first]
            del empty[: last - first]
            yield run, found.fill_lists(*self._names, first, last, run)

    def edges(self, reverse: bool = False) -> Iterator[list[tuple[Any, Any]]]:
        for found, first, last in self._runs():
            yield found.edges(*self._names, first, last, reverse)

    def families(self) -> Iterator[list[tuple[Any, list[Any]]]]:
        for found, first, last in self._runs():
            yield found.families(*self._names, first, last)

    def members(self, first: int, last: int | None = None) -> set[Any]:
        """The nodes of a range of layers. Only an open range finishes the search."""
        if last is not None or not self._snapshot.labels.are_small_ints:
            self._run.ordered()  # only a large set of small ints hides the order
        found = self._advance(ALL_WORK) if last is None else self._run.found
        last = found.layers if last is None else last
        if first >= last:
            return set()
        orderless = found.orderless_members(*self._names, first, last)
        return orderless or self._run.ordered().members(*self._names, first, last)

    def lengths(self) -> dict[Any, int]:
        return self._finished().lengths(*self._names)

    def paths(self, *, inward: bool) -> dict[Any, list[Any]]:
        return self._finished().paths(*self._names, inward)

    def tree(self) -> tuple[dict[Any, Any], ...]:
        return self._finished().tree(*self._names)

    def all_parents(self) -> dict[Any, list[Any]]:
        parents: dict[Any, list[Any]] = self._finished().all_parents(*self._names, -1)
        return parents

    def parents_of(self, node: Hashable) -> tuple[list[Any], int] | None:
        """One node's parents and its level, if it is reached."""
        if (vertex := self._snapshot.vertex(node)) < 0:
            return None
        found: tuple[list[Any], int] | None = self._finished().all_parents(*self._names, vertex)
        return found
