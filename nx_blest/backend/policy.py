"""Which route a search takes. Only counted work decides, so a script's route is always the same.

1. Automatic dispatch declines a call that a short live search shows to be too small to repay it.
2. Every other search starts live, and a small one ends there. Only a path skips this step, where
   there is a snapshot already.
3. A larger one moves to the graph's snapshot, if there is one and the graph has not changed.
4. Otherwise it stays live, and its work goes on the graph's record. Once that comes to most of one
   full search, the next large search takes a snapshot. Under backend="blest", the first one does.
5. A call that searches from many sources before it returns takes a snapshot at once.
"""

from typing import Protocol

import networkx as nx

from nx_blest.graph import records, views
from nx_blest.graph.records import Record
from nx_blest.search import lazy

#: The share of a full search that earns a snapshot. Taking one costs between one and two.
_SNAPSHOT_SHARE = 0.7
#: Checking one dict takes about this much work.
_CHECK_WORK = 0.25
#: Under backend="blest", a search is large once it has done this much work for each node.
_LARGE = 0.25
#: A search of a graph with no more nodes usually ends within the long head start.
_SMALL = 200


class LiveJob(Protocol):
    @property
    def work(self) -> int: ...

    def run(self, limit: int, /) -> bool: ...


def run_or_choose_snapshot(G: nx.Graph, job: LiveJob, explicit: bool, has_cutoff: bool) -> bool:
    """Finish the job, or else give True: the search belongs on a snapshot."""
    if job.run(lazy.HEAD_START):
        return False
    nodes = views.most_nodes(G)
    if (has_cutoff or nodes <= _SMALL) and job.run(lazy.LONG_HEAD_START):
        return False
    record = records.existing(G)
    if record and record.check_cost and job.run(int(record.check_cost * _CHECK_WORK)):
        return False
    if not record or not record.is_current():
        record = records.begin(G)
    if record and is_earned(record):
        return True
    if record and explicit and not record.failure and not job.run(int(nodes * _LARGE)):
        return True
    job.run(lazy.ALL_WORK)
    charge(record, job.work, nodes)
    return False


def is_earned(record: Record) -> bool:
    paid = bool(record.kept) or record.work >= _SNAPSHOT_SHARE * record.full_work
    return paid and record.is_watching and not record.failure


def charge(record: Record | None, work: int, nodes: int) -> None:
    """Watching a graph costs a twentieth of searching it, so that too must be earned."""
    if record:
        record.work += work
        if not record.is_watching and not record.failure and record.work >= record.watch_cost:
            record.watch(nodes)
