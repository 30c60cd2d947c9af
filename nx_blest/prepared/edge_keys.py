"""The parallel edges of a multigraph and their keys, in arrays.

An *entry* is one neighbour in one row of the adjacency. Entries count row by row, with the rows in
node order, so an undirected edge has two. The edges count entry by entry.
"""

from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared import numbering

#: The keys of each pair of nodes whose keys are not just 0. Pickles of format 1 have these.
KeysByPair = dict[tuple[Hashable, Hashable], tuple[Hashable, ...]]


class EdgeKeys(NamedTuple):
    #: For each entry, its number of edges.
    counts: NDArray[np.uint32]
    #: For each edge, its key. None if the keys of every entry are 0, 1, 2, ...
    keys: NDArray[Any] | None = None

    def by_entry(self) -> Iterator[Iterable[Hashable]]:
        if self.keys is None:
            return map(range, self.counts.tolist())
        keys = iter(self.keys.tolist())
        return (tuple(islice(keys, count)) for count in self.counts.tolist())


def starts(counts: NDArray[Any]) -> NDArray[np.int64]:
    """Where each run begins if runs of these lengths are laid end to end, and then the total."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, dtype=np.int64, out=result[1:])
    return result


def runs(firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.int64]:
    """`range(first, first + count)` for each pair, end to end."""
    places = starts(counts)
    shifts: NDArray[np.int64] = np.repeat(firsts - places[:-1], counts.astype(np.intp))
    return shifts + np.arange(places[-1])


def collect(entries: Iterable[Iterable[Hashable]]) -> EdgeKeys:
    """From the keys of each entry."""
    counts: list[int] = []
    keys: list[Hashable] = []
    for entry in entries:
        before = len(keys)
        keys.extend(entry)
        counts.append(len(keys) - before)
    result = EdgeKeys(np.array(counts, np.uint32))
    automatic = runs(np.zeros(len(counts), np.int64), result.counts)
    if set(map(type, keys)) <= {int} and keys == automatic.tolist():
        return result
    return result._replace(keys=numbering.object_array(keys))


def from_pairs(natural: Snapshot, pairs: KeysByPair) -> EdgeKeys:
    """KeyError if a pair is not an edge."""
    offsets, targets = natural.graph.offsets(), natural.graph.targets()
    rows: dict[int, dict[int, tuple[Hashable, ...]]] = {}
    for (u, v), parallel in pairs.items():
        if (tail := natural.labels.find(u)) < 0:
            raise KeyError(u)
        rows.setdefault(tail, {})[natural.labels.find(v)] = parallel
    listed: dict[int, tuple[Hashable, ...]] = {}
    for tail, row in rows.items():
        heads = targets[offsets[tail] : offsets[tail + 1]]
        entry_of = {head: entry for entry, head in enumerate(heads, offsets[tail])}
        listed.update((entry_of[head], parallel) for head, parallel in row.items())

    entries, given = np.array(list(listed), np.intp), collect(listed.values())
    counts = np.ones(len(targets), np.uint32)
    counts[entries] = given.counts
    if given.keys is None:
        return EdgeKeys(counts)
    places = starts(counts)
    keys = np.zeros(places[-1], object)
    keys[runs(places[entries], given.counts)] = given.keys
    return EdgeKeys(counts, keys)
