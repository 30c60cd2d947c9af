"""The pickled form of a prepared graph.

Format 2 is a dict of plain Python objects. Arrays are little-endian bytes, in the natural order:

    format        2
    nodes         a tuple of labels, or n for 0..n-1
    directed      bool
    successors    (offsets as uint64, targets as uint32)
    predecessors  the same, or None if they are the successors
    respelled     two dicts, forward and backward: node index -> the keys of its row
    ordering      its name
    permutation   uint32
    graph         the graph's attributes
    node_table    a `Table` as (columns, shapes, size, shape_of, row_of), the last two as uint32 or
    edge_table    None. A column is (cells, values, iterated, only_rows as int64), or None if lost.
                  Its cells are (NumPy's type, bytes), or ("O", a list)
    edge_keys     (counts as uint32, the keys as such cells or None), or None

Format 1 has, in place of the last four, `extras`: (graph attributes, node shapes, edge shapes,
`KeysByPair` or None). Shapes are (tuples of names, each item's index among them or nothing).

The BVSS is built again on loading, so its layout is free to change. Every later release must read
both formats; tests/prepared/test_storage.py holds a sample of each.
"""

from typing import Any

import numpy as np

from nx_blest import _native, _threads
from nx_blest.graph.labels import Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering import planner
from nx_blest.prepared import edge_keys, numbering
from nx_blest.prepared.attributes import Details, DroppedColumn
from nx_blest.prepared.columns import NO_ATTRIBUTES, Column, Table
from nx_blest.prepared.edge_keys import EdgeKeys

FORMAT = 2


def dump(snapshot: Snapshot, details: Details) -> dict[str, Any]:
    natural, keys = snapshot.in_natural_order().graph, details.edge_keys

    def rows(backward: bool) -> tuple[bytes, bytes]:
        return natural.offsets(backward=backward).tobytes(), natural.targets(
            backward=backward
        ).tobytes()

    nodes = snapshot.labels.nodes
    return {
        "format": FORMAT,
        "nodes": len(nodes) if isinstance(nodes, range) else nodes,
        "directed": snapshot.directed,
        "successors": rows(False),
        "predecessors": None if natural.symmetric else rows(True),
        "respelled": snapshot.labels.equal_keys,
        "ordering": snapshot.plan.ordering,
        "permutation": snapshot.graph.permutation.tobytes(),
        "graph": details.graph,
        "node_table": _dump_table(details.nodes),
        "edge_table": _dump_table(details.edges),
        "edge_keys": keys and (_bytes(keys.counts, "<u4"), _dump_cells(keys.keys)),
    }


def _bytes(array: Any, dtype: Any) -> bytes | None:
    return None if array is None else np.asarray(array, dtype).tobytes()


def _dump_cells(cells: Any) -> tuple[str, Any] | None:
    if cells is None or cells.dtype.kind not in "biufc":
        return None if cells is None else ("O", cells.tolist())
    dtype = cells.dtype.newbyteorder("<")
    return dtype.str, _bytes(cells, dtype)


def _dump_column(column: Column) -> tuple[Any, ...] | None:
    if isinstance(column, DroppedColumn):
        return None
    cells, values, iterated, only_rows = column
    if not isinstance(cells, np.ndarray):  # pandas's own pickles may not open in its next release
        (cells, values), iterated = _coded(cells), False
    return _dump_cells(cells), _dump_cells(values), iterated, _bytes(only_rows, "<i8")


def _coded(array: Any) -> tuple[Any, Any]:
    """One of pandas's arrays as numbers and values, with an object for each distinct value."""
    try:
        # It would take -0.0 for 0.0.
        codes = np.arange(len(array)) if array.dtype.kind in "fc" else array.factorize()[0]
    except (TypeError, NotImplementedError):
        codes = np.arange(len(array))
    _, firsts, numbers = np.unique(codes, return_index=True, return_inverse=True)
    return numbers.astype(np.uint32), numbering.object_array(list(array[firsts]))


def _dump_table(table: Table) -> tuple[Any, ...]:
    columns = {name: _dump_column(column) for name, column in table.columns.items()}
    shape_of, row_of = _bytes(table.shape_of, "<u4"), _bytes(table.row_of, "<u4")
    return columns, table.shapes, table.size, shape_of, row_of


def load(state: Any) -> tuple[Snapshot, Details]:
    version = state.get("format") if isinstance(state, dict) else None
    if type(version) is int and version > FORMAT:
        raise ValueError(f"this prepared graph has format {version}: it needs a newer nx-blest")
    try:
        _require(version in (1, FORMAT), "it has no format version")
        natural = _snapshot(state)
        order, threads = np.frombuffer(state["permutation"], "<u4"), _threads.count()
        plan = planner.Plan(natural.graph.permuted(order, threads), state["ordering"])
        details = _details(state, natural) if version == FORMAT else _format_1(state, natural)
        return natural.replanned(lambda _: plan), details
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the pickle of this prepared graph is damaged: {error!r}") from error


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _adjacency(rows: Any) -> _native.Adjacency:
    offsets, targets = rows
    return _native.Adjacency(np.frombuffer(offsets, "<u8"), np.frombuffer(targets, "<u4"))


