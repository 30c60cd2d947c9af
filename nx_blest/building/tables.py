"""The rows of a pandas table or a SciPy matrix, as the objects that NetworkX would get from it."""

from collections.abc import Hashable, Iterator
from itertools import chain, repeat
from typing import Any

import networkx as nx

#: Cells that are made into objects at a time: few enough to be in the cache when they are used.
_CHUNK = 2**11


def is_keyed(create_using: Any, edge_key: Any) -> bool:
    given = create_using if isinstance(create_using, type) else type(create_using)
    return edge_key is not None and issubclass(given, nx.MultiGraph)


def attribute_names(df: Any, edge_attr: Any, reserved: list[Any]) -> tuple[Hashable, ...]:
    if edge_attr is True:
        return tuple(name for name in df.columns if name not in reserved)
    if isinstance(edge_attr, list | tuple):
        return tuple(edge_attr)
    return () if edge_attr is None else (edge_attr,)


def cells(column: Any) -> Iterator[Any]:
    """What iterating over the column gives. For most types there is a quicker way."""
    import numpy as np

    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biufO":
        return _objects(column.to_numpy())
    if dtype.type is str and dtype.name in ("str", "string") and not column.hasnans:
        return chain.from_iterable(
            np.asarray(part, object).tolist() for part in _parts(column.array)
        )
    return chain(column)


def entries(A: Any, *, upper_only: bool, as_counts: bool) -> Iterator[tuple[int, int, Any]]:
    """The stored entries in the order of storage. With `as_counts`, n stands for n entries of 1."""
    import numpy as np

    if A.format in ("csr", "csc"):
        major = np.arange(A.shape[0]).repeat(np.diff(A.indptr))
        arrays = (major, A.indices, A.data) if A.format == "csr" else (A.indices, major, A.data)
    else:
        A = A.tocoo()
        arrays = A.row, A.col, A.data
    size = min(map(len, arrays))  # SciPy may keep spare room at an array's end
    rows, columns, values = (array[:size] for array in arrays)
    if upper_only:
        upper = rows <= columns
        rows, columns, values = rows[upper], columns[upper], values[upper]
    triples = zip(_objects(rows), _objects(columns), _objects(values), strict=True)
    if as_counts:
        return chain.from_iterable(repeat((u, v, 1), copies) for u, v, copies in triples)
    return triples


def _parts(array: Any) -> Iterator[Any]:
    return (array[start : start + _CHUNK] for start in range(0, len(array), _CHUNK))


def _objects(array: Any) -> Iterator[Any]:
    return chain.from_iterable(part.tolist() for part in _parts(array))
