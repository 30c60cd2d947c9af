"""A prepared graph as the algorithms see it."""

from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, queries, stats, subgraphs
from nx_blest.search.input import Reached, Weights
from nx_blest.search.on_snapshot import SnapshotInput


class PreparedInput(SnapshotInput):
    def __init__(self, snapshot: Snapshot, kept: attributes.AttributeNames) -> None:
        super().__init__(snapshot)
        self.attribute_names = kept
        self.edges = queries.Edges(snapshot, kept)
        self._fallback: nx.Graph | None = None
        self._stats: stats.Stats | None = None
        snapshot.engine().bvss.make_slices()

    def is_multigraph(self) -> bool:
        return self.attribute_names.edge_keys is not None

    def weights(self, weight: Any, forward: bool = True, backward: bool = False) -> Weights:
        """A call that names an attribute of its edges is declined, so each edge counts 1."""
        if self._weights is None:
            graph = self._snapshot.graph
            ones = _native.Column.of_ones(graph, backward=False)
            back = ones if graph.symmetric else _native.Column.of_ones(graph, backward=True)
            self._weights = Weights(self._snapshot, ones, back)
        return self._weights

    def networkx(self) -> nx.Graph:
        return self._fallback or attributes.new_networkx(self._snapshot, self.attribute_names)

    def for_fallback(self) -> nx.Graph:
        """What NetworkX's functions get under `fallback_to_nx`. It is frozen, so it can be kept."""
        if self._fallback is None:
            self._fallback = nx.freeze(self.networkx())
        return self._fallback

    def without_edges(self) -> nx.Graph:
        G = self.stand_in()
        G.add_nodes_from(self)
        return G

    def induced(self, near: Reached) -> nx.Graph:
        part = subgraphs.induce(self.edges, near.lengths())
        return (attributes.new_networkx(*part) if part else self.networkx()).copy()

    def stand_in(self) -> nx.Graph:
        return attributes.empty_like(self._snapshot, self.attribute_names)

    def stats(self) -> stats.Stats:
        if self._stats is None or self._stats.total_bytes != self._snapshot.nbytes:
            self._stats = stats.measure(self._snapshot)
        return self._stats