def _snapshot(state: dict[str, Any]) -> Snapshot:
    nodes, directed, backward = state["nodes"], state["directed"], state["predecessors"]
    threads = _threads.count()
    predecessors = None if backward is None else _adjacency(backward)
    graph = _native.Graph(
        _adjacency(state["successors"]), predecessors=predecessors, threads=threads
    )
    _require(
        graph.symmetric or (directed is True and backward is not None), "edges lack their twins"
    )
    _require(isinstance(directed, bool) and isinstance(state["ordering"], str), "a field's type")
    count = len(set(nodes)) if type(nodes) is tuple else nodes
    _require(type(count) is int and count == graph.n, "the labels do not fit the graph")
    labels = Labels(nodes if type(nodes) is tuple else range(count))
    _require(len(labels.nodes) == graph.n and None not in labels, "a label is repeated, or None")

    for direction, (kept, rows) in enumerate(
        zip(labels.equal_keys, state["respelled"], strict=True)
    ):
        offsets, targets = (
            graph.offsets(backward=bool(direction)),
            graph.targets(backward=bool(direction)),
        )
        for node, keys in dict(rows).items():
            _require(
                type(node) is int and 0 <= node < graph.n, "a row of equal keys is out of range"
            )
            row = targets[offsets[node] : offsets[node + 1]].tolist()
            _require(
                list(map(labels.find, keys)) == row, "a row of equal keys has other neighbours"
            )
            kept[node] = tuple(keys)
    return Snapshot(labels, planner.Plan(graph, "natural"), directed=directed)


def _indices(data: Any, count: int, limit: int, dtype: str = "<u4") -> Any:
    """So many numbers below the limit, or None."""
    if data is None:
        return None
    indices = np.frombuffer(data, dtype)
    in_range = not count or 0 <= indices.min() <= indices.max() < limit
    _require(len(indices) == count and in_range, "an array does not fit the graph")
    return indices


def _cells(stored: Any) -> Any:
    dtype, data = stored
    if dtype == "O":
        return numbering.object_array(data)
    _require(type(dtype) is str and np.dtype(dtype).kind in "biufc", "an array's type")
    return np.frombuffer(data, dtype)


def _column(stored: Any, table: Table, name: Any) -> Column:
    if stored is None:
        return DroppedColumn(name)
    cells, values, iterated, only_rows = stored
    cells, values = _cells(cells), None if values is None else _cells(values)
    if values is not None:
        cells = _indices(cells.tobytes(), len(cells), len(values))
    only_rows = _indices(only_rows, len(cells), table.size, "<i8")
    if only_rows is None:
        _require(len(cells) == table.size, "a column has the wrong length")
    else:
        needed = table.rows_with(name)
        has_all = len(cells) == table.size if needed is None else np.isin(needed, only_rows).all()
        _require(bool(has_all and (np.diff(only_rows) > 0).all()), "a column lacks a value")
    return Column(cells, values, iterated is True and values is None, only_rows)


def _table(stored: Any, items: int) -> Table:
    columns, shapes, size, shape_of, row_of = stored
    columns, shapes = dict(columns), tuple(tuple(dict.fromkeys(shape)) for shape in shapes)
    _require(type(size) is int and size > 0 and len(shapes) > 0, "a table has no row")
    _require(row_of is not None or size in (1, items), "a table does not fit the graph")
    _require(columns.keys() >= set().union(*shapes), "an attribute has no column")
    _require(shape_of is not None or len(shapes) == 1, "the rows have no shapes")
    shape_of, row_of = _indices(shape_of, size, len(shapes)), _indices(row_of, items, size)
    table = Table({}, shapes, size, shape_of, row_of)
    table.columns.update((name, _column(column, table, name)) for name, column in columns.items())
    return table


def _details(state: dict[str, Any], natural: Snapshot) -> Details:
    keys, edges = None, natural.graph.edges
    if state["edge_keys"] is not None:
        counts, cells = state["edge_keys"]
        _require(counts is not None, "the parallel edges have no counts")
        keys = EdgeKeys(_indices(counts, edges, 2**32), None if cells is None else _cells(cells))
        edges = int(keys.counts.sum())
        _require(keys.keys is None or len(keys.keys) == edges, "the keys do not fit the edges")
    nodes = _table(state["node_table"], natural.n)
    return Details(dict(state["graph"]), nodes, _table(state["edge_table"], edges), keys)


def _format_1(state: dict[str, Any], natural: Snapshot) -> Details:
    graph, node_shapes, edge_shapes, pairs = state["extras"]
    keys, edges = None, natural.graph.edges
    if pairs is not None:
        pairs = {pair: tuple(dict.fromkeys(parallel)) for pair, parallel in dict(pairs).items()}
        keys = edge_keys.from_pairs(natural, pairs)
        edges = int(keys.counts.sum())
    return Details(
        dict(graph), _dropped(node_shapes, natural.n), _dropped(edge_shapes, edges), keys
    )


def _dropped(stored: Any, items: int) -> Table:
    shapes, each = stored
    _require(type(each) in (bytes, tuple), "the attributes' shapes are not a sequence")
    if not shapes:
        return NO_ATTRIBUTES
    columns = dict.fromkeys(name for shape in shapes for name in shape)
    return _table((columns, shapes, len(each) or 1, _bytes(list(each) or None, "<u4"), None), items)
