"""A NetworkX backend for breadth-first search, built on BLEST.

The names in `__all__` are the public Python API; every submodule is private. They load at first
use, because `import networkx` imports this package.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nx_blest._errors import ClusterError, GpuError
    from nx_blest.prepared.graph import PreparedGraph, prepare

__all__ = ["ClusterError", "GpuError", "PreparedGraph", "prepare"]
__version__ = "0.2.1"


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'nx_blest' has no attribute {name!r}")
    from importlib import import_module

    home = "nx_blest._errors" if name.endswith("Error") else "nx_blest.prepared.graph"
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
