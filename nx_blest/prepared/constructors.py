"""NetworkX's ways from a table or a file of edges to a graph, each giving a prepared graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from nx_blest import _settings as settings
from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import attributes, data_frame, edge_file, edge_list, edge_table
from nx_blest.prepared.edge_table import Kind
from nx_blest.prepared.graph import PreparedGraph, assemble


def from_pandas_edgelist(
    df: Any,
    source: Any = "source",
    target: Any = "target",
    edge_attr: Any = None,
    create_using: Any = None,
    edge_key: Any = None,
) -> PreparedGraph:
    kind = _kind(create_using)
    table = data_frame.read(df, source, target, edge_attr, edge_key, kind)
    snapshot, details = edge_table.read(table, kind)
    del table  # each step frees the last one's arrays, which lowers the peak
    snapshot = _ordered(snapshot)
    return assemble(snapshot, details)


def from_edgelist(edgelist: Iterable[Any], create_using: Any = None) -> PreparedGraph:
    kind = _kind(create_using)
    snapshot, details = edge_table.read(edge_list.read(edgelist, kind), kind)
    snapshot = _ordered(snapshot)
    return assemble(snapshot, details)


def from_scipy_sparse_array(
    A: Any,
    parallel_edges: Any = False,
    create_using: Any = None,
    edge_attribute: Hashable = "weight",
) -> PreparedGraph:
    from nx_blest.prepared import matrix  # which imports SciPy

    kind = _kind(create_using)
    snapshot, details = matrix.read_as_networkx(A, kind, bool(parallel_edges), edge_attribute)
    snapshot = _ordered(snapshot)
    return assemble(snapshot, details)


def parse_edgelist(
    lines: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
) -> PreparedGraph:
    return read_edgelist(lines, comments, delimiter, create_using, nodetype, data)


def read_edgelist(
    path: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
    edgetype: Any = None,
    encoding: str = "utf-8",
) -> PreparedGraph:
    """NetworkX has opened the file before it calls a backend, and it too ignores `edgetype`."""
    kind = _kind(create_using)
    table = edge_file.read(path, comments, delimiter, nodetype, data, encoding, kind)
    snapshot, details = edge_table.read(table, kind)
    del table
    snapshot = _ordered(snapshot)
    return assemble(snapshot, details)


@nx.utils.open_file(0, mode="rb")  # type: ignore[untyped-decorator]
def read_weighted_edgelist(
    path: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    encoding: str = "utf-8",
) -> PreparedGraph:
    data = (("weight", float),)
    return read_edgelist(path, comments, delimiter, create_using, nodetype, data, None, encoding)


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
