"""Turns columns of values into numbers, 0, 1, 2, ..., in the order in which the values first come.

A *spelling* is a value with its type: 1 and 1.0 are two spellings of one node. They are kept apart
at first, because NetworkX lists a neighbour under the spelling of the edge that brought it.
"""

import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native

#: Values for one call of the C++ code: enough to hide the call, and few enough to stay in cache.
CHUNK = 2**13
#: Two equal values of one of these types cannot be told apart, unless they are signed zeros.
#: The C++ code tries them in turn, so the likeliest are first.
_SCALARS = (
    *(int, str, float, np.int64, np.int32, np.str_, np.float64, bytes, bool),
    *(np.uint64, np.uint32, np.int16, np.uint16, np.int8, np.uint8),
)

Numbers = NDArray[np.uint32]


def chunks(length: int) -> Iterator[slice]:
    return (slice(start, min(start + CHUNK, length)) for start in range(0, length, CHUNK))


def integers(*columns: NDArray[Any], out: Numbers | None = None) -> tuple[Numbers, NDArray[Any]]:
    """The numbers, row after row, and the distinct values.

    The columns have one length. A single column may be its own `out`.
    """
    rows, width = len(columns[0]), len(columns)
    low = min(int(column.min()) for column in columns) if rows else 0
    high = max(int(column.max()) for column in columns) if rows else 0
    dense = high - low < rows * width and high < 2**63  # an array no larger than the result
    numbering = _native.IntegerNumbering(
        low=low if dense else 0, width=high - low + 1 if dense else 0
    )
    numbers = np.empty(rows * width, np.uint32) if out is None else out
    for part in chunks(rows):
        values = np.empty((part.stop - part.start, width), np.int64)
        for place, column in enumerate(columns):
            values[:, place] = column[part]
        numbers[part.start * width : part.stop * width] = numbering.add(values.ravel())
    return numbers, np.asarray(numbering.values()).astype(np.result_type(*columns))


def for_objects() -> _native.ObjectNumbering:
    """A numbering of spellings. Of an unknown type, each object is a spelling of its own."""
    return _native.ObjectNumbering(_SCALARS)


def object_array(values: Sequence[Any]) -> NDArray[np.object_]:
    """Unlike `np.array`, this takes a tuple for one value."""
    return np.fromiter(values, object, len(values))


def one_spelling_each(values: Iterable[Any]) -> bool:
    """A quick sign that spellings from `for_objects` are all unequal, and none is empty."""
    return set(map(type, values)) <= {int, str}


def empty_values(values: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Which values are None, NaN, NaT or pandas's NA."""
    pandas = sys.modules.get("pandas")
    na, nat = (pandas.NA, pandas.NaT) if pandas else (None, None)
    may_be_nan = float, np.floating, np.datetime64, np.timedelta64
    flags = (
        value is None
        or value is na
        or value is nat
        or (isinstance(value, may_be_nan) and value != value)
        for value in values
    )
    return np.fromiter(flags, bool, len(values))


def merge_equal(spellings: Sequence[Hashable]) -> tuple[Numbers, tuple[Hashable, ...]]:
    """Each spelling's node, and each node's first spelling. TypeError if one cannot be hashed."""
    nodes: dict[Hashable, int] = {}
    numbers = [nodes.setdefault(spelling, len(nodes)) for spelling in spellings]
    return np.array(numbers, np.uint32), tuple(nodes)


def interchangeable(a: Any, b: Any) -> bool:
    """Whether two equal values can stand for each other in a result. 1 and 1.0 cannot."""
    if a is b or type(a) is not type(b):
        return a is b
    if type(a) is tuple:
        return all(map(interchangeable, a, b))
    return type(a) in _SCALARS and (bool(a) or repr(a) == repr(b))
