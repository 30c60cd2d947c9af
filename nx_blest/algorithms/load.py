"""NetworkX's `load`. It dispatches `load_centrality` as `newman_betweenness_centrality`."""

from typing import Any

from nx_blest import _native
from nx_blest.algorithms.betweenness import paths_in, scale_of
from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import algorithm
from nx_blest.engines.path_sums import Measure
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import cutoffs, path_counts
from nx_blest.search.input import InputGraph


def _last_level(snapshot: Snapshot, cutoff: Any, weight: Any) -> int:
    if weight is None and snapshot.n:
        return min(cutoffs.of_predecessor_cutoff(cutoff), snapshot.n)
    return min(cutoffs.of_dijkstra_cutoff(cutoff if snapshot.graph.edges else None), snapshot.n)


@algorithm(weight="weight")
def newman_betweenness_centrality(
    G: InputGraph, v: Any = None, cutoff: Any = None, normalized: Any = True, weight: Any = None
) -> Any:
    """Called as `load_centrality`. Nodes that cannot be sorted are left to NetworkX's code. On a
    Dask cluster the last bits may differ from NetworkX's.
    """
    paths = paths_in(G, weight, Measure.LOAD)
    # NetworkX sorts equally far nodes, which may raise or depend on where it started.
    order = path_counts.label_order(paths[0]) if paths else None
    plain_cutoff = cutoff is None or _native.is_plain_number(cutoff)
    if not paths or order is None or (paths[1].column and not plain_cutoff):
        return networkx_own("load_centrality", G.networkx(), v, cutoff, normalized, weight)
    snapshot, question = paths
    if question.column:
        question = question._replace(cutoff=None if cutoff is None else float(cutoff))
    else:
        question = question._replace(depth=_last_level(snapshot, cutoff, weight))
    if v is not None and (not snapshot.n or snapshot.vertex(v) < 0):
        return 0.0
    sums = path_counts.sums(snapshot, question._replace(label_order=order))
    scale = scale_of(G, True, snapshot.n - 1) if normalized else 1
    if v is not None:
        return sums[snapshot.vertex(v)] * scale
    return path_counts.by_node(snapshot, sums, scale)
