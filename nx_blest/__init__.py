"""A NetworkX backend for breadth-first search, built on BLEST.

The names in `__all__` are the public Python API; every submodule is private. They load at first
use, because `import networkx` imports this package.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nx_blest.prepared.graph import PreparedGraph, prepare

__all__ = ["PreparedGraph", "prepare"]
__version__ = "0.1.1"


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'nx_blest' has no attribute {name!r}")
    from nx_blest.prepared import graph

    return getattr(graph, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
