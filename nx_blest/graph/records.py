"""What is kept with a NetworkX graph for as long as its nodes and edges stay as they are.

NetworkX clears its own cache too seldom (not when a change raises midway, nor for a view) and too
often (when attributes change). So a `Record` watches the graph's dicts themselves.
"""

from __future__ import annotations

import sys
from operator import is_
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.graph.views import Description

_KEY = "_nx_blest"
#: Python 3.12 reports changes as they happen, so there a record can outlast NetworkX's cache and
#: still give up its snapshot at once. On 3.11 it is kept in that cache, which a change clears.
_HAS_WATCHERS = sys.version_info >= (3, 12)
#: Checking so many members of a filter's set takes about as long as checking one dict.
_MEMBERS_PER_DICT = 4


class Record:
    def __init__(self, described: Description) -> None:
        self._described = described
        self._parts = described.parts()
        self._members: list[tuple[Any, ...]] = []
        self._watch: _native.Watch | None = None
        #: The work of the live searches so far, and of one that reads the whole graph.
        self.work = self.full_work = 0
        #: The dicts that `is_current` has to read, or their worth.
        self.check_cost = 0
        #: The snapshot's "searches", and the "ordering" that was asked for. It is a dict so that
        #: C++ can empty it when the graph changes. Until `watch` succeeds, it lasts for one call.
        self.kept: dict[str, Any] = {}
        #: Why automatic dispatch should not try to take a snapshot.
        self.failure: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles and deep copies of the graph hold None, and load without this package."""
        return type(None), ()

    @property
    def is_watching(self) -> bool:
        return self._watch is not None

    @property
    def watch_cost(self) -> int:
        """The rows that `watch` has to visit. For a view, they are its whole graph's."""
        return sum(map(len, self._described.adjacencies))

    def watch(self, nodes: int) -> None:
        """Notice changes from now on. The graph or view has about so many nodes."""
        described = self._described
        adjacencies = {id(adjacency): adjacency for adjacency in described.adjacencies}
        members = list(map(tuple, described.open_sets))
        watch = _native.Watch(
            tuple(described.node_dicts), tuple(adjacencies.values()), described.filters_multigraph
        )
        if not watch.works:
            self.failure = "changes to this graph cannot be watched"
            return
        mean_degree = watch.edges / max(1, sum(map(len, adjacencies.values())))
        self.full_work = int(nodes * (_native.NODE_WORK + mean_degree))
        self.check_cost = watch.check_cost + sum(map(len, members)) // _MEMBERS_PER_DICT
        self._members, self._watch, self.kept = members, watch, watch.kept

    def is_current(self) -> bool:
        """False if the graph has changed since `watch`."""
        if self._watch is None:
            return True
        return not self._watch.changed() and (
            not self._members
            or all(map(_native.has_members, self._described.open_sets, self._members))
        )


def _home(G: nx.Graph) -> dict[str, Any] | None:
    cache: dict[str, Any] | None = getattr(G, "__networkx_cache__", None)
    if cache is None or not nx.config.cache_converted_graphs:
        return None
    return vars(G) if _HAS_WATCHERS else cache


def existing(G: nx.Graph) -> Record | None:
    """The graph's record, if it has one. It may be out of date: ask `is_current`."""
    home = _home(G)
    record = home.get(_KEY) if home else None
    if type(record) is not Record:
        return None
    nodes, rows, known = G._node, G._adj, record._parts
    if len(known) == 2 and known[0] is nodes and known[1] is rows:
        return record  # of a plain undirected graph
    if type(rows) is dict and type(nodes) is dict:  # spares a plain graph its description
        parts = [nodes, rows, G._pred] if G.is_directed() else [nodes, rows]
    else:
        described = Description(G)
        parts = described.parts() if described.is_closed else []
    same = len(parts) == len(known) and all(map(is_, parts, known))
    return record if same else None


def begin(G: nx.Graph) -> Record | None:
    """A new record for the graph, or None if nothing about it may be kept between calls."""
    home, described = _home(G), Description(G)
    if home is None or not described.is_closed:
        return None
    home[_KEY] = record = Record(described)
    return record


def forget(G: nx.Graph) -> None:
    (_home(G) or {}).pop(_KEY, None)
