"""Searches of a prepared graph with its weights."""

import inspect
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest.algorithms.declare import ALGORITHMS
from nx_blest.backend import describe
from nx_blest.prepared import attributes, unserved
from tests import graphs
from tests.oracle import assert_same, dispatched, networkx_outcome, outcome
from tests.weights import PALETTES, weigh, weighted_graphs

describe.functions()
#: For the parameters that have no default.
ARGUMENTS = {"source": 0, "n": 0, "target": 7, "sources": [0, 2], "targets": [7], "distance": 2}
ARGUMENTS |= {"S": [0, 1], "nbunch1": [0, 1], "nodes": [0, 1], "name": "weight"}
#: Their result is a graph of the whole.
COPIES = {"transitive_closure", "transitive_closure_dag"}


def calls_of(name):
    function = nx.utils.backends._registered_algorithms[name]
    parameters = inspect.signature(function.orig_func).parameters
    needed = [key for key, p in parameters.items() if p.default is p.empty and key in ARGUMENTS]
    given = {key: ARGUMENTS[key] for key in needed}
    if weight := name in ALGORITHMS and ALGORITHMS[name][3]:
        given[weight] = "weight"
    yield given
    if name == "ego_graph":
        yield given | {"undirected": True, "radius": 0.2}
    if name == "bfs_edges":
        yield given | {"sort_neighbors": sorted}


@pytest.mark.parametrize("name", dispatched(sorted({*ALGORITHMS, *unserved.CHEAP})))
def test_each_function_gives_networkxs_answer_and_copies_no_graph(name, monkeypatch):
    if name not in nx.utils.backends._registered_algorithms:
        pytest.skip("this NetworkX does not dispatch it")
    function, sizes = getattr(nx, name, nx.utils.backends._registered_algorithms[name]), []

    def noting(owner, method, size):
        original = getattr(owner, method)
        monkeypatch.setattr(
            owner, method, lambda *a, **k: sizes.append(size(*a, **k)) or original(*a, **k)
        )

    def copied(G, copy=True, as_view=False):
        return len(G) if copy and not as_view else 0

    noting(attributes, "new_networkx", lambda snapshot, details: snapshot.n)
    for kind in graphs.CLASSES:
        for method in {"copy", "reverse", "to_undirected", "to_directed"} & vars(kind).keys():
            noting(kind, method, copied)
    for kind in graphs.CLASSES:
        G = nx.cycle_graph(14, kind)
        G.add_edges_from([(0, 1), (3, 9), (9, 3), (11, 5)])
        H = nx_blest.prepare(weigh(G, "tenths"), "rcm")
        for arguments in calls_of(name):
            expected = networkx_outcome(lambda: function(G, **arguments))  # noqa: B023
            sizes.clear()
            actual = outcome(lambda: function(H, **arguments))  # noqa: B023
            assert len(G) not in sizes or name in COPIES
            if name in ALGORITHMS:
                assert actual == expected
            else:  # pandas's and SciPy's results have no plain ==
                assert str(actual) == str(expected)


@given(st.data(), weighted_graphs(), st.sampled_from(["natural", "degree", "rcm"]))
def test_weights_of_every_kind(data, G, ordering):
    u, v = (data.draw(graphs.nodes_of(G)) for _ in range(2))
    H = nx_blest.prepare(G, ordering)
    assert_same("single_source_dijkstra", G, u, prepared=H)
    assert_same("bidirectional_dijkstra", G, u, v, prepared=H)
    assert_same("shortest_path_length", G, target=v, weight="weight", prepared=H)
    assert_same("single_source_dijkstra", G, u, weight=lambda a, b, d: len(d), prepared=H)
    weights = [weight for *_, weight in G.edges(data="weight") if weight is not None]
    if all(weight >= 0 for weight in weights):  # or NetworkX may never end
        assert_same("astar_path_length", G, u, v, lambda a, b: 0, prepared=H)
    if all(weight == weight for weight in weights):
        assert_same("bellman_ford_predecessor_and_distance", G, u, prepared=H)


