from typing import Any

from nx_blest.algorithms.common import counts_hops, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import many
from nx_blest.search.input import InputGraph


@algorithm(weight="weight")
def wiener_index(G: InputGraph, weight: Any = None) -> Any:
    if not len(G):
        return networkx_own("wiener_index", G.stand_in())
    if not G.all_reach_all():
        return float("inf")
    if not counts_hops(G, weight):
        return networkx_own("wiener_index", G.networkx(), weight)
    total = sum(many.hops(G.snapshot()).distance_sum)
    return total if G.is_directed() else total / 2
