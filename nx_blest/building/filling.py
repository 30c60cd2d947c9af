"""Fills a graph from a stream of items: tuples, rows or lines.

C++ adds the usual ones. It hands any other back, and NetworkX's own code takes that one and the
next few. So whatever is odd or wrong gets NetworkX's treatment, at NetworkX's place in the stream.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib import import_module
from itertools import chain, compress, count, islice
from typing import TYPE_CHECKING, Any

import networkx as nx

from nx_blest._errors import warn

if TYPE_CHECKING:
    from nx_blest._native import GraphFiller

#: NetworkX builds this many edges in about the time that the extension takes to load.
LEAST_EDGES = 1000
#: Items for NetworkX at each turn. Starting its line parser costs as much as ten lines do.
_ODD_RUN = 256

CLASSES = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph
_METHODS = "add_edge", "add_edges_from", "add_weighted_edges_from", "new_edge_key"
_FACTORIES = "node", "node_attr", "adjlist_outer", "adjlist_inner", "edge_attr", "edge_key"

#: Adds the items to the graph as NetworkX does.
ByNetworkx = Callable[[Iterable[Any]], object]
#: One of the filler's methods, on the stream.
ByFiller = Callable[["GraphFiller"], list[Any] | None]


def is_unaltered(G: Any) -> bool:
    """Whether a graph, or a class of them, keeps plain dicts and fills them by NetworkX's code."""
    for name in _METHODS:
        if (method := getattr(G, name, None)) is not None:
            home = getattr(method, "__globals__", {}).get("__name__", "")
            if not home.startswith("networkx.classes.") or method.__name__ != name:
                return False
    factories = (getattr(G, f"{name}_dict_factory", dict) for name in _FACTORIES)
    dicts = (type(vars(G).get(name, {})) for name in ("_node", "_pred", "_adj"))
    return all(kind is dict for kind in chain(factories, () if G in CLASSES else dicts))


def start(
    items: Iterable[Any], construct: Callable[[Iterable[Any]], nx.Graph]
) -> tuple[nx.Graph, Iterator[Any] | None]:
    """NetworkX's graph of the first items, and the others, or None if the stream has ended."""
    rest = chain(items)  # which calls `iter` once, as a `for` would: some iterators rewind there
    taken = count(1)
    G = construct(compress(islice(rest, LEAST_EDGES), taken))
    return G, rest if next(taken) > LEAST_EDGES else None


def can_fill(G: nx.Graph) -> bool:
    return is_unaltered(G) and _has_extension()


def fill(
    G: nx.Graph, items: Iterator[Any], fast: ByFiller, slow: ByNetworkx, *, read_ahead: bool
) -> None:
    """With `read_ahead`, nothing can tell that an edge is added some items after it was read."""
    from nx_blest._native import GraphFiller

    predecessors = G._pred if G.is_directed() else None
    cached = getattr(G, "__networkx_cache__", None)
    filler = GraphFiller(G._node, G._adj, predecessors, cached, G.is_multigraph(), read_ahead)
    while (odd := fast(filler)) is not None:
        if odd:
            slow(chain(odd, islice(items, _ODD_RUN)))


@cache
def _has_extension() -> bool:
    try:
        import_module("nx_blest._native")
    except ImportError as error:
        warn(f"NetworkX goes on without nx-blest. {error}")
        return False
    return True
