from collections.abc import Hashable

from nx_blest.algorithms.common import search_by_neighbors
from nx_blest.algorithms.declare import Around, algorithm
from nx_blest.graph.snapshot import InputGraph


@algorithm(lambda G, source: Around(source))
def descendants(G: InputGraph, source: Hashable) -> set[Hashable]:
    return search_by_neighbors(G, source, parents=False).members(1)


@algorithm(lambda G, source: Around(source, backward=True))
def ancestors(G: InputGraph, source: Hashable) -> set[Hashable]:
    return search_by_neighbors(G, source, reverse=True, parents=False).members(1)
