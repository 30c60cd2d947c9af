"""`H.nodes`: the labels in node order, which also answer as NetworkX's `G.nodes` where they can.

It has no `keys`, since `dict` and pandas would then take it for a mapping.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_blest.graph.labels import Labels


class _AsNodeView:
    _labels: Labels
    _view: Any

    def __call__(self, data: Any = False, default: Any = None) -> Any:
        return self._view(data, default)

    def __contains__(self, label: object) -> bool:
        return label in self._labels

    def __getitem__(self, key: Any) -> Any:
        """An int is a position. Any other label gives its node's attributes."""
        if isinstance(key, slice) or hasattr(key, "__index__"):
            return self._labels.nodes[key]
        return self._view[key]

    def __and__(self, other: Any) -> Any:
        return self._view & other

    def __or__(self, other: Any) -> Any:
        return self._view | other

    def __sub__(self, other: Any) -> Any:
        return self._view - other

    def __reduce__(self) -> Any:
        nodes = self._labels.nodes
        return (range, (len(nodes),)) if isinstance(nodes, range) else (tuple, (nodes,))

    def data(self, data: Any = True, default: Any = None) -> Any:
        return self._view.data(data, default)

    def items(self) -> Any:
        return self._view.items()


class NodeTuple(_AsNodeView, tuple[Hashable, ...]):
    pass


class NodeRange(_AsNodeView, Sequence[int]):
    """For a matrix. Python's `range` can have no subclass."""

    def __len__(self) -> int:
        return len(self._labels.nodes)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._labels.nodes)

    def __eq__(self, other: object) -> bool:
        return other == self._labels.nodes

    def __hash__(self) -> int:
        return hash(self._labels.nodes)

    def __repr__(self) -> str:
        return repr(self._labels.nodes)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.arange(len(self), dtype=dtype)

    def __getattr__(self, name: str) -> Any:
        if name not in ("start", "stop", "step"):
            raise AttributeError(f"the nodes have no {name!r}")
        return getattr(self._labels.nodes, name)


def of(labels: Labels, light: nx.Graph) -> NodeTuple | NodeRange:
    nodes = NodeRange() if isinstance(labels.nodes, range) else NodeTuple(labels.nodes)
    nodes._labels, nodes._view = labels, light.nodes
    return nodes
