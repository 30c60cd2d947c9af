"""Reads a pandas table of edges. pandas is never imported: whoever has a table has done that.

A label is what iterating over its column gives, as in NetworkX. A column that does not already hold
Python objects makes one only for each distinct value.
"""

import sys
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_blest import _native
from nx_blest._errors import warn
from nx_blest.prepared import edge_table, numbering
from nx_blest.prepared.columns import Column, column_of, table_of
from nx_blest.prepared.edge_table import EdgeTable, Kind
from nx_blest.prepared.numbering import Numbers

#: The most column names that an error lists.
_LISTED = 20
#: Arrow's types of string that are one block of text, and the type of their offsets into it.
_OFFSETS = {"string": np.int32, "large_string": np.int64}


def read(df: Any, source: Any, target: Any, edge_attr: Any, edge_key: Any, kind: Kind) -> EdgeTable:
    if not hasattr(df, "columns") and not hasattr(df, "keys"):
        raise TypeError(
            f"expected a pandas DataFrame, not {type(df).__name__}: "
            "for pairs of nodes, use nx.from_edgelist"
        )
    keyed = kind.multigraph and edge_key is not None
    reserved = [source, target, edge_key] if keyed else [source, target]
    names = _attribute_names(df, edge_attr, reserved)
    if keyed and edge_attr is not None and not _has_column(df, edge_key):
        raise nx.NetworkXError(f"Invalid edge_key argument: {edge_key}")
    arguments = zip(("source", "target", "edge_key"), reserved, strict=False)
    columns = [_column(df, argument, name) for argument, name in arguments]
    valued = {name: _column(df, "edge_attr", name) for name in names}
    if len(set(map(len, [*columns, *valued.values()]))) > 1:
        raise ValueError(f"the columns {[*reserved, *names]} differ in length")
    tails, heads = columns[:2]

    def describe(row: int, side: int) -> str:
        label = next(iter(tails.index[row : row + 1])) if _is_series(tails) else row
        index = "" if type(label) is int and label == row else f" (index {label!r})"
        return f"the {reserved[side]!r} of row {row}{index}"

    arrays = [array for array in map(_integer_array, (tails, heads)) if array is not None]
    if len(arrays) == 2 and np.result_type(*arrays).kind in "iu":
        ends, values = numbering.integers(*arrays)
        table = EdgeTable(tuple(values.tolist()), ends)
    else:
        table = edge_table.of_spellings(*_spellings(tails, heads), describe)
        _warn_of_numbers_as_text(table, describe)
    attributes = table_of({name: _copied(valued[name]) for name in names}, names, len(tails))
    return table._replace(attributes=attributes, keys=_keys(columns[2]) if keyed else None)


def _copied(column: Any) -> Column:
    """An attribute's values. Dates, categories and Arrow's strings stay in pandas's arrays."""
    if not _is_series(column):
        return column_of(list(column))
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind not in "mM":
        return Column(column.to_numpy(copy=True))
    if getattr(dtype, "storage", None) == "python":
        return Column(np.array(column.array, object))
    if hasattr(dtype, "numpy_dtype") and dtype.kind in "iuf" and not column.hasnans:
        iterated = isinstance(next(iter(column), None), np.generic)
        return Column(column.to_numpy(dtype.numpy_dtype, copy=True), iterated=iterated)
    # `take` also joins Arrow's blocks, which it would otherwise do at each look-up.
    return Column(column.array.take(np.arange(len(column))), iterated=True)


def _warn_of_numbers_as_text(table: EdgeTable, describe: Callable[[int, int], str]) -> None:
    """One cell such as "#DIV/0!" makes pandas read its whole column of ids as text."""
    types = set(map(type, table.nodes))
    if str not in types or types.isdisjoint((int, float)):
        return
    numbers = {node for node in table.nodes if type(node) in (int, float)}
    texts = {i: _as_number(node) for i, node in enumerate(table.nodes) if type(node) is str}
    twin = next((i for i, number in texts.items() if number in numbers), None)
    if twin is None:
        return
    cause = "Give both columns one type, as pandas.read_csv(..., dtype=str) does"
    if (word := next((i for i, number in texts.items() if number is None), None)) is not None:
        row, side = divmod(int(np.argmax(table.ends == word)), 2)
        row = row if table.skipped is None else int(np.flatnonzero(~table.skipped)[row])
        cause += f", or mend {describe(row, side)}, which is {table.nodes[word]!r}"
    warn(f"the number {texts[twin]!r} and the text {table.nodes[twin]!r} are two nodes. {cause}")


def _as_number(text: Any) -> float | None:
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return None


def _has_column(df: Any, name: Any) -> bool:
    try:
        df[name]
    except (KeyError, TypeError):
        return False
    return True


def _listed(df: Any) -> str:
    known = list(df.columns if hasattr(df, "columns") else df)
    listed = ", ".join([*map(repr, known[:_LISTED]), *["..."] * (len(known) > _LISTED)])
    return listed + " (if the file has more, check read_csv's sep= and skiprows=)" * (
        len(known) == 1
    )


def _column(df: Any, argument: str, name: Any) -> Any:
    if not _has_column(df, name):
        raise KeyError(f"the table has no column {name!r}: set {argument}= to one of {_listed(df)}")
    column = df[name]
    if getattr(column, "ndim", 1) != 1:
        raise ValueError(f"{argument}={name!r} must name one column, but names several")
    return column


