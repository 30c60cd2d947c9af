"""The orderings by name. Each gives a permutation: the node index at each position."""

import array

from nx_blest import _native, _progress, _threads

DEFAULT_WINDOW = 2**16


def compute(name: str, graph: _native.Graph, window: int = DEFAULT_WINDOW) -> memoryview:
    if name == "natural":
        return memoryview(array.array("I", range(graph.n)))
    if name == "degree":
        return _native.degree_order(graph)
    if name == "bfs":
        return _native.bfs_order(graph)
    if name == "rcm":
        return _native.rcm_order(graph)
    with _progress.bar("Gorder", graph.n, "node") as report:
        nearby = _native.gorder(graph, report)
    return nearby if name == "gorder" else refine(graph, nearby, window)


def refine(graph: _native.Graph, start: memoryview, window: int) -> memoryview:
    """JaccardWithWindows, on the windows of an ordering that keeps similar vertices near."""
    with _progress.bar("Jaccard windows", graph.n, "node") as report:
        return _native.jaccard_order(
            graph, start, window=window, threads=_threads.count(), progress=report
        )
