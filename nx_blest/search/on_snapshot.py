"""An `InputGraph` that is a snapshot, as far as searching goes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest.search import lazy, traversal
from nx_blest.search.input import ALL_WORK, NO_PARENTS
from nx_blest.search.traversal import Traversal

if TYPE_CHECKING:
    import networkx as nx

    from nx_blest.graph import views
    from nx_blest.graph.snapshot import Snapshot
    from nx_blest.search.input import LazySearch, LiveJob, Reached, Sources, Weights


class SnapshotInput:
    can_change = False

    def __init__(self, snapshot: Snapshot, weights: Weights | None = None) -> None:
        """`weights` are those of the one attribute that will be asked for."""
        self._snapshot, self._weights = snapshot, weights

    def __len__(self) -> int:
        return self._snapshot.n

    def __contains__(self, node: object) -> bool:
        return node in self._snapshot.labels

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._snapshot.labels.nodes)

    def is_directed(self) -> bool:
        return self._snapshot.directed

    def is_multigraph(self) -> bool:
        return False

    def is_frozen(self) -> bool:
        return True

    def frozen_items(self, items: Iterator[Any]) -> Iterator[Any]:
        return items

    def networkx(self) -> nx.Graph:
        raise TypeError("a bare snapshot has no NetworkX graph")

    def induced(self, near: Reached) -> nx.Graph:
        return self.networkx()

    def snapshot(self, backward: bool = False) -> Snapshot:
        return self._snapshot

    def weights(self, weight: Any, forward: bool = True, backward: bool = False) -> Weights | None:
        return self._weights

    def weights_instead_of(
        self, live: LiveJob, weight: Any, forward: bool, backward: bool
    ) -> Weights | None:
        return self.weights(weight, forward, backward)

    def rows(self, backward: bool = False) -> views.Rows:
        return self._snapshot.rows(backward)

    def search(
        self,
        sources: Sources,
        depth: int,
        backward: bool = False,
        parents: int = NO_PARENTS,
        may_count: bool = True,
    ) -> Traversal:
        return traversal.from_labels(
            self._snapshot, sources, depth, backward=backward, parents=parents > NO_PARENTS
        )

    def lazily(self, search: LazySearch) -> Iterator[Any]:
        """It starts live, on the snapshot's rows, so that a caller who stops early pays little."""

        def parts() -> Iterator[Iterable[Any]]:
            live, wanted = search.live(self), settings.current()
            if wanted.engine != "gpu" and (wanted.exact_order or type(search) is not lazy.Layers):
                live.limit = search.head_start(self._snapshot.n, frozen=True)
                yield live
            if not live.exhausted:
                live.limit = ALL_WORK
                yield search.on_snapshot(self, self._snapshot) or live

        return chain.from_iterable(parts())

    def path(self, source: Hashable, target: Hashable) -> list[Any] | None:
        return self._snapshot.path(source, target)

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
