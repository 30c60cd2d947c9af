"""One search of a snapshot, from its sources to NetworkX's result."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest.engines.interface import ALL_WORK
from nx_blest.graph.snapshot import Snapshot

#: A lazy result makes at most this many nodes ahead of need. That is enough to share among
#: threads, and to spread the cost of a call.
_RUN_NODES = 2**16
#: It searches ahead by as much as was consumed, and for layers by this many times that. They cost
#: so little that the pauses between steps took a fifth of the time on a road network.
_LAYERS_AHEAD = 3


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
        self._exact = parents or settings.current().exact_order
        if not self._exact and len(sources) > 1:
            nodes = snapshot.graph.permutation
            sources = dict(sorted(sources.items(), key=lambda item: nodes[item[0]]))
        self._snapshot = snapshot
        self._engine = snapshot.engine(backward)
        self._search = self._engine.start(list(sources), snapshot.n if depth is None else depth)
        # The C++ code finds an equal key through the vertex's parent.
        self._parents = parents or (self._exact and any(snapshot.labels.equal_keys))
        self._names = snapshot.names, tuple(sources.values())
        self._ordering = False

    def _advance(self, work: int) -> None:
        before = self._search.reached
        self._engine.advance(self._search, work)
        self._snapshot.searched += self._search.reached - before

    def _ordered(self) -> _native.Search:
        if not self._ordering:
            self._search.keep_order(self._exact, self._parents)
            self._ordering = True
        return self._search

    def _finished(self) -> _native.Search:
        self._ordered()
        return self.finish()

    def _runs(self, ahead: int = 1) -> Iterator[tuple[int, int]]:
        """Ranges of layers, each found only when it is asked for."""
        search = self._ordered()
        first = 0
        while first < search.layers or not search.done:
            if first == search.layers:
                self._advance(ahead * search.work)
                continue
            last = search.run_end(first, _RUN_NODES)
            yield first, last
            first = last

    def finish(self) -> _native.Search:
        self._advance(ALL_WORK)
        return self._search

    def layers(self) -> Iterator[tuple[list[list[Any]], list[int]]]:
        """Runs of layers, with their fingerprints."""
        for first, last in self._runs(_LAYERS_AHEAD):
            yield self._search.lists(*self._names, first, last)

    def edges(self) -> Iterator[Sequence[tuple[Any, Any]]]:
        for first, last in self._runs():
            yield self._search.edges(*self._names, first, last)

    def families(self) -> Iterator[Sequence[tuple[Any, list[Any]]]]:
        for first, last in self._runs():
            yield self._search.families(*self._names, first, last)

    def members(self, first: int, last: int | None = None) -> set[Any]:
        """The nodes of a range of layers. Only an open range finishes the search."""
        if last is None:
            last = self.finish().layers
        if first >= last:
            return set()
        orderless = self._search.orderless_members(*self._names, first, last)
        return orderless or self._ordered().members(*self._names, first, last)

    def lengths(self) -> dict[Any, int]:
        return self._finished().lengths(*self._names)

    def paths(self, *, inward: bool) -> dict[Any, list[Any]]:
        return self._finished().paths(*self._names, inward)

    def tree(self) -> tuple[dict[Any, Any], ...]:
        return self._finished().tree(*self._names)

    def all_parents(self) -> dict[Any, list[Any]]:
        parents: dict[Any, list[Any]] = self._finished().all_parents(*self._names, -1)
        return parents

    def parents_of(self, vertex: int) -> tuple[list[Any], int] | None:
        """One vertex's parents and its level, if it is reached."""
        found: tuple[list[Any], int] | None = self._finished().all_parents(*self._names, vertex)
        return found
