"""Single rows and edges, for the functions whose loop is in Python."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from nx_blest import _native
from nx_blest._native import FilterTest, RowKind
from nx_blest.graph.subclasses import STOCK
from nx_blest.graph.views import Filter, Rows, View
from nx_blest.search.input import InputGraph


def adjacency(G: InputGraph, backward: bool = False) -> Any:
    """What NetworkX has as `G._adj` or `G._pred`, to look nodes up in."""
    rows = G.rows(backward)
    return rows.adjacency if isinstance(rows, View) else rows


def neighbors(rows: Rows, node: Hashable) -> tuple[Hashable, ...]:
    return _native.rows_as_tuples(rows, (node,))[0]


def keys_between(G: InputGraph, tail: Hashable, head: Hashable) -> Iterable[Hashable]:
    """The keys of a multigraph's parallel edges."""
    prepared = getattr(G, "edges", None)
    return prepared.keys_between(tail, head) if prepared else G.networkx()._adj[tail][head]  # type: ignore[no-any-return]


def tails(G: InputGraph) -> Iterable[Hashable]:
    """The nodes, from where NetworkX's views of edges and degrees take them."""
    return adjacency(G) if G.can_change else G


def undirected_edges(rows: Rows, nodes: Iterable[Hashable]) -> Iterator[tuple[Hashable, Hashable]]:
    """Each edge of these nodes once, as `G.edges` gives them. A row is read when its turn comes."""
    done = set()
    for tail in nodes:
        for head in neighbors(rows, tail) if isinstance(rows, View) else tuple(rows[tail]):
            if head not in done:
                yield tail, head
        done.add(tail)


def without(
    rows: Rows, nodes: set[Hashable], edges: set[tuple[Hashable, Hashable]], backward: bool = False
) -> View:
    """The rows of a graph without parallel edges, less these nodes and these (tail, head) pairs."""
    view = rows if isinstance(rows, View) else View(RowKind.DICT, rows, rows)
    return view._replace(
        node_filters=view.node_filters + (Filter(FilterTest.HIDE, nodes, False),) * bool(nodes),
        edge_filters=(*view.edge_filters, Filter(FilterTest.HIDE, edges, backward)),
    )


def may_be_one_way(G: InputGraph) -> bool:
    """Whether an undirected graph's view may show an edge from one of its ends only."""
    if not G.can_change or not isinstance(rows := G.rows(), View):
        return False
    return bool(rows.edge_filters) or rows.kind == RowKind.MAPPING


def decline_overrides(G: InputGraph, *methods: str) -> None:
    """Decline a subclass that overrides one of these, which NetworkX's function would call."""
    if G.can_change and (kind := type(G.networkx())) not in STOCK:
        for base in kind.__mro__:
            if base not in STOCK and (names := [name for name in methods if name in vars(base)]):
                raise NotImplementedError(f"{base.__name__} overrides {names[0]}")
