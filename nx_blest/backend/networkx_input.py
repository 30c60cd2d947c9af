"""A NetworkX graph as the algorithms see it. Each search takes the route that the policy gives it.

Three methods apply the policy: `_route` to a result that is made at once, `_parts` to a generator
under automatic dispatch, and `_freeze` to one under backend="blest".

The snapshot's modules are imported only when one is needed: a script of small calls never pays.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import networkx as nx

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest.backend import policy
from nx_blest.graph import records, views
from nx_blest.search import lazy
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import ALL_PARENTS, NO_PARENTS, SIZES_ONLY, Found, Sources

if TYPE_CHECKING:
    from nx_blest.graph.snapshot import Snapshot
    from nx_blest.search.on_snapshot import SnapshotSearches

_COUNTS_DOWN = settings.networkx_version() >= (3, 5)
#: The nodes and edges that `shows_weights` reads.
_FIRST_LOOK = 8


class NetworkxInput:
    __slots__ = ("_checked", "_explicit", "_graph", "_taken", "weight")

    def __init__(self, G: nx.Graph, explicit: bool, weight: Hashable = None) -> None:
        """`explicit` tells that the caller wrote backend="blest"."""
        self._graph, self._explicit, self.weight = G, explicit, weight
        self._taken: SnapshotSearches | None = None  # one call takes one snapshot
        self._checked = False  # whether this call has found the graph's record to be current

    def __len__(self) -> int:
        return len(self._graph._node)

    def __contains__(self, node: object) -> bool:
        try:
            return node in self._graph._node
        except TypeError:
            return False

    def __iter__(self) -> Iterator[Hashable]:
        nodes: Iterator[Hashable] = iter(self._graph._node)
        return nodes

    def is_directed(self) -> bool:
        return self._graph.is_directed()  # type: ignore[no-any-return]

    def is_multigraph(self) -> bool:
        return self._graph.is_multigraph()  # type: ignore[no-any-return]

    def networkx(self) -> nx.Graph:
        return self._graph

    stand_in = networkx

    def rows(self, backward: bool = False) -> views.Rows:
        return views.rows(self._graph, backward)

    def has_weights(self) -> bool:
        return self.weight is not None and self._any_edge_has(self.weight, lazy.ALL_WORK)

    def shows_weights(self, weight: Hashable) -> bool:
        """A look at the first few edges, which tells most graphs that have weights."""
        return self._any_edge_has(weight, _FIRST_LOOK)

    def _any_edge_has(self, name: Hashable, limit: int) -> bool:
        G = self._graph
        return _native.any_edge_has(views.rows(G), G._adj, name, G.is_multigraph(), limit)

    def frozen_if_explicit(self, items: Iterator[Any]) -> Iterator[Any]:
        return iter(list(items)) if self._explicit else items

    def search(
        self, sources: Sources, depth: int, backward: bool = False, parents: int = NO_PARENTS
    ) -> Found:
        live = _native.LiveTraversal(views.rows(self._graph, backward), sources, depth)
        if parents == ALL_PARENTS:
            live.keep_all_parents()
        if self.weight is not None:  # looking at the edges takes as long as searching them
            live.refuse_attribute(self.weight, self.is_multigraph())
            live.run(lazy.ALL_WORK)
        elif taken := self._route(live, backward and parents != SIZES_ONLY, depth < UNLIMITED):
            return taken.search(sources, depth, backward, parents)
        return live

    def path(self, source: Hashable, target: Hashable) -> list[Any] | None:
        G = self._graph
        if taken := self._at_hand(True):  # it starts a path as quickly as a live search
            return taken.path(source, target)
        live = _native.LivePath(views.rows(G), views.rows(G, True), source, target)
        taken = self._route(live, True)
        return taken.path(source, target) if taken else live.path()

    def count_components(self) -> int:
        live = self._live_components(first_only=False)
        taken = self._route(live, False)
        return taken.count_components() if taken else live.count()

    def is_connected(self) -> bool:
        live = self._live_components(first_only=True)
        taken = self._route(live, False)
        return taken.is_connected() if taken else live.first_size() == len(self)

    def all_reach_all(self) -> bool:
        if not self.is_directed():
            return self.is_connected()
        live = _native.LiveStrongComponents(self.rows(), self._graph._node, len(self), True)
        taken = self._route(live, False)
        return taken.all_reach_all() if taken else live.first_size() == len(self)

    def lazily(
        self, items: int, sources: Sources, depth: int, backward: bool = False
    ) -> Iterator[Any]:
        if self._explicit and (taken := self._at_hand(backward)):
            return taken.lazily(items, sources, depth, backward)
        rows = self.rows(backward)
        live = lazy.begin(rows, items, sources, depth)
        if self._explicit and (taken := self._freeze(live, backward)):
            return taken.lazily(items, sources, depth, backward)
        return chain.from_iterable(
            self._parts(
                live,
                backward,
                lambda taken: taken.items_after(live.given, items, sources, depth, backward),
                lambda: lazy.after_a_change(live, rows),
            )
        )

    def components(self) -> Iterator[set[Any]]:
        live = self._live_components(first_only=False)
        if self._explicit and (taken := self._freeze(live, True)):
            return taken.components()
        return chain.from_iterable(
            self._parts(
                live, True, lambda taken: islice(taken.components(), live.given, None), tuple
            )
        )

    def from_each(self, depth: int, parents: int) -> Iterator[tuple[Hashable, Found]]:
        """The caller has seen that no edge has a weight."""
        self.weight = None
        if (self._explicit or settings.current().progress) and (taken := self._try_snapshot(False)):
            return taken.from_each(depth, parents)
        return ((node, self._search_afresh(node, depth, parents)) for node in self)

    def snapshot(self, backward: bool = False) -> Snapshot:
        if self.has_weights():
            raise _native.WeightFoundError("an edge has a weight")
        self.weight = None
        return self._take_snapshot(backward).snapshot()

    def _search_afresh(self, node: Hashable, depth: int, parents: int) -> Found:
        self._taken, self._checked = None, False  # the caller's code has run since the last
        return self.search((node,), depth, False, parents)

    def _live_components(self, *, first_only: bool) -> _native.LiveComponents:
        more_rows = self.rows(True) if self.is_directed() else None
        nodes = self._graph._node
        return _native.LiveComponents(
            self.rows(), more_rows, nodes, len(nodes), _COUNTS_DOWN, first_only
        )

    def _at_hand(self, backward: bool) -> SnapshotSearches | None:
        """The graph's snapshot, if it has one that costs next to nothing to check."""
        record = records.existing(self._graph)
        if not (record and record.kept and not record.check_cost and record.is_current()):
            return None
        taken: SnapshotSearches | None = record.kept.get("searches")
        if record.kept.get("ordering") != settings.current().ordering:
            return None
        return taken if taken and (not backward or taken.snapshot().ordered_backward) else None

    def _route(
        self, live: policy.LiveJob, backward: bool, has_cutoff: bool = False
    ) -> SnapshotSearches | None:
        """Finish the live job, or give the snapshot on which to search instead."""
        wanted = settings.current()
        needs_snapshot = wanted.engine == "gpu" or (self._explicit and not wanted.exact_order)
        if not self._taken and not needs_snapshot:
            if not policy.run_or_choose_snapshot(self._graph, live, self._explicit, has_cutoff):
                return None
            self._checked = True
        taken = self._try_snapshot(backward)
        if not taken:
            live.run(lazy.ALL_WORK)
        return taken

    def _freeze(self, live: policy.LiveJob, backward: bool) -> SnapshotSearches | None:
        """Under backend="blest", a generator works on the graph as it was at its first item. So it
        uses a snapshot, unless it is small enough to be finished at once.
        """
        record = records.existing(self._graph)
        if record and record.kept and not record.check_cost:
            taken = self._try_snapshot(backward)
        else:
            taken = self._route(live, backward)
        if not taken:
            live.run(lazy.ALL_WORK)
        return taken

    def _parts(
        self,
        live: _native.LiveTraversal | _native.LiveComponents,
        backward: bool,
        on_snapshot: Callable[[SnapshotSearches], Iterable[Any]],
        at_the_end: Callable[[], Iterable[Any]],
    ) -> Iterator[Iterable[Any]]:
        """A lazy search, as a series of iterators. It starts live and searches no further than it
        is asked to. If it proves large, and the graph is as it was, a snapshot may take over.
        """
        G, nodes = self._graph, views.most_nodes(self._graph)
        record = records.existing(G)
        watched = record and record.is_watching
        on_device = settings.current().engine == "gpu" and not self._explicit
        live.limit = 0 if on_device else lazy.live_work(nodes)
        yield live
        if not live.exhausted:
            same = record and records.existing(G) is record and record.is_current()
            if on_device or (record and same and watched and policy.is_earned(record)):
                self._checked = bool(same)
                if taken := self._try_snapshot(backward):
                    yield on_snapshot(taken)
                    return
            record, charged = record if same else records.begin(G), 0
            while not live.exhausted:
                live.limit = 2 * live.work + 1
                yield live
                policy.charge(record, live.work - charged, nodes)
                charged = live.work
        yield at_the_end()

    def _try_snapshot(self, backward: bool) -> SnapshotSearches | None:
        try:
            return self._take_snapshot(backward)
        except NotImplementedError:
            return None

    def _take_snapshot(self, backward: bool) -> SnapshotSearches:
        if not self._taken or (backward and not self._taken.snapshot().ordered_backward):
            self._taken = self._snapshots().searches_of(
                self._graph, backward, checked=self._checked
            )
            self._checked = True
        return self._taken

    @staticmethod
    @functools.cache
    def _snapshots() -> Any:
        from nx_blest.backend import snapshots

        return snapshots
