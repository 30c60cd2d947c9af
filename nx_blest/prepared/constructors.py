"""NetworkX's three ways from a table of edges to a graph, each giving a prepared graph."""

from collections.abc import Hashable, Iterable
from typing import Any

from nx_blest import _settings as settings
from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, data_frame, edge_list, edge_table
from nx_blest.prepared.edge_table import Kind
from nx_blest.prepared.graph import PreparedGraph, assemble


def from_pandas_edgelist(
    df: Any, source: Any, target: Any, edge_attr: Any, create_using: Any, edge_key: Any
) -> PreparedGraph:
    kind = _kind(create_using)
    table = data_frame.read(df, source, target, edge_attr, edge_key, kind)
    snapshot, names = edge_table.read(table, kind)
    del table  # each step frees the last one's arrays, which lowers the peak
    snapshot = _ordered(snapshot)
    return assemble(snapshot, names)


def from_edgelist(edgelist: Iterable[Any], create_using: Any) -> PreparedGraph:
    kind = _kind(create_using)
    snapshot, names = edge_table.read(edge_list.read(edgelist, kind), kind)
    snapshot = _ordered(snapshot)
    return assemble(snapshot, names)


def from_scipy_sparse_array(
    A: Any, parallel_edges: Any, create_using: Any, edge_attribute: Hashable
) -> PreparedGraph:
    from nx_blest.prepared import matrix  # which imports SciPy

    kind = _kind(create_using)
    snapshot, names = matrix.read_as_networkx(A, kind, bool(parallel_edges), edge_attribute)
    snapshot = _ordered(snapshot)
    return assemble(snapshot, names)


def _kind(create_using: Any) -> Kind:
    """Of a graph, only the class counts. NetworkX would clear and fill it; we leave it alone."""
    if create_using is None:
        return Kind(directed=False, multigraph=False)
    given = create_using if isinstance(create_using, type) else type(create_using)
    for kind, stock in attributes.CLASSES.items():
        if given is stock:
            return Kind(*kind)
    raise TypeError(
        'with backend="blest", create_using must be nx.Graph, nx.DiGraph, nx.MultiGraph or '
        f"nx.MultiDiGraph, not {given.__name__}: the result is a prepared graph of that kind"
    )


def _ordered(snapshot: Snapshot) -> Snapshot:
    """The quick plan for "auto": a thorough one would take longer than all the rest."""
    return snapshot.ordered(settings.current().ordering, thorough=False)
