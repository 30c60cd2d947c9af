"""The sums of the distances between all pairs."""

from itertools import chain
from typing import Any

import networkx as nx

from nx_blest.algorithms import bellman_ford
from nx_blest.algorithms.common import each_node, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import distances, weighted
from nx_blest.search.input import InputGraph

_METHODS = None, "unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy"


@algorithm(weight="weight")
def wiener_index(G: InputGraph, weight: Any = None) -> Any:
    if not len(G):
        return networkx_own("wiener_index", G.networkx())
    if not G.all_reach_all():
        return float("inf")
    total = distances.over_all_pairs(G, weight)
    return total if G.is_directed() else total / 2


@algorithm(weight="weight")
def average_shortest_path_length(G: InputGraph, weight: Any = None, method: Any = None) -> Any:
    """The Floyd-Warshall methods run NetworkX's own code, unless the weights are `int` or 1.0."""
    if method not in _METHODS:
        raise ValueError(f"method not supported: {method}")
    if (n := len(G)) < 2:
        return networkx_own("average_shortest_path_length", G.networkx())
    if not G.all_reach_all():
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    if method == "unweighted" or weight is None:
        total = distances.over_all_pairs(G, None)
    elif method in (None, "dijkstra") or _all_methods_agree(G, weight):
        total = distances.over_all_pairs(G, weight)
    elif method == "bellman-ford":
        found = (bellman_ford.search(G, node, weight).lengths() for node in each_node(G))
        total = sum(chain.from_iterable(lengths.values() for lengths in found))
    else:
        return networkx_own("average_shortest_path_length", G.networkx(), weight, method)
    return total / (n * (n - 1))


def _all_methods_agree(G: InputGraph, weight: Any) -> bool:
    """Whether no sum is rounded. An undirected view may give an edge two weights, of which some
    methods see one.
    """
    weights = distances.uniform(G, weight)
    if not weights or weights.kind not in (int, float) or weights.needs_order:
        return False
    if weighted.counts_hops(weights.column):
        return True
    two_weights = not G.is_directed() and hasattr(G.networkx(), "_graph")
    return not two_weights and len(G) ** 3 * weights.column.most < distances.EXACT_INTS
