"""The choice behind `ordering="auto"`."""

import logging
from typing import NamedTuple

from nx_blest import _native, _threads
from nx_blest.ordering import classifier, methods

_log = logging.getLogger("nx_blest")


class Plan(NamedTuple):
    graph: _native.Graph
    ordering: str
    #: The vertices that searches must reach in all before a dearer plan is worth making.
    outgrown_at: float = float("inf")


def follow(name: str, graph: _native.Graph, window: int = methods.DEFAULT_WINDOW) -> Plan:
    """Put a graph that is in its natural order into the named one."""
    if name != "natural":
        graph = graph.permuted(methods.compute(name, graph, window), _threads.count())
    return Plan(graph, name)


def choose(
    graph: _native.Graph, *, thorough: bool, for_gpu: bool, window: int = methods.DEFAULT_WINDOW
) -> Plan:
    name = "degree" if classifier.is_social(graph.degree_histogram()) else "rcm"
    _log.info("ordering %s", name)
    return follow(name, graph, window)
