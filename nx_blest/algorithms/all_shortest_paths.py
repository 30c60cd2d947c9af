"""The two functions of NetworkX's `generic` module that give every shortest path to every node."""

from collections.abc import Hashable, Iterator
from typing import Any

from nx_blest import _native
from nx_blest.algorithms import bellman_ford, unweighted, weighted
from nx_blest.algorithms.common import NETWORKX_VERSION, each_node, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search.input import InputGraph

Paths = list[list[Hashable]]


@algorithm(weight="weight")
def single_source_all_shortest_paths(
    G: InputGraph, source: Hashable, weight: Any = None, method: str = "dijkstra"
) -> Iterator[tuple[Hashable, Paths]]:
    if weight is None or method == "unweighted":
        parents = unweighted.predecessor(G, source)
    elif method == "dijkstra":
        parents, _ = weighted.dijkstra_predecessor_and_distance(G, source, None, weight)
    elif method == "bellman-ford":
        parents, _ = bellman_ford.bellman_ford_predecessor_and_distance(G, source, None, weight)
    else:
        raise ValueError(f"method not supported: {method}")
    if parents[source]:  # by edges of weight 0. Each version then repeats paths in its own way
        name = "single_source_all_shortest_paths"
        yield from networkx_own(name, G.networkx(), source, weight, method)
        return
    for node in parents if NETWORKX_VERSION >= (3, 5) else filter(parents.__contains__, G):
        yield node, _native.paths_by_parents(parents, source, node)


@algorithm(weight="weight")
def all_pairs_all_shortest_paths(
    G: InputGraph, weight: Any = None, method: str = "dijkstra"
) -> Iterator[tuple[Hashable, dict[Hashable, Paths]]]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    for node in each_node(G):
        yield node, dict(single_source_all_shortest_paths(G, node, weight, method))
