"""Reads an iterable of edges, in one pass and without keeping the edges."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_blest.prepared import edge_table, numbering
from nx_blest.prepared.edge_table import EdgeTable, Kind, Names


def read(edges: Iterable[Any], kind: Kind) -> EdgeTable:
    if type(edges) is np.ndarray and edges.shape[1:] == (2,) and edges.dtype.kind in "iu":
        ends, values = numbering.integers(*edges.T)
        return EdgeTable(tuple(values), ends)

    shared = numbering.for_objects()
    numbered: list[memoryview] = []
    waiting: list[Any] = []
    # These two stop at the last row that has any, so pairs alone leave them empty.
    names: list[Names] = []
    keys: list[Hashable] = []
    known_names: dict[Names, Names] = {}
    row = -1
    for row, edge in enumerate(edges):
        try:
            size = len(edge)
        except TypeError:
            raise TypeError(f"edge {row} must be a tuple of nodes, not {edge!r}") from None
        if size == 2:
            u, v = edge
        else:
            u, v, key, data = _parts(edge, row, kind)
            if data:
                _put(names, row, known_names.setdefault(data, data), ())
            if key is not None:
                _put(keys, row, key, None)
        waiting += u, v
        if len(waiting) == numbering.CHUNK:
            numbered.append(shared.add(waiting))
            waiting.clear()
    numbered.append(shared.add(waiting))
    rows, ends = row + 1, np.concatenate(numbered)
    values = numbering.object_array(shared.values())
    del numbered, shared

    def describe(row: int, side: int) -> str:
        return f"the {('first', 'second')[side]} end of edge {row}"

    table = edge_table.of_spellings(ends, values, describe)
    if keys:
        table = table._replace(keys=keys + [None] * (rows - len(keys)))
    if len(known_names) == 1 and len(names) == rows and all(names):
        return table._replace(names=names[0])
    return table._replace(names=names + [()] * (rows - len(names))) if names else table


def _put(values: list[Any], row: int, value: Any, filler: Any) -> None:
    if len(values) < row:
        values += [filler] * (row - len(values))
    values.append(value)


def _parts(edge: Any, row: int, kind: Kind) -> tuple[Any, Any, Hashable, Names]:
    """The ends, the key and the attribute names of an edge that is not a pair."""
    if len(edge) == 3:
        (u, v, data), key = edge, None
    elif len(edge) == 4 and kind.multigraph:
        u, v, key, data = edge
    else:
        sizes = "2-tuple, 3-tuple or 4-tuple" if kind.multigraph else "2-tuple or 3-tuple"
        raise nx.NetworkXError(f"Edge tuple {edge} must be a {sizes}.")
    try:
        return u, v, key, tuple(data if type(data) is dict else dict(data))
    except (TypeError, ValueError) as error:
        if kind.multigraph and len(edge) == 3:
            return u, v, data, ()
        problem = TypeError if isinstance(error, TypeError) else ValueError
        raise problem(
            f"edge {row} must end with a dict of attributes, not {data!r}: "
            "leave a weight out, or write it as {'weight': ...}"
        ) from error
