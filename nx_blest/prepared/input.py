"""A prepared graph as the algorithms see it."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.graph import reader, views
from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, directions, mappings, queries, stats, subgraphs, weights
from nx_blest.search.input import Reached, Weights
from nx_blest.search.on_snapshot import SnapshotInput

#: Stands for each name that no edge has.
_ABSENT = object()


class PreparedInput(SnapshotInput):
    def __init__(self, snapshot: Snapshot, details: attributes.Details) -> None:
        super().__init__(snapshot)
        self.details = details
        self.edges = queries.Edges(snapshot, details)
        #: By an attribute's name, or _ABSENT, and by whether they are backward.
        self._columns: dict[tuple[Hashable, bool], _native.Column | None] = {}
        self._fallback: nx.Graph | None = None
        self._stats: stats.Stats | None = None
        snapshot.engine().bvss.make_slices()

    def is_multigraph(self) -> bool:
        return self.details.edge_keys is not None

    def rows(self, backward: bool = False) -> views.Rows:
        adjacency = mappings.Adjacency(self.edges, backward and self.is_directed())
        return self._snapshot.rows(backward, adjacency)

    def weights(self, weight: Any, forward: bool = True, backward: bool = False) -> Weights | None:
        if callable(weight):
            return None
        name = weight if weight in self.details.edges.columns else _ABSENT
        if (name, False) not in self._columns:
            self._columns[name, False] = weights.forward_column(self.edges, self.rows(), name)
        if (column := self._columns[name, False]) is None:
            return None
        if not (backward and self.is_directed()):
            return Weights(self._snapshot, column, column)
        if (back := self._columns.get((name, True))) is None:
            back = _native.backward_column(column, self.edges.places_in_tails)
            self._columns[name, True] = back
        return Weights(self._snapshot, column, back)

    @cached_property
    def _light(self) -> nx.Graph:
        return mappings.light_graph(self.edges)

    def networkx(self) -> nx.Graph:
        """It holds no edges: see mappings.py."""
        return self._light

    def for_fallback(self) -> nx.Graph:
        """What NetworkX's functions get under `fallback_to_nx`. It is frozen, so it can be kept."""
        if self._fallback is None:
            self._fallback = nx.freeze(attributes.new_networkx(self._snapshot, self.details))
        return self._fallback

    def induced(self, near: Reached) -> nx.Graph:
        part = subgraphs.induce(self.edges, near.lengths())
        return (attributes.new_networkx(*part) if part else self.networkx()).copy()

    def redirected(self, method: str) -> "PreparedInput":
        """What NetworkX's "reverse", "to_directed" or "to_undirected" gives."""
        if any(self._snapshot.labels.equal_keys):  # which key survives is for NetworkX to say
            G = getattr(self.networkx(), method)()
            snapshot = reader.read(G, backward=True).ordered_like(self._snapshot)
            return PreparedInput(snapshot, attributes.details_of(G))
        directed, reverse = method != "to_undirected", method == "reverse"
        return PreparedInput(*directions.redirected(self.edges, directed=directed, reverse=reverse))

    def stats(self) -> stats.Stats:
        if self._stats is None or self._stats.total_bytes != self._snapshot.nbytes:
            self._stats = stats.measure(self._snapshot)
        return self._stats
