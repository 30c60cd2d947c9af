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
from nx_blest.prepared import attributes, edge_keys, numbering
from nx_blest.prepared.attributes import AttributeNames, Shapes
from nx_blest.prepared.edge_keys import EdgeKeys
from nx_blest.prepared.numbering import Numbers

Names = tuple[Hashable, ...]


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
    #: The attribute names of every row, or a list with those of each.
    names: Names | list[Names] = ()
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


def _array_or_none(buffer: memoryview | None) -> Any:
    return None if buffer is None else np.asarray(buffer)


def read(table: EdgeTable, kind: Kind) -> tuple[Snapshot, AttributeNames]:
    """A snapshot in the natural order."""

    def rows(*, backward: bool, counts: bool, origins: bool) -> _Rows:
        origins = origins or table.spellings is not None
        found = _native.rows_of_edges(
            len(table.nodes),
            table.ends,
            directed=kind.directed,
            backward=backward,
            counts=counts,
            origins=origins,
        )
        return _Rows(
            found["adjacency"], _array_or_none(found["counts"]), _array_or_none(found["origins"])
        )

    by_row = table.keys is not None or table.copies is not None or isinstance(table.names, list)
    directions = [rows(backward=False, counts=kind.multigraph, origins=by_row)]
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
    shapes, keys = _edge_details(table, kind, directions[0])
    names = AttributeNames({}, edge_shapes=shapes if graph.edges else ((), ()), edge_keys=keys)
    return Snapshot(labels, Plan(graph, "natural"), directed=kind.directed), names


def _equal_keys(spellings: Spellings, rows: _Rows, offsets: NDArray[np.int64]) -> EqualKeys:
    """An entry is spelled as in the first row that has it."""
    spelled = spellings.of_end[rows.origins[edge_keys.starts(rows.counts)[:-1]]]
    differing = np.flatnonzero(spellings.differs_from_label[spelled])
    nodes = np.unique(np.searchsorted(offsets, differing, side="right") - 1)
    keys = spellings.values[spelled]
    return {node: tuple(keys[offsets[node] : offsets[node + 1]]) for node in nodes.tolist()}


def _edge_details(table: EdgeTable, kind: Kind, rows: _Rows) -> tuple[Shapes, EdgeKeys | None]:
    if rows.origins is not None:
        table_rows = rows.origins // 2
        if table.skipped is not None:
            table_rows = np.flatnonzero(~table.skipped)[table_rows]
    if isinstance(table.names, list) or isinstance(table.keys, list):
        names: list[Names] = []
        keys = edge_keys.collect(_replay(table, kind, rows.counts, table_rows, names))
        return attributes.shapes_of(names), keys if kind.multigraph else None
    shapes = attributes.shapes_of([table.names])
    if table.keys is not None:
        numbers, values = table.keys
        return shapes, _distinct_keys(rows.counts, numbers[table_rows], values)
    if table.copies is not None:
        return shapes, _summed_copies(rows.counts, table.copies[table_rows])
    return shapes, EdgeKeys(rows.counts) if kind.multigraph else None


def _distinct_keys(counts: Numbers, numbers: Numbers, values: NDArray[Any]) -> EdgeKeys:
    """`numbers` has the keys of each entry's rows, with repeats."""
    entries = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    firsts = np.sort(np.unique(entries * len(values) + numbers, return_index=True)[1])
    distinct = np.bincount(entries[firsts], minlength=len(counts)).astype(np.uint32)
    return EdgeKeys(distinct, values[numbers[firsts]])


def _summed_copies(counts: Numbers, copies: NDArray[Any]) -> EdgeKeys:
    sums = np.add.reduceat(copies, edge_keys.starts(counts)[:-1], dtype=np.float64)
    if len(sums) and sums.max() >= 2**32:
        raise ValueError("two nodes can have at most 2**32 - 1 parallel edges")
    return EdgeKeys(sums.astype(np.uint32))


def _replay(
    table: EdgeTable, kind: Kind, counts: Numbers, table_rows: Any, edge_names: list[Names]
) -> Iterator[Iterable[Hashable]]:
    """Adds each entry's rows one by one, for a table whose rows are not all alike.

    Yields each entry's keys, and appends the attribute names of its edges to `edge_names`.
    """
    names, keys = table.names, table.keys
    assert not isinstance(keys, tuple)
    rows = table_rows.data
    for begin, end in pairwise(edge_keys.starts(counts).data):
        edges: dict[Hashable, Names] = {}
        for row in rows[begin:end]:
            key = 0 if not kind.multigraph else None if keys is None else keys[row]
            if key is None:
                key = len(edges)
                while key in edges:
                    key += 1
            added = names[row] if isinstance(names, list) else names
            edges[key] = tuple(dict.fromkeys(edges[key] + added)) if key in edges else added
        edge_names.extend(edges.values())
        yield edges.keys()
