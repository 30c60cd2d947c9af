"""Answers about a prepared graph's edges: neighbours, degrees and counts, as NetworkX has them."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_blest import _native
from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, edge_keys
from nx_blest.prepared.attributes import AttributeNames

#: A list this long is made and searched in about the two microseconds that NumPy's calls take.
_SHORT_ROW = 64


class Edges:
    """Its arrays are built at first use. If two threads both build one, one copy is dropped."""

    def __init__(self, snapshot: Snapshot, names: AttributeNames) -> None:
        self.snapshot = snapshot
        self.names = names
        self._offsets = snapshot.graph.offsets()
        self._targets = snapshot.graph.targets()
        self._node_of = snapshot.graph.permutation

    @cached_property
    def degrees(self) -> memoryview:
        """By node index."""
        keys = self.names.edge_keys
        counts = np.empty(0, np.uint32) if keys is None else keys.counts
        return _native.node_degrees(self.snapshot.graph, counts, directed=self.snapshot.directed)

    @cached_property
    def total(self) -> int:
        return int(np.asarray(self.degrees).sum()) // 2

    @cached_property
    def first_entries(self) -> NDArray[np.int64]:
        """Each node's first entry, as edge_keys.py counts entries."""
        lengths = np.diff(np.asarray(self._offsets).view(np.int64))
        return edge_keys.starts(lengths[np.asarray(self.snapshot.graph.vertex_of)])

    @cached_property
    def first_edges(self) -> NDArray[np.int64]:
        """Each entry's first edge, in a multigraph."""
        assert self.names.edge_keys is not None
        return edge_keys.starts(self.names.edge_keys.counts)

    def neighbors(self, label: Hashable) -> Sequence[Hashable]:
        labels = self.snapshot.labels
        if (node := labels.find(label)) < 0:
            kind = "digraph" if self.snapshot.directed else "graph"
            raise nx.NetworkXError(f"The node {label} is not in the {kind}.")
        nodes, node_of = labels.nodes, self._node_of
        return labels.equal_keys[False].get(node) or [nodes[node_of[v]] for v in self._row(node)]

    def count_between(self, u: Hashable, v: Hashable) -> int:
        if (place := self._find(u, v)) is None:
            return 0
        keys = self.names.edge_keys
        return 1 if keys is None else int(keys.counts[self.first_entries[place[0]] + place[1]])

    def keys_between(self, u: Hashable, v: Hashable) -> Sequence[Hashable]:
        assert self.names.edge_keys is not None
        if (place := self._find(u, v)) is None:
            return ()
        counts, keys = self.names.edge_keys
        entry = self.first_entries[place[0]] + place[1]
        if keys is None:
            return range(counts[entry])
        return tuple(keys[self.first_edges[entry] : self.first_edges[entry + 1]].tolist())

    def _row(self, node: int) -> memoryview:
        vertex = self.snapshot.graph.vertex(node)
        return self._targets[self._offsets[vertex] : self._offsets[vertex + 1]]

    def _find(self, u: Hashable, v: Hashable) -> tuple[int, int] | None:
        """The node index of `u`, and where in its row `v` is."""
        if (node := self.snapshot.labels.find(u)) < 0 or (head := self.snapshot.vertex(v)) < 0:
            return None
        row = self._row(node)
        if len(row) < _SHORT_ROW:
            heads = row.tolist()
            return (node, heads.index(head)) if head in heads else None
        index = int(np.argmax(np.asarray(row) == head))
        return (node, index) if row[index] == head else None


class DegreeView:
    """Pairs of a node and its degree, which can also be indexed by a node, or called."""

    def __init__(self, edges: Edges, nodes: list[Hashable] | None = None) -> None:
        self._edges = edges
        self._labels = edges.snapshot.labels
        self._nodes = nodes

    def __call__(self, nbunch: Any = None, weight: Hashable = None) -> Any:
        """One node's degree, or a view of several. A `weight` that any edge has is an error."""
        if weight is not None and self._edges.names.has_edge_attribute(weight):
            raise attributes.dropped_error(weight)
        if nbunch is None:
            return self
        if nbunch in self._labels:
            return self[nbunch]
        return DegreeView(self._edges, list(self._labels.select(nbunch)))

    def __getitem__(self, label: Hashable) -> int:
        if (node := self._labels.find(label)) < 0:
            raise KeyError(label)
        return self._edges.degrees[node]

    def __iter__(self) -> Iterator[tuple[Hashable, int]]:
        if self._nodes is None:
            return zip(self._labels.nodes, self._edges.degrees, strict=True)
        return ((label, self[label]) for label in self._nodes)

    def __len__(self) -> int:
        return len(self._labels.nodes if self._nodes is None else self._nodes)

    def __str__(self) -> str:
        return str(list(self))

    def __repr__(self) -> str:
        return f"DegreeView({dict(self)})"
