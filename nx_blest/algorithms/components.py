"""NetworkX's `components` package. It turns away graphs of the wrong kind before it dispatches."""

from collections.abc import Hashable, Iterator
from typing import Any

from nx_blest import _native
from nx_blest.algorithms.common import all_reach_all, networkx_own, one_reaches_all
from nx_blest.algorithms.declare import Around, Extent, Unforeseen, algorithm
from nx_blest.graph.snapshot import InputGraph
from nx_blest.search.traversal import Traversal

#: Small components are found this many nodes at a time, at most, ahead of need.
_RUN_NODES = 2048


def _whole_graph(G: Any) -> Extent:
    return Unforeseen()


def _first_component(G: Any) -> Extent:
    return Around(next(iter(G), None))


def _sets(G: InputGraph) -> Iterator[set[Hashable]]:
    snapshot = G.snapshot(backward=True)
    components = _native.Components(snapshot.graph)
    ahead = 1
    while run := components.sets(snapshot.names, ahead):
        yield from run
        ahead = min(2 * ahead, _RUN_NODES)


def _count(G: InputGraph) -> int:
    snapshot = G.snapshot()
    # A search is several times faster than labelling, so it is tried where it could settle all.
    if snapshot.n and snapshot.is_ready(False, levels=True) and one_reaches_all(snapshot):
        return 1
    return _native.Components(snapshot.graph).count()


@algorithm(_whole_graph)
def connected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    yield from _sets(G)


@algorithm(_whole_graph)
def number_connected_components(G: InputGraph) -> int:
    return _count(G)


@algorithm(_first_component)
def is_connected(G: InputGraph) -> Any:
    return all_reach_all(G.snapshot()) if len(G) else networkx_own("is_connected", G.stand_in())


@algorithm(lambda G, n: Around(n))
def node_connected_component(G: InputGraph, n: Hashable) -> Any:
    snapshot = G.snapshot()
    if (vertex := snapshot.vertex_if_hashable(n)) < 0:
        return networkx_own("node_connected_component", G.stand_in(), n)
    return Traversal(snapshot, {vertex: n}).members(0)


@algorithm(_whole_graph)
def weakly_connected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    yield from _sets(G)


@algorithm(_whole_graph)
def number_weakly_connected_components(G: InputGraph) -> int:
    return _count(G)


@algorithm(_first_component)
def is_weakly_connected(G: InputGraph) -> Any:
    if not len(G):
        return networkx_own("is_weakly_connected", G.stand_in())
    snapshot = G.snapshot()
    return _native.Components(snapshot.graph).first_size() == snapshot.n


@algorithm(_first_component)
def is_strongly_connected(G: InputGraph) -> Any:
    if not len(G):
        return networkx_own("is_strongly_connected", G.stand_in())
    return all_reach_all(G.snapshot())
