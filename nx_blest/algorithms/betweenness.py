"""NetworkX's `betweenness`. Each scale is computed as the installed version computes it, since
another expression for the same number may round differently.
"""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from nx_blest.algorithms.common import NETWORKX_VERSION, networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.engines.path_sums import Measure, Question
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import path_counts, weighted
from nx_blest.search.input import InputGraph


def paths_in(G: InputGraph, weight: Any, measure: Measure) -> tuple[Snapshot, Question] | None:
    """None if only NetworkX's own code gives its answer."""
    question = Question(measure, G.is_directed(), as_dijkstra=weight is not None)
    if weight is None:
        snapshot = G.snapshot()
    else:
        weights = G.weights(weight)
        if not weights or weights.forward.least < 0 or weights.forward.hides_edges:
            return None
        snapshot = weights.snapshot
        if not weighted.counts_hops(weights.forward):
            question = question._replace(column=weights.forward)
    if snapshot.labels.has_nan or (measure is Measure.EDGES and _has_edges_for_nodes(snapshot)):
        return None
    return snapshot, question


def source_vertex(G: InputGraph, snapshot: Snapshot, source: Hashable) -> int:
    vertex = snapshot.vertex(source)
    if vertex < 0:
        G.networkx()[source]  # a view has a message of its own
        raise KeyError(source)
    return vertex


def scale_of(G: InputGraph, normalized: Any, ends: int, sources: Any = None) -> Any:
    """The factor for sums over paths among `ends` nodes, from `sources` of them or from all."""
    if ends < 2:
        return 1
    sources = ends if sources is None else sources
    if normalized:
        return 1 / (sources * (ends - 1))
    return ends / (sources * (1 if G.is_directed() else 2))


def _has_edges_for_nodes(snapshot: Snapshot) -> bool:
    """Whether a node is a pair of nodes. NetworkX keeps nodes and edges in one dict, where such a
    node and an edge become one entry. Only its own code gives what comes of that.
    """
    labels = snapshot.labels
    return any(issubclass(kind, tuple) for kind in set(map(type, labels.nodes))) and any(
        isinstance(node, tuple) and len(node) == 2 and node[0] in labels and node[1] in labels
        for node in labels.nodes
    )


def by_edge(
    G: InputGraph, snapshot: Snapshot, sums: Sequence[float], scale: Any, weight: Any
) -> dict[Any, float]:
    """The lightest of parallel edges share their pair's value equally."""
    pairs = path_counts.by_pair(snapshot, sums, scale)
    if not G.is_multigraph():
        return pairs
    graph = G.networkx()
    result = dict.fromkeys(graph.edges, 0.0)
    for (u, v), value in pairs.items():
        costs = {key: data.get(weight, 1) for key, data in graph._adj[u][v].items()}
        least = min(costs.values())
        keys = [key for key, cost in costs.items() if cost == least]
        for key in keys:
            result[u, v, key] = value / len(keys)
    return result


def _sample(G: InputGraph, snapshot: Snapshot, k: Any, seed: Any) -> list[int] | None:
    """NetworkX has made `seed` a generator. It gets the labels, since NumPy converts them."""
    if k is None:
        return None
    drawn = seed.sample(list(snapshot.labels.nodes), k)
    return [source_vertex(G, snapshot, source) for source in drawn]


@algorithm(weight="weight")
def betweenness_centrality(
    G: InputGraph,
    k: Any = None,
    normalized: Any = True,
    weight: Any = None,
    endpoints: Any = False,
    seed: Any = None,
) -> Any:
    """On a Dask cluster the last bits may differ from NetworkX's."""
    measure = Measure.NODES_AND_ENDPOINTS if endpoints else Measure.NODES
    if not (paths := paths_in(G, weight, measure)):
        arguments = k, normalized, weight, endpoints, seed
        return networkx_own("betweenness_centrality", G.networkx(), *arguments)
    snapshot, question = paths
    n, nodes = snapshot.n, snapshot.labels.nodes
    if NETWORKX_VERSION >= (3, 5) and k == n:
        k = None
    sample = _sample(G, snapshot, k, seed)
    sums = path_counts.sums(snapshot, question, sample)
    ends = n if endpoints else n - 1
    if sample is None:
        return path_counts.by_node(snapshot, sums, scale_of(G, normalized, ends))

    if NETWORKX_VERSION < (3, 5):
        unscaled = ends < 2 if normalized else G.is_directed()
        whole = scale_of(G, True, ends) if normalized else 0.5
        return path_counts.by_node(snapshot, sums, 1 if unscaled else whole * n / k)
    k = len(sample) if NETWORKX_VERSION >= (3, 6) else k
    scale = scale_of(G, normalized, ends, k)
    if endpoints or ends < 2:
        return path_counts.by_node(snapshot, sums, 1 if scale == 1 else scale)
    result = path_counts.by_node(snapshot, sums, scale)
    # A source lies inside none of its own paths, so it has had one sample fewer.
    scale = scale_of(G, normalized, ends, k - 1) if k > 1 else math.nan
    node_of = snapshot.graph.permutation
    for vertex in sample:
        result[nodes[node_of[vertex]]] = sums[vertex] * scale
    return result


@algorithm(weight="weight")
def edge_betweenness_centrality(
    G: InputGraph, k: Any = None, normalized: Any = True, weight: Any = None, seed: Any = None
) -> Any:
    """On a Dask cluster the last bits may differ from NetworkX's."""
    if not (paths := paths_in(G, weight, Measure.EDGES)):
        return networkx_own(
            "edge_betweenness_centrality", G.networkx(), k, normalized, weight, seed
        )
    snapshot, question = paths
    sample = _sample(G, snapshot, k, seed)
    sums = path_counts.sums(snapshot, question, sample)
    sources = None if sample is None or NETWORKX_VERSION < (3, 6) else len(sample)
    return by_edge(G, snapshot, sums, scale_of(G, normalized, snapshot.n, sources), weight)