def _attribute_names(df: Any, edge_attr: Any, reserved: list[Any]) -> tuple[Hashable, ...]:
    if edge_attr is None:
        return ()
    if edge_attr is True:
        names = [name for name in df.columns if name not in reserved]
    else:
        names = list(edge_attr) if isinstance(edge_attr, list | tuple) else [edge_attr]
    if not names:
        shown = names if edge_attr is True else edge_attr
        raise nx.NetworkXError(f"Invalid edge_attr argument: No columns found with name: {shown}")
    if not all(_has_column(df, name) for name in names):
        error = nx.NetworkXError(f"Invalid edge_attr argument: {edge_attr}")
        error.add_note(f"The table's columns are {_listed(df)}")
        raise error
    return tuple(dict.fromkeys(names))


def _is_series(column: Any) -> bool:
    return "pandas" in sys.modules and isinstance(column, sys.modules["pandas"].Series)


def _integer_array(column: Any) -> NDArray[Any] | None:
    """The column's own array, if its values come out as Python's ints."""
    plain = _is_series(column) and isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu"
    return column.to_numpy() if plain else None


def _spellings(*columns: Any) -> tuple[Numbers, NDArray[np.object_]]:
    """The number of each cell's spelling, row after row, and the spellings."""
    shared = numbering.for_objects()
    numbers = np.empty((len(columns[0]), len(columns)), np.uint32)
    for place, column in enumerate(columns):
        _number_column(shared, column, numbers[:, place])
    values = shared.values()
    del shared
    return numbers.ravel(), numbering.object_array(values)


def _number_column(shared: _native.ObjectNumbering, column: Any, out: Numbers) -> None:
    codes, values = _encoded(column)
    # A code of -1 is an empty cell, and picks the spare place at the end.
    numbers = out if codes is None else np.zeros(len(values) + 1, np.uint32)
    for part in numbering.chunks(len(values)):
        numbers[part] = shared.add(_as_list(values[part]))
    if codes is not None and len(codes):
        if codes.min() < 0:
            numbers[-1] = shared.add([None])[0]
        for part in numbering.chunks(len(codes)):
            out[part] = numbers[codes[part]]


def _encoded(column: Any) -> tuple[NDArray[Any] | None, Any]:
    """A code for each cell and the values that they stand for, or None and the cells' objects."""
    if not _is_series(column):
        return None, list(column)
    dtype = column.dtype
    in_numpy = isinstance(dtype, np.dtype)
    if (in_numpy and dtype.kind == "O") or getattr(dtype, "storage", None) == "python":
        return None, np.asarray(column.array)
    if in_numpy and dtype.kind in "iubf" and dtype.isnative and dtype.itemsize <= 8:
        # By their bits, since pandas would take -0.0 for 0.0.
        codes, bits = numbering.integers(column.to_numpy().view(f"i{dtype.itemsize}"))
        return codes, bits.view(dtype)
    if in_numpy and dtype.kind not in "mM":
        return None, list(column)
    if dtype.name == "category" and len(dtype.categories) <= len(column):
        every = np.arange(len(dtype.categories))
        return column.array.codes, type(column.array).from_codes(every, dtype=dtype)
    if getattr(dtype, "storage", "").startswith("pyarrow"):
        arrow = column.array.__arrow_array__()
        if str(arrow.type) in _OFFSETS:
            return _encoded_text(arrow)
    encoded: tuple[NDArray[Any], Any] = column.array.factorize()
    return encoded


def _encoded_text(arrow: Any) -> tuple[NDArray[np.int32], _native.TextNumbering]:
    """Reads Arrow's strings in place. Its own encoder is slower, and keeps what it allocates."""
    texts, codes, done = _native.TextNumbering(), np.empty(len(arrow), np.int32), 0
    for block in filter(len, arrow.chunks):
        _, starts, data = block.buffers()
        offsets = np.frombuffer(starts, _OFFSETS[str(arrow.type)], block.offset + len(block) + 1)
        offsets, text = offsets[block.offset :], np.frombuffer(data or b"", np.uint8)
        out, done = codes[done : done + len(block)], done + len(block)
        for part in numbering.chunks(len(block)):
            out[part] = texts.add(offsets[part.start : part.stop + 1].astype(np.int64), text)
        if block.null_count:
            out[np.asarray(block.is_null())] = -1
    return codes, texts


def _as_list(values: Any) -> list[Any]:
    """What iterating over a column of these values gives. For strings there is a quicker way."""
    if isinstance(values, list):
        return values
    if not isinstance(values, np.ndarray):
        if getattr(values, "categories", values).dtype.type is not str:
            return list(values)
        values = np.asarray(values, object)
    objects: list[Any] = values.tolist()
    return objects


def _keys(column: Any) -> list[Hashable] | tuple[Numbers, NDArray[Any]]:
    if (array := _integer_array(column)) is not None:
        return numbering.integers(array)
    numbers, values = _spellings(column)
    if numbering.one_spelling_each(values) or (
        not numbering.empty_values(values).any() and len(set(values)) == len(values)
    ):
        return numbers, values
    return list(column)
