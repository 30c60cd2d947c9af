"""An attribute of a prepared graph's edges as the weights of a search."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _progress
from nx_blest.graph.views import Rows
from nx_blest.prepared import numbering
from nx_blest.prepared.attributes import DroppedColumn
from nx_blest.prepared.columns import Column
from nx_blest.prepared.queries import Edges
from nx_blest.search.weighted import LiveWeights

#: Each type's `NumberKind`, of cpu_src/weights/column.hpp.
_KINDS = {int: 0, float: 1, np.int64: 2, np.float64: 3}
_NO_NUMBERS = np.empty(0, np.uint32)


def forward_column(edges: Edges, rows: Rows, name: Hashable) -> _native.Column | None:
    """None if a column cannot hold the values. Odd ones are read from the `rows`, one by one."""
    graph, table, keys = edges.snapshot.graph, edges.details.edges, edges.details.edge_keys
    if name not in table.columns:
        return _native.Column.of_ones(graph, backward=False)
    if isinstance(table.columns[name], DroppedColumn):
        return None
    having = table.rows_with(name)
    if found := _numbers(
        table.columns[name] if having is None else table.columns[name].take(having)
    ):
        values, kinds = found
        if having is not None:  # the others count the int 1
            values, kinds = np.ones(table.size), np.zeros(table.size, np.uint8)
            values[having], kinds[having] = found
        row_of = _NO_NUMBERS if table.row_of is None else table.row_of
        counts = _NO_NUMBERS if keys is None else keys.counts
        if column := _native.column_of_table(
            graph, values=values, kinds=kinds, rows=row_of, counts=counts
        ):
            return column
    with suppress(ArithmeticError, TypeError, ValueError):  # a search will raise for itself
        live, nodes = LiveWeights(rows, name, keys is not None, False), edges.snapshot.labels.nodes
        return _native.Column.read(live, tuple(nodes), graph, backward=False)
    return None


def _numbers(column: Column) -> tuple[NDArray[np.float64], NDArray[np.uint8]] | None:
    """The values, and the kind of each or one for all. None if one has some other type."""
    cells = column.cells
    if (
        isinstance(cells, np.ndarray)
        and cells.dtype != object
        and column.values is None
        and len(cells)
    ):
        kind = _KINDS.get(type(cells[0] if column.iterated else cells.item(0)))
        if kind is None:
            return None
        return np.ascontiguousarray(cells, np.float64), np.array([kind], np.uint8)
    values, kinds = np.empty(len(cells)), np.empty(len(cells), np.uint8)
    try:
        for part in numbering.chunks(len(cells)):
            objects = column._replace(cells=cells[part]).objects()
            kinds[part], values[part] = [_KINDS[type(each)] for each in objects], objects
    except (KeyError, OverflowError):
        return None
    return values, kinds


def lengths(
    column: _native.Column, n: int, searches: list[list[int]], cutoff: Any = None
) -> NDArray[np.float64]:
    """One row of distances for each list of source vertices."""
    limit = float("inf") if cutoff is None else cutoff
    rows = np.empty((len(searches), n))
    with _progress.bar("Searching", len(searches), "source") as report:
        for done, (sources, row) in enumerate(zip(searches, rows, strict=True)):
            report(done)
            _native.path_lengths(column, np.array(sources, np.uint32), cutoff=limit, out=row)
    return rows
