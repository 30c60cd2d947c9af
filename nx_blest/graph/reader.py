"""Takes a snapshot of a NetworkX graph."""

from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from nx_blest import _native, _threads
from nx_blest.graph.labels import Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering.planner import Plan

_STOCK = (nx.MultiDiGraph, nx.DiGraph, nx.MultiGraph, nx.Graph)

# NetworkX's searches read a graph through these, each function in its own way.
_METHODS = frozenset(
    {"neighbors", "successors", "predecessors", "is_directed", "nbunch_iter", "order", "reverse"}
    | {"to_undirected"}
)
_ACCESSORS = _METHODS | {"__getitem__", "__iter__", "__contains__", "__len__", "__getattribute__"}
_ACCESSORS |= {"adj", "succ", "pred", "nodes", "_adj", "_succ", "_pred", "_node"}
_FACTORIES = ("node_dict_factory", "adjlist_outer_dict_factory", "adjlist_inner_dict_factory")


class UnreadableGraphError(NotImplementedError):
    """A snapshot of this graph might not give NetworkX's answers."""


def is_view(G: nx.Graph) -> bool:
    """Whether the graph can change with no word to its own cache."""
    return hasattr(G, "_graph") or type(G._adj) not in (dict, OrderedDict)


def objection(G: object) -> str | None:
    """Why the adjacency may not be what NetworkX's functions see. Costs O(1)."""
    kind = type(G)
    if kind not in _STOCK:
        stock = next((base for base in _STOCK if isinstance(G, base)), None)
        if stock is None:
            return f"{kind.__name__} is not a NetworkX graph"
        for base in kind.__mro__:
            if base not in (*_STOCK, object) and (names := _ACCESSORS.intersection(vars(base))):
                return f"{base.__name__} overrides {min(names)}"
        for name in _FACTORIES:
            if getattr(kind, name) not in (dict, OrderedDict):
                return f"{kind.__name__} has its own {name}"
    if not _METHODS.isdisjoint(vars(G)):
        return f"this graph object overrides {min(_METHODS.intersection(vars(G)))}"
    return None


def read(G: nx.Graph, *, backward: bool) -> Snapshot:
    """A snapshot in the natural order. Only with `backward` does it read the predecessors, which
    doubles the time; otherwise it derives them, in an order of its own.
    """
    labels = Labels(tuple(G._node))
    directed = G.is_directed()
    successors = _read_rows(labels, G._adj, backward=False)
    predecessors = _read_rows(labels, G._pred, backward=True) if directed and backward else None
    if len(G._node) != len(labels.nodes):
        raise RuntimeError("the graph changed while it was being read")
    try:
        graph = _native.Graph(successors, predecessors, _threads.count())
    except ValueError as error:
        raise UnreadableGraphError(f"the graph is inconsistent: {error}") from None
    if not directed and not graph.symmetric:
        raise UnreadableGraphError("the graph is undirected, but has an edge in one direction only")
    return Snapshot(
        labels, Plan(graph, "natural"), directed=directed, ordered_backward=backward or not directed
    )


def _read_rows(
    labels: Labels, adjacency: Mapping[Hashable, Any], *, backward: bool
) -> _native.Adjacency:
    try:
        if type(adjacency) is dict and tuple(adjacency) == labels.nodes:
            try:
                return labels.read(tuple(adjacency.values()), backward)
            except _native.OddRowError:
                pass
        elif len(adjacency) != len(labels.nodes):
            raise KeyError("the nodes and the adjacency differ")
        return labels.read(tuple(tuple(iter(adjacency[node])) for node in labels.nodes), backward)
    except KeyError as error:
        raise UnreadableGraphError(f"the graph is inconsistent: {error}") from error
