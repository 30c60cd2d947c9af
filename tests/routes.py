"""Sends calls down one route, whatever their size, so that small graphs can test each."""

import contextlib

from nx_blest.backend import policy, snapshots
from nx_blest.backend.networkx_input import NetworkxInput
from nx_blest.graph import records
from nx_blest.search import lazy

_INIT = NetworkxInput.__init__
_AUTOMATIC = (
    NetworkxInput,
    "__init__",
    lambda self, G, _, weight=None: _INIT(self, G, False, weight),
)
_EAGER = [(policy, "_SNAPSHOT_SHARE", 0), (policy, "_LARGE", 0), (policy, "_CHECK_WORK", 0)]


def _head_start(work):
    return [(lazy, "HEAD_START", work), (lazy, "LONG_HEAD_START", work)]


ROUTES = {
    # It stops and goes on again every few edges.
    "live": [_AUTOMATIC, *_head_start(7), (records, "_home", lambda G: None)],
    "snapshot": [*_EAGER, *_head_start(0)],
    "live, then snapshot": [*_EAGER, _AUTOMATIC, *_head_start(23)],
}


@contextlib.contextmanager
def taking(route):
    before = [(owner, name, getattr(owner, name)) for owner, name, _ in ROUTES[route]]
    for patch in ROUTES[route]:
        setattr(*patch)
    try:
        yield
    finally:
        for patch in before:
            setattr(*patch)


def kept_snapshot(G):
    record = records.existing(G)
    searches = record and record.is_current() and record.kept.get("searches")
    return searches.snapshot() if searches else None


def convert(G):
    """Gives G a snapshot, if it can keep one."""
    return NetworkxInput(G, True).snapshot(backward=True)


def snapshot_searches(G):
    """The searches of a new snapshot, on which nothing has been built yet."""
    return snapshots.searches_of(G, False, checked=False)
