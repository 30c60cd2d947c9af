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

#: Edges are made for at most this many nodes ahead of need, which spreads the cost of a call.
_RUN_NODES = 2**16
#: Lists are made for this many layers ahead of need, or for as many as have been given.
_RUN_LAYERS = 2**13
#: Each stage of a lazy search for layers goes this many times as far as the one before. NetworkX
#: takes about 50 times as long for a node, so a caller who stops early still gains.
_STAGE_GROWTH = 16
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

    def _finished(self) -> FoundLayers:
        self._run.ordered()
        return self._run.finish()

    def _runs(self) -> Iterator[tuple[FoundLayers, int, int]]:
        """Ranges of layers. The search runs ahead by as much as has been consumed."""
        run, first = self._run, 0
        run.ordered()
        while first < run.found.layers or not run.found.done:
            if first == run.found.layers:
                run.advance(max(_LEAST_STEP, run.work))
                continue
            last = run.found.run_end(first, _RUN_NODES)
            yield run.found, first, last
            first = last
        run.close()

    def _stage_work(self) -> int:
        """Stages are counted back from a full search, so that the last one holds most of it."""
        run = self._run
        needed, end = run.work + run.next_work, run.full_work // _STAGE_GROWTH
        if needed > end:
            return ALL_WORK
        while end // _STAGE_GROWTH >= max(needed, _LEAST_STEP):
            end //= _STAGE_GROWTH
        return end - run.work

    def finish(self) -> FoundLayers:
        """The whole search, for `reached` and `layer_sizes`."""
        return self._run.finish(vertices=False)

    def layer_sizes(self) -> list[int]:
        return self.finish().layer_sizes()

    def layers(self, first: int) -> Iterator[tuple[list[list[Any]], list[int]]]:
        """Runs of the layers from `first` on, with their fingerprints.

        Making hundreds of lists sets off the collector, which reads every label in the full ones.
        So the runs are few and long, and each one's lists are all made before any is filled.
        """
        run = self._run
        run.ordered()
        while first < run.found.layers or not run.found.done:
            if first >= run.found.layers:
                run.advance(self._stage_work())
                continue
            last = min(run.found.layers, first + max(first, _RUN_LAYERS))
            lists: list[list[Any]] = [[] for _ in range(first, last)]
            yield lists, run.found.fill_lists(*self._names, first, last, lists)
            first = last
        run.close()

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
        found = self._run.finish() if last is None else self._run.found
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
