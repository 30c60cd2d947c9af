"""Why a constructor's call is left to NetworkX, or None. Nothing here reads from an iterator."""

import sys
from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest.building import filling, tables

_FEW = "it has few edges"


def from_edgelist(edgelist: Any, create_using: Any = None) -> str | None:
    return _FEW if _is_short(edgelist) else _to_graph(create_using)


def from_pandas_edgelist(
    df: Any,
    source: Any = "source",
    target: Any = "target",
    edge_attr: Any = None,
    create_using: Any = None,
    edge_key: Any = None,
) -> str | None:
    pandas = sys.modules.get("pandas")
    if not pandas or type(df) is not pandas.DataFrame:
        return "the table is not a plain DataFrame"
    if len(df) < filling.LEAST_EDGES:
        return _FEW
    if reason := _to_graph(create_using) or _to_filling(create_using):
        return reason
    ends = [source, target, *[edge_key] * tables.is_keyed(create_using, edge_key)]
    names = tables.attribute_names(df, edge_attr, ends)
    if df.columns.nlevels > 1 or not df.columns.is_unique or (edge_attr is not None and not names):
        return "the table's columns are unusual"
    if not all(isinstance(name, Hashable) and name in df.columns for name in (*ends, *names)):
        return "an argument names no column"
    return None


def from_scipy_sparse_array(
    A: Any, parallel_edges: Any = False, create_using: Any = None, edge_attribute: Any = "weight"
) -> str | None:
    if not type(A).__module__.startswith("scipy.sparse.") or not hasattr(A, "tocoo"):
        return "the matrix is not one of SciPy's"
    if A.nnz < filling.LEAST_EDGES:
        return _FEW
    if len(A.shape) != 2 or A.shape[0] != A.shape[1] or A.dtype.kind not in "biufc":
        return "the matrix is not a square one of numbers"
    if type(parallel_edges) is not bool or type(edge_attribute) not in (str, int, type(None)):
        return "`parallel_edges` or `edge_attribute` is of an unusual type"
    return _to_graph(create_using) or _to_filling(create_using)


def parse_edgelist(
    lines: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
) -> str | None:
    if _is_short(lines):
        return _FEW
    for sign in (comments, delimiter):
        if sign is not None and (type(sign) is not str or not sign or not _is_unicode(sign)):
            return "`comments` or `delimiter` is unusual"
    if nodetype is not None and not _is_pure(nodetype):
        return "`nodetype` is not int, float or str"
    if type(data) is not bool and not (type(data) in (list, tuple) and all(map(_is_column, data))):
        return "`data` is not pairs of a plain name and int, float or str"
    return _to_graph(create_using)


def read_edgelist(
    path: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
    edgetype: Any = None,
    encoding: Any = "utf-8",
) -> str | None:
    return parse_edgelist(path, comments, delimiter, create_using, nodetype, data)


def read_weighted_edgelist(
    path: Any,
    comments: Any = "#",
    delimiter: Any = None,
    create_using: Any = None,
    nodetype: Any = None,
    encoding: Any = "utf-8",
) -> str | None:
    return parse_edgelist(path, comments, delimiter, create_using, nodetype)


def _is_short(items: Any) -> bool:
    return type(items) in (list, tuple, set) and len(items) < filling.LEAST_EDGES


def _is_pure(convert: Any) -> bool:
    """These give one result each time, so NetworkX may parse a line again that has failed."""
    return convert is int or convert is float or convert is str


def _is_unicode(text: str) -> bool:
    return text.isascii() or not any("\ud800" <= character <= "\udfff" for character in text)


def _is_column(pair: Any) -> bool:
    """NetworkX passes the name to `add_edge` as a keyword, so it must not be a parameter there."""
    if type(pair) not in (list, tuple) or len(pair) != 2 or type(name := pair[0]) is not str:
        return False
    return _is_pure(pair[1]) and name not in ("self", "key") and not name.endswith("_edge")


def _to_graph(create_using: Any) -> str | None:
    given = create_using if isinstance(create_using, type) else type(create_using)
    if create_using is not None and given not in filling.CLASSES:
        return "`create_using` is not one of NetworkX's four classes"
    others = nx.empty_graph.backends - {"networkx"}
    if others and others.intersection(nx.config.backend_priority.generators):
        return "another backend makes the empty graph"
    return None


def _to_filling(create_using: Any) -> str | None:
    """For a table or a matrix, of which NetworkX cannot take just the rest."""
    if filling.can_fill(nx.Graph if create_using is None else create_using):
        return None
    return "the graph's methods were replaced, or the extension is missing"
