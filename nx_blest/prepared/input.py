"""A prepared graph as the algorithms see it."""

import networkx as nx

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, stats


class PreparedInput:
    """A prepared graph as the algorithms see it."""

    def __init__(self, snapshot: Snapshot, kept: attributes.AttributeNames) -> None:
        self._snapshot = snapshot
        self.attribute_names = kept
        self._networkx: nx.Graph | None = None
        self._stats: stats.Stats | None = None
        snapshot.engine()

    def __len__(self) -> int:
        return self._snapshot.n

    def is_directed(self) -> bool:
        return self._snapshot.directed

    def snapshot(self, backward: bool = False) -> Snapshot:
        return self._snapshot

    def networkx(self) -> nx.Graph:
        if self._networkx is None:
            self._networkx = attributes.to_networkx(self._snapshot, self.attribute_names)
        return self._networkx

    def stand_in(self) -> nx.Graph:
        return attributes.empty_like(self._snapshot, self.attribute_names)

    def known_connected(self) -> None:
        return None

    def stats(self) -> stats.Stats:
        if self._stats is None or self._stats.total_bytes != self._snapshot.nbytes:
            self._stats = stats.measure(self._snapshot)
        return self._stats
