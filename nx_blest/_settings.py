"""The settings' values and checks, and the way to read them from any layer.

This module is loaded inside `import networkx`, so it imports next to nothing.
"""

from __future__ import annotations

import operator
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Settings(Protocol):
        engine: str
        ordering: str
        exact_order: bool
        threads: int | None
        memory: int
        progress: bool
        client: Any
        gpu_updates: str
        cpython_internals: bool
        report: bool


ORDERINGS = ("auto", "natural", "degree", "bfs", "rcm", "gorder", "jaccard")
MAX_THREADS = 1024
NEWEST_TESTED_NETWORKX = 3, 7

_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def current() -> Settings:
    """`nx.config.backends.blest`, which may have been replaced since the last call."""
    try:
        config: Settings = sys.modules["networkx"].config.backends.blest
    except KeyError:
        __import__("networkx")
        return current()
    except AttributeError:
        raise ImportError("NetworkX has not found nx-blest: install it with pip") from None
    return config


def networkx_version() -> tuple[int, ...]:
    """Major and minor."""
    import re

    return tuple(map(int, re.findall(r"\d+", sys.modules["networkx"].__version__)[:2]))


def one_of(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        kind = ValueError if isinstance(value, str) else TypeError
        raise kind(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return value


def _threads(name: str, value: object) -> int | None:
    return None if value is None else whole_number(name, value, 1, MAX_THREADS)


def _client(name: str, value: object) -> object:
    if value is None or isinstance(value, str) or hasattr(value, "scatter"):
        return value
    raise TypeError(f"{name} must be a Dask client, a scheduler's address or None, not {value!r}")


def _truth(text: str) -> object:
    return _TRUTH.get(text.lower(), text)


def _number(text: str) -> object:
    return int(text) if text.isdecimal() else text


#: For each setting: its default, its check, and how to read its environment variable.
SETTINGS: dict[str, tuple[object, Callable[[str, Any], object], Callable[[str], object]]] = {
    "engine": ("auto", lambda name, value: one_of(name, value, ("auto", "gpu", "cpu")), str),
    "ordering": ("auto", lambda name, value: one_of(name, value, ORDERINGS), str),
    "exact_order": (True, _flag, _truth),
    "threads": (None, _threads, _number),
    "memory": (2**29, lambda name, value: whole_number(name, value, 1, 2**62), _number),
    "progress": (False, _flag, _truth),
    "client": (None, _client, str),
    "gpu_updates": (
        "auto",
        lambda name, value: one_of(name, value, ("auto", "paper", "eager", "lazy")),
        str,
    ),
    "cpython_internals": (True, _flag, _truth),
    "report": (False, _flag, _truth),
}
