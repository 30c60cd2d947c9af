"""Keeps a snapshot with its graph, in `G.__networkx_cache__`, which NetworkX clears on mutation.

The entry has a key of its own. NetworkX's slot for converted graphs would warn at each hit,
remember a failed conversion, and go on serving a view whose graph has changed.
"""

import logging
from typing import Any

import networkx as nx

from nx_blest import _settings as settings
from nx_blest.graph import reader
from nx_blest.graph.snapshot import Snapshot

_log = logging.getLogger("nx_blest")

_KEY = "nx_blest"


class Entry:
    """What is known of a graph since it last changed."""

    def __init__(self, G: nx.Graph) -> None:
        self._dicts = _dicts(G)
        self._sizes = len(G._node), len(G._adj)
        self.snapshot: Snapshot | None = None
        self.ordering = ""  # the setting that the snapshot was made under
        #: Why a conversion failed; automatic dispatch does not try again.
        self.failure: str | None = None
        #: Seconds that NetworkX has spent on searches that we could have served.
        self.spent = 0.0
        #: The seconds of the last two calls of each kind.
        self.recent: dict[object, tuple[float, float]] = {}
        self.edges: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles and deep copies of the graph hold None, and load without this package."""
        return type(None), ()

    def describes(self, G: nx.Graph) -> bool:
        """The O(1) checks for changes that NetworkX does not report."""
        node, adj, pred = self._dicts
        return (
            node is G._node
            and adj is G._adj
            and pred is getattr(G, "_pred", None)
            and self._sizes == (len(node), len(adj))
        )


def _dicts(G: nx.Graph) -> tuple[Any, Any, Any]:
    return G._node, G._adj, getattr(G, "_pred", None)


def _cache_of(G: nx.Graph) -> dict[str, Any] | None:
    if not nx.config.cache_converted_graphs or reader.is_view(G):
        return None
    return getattr(G, "__networkx_cache__", None)


def can_keep(G: nx.Graph) -> bool:
    return _cache_of(G) is not None


def existing(G: nx.Graph) -> Entry | None:
    cache = _cache_of(G)
    entry = cache.get(_KEY) if cache else None
    return entry if isinstance(entry, Entry) and entry.describes(G) else None


def entry_for(G: nx.Graph) -> Entry:
    """The graph's entry. Where none can be kept, one that lasts as long as the caller holds it."""
    entry = existing(G)
    if entry is None:
        entry = Entry(G)
        if (cache := _cache_of(G)) is not None:
            cache[_KEY] = entry
    return entry


def snapshot_of(G: nx.Graph, entry: Entry, backward: bool) -> Snapshot:
    snapshot, ordering = entry.snapshot, settings.current().ordering
    if snapshot and entry.ordering == ordering and (snapshot.ordered_backward or not backward):
        if snapshot.searched >= snapshot.plan.replan_after:
            entry.snapshot = snapshot = snapshot.improved()
        return snapshot

    kept = existing(G) is entry
    _log.info("taking a snapshot of a graph of %d nodes", len(G))
    natural = reader.read(G, backward=backward or bool(snapshot and snapshot.ordered_backward))
    if kept and existing(G) is not entry:
        raise RuntimeError("the graph changed while it was being read")
    if snapshot and entry.ordering == ordering and snapshot.n == natural.n:
        snapshot = natural.ordered_like(snapshot)
    else:
        snapshot = natural.ordered(ordering, thorough=False)
    entry.snapshot, entry.ordering = snapshot, ordering
    return snapshot


class _NoStore(dict[Any, Any]):
    """Stands in NetworkX's slot for our converted graphs, and stays empty."""

    def __setitem__(self, key: object, value: object) -> None:
        pass

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ()


def evade_networkx_cache(G: nx.Graph) -> None:
    """Keep NetworkX from storing what `convert_from_nx` returns.

    This leans on the private layout of its cache. Should that change, NetworkX stores the graph
    itself, which is all that we return: it would warn, but no answer could be stale.
    """
    slots = (getattr(G, "__networkx_cache__", None) or {}).get("backends")
    if type(slots) is dict and type(slots.get("blest")) is dict:
        slots["blest"] = _NoStore()
