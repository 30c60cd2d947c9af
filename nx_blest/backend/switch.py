"""`enable()` and `disable()`."""

import networkx as nx

from nx_blest import _settings as settings
from nx_blest.backend import shortcut

_Priorities = dict[str, list[str]]

#: The priorities that `disable()` puts back. Empty unless we are enabled.
_before: _Priorities = {}


class Enabled:
    """Leaving its `with` block undoes the call of `enable()` that made it."""

    def __init__(self, outer: _Priorities | None) -> None:
        self._outer = outer

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        if self._outer is None:
            disable()
        elif _before:
            _set(self._outer)

    def __repr__(self) -> str:
        return "<nx-blest is enabled>" if _before else "<nx-blest is disabled>"


def enable() -> Enabled:
    """Send NetworkX's calls to nx-blest, in every thread, until `disable()`.

    It puts "blest" first in the priorities for algorithms and for generators, takes "networkx" out
    of them, and lets calls skip NetworkX's dispatcher. `with enable():` does so for one block.
    """
    settings.current()  # raises if NetworkX has not found us
    now = {kind: nx.config.backend_priority[kind] for kind in ("algos", "generators")}
    enabled = Enabled(now if _before else None)
    if not _before:
        _before.update(now)
    for kind, names in now.items():
        others = [name for name in names if name not in ("blest", "networkx")]
        _set({kind: ["blest", *others]})
    shortcut.install()
    return enabled


def disable() -> None:
    """Put back the priorities and the dispatcher as they were before the first `enable()`."""
    shortcut.remove()
    _set(_before)
    _before.clear()


def _set(priorities: _Priorities) -> None:
    for kind, names in priorities.items():
        nx.config.backend_priority[kind] = names
