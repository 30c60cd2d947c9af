"""NetworkX's `components` package. It turns away graphs of the wrong kind before it dispatches."""

from collections.abc import Hashable, Iterator
from typing import Any

from nx_blest import _native
from nx_blest.algorithms.common import NETWORKX_VERSION, networkx_own, tiny_graph, tiny_search
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import lazy
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import ALL_WORK, InputGraph


@algorithm(tiny_graph)
def connected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    yield from G.lazily(lazy.Components())


@algorithm(tiny_graph)
def number_connected_components(G: InputGraph) -> int:
    return G.count_components()


@algorithm(tiny_graph)
def is_connected(G: InputGraph) -> Any:
    return G.is_connected() if len(G) else networkx_own("is_connected", G.networkx())


@algorithm(lambda G, n: tiny_search(G, n))
def node_connected_component(G: InputGraph, n: Hashable) -> Any:
    if n not in G:
        return networkx_own("node_connected_component", G.networkx(), n)
    return G.search((n,), UNLIMITED).members(0)


@algorithm(tiny_graph)
def weakly_connected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    yield from G.lazily(lazy.Components())


@algorithm(tiny_graph)
def number_weakly_connected_components(G: InputGraph) -> int:
    return G.count_components()


@algorithm(tiny_graph)
def is_weakly_connected(G: InputGraph) -> Any:
    return G.is_connected() if len(G) else networkx_own("is_weakly_connected", G.networkx())


def _strong_components(G: InputGraph) -> _native.LiveStrongComponents:
    search = _native.LiveStrongComponents(G.rows(), G, len(G), first_only=False)
    search.ends_early = NETWORKX_VERSION >= (3, 7)
    return search


@algorithm()
def strongly_connected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    """On any version, it sees changes between its items as NetworkX 3.7's does."""
    yield from G.frozen_items(_strong_components(G))


@algorithm()
def number_strongly_connected_components(G: InputGraph) -> int:
    search = _strong_components(G)
    search.run(ALL_WORK)
    return search.count()


@algorithm()
def is_strongly_connected(G: InputGraph) -> Any:
    return G.all_reach_all() if len(G) else networkx_own("is_strongly_connected", G.networkx())
