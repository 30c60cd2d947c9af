"""What a graph is: its labels, its snapshot, reading one, and noticing changes. Private."""

import sys
from importlib import import_module
from types import ModuleType


def _forward(old: str, new: str) -> None:
    def find(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(new), name)

    sys.modules[old] = ModuleType(old)
    vars(sys.modules[old])["__getattr__"] = find


# Users' pickles of `H.stats`, and of graphs that hold dropped attributes, name these modules.
_forward("nx_blest.graph.stats", "nx_blest.prepared.stats")
_forward("nx_blest.graph.extras", "nx_blest.prepared.attributes")
