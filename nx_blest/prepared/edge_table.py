"""Takes a snapshot of a table of edges, as if NetworkX had added its rows one after another.

So nodes come in the order of their first mention, and so do the neighbours of each. A repeated row
is the same edge again, or in a multigraph a parallel one unless it repeats a key too.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _threads
from nx_blest.graph.labels import EqualKeys, Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering.planner import Plan
from nx_blest.prepared import edge_keys, numbering
from nx_blest.prepared.attributes import Details
from nx_blest.prepared.columns import NO_ATTRIBUTES, Table
from nx_blest.prepared.edge_keys import EdgeKeys
from nx_blest.prepared.numbering import Numbers


class Kind(NamedTuple):
    directed: bool
    multigraph: bool


class Spellings(NamedTuple):
    """How the table spells its nodes, if it has equal values that differ, such as 1 and 1.0."""

    of_end: Numbers
    values: NDArray[np.object_]
    differs_from_label: NDArray[np.bool_]


class EdgeTable(NamedTuple):
    nodes: tuple[Hashable, ...] | range
    #: Row i is the edge from node `ends[2 * i]` to node `ends[2 * i + 1]`.
    ends: Numbers
    spellings: Spellings | None = None
    #: The rows that were left out for having no ends, or None. The fields below still have them.
    skipped: NDArray[np.bool_] | None = None
    #: Its items are the rows.
    attributes: Table = NO_ATTRIBUTES
    #: Each row's key in a multigraph: a list, where None asks for a free key, or an array of
    #: numbers and one of the unequal keys that they stand for.
    keys: list[Hashable] | tuple[Numbers, NDArray[Any]] | None = None
    #: The number of parallel edges that each row stands for, if not 1.
    copies: NDArray[Any] | None = None


def of_spellings(
    ends: Numbers, values: NDArray[np.object_], describe: Callable[[int, int], str]
) -> EdgeTable:
    """`ends` has indices into `values`, and is overwritten. `describe(row, side)` names an end."""
    regular, skipped = numbering.one_spelling_each(values), None
    if not regular and (empty := numbering.empty_values(values)).any():
        skipped = empty[ends[::2]]
        if len(lone := np.flatnonzero(skipped != empty[ends[1::2]])):
            row = int(lone[0])
            others = f" (the first of {len(lone)} such rows)" if len(lone) > 1 else ""
            raise ValueError(
                f"{describe(row, int(not skipped[row]))} is empty, but its other end is not{others}"
                ": fill it in, or leave the row out, as df.dropna(subset=...) does. If the file "
                'has a name there such as "NA" or "null", which pandas takes for empty, '
                'read it with keep_default_na=False, na_values=[""]'
            )
        ends = ends[np.repeat(~skipped, 2)]
    spelled = values[numbering.integers(ends, out=ends)[1]]
    if regular:
        return EdgeTable(tuple(spelled), ends)
    try:
        node_of, nodes = numbering.merge_equal(spelled.tolist())
    except TypeError as error:
        for number, value in enumerate(spelled):
            if not _hashable(value):
                row, side = divmod(int(np.argmax(ends == number)), 2)
                row = row if skipped is None else int(np.flatnonzero(~skipped)[row])
                raise TypeError(f"{describe(row, side)} cannot be a node: {error}") from error
        raise
    if len(nodes) == len(spelled):
        return EdgeTable(nodes, ends, skipped=skipped)
    labels = numbering.object_array(nodes)[node_of]
    differs = ~np.fromiter(map(numbering.interchangeable, spelled, labels), bool, len(labels))
    spellings = Spellings(ends, spelled, differs) if differs.any() else None
    return EdgeTable(nodes, node_of[ends], spellings, skipped)


def _hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


class _Rows(NamedTuple):
    """See `rows_of_edges` in cpu_src/graph/edge_table.hpp."""

    adjacency: _native.Adjacency
    counts: Any
    origins: Any
    last_edges: Any


def _array_or_none(buffer: memoryview | None) -> Any:
    return None if buffer is None else np.asarray(buffer)


def read(table: EdgeTable, kind: Kind) -> tuple[Snapshot, Details]:
    """A snapshot in the natural order."""

    def rows(*, backward: bool, counts: bool, origins: bool, last_edges: bool = False) -> _Rows:
        origins = origins or table.spellings is not None
        found = _native.rows_of_edges(
            len(table.nodes),
            table.ends,
            directed=kind.directed,
            backward=backward,
            counts=counts,
            origins=origins,
            last_edges=last_edges,
        )
        arrays = (_array_or_none(found[name]) for name in ("counts", "origins", "last_edges"))
        return _Rows(found["adjacency"], *arrays)

    table = _without_skipped(table)
    varies = table.attributes.size > 1
    # Where each row overwrites all the attributes of its edge, only the last one matters.
    needs_every_row = varies and (kind.multigraph or table.attributes.shape_of is not None)
    by_row = table.keys is not None or table.copies is not None or needs_every_row
    directions = [rows(backward=False, counts=kind.multigraph, origins=by_row, last_edges=varies)]
    if kind.directed:
        directions.append(rows(backward=True, counts=False, origins=False))
    predecessors = directions[1].adjacency if kind.directed else None
    graph = _native.Graph(
        directions[0].adjacency, predecessors=predecessors, threads=_threads.count()
    )
    labels = Labels(table.nodes)
    if table.spellings is not None:
        for backward, traced in enumerate(directions):
            offsets = np.asarray(graph.offsets(backward=bool(backward))).view(np.int64)
            labels.equal_keys[backward].update(_equal_keys(table.spellings, traced, offsets))
    attributes, keys = _edge_details(table, kind, directions[0])
    details = Details({}, edges=attributes if graph.edges else NO_ATTRIBUTES, edge_keys=keys)
    return Snapshot(labels, Plan(graph, "natural"), directed=kind.directed), details


def _without_skipped(table: EdgeTable) -> EdgeTable:
    if table.skipped is None or not table.skipped.any():
        return table
    kept, keys = np.flatnonzero(~table.skipped), table.keys
    if isinstance(keys, list):
        keys = [keys[row] for row in kept.tolist()]
    elif keys is not None:
        keys = keys[0][kept], keys[1]
    return table._replace(skipped=None, attributes=table.attributes.take(kept), keys=keys)


def _equal_keys(spellings: Spellings, rows: _Rows, offsets: NDArray[np.int64]) -> EqualKeys:
    """An entry is spelled as in the first row that has it."""
    spelled = spellings.of_end[rows.origins[edge_keys.starts(rows.counts)[:-1]]]
    differing = np.flatnonzero(spellings.differs_from_label[spelled])
    nodes = np.unique(np.searchsorted(offsets, differing, side="right") - 1)
    keys = spellings.values[spelled]
    return {node: tuple(keys[offsets[node] : offsets[node + 1]]) for node in nodes.tolist()}


def _edge_details(table: EdgeTable, kind: Kind, rows: _Rows) -> tuple[Table, EdgeKeys | None]:
    attributes = table.attributes
    if rows.last_edges is not None:
        return attributes.for_items(rows.last_edges), None
    if rows.origins is None:
        return attributes, EdgeKeys(rows.counts) if kind.multigraph else None
    table_rows = np.floor_divide(
        rows.origins, 2, out=np.empty(len(rows.origins), np.uint32), casting="unsafe"
    )
    if not kind.multigraph:
        return _updated(attributes, table_rows, rows.counts), None
    if table.copies is not None:
        return attributes, _summed_copies(rows.counts, table.copies[table_rows])
    if table.keys is None:
        return attributes.for_items(table_rows), EdgeKeys(rows.counts)
    if isinstance(table.keys, list):
        keys, edge_of = _replayed_keys(rows.counts, table_rows, table.keys)
    else:
        keys, edge_of = _distinct_keys(rows.counts, table.keys[0][table_rows], table.keys[1])
    if attributes.size > 1:
        by_edge = table_rows[np.argsort(edge_of, kind="stable")]
        attributes = _updated(attributes, by_edge, np.bincount(edge_of))
    return attributes, keys


def _distinct_keys(counts: Numbers, numbers: Numbers, values: NDArray[Any]) -> tuple[EdgeKeys, Any]:
    """`numbers` has the keys of each entry's rows, with repeats. Also gives each row's edge."""
    entries = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    edge_of, edges = numbering.integers(entries * len(values) + numbers)
    entries, numbers = np.divmod(edges, max(len(values), 1))
    distinct = np.bincount(entries, minlength=len(counts)).astype(np.uint32)
    return EdgeKeys(distinct, values[numbers]), edge_of


def _replayed_keys(
    counts: Numbers, table_rows: Numbers, keys: list[Hashable]
) -> tuple[EdgeKeys, Any]:
    """The same for keys of any kind, by adding each entry's rows one by one."""
    edge_of = np.empty(len(table_rows), np.int64)

    def entries() -> Iterator[Iterable[Hashable]]:
        rows, out, edges_before = table_rows.data, edge_of.data, 0
        for begin, end in pairwise(edge_keys.starts(counts).data):
            edges: dict[Hashable, int] = {}
            for place in range(begin, end):
                if (key := keys[rows[place]]) is None:
                    key = len(edges)
                    while key in edges:
                        key += 1
                out[place] = edges.setdefault(key, edges_before + len(edges))
            edges_before += len(edges)
            yield edges

    return edge_keys.collect(entries()), edge_of


