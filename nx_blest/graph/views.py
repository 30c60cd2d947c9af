"""Describes where a graph's rows lie, so that C++ can read them: cpu_src/python/live/rows.hpp.

A plain adjacency is its own description, and any other has a `View`.
NetworkX's stock filters become tests of their sets. Any other filter is called, and an adjacency of
any other type is read as a mapping.
"""

from types import FunctionType
from typing import Any

import networkx as nx
from networkx.classes import coreviews, filters

from nx_blest._native import FilterTest, RowKind
from nx_blest._typing import NamedTuple


class Filter(NamedTuple):
    test: FilterTest
    subject: Any  # a set, or a function
    reversed: bool  # whether it takes an edge's ends the other way round


class View(NamedTuple):
    kind: RowKind
    base: Any  # a dict, a mapping, a pair of `Rows` to unite, or `SnapshotRows`
    adjacency: Any = None  # as NetworkX reads it. None if the edges have no data
    node_filters: tuple[Filter, ...] = ()  # the innermost first, as in the next
    edge_filters: tuple[Filter, ...] = ()
    filters_multigraph: bool = False


Rows = dict[Any, Any] | View

_FILTERED = coreviews.FilterAdjacency, coreviews.FilterMultiAdjacency
_UNITED = coreviews.UnionAdjacency, coreviews.UnionMultiAdjacency
#: Each of these closures holds nothing but its set.
_STOCK = {
    getattr(filters, f"{verb}_{things}")(()).__code__: test
    for verb, test in (("show", FilterTest.SHOW), ("hide", FilterTest.HIDE))
    for things in ("nodes", "edges", "diedges", "multiedges", "multidiedges")
    if (verb, things) != ("show", "nodes")
}
#: What `subgraph_view` puts round an edge filter for the predecessors.
_REVERSERS = {
    code
    for code in nx.subgraph_view.__code__.co_consts
    if getattr(code, "co_name", None) == "reverse_edge" and code.co_freevars == ("filter_edge",)
}


class Description:
    """A graph's rows, and all that they depend on."""

    def __init__(self, G: nx.Graph) -> None:
        #: The dicts of nodes, and of rows, behind any views.
        self.node_dicts: list[dict[Any, Any]] = []
        self.adjacencies: list[dict[Any, Any]] = []
        #: The sets of the stock filters, and those of them that the user can reach and change.
        self.sets: list[set[Any]] = []
        self.open_sets: list[set[Any]] = []
        #: Whether the rows depend on nothing but the above.
        self.is_closed = True
        self.filters_edges = self.filters_multigraph = False
        self.successors = self._rows(G._adj)
        self.predecessors = self._rows(G._pred) if G.is_directed() else self.successors
        self._nodes(G._node)

    def parts(self) -> list[object]:
        """While each of these is the same object, and unchanged, so is the graph."""
        return [*self.node_dicts, *self.adjacencies, *self.sets]

    def _nodes(self, nodes: Any) -> None:
        while type(nodes) is coreviews.FilterAtlas:
            self._filter(nodes.NODE_OK)
            nodes = nodes._atlas
        self.node_dicts.append(nodes)
        self.is_closed &= type(nodes) is dict

    def _rows(self, adjacency: Any) -> Rows:
        if type(adjacency) is dict:
            self.adjacencies.append(adjacency)
            return adjacency
        base = adjacency
        of_nodes: list[Filter] = []
        of_edges: list[Filter] = []
        while type(base) is type(adjacency) and type(base) in _FILTERED:
            of_nodes[:0] = self._filter(base.NODE_OK)
            of_edges[:0] = self._filter(base.EDGE_OK)
            base = base._atlas
        multigraph = type(adjacency) is coreviews.FilterMultiAdjacency
        self.filters_multigraph |= multigraph
        self.filters_edges |= bool(of_edges)
        # The order of such a view's rows may follow a set that a user's filter shows it.
        if multigraph and any(hasattr(each.subject, "nodes") for each in of_nodes):
            return View(RowKind.MAPPING, adjacency, adjacency)
        if type(base) is dict:
            kind, base = RowKind.DICT, self._rows(base)
        elif type(base) in _UNITED:
            kind, base = RowKind.UNITED, (self._rows(base._succ), self._rows(base._pred))
        else:
            kind, self.is_closed = RowKind.MAPPING, False
        return View(kind, base, adjacency, tuple(of_nodes), tuple(of_edges), multigraph)

    def _filter(self, function: Any) -> list[Filter]:
        reverse = False
        while (code := type(function) is FunctionType and function.__code__) in _REVERSERS:
            function, reverse = function.__closure__[0].cell_contents, not reverse
        if function is filters.no_filter:
            return []
        if type(function) is filters.show_nodes and type(function.nodes) is set:
            test, members = FilterTest.SHOW, function.nodes
            if all(members is not known for known in self.open_sets):
                self.open_sets.append(members)
        elif code in _STOCK and function.__globals__ is vars(filters):
            test, members = _STOCK[code], function.__closure__[0].cell_contents
            if test == FilterTest.HIDE and not members:
                return []
        else:
            self.is_closed = False
            return [Filter(FilterTest.CALL, function, reverse)]
        self.sets.append(members)
        return [Filter(test, members, reverse)]


def rows(G: nx.Graph, backward: bool = False) -> Rows:
    """The successors' rows or, in a directed graph with `backward`, the predecessors'."""
    backward = backward and G.is_directed()
    adjacency = G._pred if backward else G._adj
    if type(adjacency) is dict:
        return adjacency
    described = Description(G)
    return described.predecessors if backward else described.successors


def induced_rows(G: nx.Graph, nodes: tuple[Any, ...], backward: bool) -> dict[Any, Any] | None:
    """The unfiltered rows of a view's `nodes`, if its filter shows exactly those and does no more.
    A neighbour is then hidden just if it is none of `nodes`. None for any other view.
    """
    view = G._pred if backward else G._adj
    if type(view) is not coreviews.FilterAdjacency or type(view._atlas) is not dict:
        return None
    shown = view.NODE_OK
    if (
        not Description(G).filters_edges
        and type(shown) is filters.show_nodes
        and type(shown.nodes) is set
        and len(shown.nodes) == len(nodes)
        and shown is getattr(G._node, "NODE_OK", None)
    ):
        return dict(zip(nodes, map(view._atlas.get, nodes), strict=True))
    return None


def in_view_order(members: set[Any], keys: dict[Any, Any]) -> list[Any]:
    """The members, as a view that shows only them lists these keys."""
    return list(members) if 2 * len(members) < len(keys) else [k for k in keys if k in members]


def parts(G: nx.Graph) -> list[object] | None:
    """`Description.parts`, or None if the rows depend on something that cannot be watched."""
    nodes, successors = G._node, G._adj
    if type(successors) is dict and type(nodes) is dict:  # spares a plain graph its description
        return [nodes, successors, G._pred] if G.is_directed() else [nodes, successors]
    described = Description(G)
    return described.parts() if described.is_closed else None


def most_nodes(G: nx.Graph) -> int:
    """At least the number of nodes. For a view, `len` would have to count them."""
    nodes, shown = G._node, []
    while type(nodes) is coreviews.FilterAtlas:
        if type(nodes.NODE_OK) is filters.show_nodes:
            shown.append(len(nodes.NODE_OK.nodes))
        nodes = nodes._atlas
    return min(len(nodes), *shown) if shown else len(nodes)
