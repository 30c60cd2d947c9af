from collections.abc import Hashable, Iterator

from nx_blest._native import BlockForm, LiveBlocks
from nx_blest.algorithms.common import tiny_graph
from nx_blest.algorithms.declare import algorithm
from nx_blest.search.input import InputGraph


@algorithm(tiny_graph)
def biconnected_components(G: InputGraph) -> Iterator[set[Hashable]]:
    yield from G.frozen_items(LiveBlocks(G.rows(), G, BlockForm.NODES))


@algorithm(tiny_graph)
def biconnected_component_edges(G: InputGraph) -> Iterator[list[tuple[Hashable, Hashable]]]:
    yield from G.frozen_items(LiveBlocks(G.rows(), G, BlockForm.EDGES))


@algorithm(tiny_graph)
def articulation_points(G: InputGraph) -> Iterator[Hashable]:
    yield from G.frozen_items(LiveBlocks(G.rows(), G, BlockForm.ARTICULATION_POINTS))


@algorithm()
def is_biconnected(G: InputGraph) -> bool:
    blocks = LiveBlocks(G.rows(), G, BlockForm.NODES)
    first = next(blocks, None)
    return first is not None and next(blocks, None) is None and len(first) == len(G)
