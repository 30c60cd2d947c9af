"""Tells whether a graph's own dicts are what NetworkX's functions see of it."""

from collections import OrderedDict

import networkx as nx

STOCK = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)

# NetworkX's searches read a graph through these, each function in its own way.
METHODS = frozenset(
    {"neighbors", "successors", "predecessors", "is_directed", "nbunch_iter", "order", "reverse"}
    | {"to_undirected"}
)
_ACCESSORS = METHODS | {"__getitem__", "__iter__", "__contains__", "__len__", "__getattribute__"}
_ACCESSORS |= {"adj", "succ", "pred", "nodes", "_adj", "_succ", "_pred", "_node"}
_FACTORIES = ("node_dict_factory", "adjlist_outer_dict_factory", "adjlist_inner_dict_factory")


def objection(G: object) -> str | None:
    """Why they may not be. Costs O(1)."""
    kind = type(G)
    if kind not in STOCK:
        if not isinstance(G, nx.Graph):
            return f"{kind.__name__} is not a NetworkX graph"
        for base in kind.__mro__:
            if base not in (*STOCK, object) and (names := _ACCESSORS.intersection(vars(base))):
                return f"{base.__name__} overrides {min(names)}"
        for name in _FACTORIES:
            if getattr(kind, name) not in (dict, OrderedDict):
                return f"{kind.__name__} has its own {name}"
    if not METHODS.isdisjoint(G.__dict__):
        return f"this graph object overrides {min(METHODS.intersection(vars(G)))}"
    return None
