"""The `networkx.backends` entry point.

NetworkX asks `hasattr(backend, name)`, so the object has nothing but the protocol and the
catalog's functions. Each is imported when first asked for.
"""

from typing import Any

import networkx as nx

from nx_blest.backend import cache, registry
from nx_blest.backend.catalog import FUNCTIONS


class Backend:
    def __getattr__(self, name: str) -> registry.Function:
        if name not in FUNCTIONS:
            raise AttributeError(f"the blest backend has no function {name!r}")
        setattr(self, name, registry.function(name))
        return registry.function(name)

    @staticmethod
    def can_run(name: str, args: registry.Args, kwargs: registry.Kwargs) -> bool | str:
        return name in FUNCTIONS and registry.function(name).can_run(args, kwargs)

    @staticmethod
    def should_run(name: str, args: registry.Args, kwargs: registry.Kwargs) -> bool | str:
        return name in FUNCTIONS and registry.function(name).should_run(args, kwargs)

    @staticmethod
    def convert_from_nx(graph: nx.Graph, *args: object, **options: object) -> nx.Graph:
        """The graph itself: a function takes its snapshot when, and if, it needs one."""
        cache.evade_networkx_cache(graph)
        return graph

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        if getattr(result, "__networkx_backend__", None) == "blest":
            return result._input.networkx()
        return result


backend = Backend()
