from typing import Any

from nx_blest.algorithms.common import is_one_piece, networkx_own
from nx_blest.algorithms.declare import FromMany, algorithm
from nx_blest.graph.snapshot import InputGraph


@algorithm(lambda G, weight=None: FromMany(), declines=("weight",))
def wiener_index(G: InputGraph, weight: None = None) -> Any:
    from nx_blest.search import many

    if not len(G):
        return networkx_own("wiener_index", G.stand_in())
    if not is_one_piece(G):
        return float("inf")
    total = sum(many.hops(G.snapshot()).distance_sum)
    return total if G.is_directed() else total / 2
