from collections.abc import Hashable
from itertools import pairwise
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import cost_function, require
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import weighted
from nx_blest.search.input import InputGraph


@algorithm(weight="weight")
def astar_path(
    G: InputGraph,
    source: Hashable,
    target: Hashable,
    heuristic: Any = None,
    weight: Any = "weight",
    *,
    cutoff: Any = None,
) -> list[Hashable]:
    require(G, source, "Source")
    require(G, target, "Target")
    path = weighted.a_star(G, weight, source, target, heuristic, cutoff or None)
    if path is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return path


@algorithm(weight="weight")
def astar_path_length(
    G: InputGraph,
    source: Hashable,
    target: Hashable,
    heuristic: Any = None,
    weight: Any = "weight",
    *,
    cutoff: Any = None,
) -> Any:
    if source not in G or target not in G:
        raise nx.NodeNotFound(f"Either source {source} or target {target} is not in G")
    path, graph = astar_path(G, source, target, heuristic, weight, cutoff=cutoff), G.networkx()
    cost = cost_function(graph, weight)
    return sum(cost(u, v, graph[u][v]) for u, v in pairwise(path))
