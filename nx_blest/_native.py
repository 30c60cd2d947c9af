"""The C++ extension. `_native.pyi` describes it."""

from nx_blest import _settings

try:
    from _nx_blest import *  # noqa: F403
    from _nx_blest import read_internals_setting_with
except ModuleNotFoundError as error:
    raise ImportError(
        "nx-blest's extension is not built for this Python: run `pip install .` in the checkout"
    ) from error
except ImportError as error:
    raise ImportError(f"nx-blest's extension cannot be loaded: {error}") from error

read_internals_setting_with(lambda: _settings.current().cpython_internals)
