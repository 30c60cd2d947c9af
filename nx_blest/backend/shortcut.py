"""Goes round NetworkX's dispatcher, for `enable()`. All that relies on its private code is here.

Each dispatched function is a wrapper that calls an object of one class. We replace that class's
`__call__`, so the functions stay the same objects, and one assignment undoes it. The replacement
takes only the calls whose outcome is plain: no graph belongs to a backend, and the priority names
no backend but ours. The dispatcher gets every other call, and all of them while it logs.
"""

from __future__ import annotations

from importlib import import_module
from logging import DEBUG, getLogger

import networkx as nx

from nx_blest import _settings as settings
from nx_blest.backend import constructors, usage
from nx_blest.backend.catalog import FUNCTIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    #: The function's name, its kind of priority, the places of its graphs, and our side of it.
    #: There are no places if only the dispatcher can call it.
    _Plan = tuple[str, str, tuple[int, ...] | None, Callable[..., Any] | None]

#: Any other setting might change how NetworkX dispatches.
_KNOWN_SETTINGS = {"backend_priority", "backends", "cache_converted_graphs", "fallback_to_nx"}
_KNOWN_SETTINGS |= {"warnings_to_ignore", "algos", "generators", "classes"}
_ONLY_US = ["blest"]

_is_logged = getLogger("networkx.utils.backends").isEnabledFor
_plans: dict[object, _Plan] = {}
_dispatch: Any = None


def _call(self: Any, /, *args: Any, backend: Any = None, **kwargs: Any) -> Any:
    name, kind, places, attempt = _plans.get(self) or _plan(self)
    if backend is None:
        priorities = nx.config.backend_priority.__dict__
        listed = priorities[name if name in priorities else kind]
        is_plain = listed == _ONLY_US or not listed
    else:
        is_plain, listed = backend == "networkx", None
    if is_plain and places is not None and not self._is_testing and not _is_logged(DEBUG):
        try:
            for place in places:
                if args[place].__networkx_backend__ != "networkx":
                    is_plain = False
        except (AttributeError, IndexError):  # such as an optional graph that is None
            is_plain = False
        if is_plain:
            if attempt and listed and (result := attempt(args, kwargs)) is not NotImplemented:
                return result
            if usage.wanted:
                return usage.timed_in_networkx(name, self.orig_func, args, kwargs)
            return self.orig_func(*args, **kwargs)
    return _dispatch(self, *args, backend=backend, **kwargs)


def _plan(function: Any) -> _Plan:
    name = function.name
    kind = "generators" if function._returns_graph else "algos"
    if name.endswith("__new__") and "classes" in nx.config.backend_priority:
        kind = "classes"
    # Since 3.5, a function may be there only for backends to implement.
    is_networkxs = "networkx" in function.backends or settings.networkx_version() < (3, 5)
    places = tuple(function.graphs.values()) if is_networkxs and not function.list_graphs else None
    attempt = None
    if name in FUNCTIONS or name in constructors.NAMES:
        attempt = getattr(import_module("nx_blest.backend.interface").backend, name).attempt
    return _plans.setdefault(function, (name, kind, places, attempt))


def is_as_known() -> bool:
    """Whether NetworkX describes and calls a dispatched function as this file expects."""

    def probe(G: object, cutoff: int = 1, *, order: int = 2) -> None:
        pass

    def call(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        _plan(self)
        return args, kwargs, _plans.pop(self), self.orig_func, type(self._is_testing)

    name = "nx_blest_probe"
    try:
        registered = nx.utils.backends._registered_algorithms
        names = {*nx.config, *vars(nx.config.backend_priority)} - registered.keys()
        function = type("Probe", (nx._dispatchable,), {"__call__": call})(probe, name=name)
        del registered[name]
        found = function(cutoff=3, G="G")
    except (AttributeError, LookupError, TypeError, ValueError):
        return False
    expected = ("G", 3), {"order": 2, "backend": None}, (name, "algos", (0,), None), probe, bool
    return bool(found == expected) and names <= _KNOWN_SETTINGS


def install() -> None:
    global _dispatch
    if not is_installed() and is_as_known():
        _dispatch, nx._dispatchable.__call__ = nx._dispatchable.__call__, _call


def remove() -> None:
    if is_installed():
        nx._dispatchable.__call__ = _dispatch


def is_installed() -> bool:
    return nx._dispatchable.__call__ is _call


def once_configured(action: Callable[[], object]) -> None:
    """Inside `import networkx`, which asks about its backends before it has a config: act when it
    first declares a function to be dispatched, which comes next.
    """
    declare = vars(nx._dispatchable)["__new__"]

    def first(*args: Any, **kwargs: Any) -> Any:
        nx._dispatchable.__new__ = declare
        action()
        return declare(*args, **kwargs)

    nx._dispatchable.__new__ = staticmethod(first)