def _summed_copies(counts: Numbers, copies: NDArray[Any]) -> EdgeKeys:
    sums = np.add.reduceat(copies, edge_keys.starts(counts)[:-1], dtype=np.float64)
    if len(sums) and sums.max() >= 2**32:
        raise ValueError("two nodes can have at most 2**32 - 1 parallel edges")
    return EdgeKeys(sums.astype(np.uint32))


def _updated(attributes: Table, table_rows: Numbers, sizes: NDArray[Any]) -> Table:
    """The attributes of edges that each get so many of these rows in turn, as by `dict.update`.

    An edge has its last row, unless earlier ones add names or reorder them. Then it gets a new row.
    """
    starts = edge_keys.starts(sizes)
    result = attributes.for_items(table_rows[starts[1:] - 1])
    if attributes.shape_of is None or result.row_of is None:
        return result
    rows, shapes, size = attributes.rows(table_rows), list(attributes.shapes), attributes.size
    shape_at = attributes.shape_of[rows].data
    new_rows: list[dict[Hashable, int]] = []  # for each name, the row that has its value
    for edge in np.flatnonzero(sizes > 1).tolist():
        places = range(starts[edge], starts[edge + 1])
        origins = {name: rows[place] for place in places for name in shapes[shape_at[place]]}
        if tuple(origins) != shapes[shape_at[places[-1]]]:
            result.row_of[edge] = size + len(new_rows)
            new_rows.append(origins)
    if not new_rows:
        return result
    index = {shape: number for number, shape in enumerate(shapes)}
    new_shapes = [index.setdefault(tuple(origins), len(index)) for origins in new_rows]
    columns = {
        name: column.take(np.r_[0:size, [origins.get(name, 0) for origins in new_rows]])
        for name, column in attributes.columns.items()
    }
    shape_of = np.append(attributes.shape_of, np.array(new_shapes, np.uint32))
    return Table(columns, tuple(index), len(shape_of), shape_of, result.row_of)
