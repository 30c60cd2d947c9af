"""NetworkX's `shortest_paths.dense`."""

from typing import Any

import networkx as nx

from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import all_pairs, weighted
from nx_blest.search.input import InputGraph


@algorithm(weight="weight")
def floyd_warshall_numpy(G: InputGraph, nodelist: Any = None, weight: Any = "weight") -> Any:
    """NetworkX's own code runs unless each edge counts 1."""
    if nodelist is not None and not len(nodelist) == len(G) == len(set(nodelist)):
        raise nx.NetworkXError(
            "nodelist must contain every node in G with no repeats."
            "If you wanted a subgraph of G use G.subgraph(nodelist)"
        )
    if weight is not None:
        weights = G.weights(weight)
        if not weights or not weighted.counts_hops(weights.forward):
            return networkx_own("floyd_warshall_numpy", G.networkx(), nodelist, weight)
    snapshot = G.snapshot()
    vertices = None if nodelist is None else list(map(snapshot.vertex, nodelist))
    if vertices and min(vertices) < 0:
        strangers = set(nodelist) - set(snapshot.labels.nodes)
        raise nx.NetworkXError(f"Nodes {strangers} in nodelist is not in G")
    return all_pairs.distance_matrix(snapshot, vertices)
