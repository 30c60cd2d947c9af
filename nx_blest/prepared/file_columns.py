"""Gathers the attributes of an edge list, block by block, into one column for each.

The C++ reader gives them in *parts*: the values of one attribute that are of one kind. Numbers come
as arrays. Anything else comes as numbered texts, and each distinct text is converted once.
"""

from ast import literal_eval
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_blest._native import EdgeFilePart, EdgeFileReader, ValueKind
from nx_blest.prepared import numbering
from nx_blest.prepared.columns import Column, Names, column_of
from nx_blest.prepared.numbering import Numbers

#: Attribute names in a file. Each takes a column as long as the file, however few rows have it.
MOST_NAMES = 1000
_NUMBERS = {ValueKind.integer: np.int64, ValueKind.real: np.float64}
_Rows = slice | NDArray[np.int64]


class BadRowError(Exception):
    def __init__(self, row: int, cause: str) -> None:
        #: In the latest block.
        self.row = row
        self.cause = cause


class _Part:
    def __init__(self, native: EdgeFilePart, data: Any) -> None:
        self.native, self.dtype = native, _NUMBERS.get(native.kind)
        #: None for whole dicts.
        self.name: Hashable = native.attribute
        self.convert: Callable[[str], Any] = str if native.kind == ValueKind.text else literal_eval
        if native.attribute is None:
            self.convert = _as_dict
        elif isinstance(native.attribute, int):
            self.name, self.convert = data[native.attribute]
        self.has_dicts = native.attribute is None
        self.values: list[Any] = []
        self.pieces: list[tuple[_Rows, NDArray[Any]]] = []

    def add_block(self, first_row: int, row_count: int) -> None:
        rows, cells = np.asarray(self.native.rows()), np.asarray(self.native.cells())
        for text in self.native.texts(len(self.values)):
            try:
                self.values.append(self.convert(text))
            except Exception as error:
                row = int(rows[np.argmax(cells == len(self.values))])
                raise BadRowError(row, self._complaint(text)) from error
        if len(rows):
            every = slice(first_row, first_row + row_count)
            where = every if len(rows) == row_count else first_row + rows.astype(np.int64)
            self.pieces.append(
                (where, cells.view(self.dtype) if self.dtype else cells.astype(np.uint32))
            )

    def _complaint(self, text: str) -> str:
        if self.has_dicts:
            return (
                "what follows the nodes is not a dict with strings for keys: name the columns, "
                'as in data=[("weight", float)], or ignore them with data=False'
            )
        return f"the {self.name} {text[:40]!r} cannot be converted by {name_of(self.convert)}"


def _as_dict(text: str) -> dict[str, Any]:
    found = dict(literal_eval(text))
    if not all(type(name) is str for name in found):
        raise TypeError("keywords must be strings")
    return found


def name_of(convert: Any) -> str:
    return str(getattr(convert, "__name__", convert))


class Columns:
    def __init__(self, reader: EdgeFileReader, data: Any) -> None:
        self._reader, self._data, self._rows = reader, data, 0
        self._parts: list[_Part] = []
        self._names: set[Hashable] = set()
        self._shapes: list[Numbers] = []

    def add_block(self) -> list[BadRowError]:
        shapes, errors = np.asarray(self._reader.shape_of_row()), []
        for number in range(self._reader.part_count):
            if number == len(self._parts):
                self._parts.append(_Part(self._reader.part(number), self._data))
            part = self._parts[number]
            known = len(part.values)
            try:
                part.add_block(self._rows, len(shapes))
            except BadRowError as error:
                errors.append(error)
            self._names.update(*(part.values[known:] if part.has_dicts else [[part.name]]))
            if len(self._names) > MOST_NAMES:
                cause = f"from about here, the file has more than {MOST_NAMES} attribute names"
                return [*errors, BadRowError(part.native.rows()[0], cause)]
        if len(shapes):
            alike = shapes.min() == shapes.max()
            self._shapes.append(np.broadcast_to(int(shapes[0]), len(shapes)) if alike else shapes)
        self._rows += len(shapes)
        return errors

    def names(self) -> Names | list[Names]:
        """The attribute names of every row, or a list with those of each."""
        known = [tuple(self._parts[part].name for part in shape) for shape in self._reader.shapes]
        dicts = next((part for part in self._parts if part.has_dicts), None)
        if not dicts and len(set(known)) <= 1:
            return known[0] if known else ()
        numbers: dict[Names, int] = {}

        def numbered(listed: Any) -> NDArray[np.int64]:
            return np.array([numbers.setdefault(tuple(names), len(numbers)) for names in listed])

        of_row = numbered(known)[np.concatenate(self._shapes)]
        if dicts:
            of_dict = numbered(dicts.values)
            for rows, cells in dicts.pieces:
                of_row[rows] = of_dict[cells]
        distinct = numbering.object_array(list(numbers))
        alike = of_row.min() == of_row.max()
        found: Names | list[Names] = distinct[of_row[0]] if alike else distinct[of_row].tolist()
        return found

    def finish(self) -> dict[Hashable, Column]:
        sources: defaultdict[Hashable, list[_Source]] = defaultdict(list)
        for part in self._parts:
            if part.has_dicts:
                for name, source in _items_of_dicts(part):
                    sources[name].append(source)
            else:
                values = None if part.dtype else column_of(part.values).cells
                sources[part.name].append(_Source(part.pieces, values))
        return {name: _joined(found, self._rows) for name, found in sources.items()}


class _Source(NamedTuple):
    """Some of a column. The pieces' cells are numbers, or else indices into `values`."""

    pieces: list[tuple[_Rows, NDArray[Any]]]
    values: NDArray[Any] | None

    @property
    def dtype(self) -> np.dtype[Any]:
        return (self.pieces[0][1] if self.values is None else self.values).dtype


def _items_of_dicts(part: _Part) -> Iterator[tuple[str, _Source]]:
    places: defaultdict[str, list[int]] = defaultdict(list)
    for place, found in enumerate(part.values):
        for name in found:
            places[name].append(place)
    rows = np.concatenate([np.r_[where] for where, _ in part.pieces])
    cells = np.concatenate([cells for _, cells in part.pieces])
    for name, having in places.items():
        chosen = np.isin(cells, having)
        piece = rows[chosen], np.searchsorted(having, cells[chosen])
        yield (
            name,
            _Source([piece], column_of([part.values[place][name] for place in having]).cells),
        )


def _joined(sources: list[_Source], rows: int) -> Column:
    """Empties the sources as it goes, so that the values are not held twice."""
    dtypes = {source.dtype for source in sources}
    coded = sources[0].values if len(sources) == 1 and dtypes == {np.dtype(object)} else None
    dtype = np.uint32 if coded is not None else dtypes.pop() if len(dtypes) == 1 else object
    column = np.zeros(rows, dtype)
    for pieces, values in sources:
        while pieces:
            where, cells = pieces.pop()
            column[where] = cells if values is None or coded is not None else values[cells]
    return Column(column, coded)
