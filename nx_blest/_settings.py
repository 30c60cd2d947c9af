"""The settings' values and checks, and the way to read them from any layer.

This module is loaded inside `import networkx`, so it imports next to nothing.
"""

from __future__ import annotations

import operator
import os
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
#: If this is set to a true flag, `import networkx` calls `enable()`.
ENABLE_VARIABLE = "NX_BLEST_ENABLE"

_TRUE, _FALSE = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_MAX_BYTES = 2**62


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
    major, rest = sys.modules["networkx"].__version__.split(".", 1)
    return int(major), int(rest.removesuffix(rest.lstrip("0123456789")))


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


def _bytes(name: str, value: object) -> int:
    """A number, or text such as "4e9", "4G", "4GB" or "4GiB". Each unit is a power of 1024."""
    if not isinstance(value, str | float):
        return whole_number(name, value, 1, _MAX_BYTES)
    import re

    size = re.fullmatch(r"(\d*\.?\d+(?:e\+?\d+)?) *(?:([kmgt])i?)?b?", str(value).strip().lower())
    number = float(size[1]) * 1024 ** " kmgt".index(size[2] or " ") if size else 0
    if not 1 <= number <= _MAX_BYTES:
        raise ValueError(f'{name} must be 1 to 2**62 bytes, such as 4e9 or "4G", not {value!r}')
    return int(number)


def _client(name: str, value: object) -> object:
    if value is None or isinstance(value, str) or hasattr(value, "scatter"):
        return value
    raise TypeError(f"{name} must be a Dask client, a scheduler's address or None, not {value!r}")


def _truth(text: str) -> object:
    return one_of("a flag", text.lower(), _TRUE + _FALSE) in _TRUE


def _number(text: str) -> object:
    return int(text) if text.isdecimal() else text


#: For each setting: its default, its check, and how to read its environment variable.
SETTINGS: dict[str, tuple[object, Callable[[str, Any], object], Callable[[str], object]]] = {
    "engine": ("auto", lambda name, value: one_of(name, value, ("auto", "gpu", "cpu")), str),
    "ordering": ("auto", lambda name, value: one_of(name, value, ORDERINGS), str),
    "exact_order": (True, _flag, _truth),
    "threads": (None, _threads, _number),
    "memory": (2**29, _bytes, str),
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


def environment_enables() -> bool:
    return os.environ.get(ENABLE_VARIABLE, "").strip().lower() in _TRUE


def read_environment() -> tuple[dict[str, object], list[str]]:
    """The settings that the variables give, and a sentence for each mistake. Needs no NetworkX."""
    values = {name: default for name, (default, _, _) in SETTINGS.items()}
    names = {f"NX_BLEST_{name.upper()}": name for name in SETTINGS}
    mistakes = []
    for variable in os.environ:
        if name := names.get(variable):
            _, check, parse = SETTINGS[name]
            try:
                if text := os.environ[variable].strip():
                    values[name] = check(name, parse(text))
            except (TypeError, ValueError) as error:
                mistakes.append(f"{variable} is ignored: {error}")
        elif variable == ENABLE_VARIABLE:
            if os.environ[variable].strip().lower() not in ("", *_TRUE, *_FALSE):
                mistakes.append(f"{variable} is ignored: it must be 1 or 0")
        elif variable.upper().startswith(("NX_BLEST_", "NXBLEST_")):
            from difflib import get_close_matches

            word = variable.lower().partition("blest_")[2]
            nearest = get_close_matches(word, [*SETTINGS, "enable"], 1)
            hint = f"did you mean NX_BLEST_{nearest[0].upper()}?" if nearest else None
            mistakes.append(f"{variable} is ignored: {hint or 'there are ' + ', '.join(names)}")
        elif variable.startswith(("NETWORKX_BACKEND_PRIORITY", "NETWORKX_AUTOMATIC_BACKENDS")):
            for backend in map(str.strip, os.environ[variable].split(",")):
                letters = "".join(filter(str.isalnum, backend.lower()))
                if backend != "blest" and letters in ("blest", "nxblest"):
                    mistakes.append(f"{variable} has {backend!r}, but the backend is named 'blest'")
    return values, mistakes
