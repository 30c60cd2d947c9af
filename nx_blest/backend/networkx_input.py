"""A NetworkX graph as the algorithms see it. Its snapshot is taken when one first asks for it."""

import networkx as nx

from nx_blest.backend import cache, policy
from nx_blest.graph.reader import UnreadableGraphError
from nx_blest.graph.snapshot import Snapshot


class NetworkxInput:
    def __init__(self, G: nx.Graph, *, automatic: bool) -> None:
        self._graph = G
        self._automatic = automatic
        self._entry: cache.Entry | None = None
        self._first: tuple[Snapshot, int] | None = None

    def __len__(self) -> int:
        return len(self._graph)

    def is_directed(self) -> bool:
        return bool(self._graph.is_directed())

    def snapshot(self, backward: bool = False) -> Snapshot:
        # Even where nothing can be cached, one call takes one snapshot.
        if self._entry is None or cache.can_keep(self._graph):
            self._entry = cache.entry_for(self._graph)
        try:
            snapshot = cache.snapshot_of(self._graph, self._entry, backward)
        except UnreadableGraphError as error:
            self._entry.failure = str(error)
            raise
        self._first = self._first or (snapshot, snapshot.searched)
        return snapshot

    def nodes_reached(self) -> int:
        """By searches of the snapshot since this call first had it."""
        return self._first[0].searched - self._first[1] if self._first else 0

    def networkx(self) -> nx.Graph:
        return self._graph

    def stand_in(self) -> nx.Graph:
        return self._graph

    def known_connected(self) -> bool | None:
        entry = cache.existing(self._graph)
        if not self._automatic or (entry and entry.snapshot):
            return None
        check = nx.is_strongly_connected if self.is_directed() else nx.is_connected
        with policy.standing_aside():
            return bool(check(self._graph, backend="networkx"))