@pytest.mark.parametrize("kind", graphs.CLASSES)
@pytest.mark.parametrize(
    "dtype", ["float64", "float32", "int8", "uint64", "Int32", "Float64", "category", object]
)
def test_a_tables_weights_make_a_column(kind, dtype):
    df = pd.DataFrame(graphs.random_edges(30, 200), columns=["source", "target"])
    df["weight"] = pd.Series(random.Random(0).choices(range(9), k=200)).astype(dtype)
    H, G = (
        nx.from_pandas_edgelist(df, edge_attr=True, create_using=kind, backend=name)
        for name in ("blest", None)
    )
    assert H._input.weights("weight")
    assert_same("single_source_dijkstra", G, 0, prepared=H)
    assert_same("shortest_path_length", G, target=0, weight="weight", prepared=H)
    lengths = nx.single_source_dijkstra_path_length(G, 0)
    assert H.levels(0, weight="weight").tolist() == [lengths.get(v, np.inf) for v in G]


@pytest.mark.parametrize(
    "weights", [[2**53, 1, 1], [1e308] * 3, [2**70, 1.0, 1], [1, "a", 1], [True] * 3]
)
def test_weights_that_no_column_holds(weights):
    edges = [(u, u + 1, {"weight": weight}) for u, weight in enumerate(weights)]
    H = nx.from_edgelist(edges, backend="blest")
    assert_same("single_source_dijkstra", nx.Graph(edges), 0, prepared=H)


@given(st.data(), graphs.small_graphs(), st.sampled_from([None, 0, 0.3, 2, -1]))
def test_arrays_of_distances(data, G, cutoff):
    palette = data.draw(st.sampled_from(["tenths", "random", "ints and floats", "zeros"]))
    G.add_edge(*[next(iter(G))] * 2)
    for *_, each in weigh(G, palette).edges(data=True):
        each.setdefault("weight", 1)
    H, sources = (
        nx_blest.prepare(G),
        data.draw(st.lists(graphs.nodes_of(G), min_size=1, max_size=3)),
    )

    def expected(sources, cutoff=None):
        lengths = nx.multi_source_dijkstra_path_length(G, sources, cutoff, backend="networkx")
        return [lengths.get(node, np.inf) for node in G]

    assert H.levels(sources, cutoff, weight="weight").tolist() == expected(sources, cutoff)
    assert H.distances(sources, weight="weight").tolist() == [expected([s]) for s in sources]


@pytest.mark.parametrize("palette", ["random", "zeros"])
def test_arrays_of_a_graph_whose_queue_is_long(palette):
    G = weigh(nx.Graph(graphs.random_edges(3000, 12000)), palette)
    lengths = nx.single_source_dijkstra_path_length(G, 0, backend="networkx")
    found = nx_blest.prepare(G).levels(0, weight="weight")
    assert found.tolist() == [lengths.get(node, np.inf) for node in G]


@pytest.mark.parametrize("values", [PALETTES["a few negative"], PALETTES["NaN"], ["1"]])
def test_arrays_need_weights_that_add_up(values):
    H = nx_blest.prepare(weigh(nx.complete_graph(12), values))
    with pytest.raises(ValueError, match="not negative"):
        H.distances(0, weight="weight")


@pytest.mark.parametrize("directed", [None, True, False])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia"])
def test_a_matrixs_values_on_request(directed, form):
    rng = np.random.default_rng(0)
    A = scipy.sparse.coo_array((rng.random(70) + 1, rng.integers(20, size=(2, 70))), (20, 20))
    for matrix, symmetric in (A, False), (A + A.T, True), (A + 2 * A.T, False):
        H = nx_blest.prepare(matrix.asformat(form), directed=directed, edge_attribute="km")
        assert H.is_directed() == (not symmetric if directed is None else directed)
        expected = scipy.sparse.csgraph.dijkstra(matrix.tocsr(), directed is not False)
        assert np.array_equal(H.distances(range(20), weight="km"), expected)
        assert_same("shortest_path_length", H.to_networkx(), target=0, weight="km", prepared=H)
