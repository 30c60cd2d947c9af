"""A prepared graph as a NetworkX graph that holds no edges.

Its `_node`, `_adj` and `_pred` are read-only mappings that make their dicts on demand. So
NetworkX's own views and functions run on it, as they do on its filtered views.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from functools import cache
from typing import Any, NoReturn

import networkx as nx
import numpy as np

from nx_blest.prepared import attributes
from nx_blest.prepared.queries import Edges

READ_ONLY = (
    "a prepared graph is read-only, and cannot be changed: its to_networkx() gives a graph that can"
)
#: A row answers so many look-ups by a scan, enough for `v in row` and `row[v]`. Then it makes all
#: its dicts, so that looking up each neighbour is not quadratic.
_SCANS = 2


def _refuse(*args: object, **kwargs: object) -> NoReturn:
    raise TypeError(READ_ONLY)


class ReadOnlyDict(dict[Any, Any]):
    """Its copies and pickles are plain dicts."""

    __slots__ = ()
    __setitem__ = __delitem__ = __ior__ = _refuse
    update = setdefault = pop = popitem = clear = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class _ByNode(Mapping[Hashable, Any]):
    __setitem__ = __delitem__ = _refuse

    def __init__(self, edges: Edges) -> None:
        self.edges, self._labels = edges, edges.snapshot.labels

    def __len__(self) -> int:
        return len(self._labels.nodes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._labels.nodes)

    def __contains__(self, label: object) -> bool:
        return self._labels.find(label) >= 0

    def __repr__(self) -> str:
        return repr(dict(self))

    def _node(self, label: Hashable) -> int:
        if (node := self._labels.find(label)) < 0:
            raise KeyError(label)
        return node


class _Nodes(_ByNode):
    def __getitem__(self, label: Hashable) -> Any:
        return self.edges.details.nodes.dicts(np.array([self._node(label)]), ReadOnlyDict)[0]


class Adjacency(_ByNode):
    """It keeps the latest row, since a weighted search asks for it once for each edge."""

    def __init__(self, edges: Edges, backward: bool) -> None:
        super().__init__(edges)
        self._backward = backward
        self._latest: tuple[object, _Row] | None = None

    def __getitem__(self, label: Hashable) -> Mapping[Hashable, Any]:
        if (latest := self._latest) is None or latest[0] is not label:
            latest = self._latest = label, _Row(self.edges, self._node(label), self._backward)
        return latest[1].filled or latest[1]


class _Row(Mapping[Hashable, Any]):
    __slots__ = ("_backward", "_edges", "_node", "_scans", "filled")
    __setitem__ = __delitem__ = _refuse

    def __init__(self, edges: Edges, node: int, backward: bool) -> None:
        self._edges, self._node, self._backward, self._scans = edges, node, backward, 0
        self.filled: ReadOnlyDict | None = None

    def __len__(self) -> int:
        return len(self._edges.row(self._node, self._backward))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._edges.heads(self._node, self._backward))

    def __contains__(self, label: object) -> bool:
        self._scans += 1
        if self._scans > _SCANS:
            return label in self._fill()
        return self._edges.place(self._node, label, self._backward) >= 0

    def __getitem__(self, label: Hashable) -> Any:
        self._scans += 1
        if self._scans > _SCANS:
            return self._fill()[label]
        if (place := self._edges.place(self._node, label, self._backward)) < 0:
            raise KeyError(label)
        return self._edges.data(self._node, self._backward, ReadOnlyDict, place)[0]

    def __repr__(self) -> str:
        return repr(self._fill())

    def items(self) -> Any:
        return self._fill().items()

    def values(self) -> Any:
        return self._fill().values()

    def _fill(self) -> ReadOnlyDict:
        if self.filled is None:
            data = self._edges.data(self._node, self._backward, ReadOnlyDict)
            self.filled = ReadOnlyDict(zip(self, data, strict=True))
        return self.filled


def light_graph(edges: Edges) -> nx.Graph:
    G = nx.freeze(attributes.empty_like(edges.snapshot, edges.details))
    G.graph, G._node = ReadOnlyDict(edges.details.graph), _Nodes(edges)
    G._adj = Adjacency(edges, backward=False)
    if G.is_directed():
        G._pred = Adjacency(edges, backward=True)
    return G


@cache
def _counted(view: type) -> type:
    def length(self: Any) -> int:
        return self._adjdict.edges.total  # type: ignore[no-any-return]

    return type(view.__name__, (view,), {"__slots__": (), "__len__": length})


def edge_view(G: nx.Graph, name: str) -> Any:
    """A light graph's `edges`, `in_edges` or `out_edges`, whose `len` reads no row."""
    view: type = type(getattr(type(G), name).func(G))
    return _counted(view)(G)
