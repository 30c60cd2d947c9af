from collections.abc import Hashable
from typing import Any

from nx_blest.algorithms import generic, unweighted
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import all_pairs, harmonic
from nx_blest.search.input import InputGraph


@algorithm()
def efficiency(G: InputGraph, u: Hashable, v: Hashable) -> Any:
    if u is None or v is None:  # NetworkX then divides by a dict or a generator
        return 1 / generic.shortest_path_length(G, u, v)
    path = unweighted.path_between(G, u, v)
    return 1 / (len(path) - 1) if path else 0


@algorithm()
def global_efficiency(G: InputGraph) -> float:
    n = len(G)
    return harmonic.over_all_pairs(G.snapshot()) / (n * (n - 1)) if n > 1 else 0


@algorithm()
def local_efficiency(G: InputGraph) -> float:
    snapshot, graph = G.snapshot(), G.networkx()
    # A subgraph of a filtered view is a view of the graph beneath that.
    whole = tuple(graph._graph) if hasattr(graph, "_NODE_OK") else snapshot.labels.nodes
    return sum(all_pairs.neighborhood_efficiencies(snapshot, whole)) / snapshot.n
