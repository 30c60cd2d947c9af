"""The C++ extension. `_native.pyi` describes it."""

import sys
from functools import partial
from operator import attrgetter

from nx_blest import _settings

try:
    from _nx_blest import *  # noqa: F403
    from _nx_blest import read_settings_with
except ModuleNotFoundError as error:
    raise ImportError(
        "nx-blest's extension is not built for this Python: run `pip install .` in the checkout"
    ) from error
except ImportError as error:
    raise ImportError(f"nx-blest's extension cannot be loaded: {error}") from error


def _thread_count() -> int:
    from nx_blest import _threads

    return _threads.count()


_settings.current()  # imports NetworkX, and raises if that has not found us
# Every search reads the first setting, and this way runs no Python code to do so.
read_settings_with(
    partial(attrgetter("config.backends.blest.cpython_internals"), sys.modules["networkx"]),
    _thread_count,
)
