"""Takes the snapshot of a NetworkX graph, and keeps it on the graph's record."""

import logging

import networkx as nx

from nx_blest import _settings as settings
from nx_blest.graph import reader, records, views
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search.on_snapshot import SnapshotSearches

_log = logging.getLogger("nx_blest")

#: A view's snapshot is kept only if its graph has at most so many rows for each of its nodes, or
#: searches have paid for watching that graph. Reading one node takes as long as that.
_ROWS_PER_NODE = 30


def searches_of(G: nx.Graph, backward: bool, *, checked: bool) -> SnapshotSearches:
    """`checked` tells that the record is known to be current. NotImplementedError if the graph
    cannot be read, or memory is short.
    """
    record = records.existing(G)
    if not record or not (checked or record.is_current()):
        record = records.begin(G)
    if record and not record.is_watching and not record.failure:
        nodes = views.most_nodes(G)
        record.work += nodes * _ROWS_PER_NODE
        if record.work >= record.watch_cost:
            record.watch(nodes)
    if not record or not record.is_watching:
        record = None
    kept, ordering = record.kept if record else {}, settings.current().ordering
    searches: SnapshotSearches | None = kept.get("searches")
    old = searches.snapshot() if searches and kept.get("ordering") == ordering else None
    if searches and old and (old.ordered_backward or not backward):
        return searches
    try:
        fresh = _read(G, backward, old, ordering)
    except (MemoryError, reader.UnreadableGraphError) as error:
        reason = str(error) if isinstance(error, NotImplementedError) else "memory is short"
        if record:
            record.failure = reason
        raise NotImplementedError(f"no snapshot can be taken: {reason}") from error
    if record and not record.is_current():
        raise RuntimeError("the graph changed while it was being read")
    searches = SnapshotSearches(fresh)
    kept.update(searches=searches, ordering=ordering)
    if record:
        record.failure = None
    return searches


def _read(G: nx.Graph, backward: bool, old: Snapshot | None, ordering: str) -> Snapshot:
    natural = reader.read(G, backward=backward)
    _log.info("took a snapshot of a graph of %d nodes", natural.n)
    if old and old.n == natural.n:
        return natural.ordered_like(old)
    return natural.ordered(ordering, thorough=False)
