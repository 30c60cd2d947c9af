"""A prepared graph as the algorithms see it."""

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, stats
from nx_blest.search.on_snapshot import SnapshotSearches


class PreparedInput(SnapshotSearches):
    #: A call that names an attribute of its edges never gets this far: see `shows_weights`.
    weight: Hashable = None

    def __init__(self, snapshot: Snapshot, kept: attributes.AttributeNames) -> None:
        super().__init__(snapshot)
        self.attribute_names = kept
        self._networkx: nx.Graph | None = None
        self._stats: stats.Stats | None = None
        snapshot.engine().bvss.make_slices()

    def __len__(self) -> int:
        return self._snapshot.n

    def __contains__(self, node: object) -> bool:
        return node in self._snapshot.labels

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._snapshot.labels.nodes)

    def is_directed(self) -> bool:
        return self._snapshot.directed

    def is_multigraph(self) -> bool:
        return self.attribute_names.edge_keys is not None

    def shows_weights(self, weight: Hashable) -> bool:
        return self.attribute_names.has_edge_attribute(weight)

    def has_weights(self) -> bool:
        return False

    def frozen_if_explicit(self, items: Iterator[Any]) -> Iterator[Any]:
        return items

    def networkx(self) -> nx.Graph:
        if self._networkx is None:
            self._networkx = attributes.to_networkx(self._snapshot, self.attribute_names)
        return self._networkx

    def stand_in(self) -> nx.Graph:
        return attributes.empty_like(self._snapshot, self.attribute_names)

    def stats(self) -> stats.Stats:
        if self._stats is None or self._stats.total_bytes != self._snapshot.nbytes:
            self._stats = stats.measure(self._snapshot)
        return self._stats
