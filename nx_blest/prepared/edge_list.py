"""Reads an iterable of edges, in one pass and without keeping the edges."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_blest.prepared import edge_table, numbering
from nx_blest.prepared.columns import Gatherer
from nx_blest.prepared.edge_table import EdgeTable, Kind


def read(edges: Iterable[Any], kind: Kind) -> EdgeTable:
    if type(edges) is np.ndarray and edges.shape[1:] == (2,) and edges.dtype.kind in "iu":
        ends, values = numbering.integers(*edges.T)
        return EdgeTable(tuple(values), ends)

    shared = numbering.for_objects()
    numbered: list[memoryview] = []
    waiting: list[Any] = []
    # These two stop at the last row that has any, so pairs alone leave them empty.
    dicts: list[dict[Hashable, Any]] = []  # of the waiting rows
    keys: list[Hashable] = []
    gatherer = Gatherer()

    def add_waiting() -> None:
        if dicts:
            gatherer.skip_to(len(numbered) * numbering.CHUNK // 2)
            gatherer.add(dicts)
            dicts.clear()
        numbered.append(shared.add(waiting))
        waiting.clear()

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
                _put(dicts, len(waiting) // 2, data, {})
            if key is not None:
                _put(keys, row, key, None)
        waiting += u, v
        if len(waiting) == numbering.CHUNK:
            add_waiting()
    add_waiting()
    rows, ends = row + 1, np.concatenate(numbered)
    values = numbering.object_array(shared.values())
    numbered.clear()
    shared = numbering.for_objects()  # frees its table

    def describe(row: int, side: int) -> str:
        return f"the {('first', 'second')[side]} end of edge {row}"

    table = edge_table.of_spellings(ends, values, describe)
    if keys:
        table = table._replace(keys=keys + [None] * (rows - len(keys)))
    return table._replace(attributes=gatherer.finish(rows))


def _put(values: list[Any], row: int, value: Any, filler: Any) -> None:
    if len(values) < row:
        values += [filler] * (row - len(values))
    values.append(value)


def _parts(edge: Any, row: int, kind: Kind) -> tuple[Any, Any, Hashable, dict[Hashable, Any]]:
    """The ends, the key and a copy of the attributes of an edge that is not a pair."""
    if len(edge) == 3:
        (u, v, data), key = edge, None
    elif len(edge) == 4 and kind.multigraph:
        u, v, key, data = edge
    else:
        sizes = "2-tuple, 3-tuple or 4-tuple" if kind.multigraph else "2-tuple or 3-tuple"
        raise nx.NetworkXError(f"Edge tuple {edge} must be a {sizes}.")
    try:
        return u, v, key, dict(data)
    except (TypeError, ValueError) as error:
        if kind.multigraph and len(edge) == 3:
            return u, v, data, {}
        problem = TypeError if isinstance(error, TypeError) else ValueError
        raise problem(
            f"edge {row} must end with a dict of attributes, not {data!r}: "
            "leave a weight out, or write it as {'weight': ...}"
        ) from error
