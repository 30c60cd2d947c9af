"""The searches of `InputGraph`, on a snapshot."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

from nx_blest import _native, _progress
from nx_blest import _settings as settings
from nx_blest.graph import views
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import lazy
from nx_blest.search.input import FAMILIES, LAYERS, NO_PARENTS, REVERSED_EDGES, Found, Sources
from nx_blest.search.traversal import Traversal

#: Small components are found this many nodes at a time, at most, ahead of need.
_RUN_NODES = 2048


def _without_the_first(count: int, runs: Iterator[list[Any]]) -> Iterator[list[Any]]:
    for run in runs:
        skipped = min(count, len(run))
        del run[:skipped]
        count -= skipped
        yield run


class SnapshotSearches:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot

    def snapshot(self, backward: bool = False) -> Snapshot:
        return self._snapshot

    def search(
        self, sources: Sources, depth: int, backward: bool = False, parents: int = NO_PARENTS
    ) -> Traversal:
        snapshot = self._snapshot
        vertices = {snapshot.vertex(source): source for source in sources}
        depth = min(depth, snapshot.n)
        return Traversal(snapshot, vertices, depth, backward=backward, parents=parents > NO_PARENTS)

    def rows(self, backward: bool = False) -> views.Rows:
        return self._snapshot.rows(backward)

    def lazily(
        self, items: int, sources: Sources, depth: int, backward: bool = False
    ) -> Iterator[Any]:
        def parts() -> Iterator[Iterable[Any]]:
            given, wanted = 0, settings.current()
            if wanted.engine != "gpu" and (wanted.exact_order or items != LAYERS):
                live = lazy.begin(rows := self.rows(backward), items, sources, depth)
                live.limit = lazy.live_work(self._snapshot.n)
                yield live
                if live.exhausted:
                    yield lazy.after_a_change(live, rows)
                    return
                given = live.given
                del live
            yield self.items_after(given, items, sources, depth, backward)

        return chain.from_iterable(parts())

    def items_after(
        self, given: int, items: int, sources: Sources, depth: int, backward: bool
    ) -> Iterator[Any]:
        """The rest of a lazy search, of which a live one has given so many items."""
        search = self.search(sources, depth, backward, parents=items != LAYERS)
        if items == LAYERS:
            return self._layers_after(given, search)
        runs = search.families() if items == FAMILIES else search.edges(items == REVERSED_EDGES)
        return chain.from_iterable(_without_the_first(given, runs))

    def _layers_after(self, given: int, search: Traversal) -> Iterator[Any]:
        for run, fingerprints in search.layers(given):
            for layer, fingerprint in zip(run, fingerprints, strict=True):
                yield layer
                given += 1
                if _native.fingerprint(layer) != fingerprint:
                    yield from lazy.layers_after(self.rows(), layer, search.members(0, given))
                    return

    def from_each(self, depth: int, parents: int) -> Iterator[tuple[Hashable, Found]]:
        with _progress.bar("Searching", self._snapshot.n, "source") as report:
            for done, node in enumerate(self._snapshot.labels.nodes):
                report(done)
                yield node, self.search((node,), depth, False, parents)

    def path(self, source: Hashable, target: Hashable) -> list[Any] | None:
        return self._snapshot.path(source, target)

    def components(self) -> Iterator[set[Any]]:
        components, ahead = _native.Components(self._snapshot.graph), 1
        while run := components.sets(self._snapshot.names, ahead):
            yield from run
            ahead = min(2 * ahead, _RUN_NODES)

    def count_components(self) -> int:
        # A search is several times faster than labelling, so it is tried where it could settle all.
        if self._snapshot.has_engine() and self._snapshot.n and self._first_reaches_all():
            return 1
        return _native.Components(self._snapshot.graph).count()

    def is_connected(self) -> bool:
        if self._snapshot.graph.symmetric and self._snapshot.has_engine():
            return self._first_reaches_all()
        return _native.Components(self._snapshot.graph).first_size() == self._snapshot.n

    def all_reach_all(self) -> bool:
        if self._snapshot.graph.symmetric:
            return self.is_connected()
        return self._first_reaches_all() and self._covers(backward=True)

    def _first_reaches_all(self) -> bool:
        """A node with no way in or out spares the search: False."""
        if self._snapshot.n > 1 and self._snapshot.graph.has_dead_end():
            return False
        return self._covers(backward=False)

    def _covers(self, *, backward: bool) -> bool:
        search = Traversal(
            self._snapshot, {self._snapshot.graph.vertex(0): None}, backward=backward
        )
        return search.finish().reached == self._snapshot.n
