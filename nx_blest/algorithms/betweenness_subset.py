"""NetworkX's `betweenness_subset`."""

from array import array
from collections.abc import Iterator, Sequence
from operator import add
from typing import Any

from nx_blest.algorithms.betweenness import by_edge, paths_in, scale_of, source_vertex
from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.engines.path_sums import Measure, Question
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import path_counts
from nx_blest.search.input import InputGraph


def _sums(
    G: InputGraph, snapshot: Snapshot, question: Question, sources: Any, targets: Any
) -> Sequence[float]:
    vertices: list[int] = []
    flags = no_targets = bytes(snapshot.n)
    for source in sources:
        vertices.append(source_vertex(G, snapshot, source))
        if len(vertices) == 1:  # where NetworkX first reads the targets, and may raise
            flags = path_counts.target_flags(snapshot, set(targets))
    question = question._replace(targets=flags)
    if not isinstance(targets, Iterator):
        return path_counts.sums(snapshot, question, vertices)
    # NetworkX reads the targets again for each source, and finds an iterator spent. The later
    # sources then add 0, or NaN where their counts overflow.
    first = path_counts.sums(snapshot, question, vertices[:1])
    rest = path_counts.sums(snapshot, question._replace(targets=no_targets), vertices[1:])
    return array("d", map(add, first, rest))


@algorithm(weight="weight")
def betweenness_centrality_subset(
    G: InputGraph, sources: Any, targets: Any, normalized: Any = False, weight: Any = None
) -> Any:
    """On a Dask cluster the last bits may differ from NetworkX's."""
    if not (paths := paths_in(G, weight, Measure.NODES)):
        arguments = sources, targets, normalized, weight
        return networkx_own("betweenness_centrality_subset", G.networkx(), *arguments)
    snapshot, question = paths
    sums = _sums(G, snapshot, question, sources, targets)
    return path_counts.by_node(snapshot, sums, scale_of(G, normalized, snapshot.n - 1))


@algorithm(weight="weight")
def edge_betweenness_centrality_subset(
    G: InputGraph, sources: Any, targets: Any, normalized: Any = False, weight: Any = None
) -> Any:
    """On a Dask cluster the last bits may differ from NetworkX's."""
    if not (paths := paths_in(G, weight, Measure.EDGES)):
        arguments = sources, targets, normalized, weight
        return networkx_own("edge_betweenness_centrality_subset", G.networkx(), *arguments)
    snapshot, question = paths
    sums = _sums(G, snapshot, question, sources, targets)
    return by_edge(G, snapshot, sums, scale_of(G, normalized, snapshot.n), weight)
