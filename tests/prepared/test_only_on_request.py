"""No setting makes a constructor return a prepared graph; `backend="blest"` always does."""

import inspect
import io

import networkx as nx
import pandas as pd
import pytest
import scipy.sparse

from nx_blest import PreparedGraph
from nx_blest.backend import constructors
from nx_blest.backend.interface import backend
from nx_blest.building import constructors as ordinary
from nx_blest.building import filling, objections
from nx_blest.prepared import constructors as prepared
from tests import processes

EDGES = [(0, 1), (1, 2), (2, 3)]
INPUTS = {
    "from_edgelist": lambda: iter(EDGES),
    "from_pandas_edgelist": lambda: pd.DataFrame(EDGES, columns=["source", "target"]),
    "from_scipy_sparse_array": lambda: scipy.sparse.eye_array(4, k=1),
    "parse_edgelist": lambda: iter(["0 1", "1 2", "2 3"]),
    "read_edgelist": lambda: io.BytesIO(b"0 1\n1 2\n2 3\n"),
    "read_weighted_edgelist": lambda: io.BytesIO(b"0 1\n1 2\n2 3\n"),
}


@pytest.fixture(params=["none", "algos", "generators", "function", "test mode"])
def priority(request, monkeypatch):
    priorities = nx.config.backend_priority
    monkeypatch.setattr(filling, "LEAST_EDGES", 2)
    if request.param in ("algos", "test mode"):
        priorities.algos = ["blest"]
    if request.param in ("generators", "test mode"):
        priorities.generators = ["blest"]
    if request.param == "test mode":
        monkeypatch.setattr(nx.utils.backends._dispatchable, "_is_testing", True)
    named = constructors.NAMES if request.param == "function" else ()
    for name in named:
        priorities[name] = ["blest"]
    yield
    for name in named:
        del priorities[name]


@pytest.mark.parametrize("name", constructors.NAMES)
def test_only_the_argument_asks(name, priority):
    function, make = getattr(nx, name), INPUTS[name]
    how = {} if name.startswith("from_") else {"nodetype": int}
    assert type(function(make(), **how, backend="blest")) is PreparedGraph
    for G in (function(make(), **how), function(make(), **how, backend="networkx")):
        assert (type(G), list(G.edges)) == (nx.Graph, EDGES)


def test_networkxs_inner_calls_get_networkx_graphs(priority):
    frame = pd.DataFrame([*EDGES, (0, 1)], columns=["source", "target"]).assign(weight=1)
    for data in (EDGES, iter(EDGES), frame, scipy.sparse.eye_array(4, k=1)):
        assert list(nx.Graph(data).edges) == EDGES


def test_a_call_inside_a_request_is_not_part_of_it(priority):
    def edges():
        inner.append(nx.from_edgelist(EDGES))
        inner.append(backend.from_edgelist(EDGES))
        yield from nx.Graph(EDGES).edges

    inner = []
    assert nx.from_edgelist(edges(), backend="blest").number_of_edges() == 3
    assert list(map(type, inner)) == [nx.Graph, nx.Graph]


@pytest.mark.parametrize("name", constructors.NAMES)
def test_signatures_are_networkxs(name):
    def parameters(function):
        listed = inspect.signature(function).parameters.values()
        return [(p.name, p.default) for p in listed if not p.name.startswith("backend")]

    for module in (objections, ordinary, prepared):
        assert parameters(getattr(module, name)) == parameters(getattr(nx, name))
    assert "blest" in getattr(nx, name).backends


def test_declining_imports_no_numpy():
    script = """
        import sys, networkx as nx
        print(type(nx.from_edgelist([(0, 1)])).__name__, "numpy" in sys.modules)
    """
    result = processes.run(script, NETWORKX_BACKEND_PRIORITY_GENERATORS="blest")
    assert result.stdout == "Graph False\n"
