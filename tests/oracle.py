"""Compares a call with NetworkX's own: values, types, order, errors and warnings."""

import types
import warnings

import networkx as nx
import numpy as np

from tests import routes


def plain(value):
    """A form in which == also sees order and type, so that 1, 1.0 and True differ, and a NaN
    equals a NaN.
    """
    if isinstance(value, types.GeneratorType):
        return "generator", [plain(item) for item in value]
    if isinstance(value, nx.Graph):
        parts = value.graph, value._node, value._adj, getattr(value, "_pred", None)
        return type(value), plain(parts)
    if isinstance(value, dict):
        return type(value), [(plain(key), plain(item)) for key, item in value.items()]
    if isinstance(value, np.ndarray):
        return value.dtype, plain(value.tolist())
    if isinstance(value, list | tuple | set):
        return type(value), [plain(item) for item in value]
    return type(value), repr(value) if isinstance(value, float) else value


def outcome(call):
    """What a call returns or raises, when it raises, and what it warns."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stage = "at the call"
        try:
            result = call()
            stage = "while iterating"
            result = plain(result)
        except Exception as error:
            result = stage, type(error), str(error)
    return result, sorted({(w.category.__name__, str(w.message)) for w in caught})


def networkx_outcome(call):
    priority = nx.config.backend_priority
    before, priority.algos = priority.algos, []
    generators, priority.generators = priority.generators, []
    try:
        return outcome(call)
    finally:
        priority.algos, priority.generators = before, generators


def routes_for(prepared):
    """A prepared graph has no dicts to search live, and engine="gpu" leaves it one route."""
    if prepared is None:
        return routes.ROUTES
    on_gpu = nx.config.backends.blest.engine == "gpu"
    return ["snapshot"] if on_gpu else ["snapshot", "live, then snapshot"]


def assert_same(name, G, *args, prepared=None, may_decline=False, **kwargs):
    """The backend, on G or on `prepared`, does just what NetworkX does on G, by every route."""
    function, graph = getattr(nx, name), G if prepared is None else prepared
    expected = networkx_outcome(lambda: function(G, *args, **kwargs))
    for route in routes_for(prepared):
        with routes.taking(route):
            actual = outcome(lambda: function(graph, *args, **kwargs, backend="blest"))
        if may_decline and actual[0][:2] == ("at the call", NotImplementedError):
            continue
        assert actual == expected, f"{name}{args} {kwargs}, {route}:\n{actual}\n{expected}"


def networkx_levels(G, sources, cutoff=None):
    """What `PreparedGraph.levels` should give."""
    levels = dict.fromkeys(G, -1)
    for level, layer in enumerate(nx.bfs_layers(G, list(sources), backend="networkx")):
        if cutoff is None or level <= cutoff:
            levels.update(dict.fromkeys(layer, level))
    return list(levels.values())
