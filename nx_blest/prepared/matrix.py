"""Reads a SciPy sparse matrix. A stored entry (i, j) is the edge i -> j.

`read` is for `prepare`, and `read_as_networkx` for `nx.from_scipy_sparse_array`.
"""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse

from nx_blest import _native, _threads
from nx_blest.graph.labels import Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering.planner import Plan
from nx_blest.prepared import edge_table
from nx_blest.prepared.attributes import Details
from nx_blest.prepared.columns import Column, Table, table_of

MAX_NODES = 2**31 - 1
#: These store whole blocks or diagonals, so a zero in them is padding and no edge.
_PADDED = ("bsr", "dia")


def read(matrix: Any, directed: bool | None, attribute: Hashable) -> tuple[Snapshot, Details]:
    """A snapshot in the natural order, with each node's neighbours in rising order.

    The values are ignored if `attribute` is None.
    """
    if not scipy.sparse.issparse(matrix):
        raise TypeError(
            f"expected a NetworkX graph or a SciPy sparse matrix, not {type(matrix).__name__}"
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix must be square, but its shape is {matrix.shape}")
    n = _node_count(matrix)
    pattern = _pattern(matrix, n)
    if directed is False:
        pattern = (pattern + pattern.T).tocsr()
        pattern.sum_duplicates()
    details = Details({})
    if attribute is not None:
        values, mirrored = _values(matrix, n, both_ways=directed is False)
        details, directed = Details({}, edges=_table(attribute, values)), directed or not mirrored
    adjacency = _native.Adjacency(_unsigned(pattern.indptr, 8), _unsigned(pattern.indices, 4))
    del pattern
    graph = _native.Graph(adjacency, threads=_threads.count())
    directed = bool(directed) or not graph.symmetric
    return Snapshot(Labels(range(n)), Plan(graph, "natural"), directed=directed), details


def _values(matrix: Any, n: int, *, both_ways: bool) -> tuple[Any, bool]:
    """The value of each entry of the pattern, and whether each equals its mirror image's.

    As in SciPy, repeated entries add up, and an edge stored both ways costs the less of the two.
    """
    ends, values = _stored_entries(matrix, n)
    if matrix.format in _PADDED:
        ends, values = ends[values != 0], values[values != 0]
    summed = scipy.sparse.csr_array((values, tuple(ends.T)), shape=(n, n))
    summed.sum_duplicates()
    if not both_ways:
        return summed.data, np.array_equal(summed.data, summed.tocsc().data, equal_nan=True)
    entries = summed.tocoo()
    rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
    places = np.concatenate((rows * n + columns, columns * n + rows))
    order = np.argsort(places)
    firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
    return np.minimum.reduceat(np.tile(entries.data, 2)[order], firsts), True


def _table(attribute: Hashable, values: Any) -> Table:
    return table_of({attribute: Column(np.array(values))}, (attribute,), len(values))


def read_as_networkx(
    matrix: Any, kind: edge_table.Kind, parallel_edges: bool, attribute: Hashable
) -> tuple[Snapshot, Details]:
    """Each stored entry is an edge, zeros included, and they come in the order of storage."""
    if not scipy.sparse.issparse(matrix):
        raise TypeError(f"expected a SciPy sparse matrix, not {type(matrix).__name__}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise nx.NetworkXError(f"Adjacency matrix not square: nx,ny={matrix.shape}")
    n = _node_count(matrix)
    ends, values = _stored_entries(matrix, n)
    if kind.multigraph and not kind.directed:  # the lower triangle is taken for a mirror image
        upper = ends[:, 0] <= ends[:, 1]
        ends, values = ends[upper], values[upper]
    copies = None
    if kind.multigraph and parallel_edges and values.dtype.kind in "iu":
        ends, copies, values = ends[values > 0], values[values > 0], [1]
    table = edge_table.EdgeTable(
        range(n), ends.ravel(), attributes=_table(attribute, values), copies=copies
    )
    return edge_table.read(table, kind)


def _node_count(matrix: Any) -> int:
    n = int(matrix.shape[0])
    if n > MAX_NODES:
        raise ValueError(f"the matrix has {n} rows; the limit is 2**31 - 1 nodes")
    return n


def _stored_entries(matrix: Any, n: int) -> tuple[Any, Any]:
    """An array of (row, column) pairs, and one of values."""
    if matrix.format in ("csr", "csc"):
        indptr, minor = _check_compressed(matrix, n, n)
        major = np.repeat(np.arange(n, dtype=np.uint32), np.diff(indptr).astype(np.intp))
        rows, columns = (major, minor) if matrix.format == "csr" else (minor, major)
        values = matrix.data[: len(minor)]
    else:
        rows, columns, values = _coordinates(matrix, n)
    if len(values) != len(rows):
        raise ValueError("the matrix must have one value for each index")
    return np.stack((rows, columns), axis=1, dtype=np.uint32, casting="unsafe"), values


def _unsigned(indices: Any, width: int) -> Any:
    return np.ascontiguousarray(indices, dtype=f"i{width}").view(f"u{width}")


def _pattern(matrix: Any, n: int) -> Any:
    """The entries as a canonical CSR matrix of booleans. The caller's matrix is left as it is.

    SciPy's own routines trust the index arrays and crash on bad ones, so those are checked first.
    """
    if matrix.format in ("csr", "csc"):
        indptr, indices = _check_compressed(matrix, n, n)
        kind = scipy.sparse.csr_array if matrix.format == "csr" else scipy.sparse.csc_array
        pattern = kind((np.ones(len(indices), bool), indices, indptr), shape=(n, n)).tocsr()
    else:
        rows, columns, values = _coordinates(matrix, n)
        if matrix.format in _PADDED:
            rows, columns = rows[values != 0], columns[values != 0]
        pattern = scipy.sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(n, n))
    if not pattern.has_canonical_format:
        pattern = pattern.copy()
        pattern.sum_duplicates()
    return pattern


def _coordinates(matrix: Any, n: int) -> tuple[Any, Any, Any]:
    """The rows, columns and values of a matrix that is neither CSR nor CSC."""
    if matrix.format == "bsr":
        _check_compressed(matrix, n // matrix.blocksize[0], n // matrix.blocksize[1])
        if len(matrix.data) != len(matrix.indices):
            raise ValueError("the matrix must have one block for each index")
    if matrix.format == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
        raise ValueError("the matrix must have one value for each index")
    entries = matrix if matrix.format == "coo" else matrix.tocoo()
    rows, columns = (_check_indices(part, n) for part in (entries.row, entries.col))
    if len(rows) != len(columns):
        raise ValueError("the matrix must have as many row indices as column indices")
    return rows, columns, entries.data


def _check_compressed(matrix: Any, rows: int, columns: int) -> tuple[Any, Any]:
    indptr = _check_indices(matrix.indptr, len(matrix.indices) + 1, "row pointer")
    if len(indptr) != rows + 1 or indptr[0] != 0 or (indptr[1:] < indptr[:-1]).any():
        raise ValueError(f"the matrix must have {rows + 1} row pointers that rise from 0")
    return indptr, _check_indices(matrix.indices[: indptr[-1]], columns)


def _check_indices(indices: Any, limit: int, name: str = "index") -> Any:
    indices = np.asarray(indices)
    if indices.ndim != 1 or indices.dtype.kind not in "iu":
        raise TypeError(f"each {name} of the matrix must be an integer, in a flat array")
    for extreme in (indices.min(), indices.max()) if len(indices) else ():
        if not 0 <= extreme < limit:
            raise ValueError(f"the matrix has the {name} {extreme}, out of range for {limit}")
    return indices
