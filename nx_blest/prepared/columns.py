"""The attributes of a graph's nodes, or of its edges, as a table with a column for each name.

An *item* is a node or an edge, and has one row of the table. A row's *shape* is the tuple of its
attributes' names, in the order of NetworkX's dict.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, count, islice, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_blest.prepared import numbering
from nx_blest.prepared.numbering import Numbers

Names = tuple[Hashable, ...]


class Column(NamedTuple):
    """One attribute's values. It has any value, or none, in a row whose shape lacks the name."""

    #: An array of NumPy's, or of pandas's.
    cells: Any
    #: If given, each cell is an index into these.
    values: NDArray[np.object_] | None = None
    #: Whether a value is what iterating over the cells gives, such as np.int64, and not `tolist`.
    iterated: bool = False
    #: If given, the only rows that have cells, rising.
    only_rows: NDArray[Any] | None = None

    def take(self, rows: Any) -> Column:
        """The column of these rows, which are an array if it has `only_rows`."""
        if self.only_rows is None:
            return self._replace(cells=self.cells[rows])
        places = np.searchsorted(self.only_rows, rows)
        hits = np.flatnonzero(np.searchsorted(self.only_rows, rows, side="right") > places)
        return self._replace(cells=self.cells[places[hits]], only_rows=hits)

    def objects(self, rows: NDArray[Any] | None = None) -> list[Any]:
        """The values of some rows that have one, or of all such rows."""
        if rows is not None and self.only_rows is not None:
            rows = np.searchsorted(self.only_rows, rows)
        cells = self.cells if rows is None else self.cells[rows]
        if self.iterated:
            return list(cells)
        return (cells if self.values is None else self.values[cells]).tolist()  # type: ignore[no-any-return]


def column_of(values: Sequence[Any]) -> Column:
    """Numbers of one type go into an array."""
    types = set(map(type, values))
    kind = types.pop() if len(types) == 1 else object
    if kind is float or (kind is int and -(2**63) <= min(values) <= max(values) < 2**63):
        return Column(np.array(values, np.float64 if kind is float else np.int64))
    if issubclass(kind, np.number) and np.dtype(kind).type is kind and np.dtype(kind).kind != "m":
        return Column(np.array(values, kind), iterated=True)
    return Column(numbering.object_array(values))


class Table(NamedTuple):
    columns: dict[Hashable, Column]
    shapes: tuple[Names, ...] = ((),)
    #: The number of rows. A single row is every item's.
    size: int = 1
    #: Each row's index in `shapes`. None if there is one shape.
    shape_of: Numbers | None = None
    #: Each item's row. None if item i has row i, or there is a single row.
    row_of: Numbers | None = None

    def rows(self, items: NDArray[Any]) -> NDArray[Any]:
        if self.size == 1:
            return np.zeros(len(items), np.uint32)
        return items if self.row_of is None else self.row_of[items]

    def for_items(self, items: NDArray[Any]) -> Table:
        """Item i of the result is `items[i]`. The columns are shared."""
        if self.size == 1:
            return self
        return self._replace(row_of=self.rows(items).astype(np.uint32, copy=False))

    def take(self, items: NDArray[Any]) -> Table:
        """The same, with columns that have only the rows of those items."""
        if self.size == 1 or not len(items):
            return self if len(items) else NO_ATTRIBUTES
        rows = self.rows(items)
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        shape_of = None if self.shape_of is None else self.shape_of[rows]
        return Table(columns, self.shapes, len(rows), shape_of)

    def dicts(self, items: NDArray[Any], kind: Callable[[Any], Any] = dict) -> list[Any]:
        """A new dict, of this kind, for each item."""
        rows = self.rows(items)
        if self.shape_of is None:
            return self._dicts(self.shapes[0], rows, kind)
        shapes, found = self.shape_of[rows], np.empty(len(rows), object)
        for shape in set(shapes.tolist()):
            alike = shapes == shape
            found[alike] = self._dicts(self.shapes[shape], rows[alike], kind)
        return list(found)

    def each_dict(self, items: int) -> Iterator[dict[Hashable, Any]]:
        parts = (np.arange(part.start, part.stop) for part in numbering.chunks(items))
        return chain.from_iterable(map(self.dicts, parts))

    def _dicts(self, names: Names, rows: NDArray[Any], kind: Callable[[Any], Any]) -> list[Any]:
        if not names:
            return list(map(kind, repeat((), len(rows))))
        pairs = [zip(repeat(name), self.columns[name].objects(rows)) for name in names]
        return list(map(kind, zip(*pairs, strict=True)))

    def rows_with(self, name: Hashable) -> NDArray[Any] | None:
        """The rows that have an attribute of `columns`, or None for all."""
        has = np.array([name in shape for shape in self.shapes])
        if has.all():
            return None
        return np.flatnonzero(has if self.shape_of is None else has[self.shape_of])


NO_ATTRIBUTES = Table({})


def table_of(columns: dict[Hashable, Column], names: Names | list[Names], size: int) -> Table:
    """`names` is the shape of every row, or a list with that of each."""
    if not columns or not size:
        return NO_ATTRIBUTES
    if not isinstance(names, list):
        return Table(columns, (names,), size)
    index: defaultdict[Names, int] = defaultdict(count().__next__)
    shape_of = np.fromiter(map(index.__getitem__, names), np.uint32, size)
    return Table(columns, tuple(index), size, shape_of if len(index) > 1 else None)


class Gatherer:
    """Makes a table from dicts, a batch at a time, so that their numbers are never all objects."""

    def __init__(self) -> None:
        self._pieces: defaultdict[Hashable, list[tuple[Any, Column]]] = defaultdict(list)
        self._shapes: dict[Names, Names] = {}
        self._names: list[Names] = []

    def add(self, dicts: list[Any]) -> None:
        shapes = list(map(tuple, dicts))
        rows = range(len(self._names), len(self._names) + len(dicts))
        self._names += map(self._shapes.setdefault, shapes, shapes)
        if len(set(shapes)) == 1:
            for name in shapes[0]:
                self._pieces[name].append((rows, column_of([each[name] for each in dicts])))
            return
        having: defaultdict[Hashable, list[int]] = defaultdict(list)
        for place, shape in enumerate(shapes):
            for name in shape:
                having[name].append(place)
        for name, places in having.items():
            piece = column_of([dicts[place][name] for place in places])
            self._pieces[name].append((np.array(places) + rows.start, piece))

    def skip_to(self, row: int) -> None:
        """The rows before this one that have not been added have no attributes."""
        self._names += repeat((), row - len(self._names))

    def finish(self, size: int) -> Table:
        if not self._pieces:
            return NO_ATTRIBUTES
        self.skip_to(size)
        columns = {}
        for name, found in self._pieces.items():
            rows, pieces = zip(*found, strict=True)
            if len({(piece.cells.dtype, piece.iterated) for piece in pieces}) > 1:
                pieces = tuple(Column(numbering.object_array(each.objects())) for each in pieces)
            cells = np.concatenate([piece.cells for piece in pieces])
            only_rows = None if len(cells) == size else np.concatenate(rows)
            columns[name] = pieces[0]._replace(cells=cells, only_rows=only_rows)
        return table_of(columns, self._names, size)


def table_of_dicts(dicts: Iterable[Any]) -> Table:
    gatherer, size, rest = Gatherer(), 0, iter(dicts)
    while batch := list(islice(rest, numbering.CHUNK)):
        if any(batch):
            gatherer.skip_to(size)
            gatherer.add(batch)
        size += len(batch)
    return gatherer.finish(size)
