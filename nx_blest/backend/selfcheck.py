"""On a NetworkX newer than the tests know, compares a function with NetworkX's before serving it.

Our answers follow NetworkX version by version, in their order, errors and warnings. A later version
may change any of those, and the function is then left to it.
"""

import inspect
import random
import warnings
from collections.abc import Callable, Iterator
from types import GeneratorType
from typing import Any

import networkx as nx

_NODES = 14
#: Values for the parameters that have no default, and others that are worth a second call.
_NEEDED = {"source": 3, "n": 3, "target": 9, "distance": 2, "sources": [3, 0], "targets": [9, 5]}
_NEEDED |= {"node1": 9, "node2": 11, "u": 3, "v": 9}
_VARIED: list[dict[str, Any]] = [
    {"source": 3},
    {"source": 3, "target": 9},
    {"source": 3, "target": 9, "weight": "weight"},
    {"source": "missing"},
    {"target": 9},
    {"cutoff": 1.5},
    {"depth_limit": 2},
    {"radius": 2},
    {"reverse": True},
    {"reflexive": True},
    {"k": 4, "seed": 1},
    {"normalized": False, "endpoints": True},
]

_Serve = Callable[[bool, tuple[Any, ...], dict[str, Any]], Any]


def difference(name: str, serve: _Serve) -> str | None:
    """Why the function may not be served, if so. `serve(automatic, args, kwargs)` is ours."""
    theirs = nx.utils.backends._registered_algorithms[name].orig_func
    calls = list(_calls(inspect.signature(theirs)))
    for G in _graphs():
        if _is_turned_away(name, G, calls[0]):
            continue
        for arguments in calls:
            expected = _outcome(lambda: theirs(G, **_seeded(arguments)))  # noqa: B023
            found = _outcome(lambda: serve(False, (G,), _seeded(arguments)))  # noqa: B023
            if found[0] is not NotImplementedError and not _agree(found, expected):
                return f"it differs from that of NetworkX {nx.__version__}, which is new to us"
    return None


def _graphs() -> Iterator[nx.Graph]:
    rng = random.Random(0)
    nodes = rng.sample(range(_NODES), _NODES)
    chords = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(_NODES + 6)]
    ring = [(node, (node + 1) % _NODES) for node in nodes]
    for kind, edges in [
        (nx.Graph, chords + ring),
        (nx.MultiGraph, chords[:9] * 2),
        (nx.DiGraph, chords + ring),
        (nx.MultiDiGraph, chords),
        (nx.DiGraph, [(u, v) for u, v in chords + ring if u < v]),
        (nx.Graph, []),
    ]:
        G = kind()
        G.add_nodes_from(nodes if edges else [])
        G.add_edges_from(edges)
        yield G


def _is_turned_away(name: str, G: nx.Graph, arguments: dict[str, Any]) -> bool:
    """Whether NetworkX refuses this kind of graph before it dispatches."""
    try:
        getattr(nx, name, lambda G, backend: None)(G, **arguments, backend="no such backend")
    except nx.NetworkXNotImplemented:
        return True
    except (ImportError, TypeError):
        pass
    return False


def _calls(signature: inspect.Signature) -> Iterator[dict[str, Any]]:
    _, *parameters = signature.parameters.values()
    needed = {p.name: _NEEDED.get(p.name) for p in parameters if p.default is p.empty}
    yield needed
    yield from (needed | more for more in _VARIED if more.keys() <= signature.parameters.keys())


def _seeded(arguments: dict[str, Any]) -> dict[str, Any]:
    return arguments | ({"seed": random.Random(1)} if "seed" in arguments else {})


def _outcome(call: Callable[[], Any]) -> tuple[Any, ...]:
    result: tuple[Any, Any]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = None, _comparable(call())
        except (
            nx.NetworkXException,
            LookupError,
            TypeError,
            ValueError,
            NotImplementedError,
        ) as error:
            result = type(error), str(error)
        except (ArithmeticError, AttributeError, ImportError) as error:
            result = type(error), None
    return *result, sorted({str(warning.message) for warning in caught})


def _comparable(value: Any) -> Any:
    """A form that shows order and type."""
    if isinstance(value, nx.Graph):
        return [type(value), _comparable(value._node), _comparable(value._adj)]
    if isinstance(value, dict):
        return [dict, *map(_comparable, value.items())]
    if isinstance(value, list | tuple | set | GeneratorType):
        return [type(value), *map(_comparable, value)]
    return [type(value), value.tolist() if hasattr(value, "tolist") else value]


def _agree(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, list | tuple) and isinstance(theirs, list | tuple):
        return len(ours) == len(theirs) and all(map(_agree, ours, theirs))
    if isinstance(ours, float) and isinstance(theirs, float):
        return ours == theirs or (ours != ours and theirs != theirs)
    return bool(ours == theirs)
