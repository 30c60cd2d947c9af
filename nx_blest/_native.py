"""The C++ extension. `_native.pyi` describes it."""

try:
    from _nx_blest import *  # noqa: F403
except ModuleNotFoundError as error:
    raise ImportError(
        "nx-blest's extension is not built for this Python: run `pip install .` in the checkout"
    ) from error
