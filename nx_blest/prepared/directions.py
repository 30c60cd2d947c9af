"""`reverse`, `to_directed` and `to_undirected`: the edges are added again, as in NetworkX."""

import numpy as np

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import edge_keys, edge_table, numbering
from nx_blest.prepared.attributes import Details
from nx_blest.prepared.queries import Edges


def redirected(edges: Edges, *, directed: bool, reverse: bool = False) -> tuple[Snapshot, Details]:
    """For a graph with no equal keys. The columns of attributes are shared."""
    whole, details = edges.snapshot, edges.details
    natural = whole.in_natural_order().graph
    lengths = np.diff(np.asarray(natural.offsets())).astype(np.intp)
    ends = np.empty((natural.edges, 2), np.uint32)
    ends[:, int(reverse)] = np.repeat(np.arange(whole.n, dtype=np.uint32), lengths)
    ends[:, int(not reverse)] = natural.targets()
    table = edge_table.EdgeTable(whole.labels.nodes, ends.ravel(), attributes=details.edges)
    if details.edge_keys is not None:
        counts, keys = details.edge_keys
        table = table._replace(ends=np.repeat(ends, counts.astype(np.intp), axis=0).ravel())
        if keys is None and not directed:  # an edge and its reverse are one if they share a key
            keys = edge_keys.runs(np.zeros(len(counts), np.int64), counts)
        if keys is not None:
            is_int = keys.dtype.kind in "iu"
            table = table._replace(keys=numbering.integers(keys) if is_int else keys.tolist())
    snapshot, new = edge_table.read(table, edge_table.Kind(directed, details.edge_keys is not None))
    return snapshot.ordered_like(whole), new._replace(graph=details.graph, nodes=details.nodes)
