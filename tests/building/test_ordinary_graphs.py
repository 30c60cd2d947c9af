"""Under the generators' priority, a constructor does just what NetworkX's does."""

import collections
import gzip
import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from nx_blest.backend import usage
from nx_blest.backend.interface import backend
from nx_blest.building import filling
from tests import processes
from tests.building import lines as made
from tests.oracle import networkx_outcome, outcome, plain
from tests.prepared.test_constructors import COLUMNS, table

KINDS = st.sampled_from(filling.CLASSES)
SEEDS = st.integers(0, 2**32)
Pair = collections.namedtuple("Pair", "u v")


@pytest.fixture(autouse=True)
def eager(config, monkeypatch):
    """NetworkX gets one item at the start, and only the odd ones later."""
    nx.config.backend_priority.generators = ["blest"]
    monkeypatch.setattr(filling, "LEAST_EDGES", 1)
    monkeypatch.setattr(filling, "_ODD_RUN", 0)


def sharing(G):
    """For each dict of the graph, the first place at which the same one was met."""
    places, waiting, found = {}, [G._node, G._adj, getattr(G, "_pred", {})], []
    for held in waiting:
        found.append(places.setdefault(id(held), len(found)))
        waiting += (value for value in held.values() if type(value) is dict)
    return found


def assert_alike(name, make, kind=nx.Graph, served=True, **kwargs):
    """Also compares what is left of an iterator, and a `create_using` instance after an error."""

    def trial(run, into):
        given = make()
        result = run(
            lambda: [G := getattr(nx, name)(given, create_using=into, **kwargs), sharing(G)]
        )
        rest = len(list(given)) if hasattr(given, "__next__") else None
        return repr((result, rest, plain(into)))

    for into in (lambda: kind, lambda: kind([("old", "edge")], name="old")):
        assert trial(outcome, into()) == trial(networkx_outcome, into())
    assert (backend.can_run(name, (make(),), {"create_using": kind, **kwargs}) is True) == served


@given(KINDS, SEEDS, st.sampled_from([list, tuple, iter]), st.sampled_from([0, 0.02, 0.3]))
def test_edges(kind, seed, container, oddness):
    rng = random.Random(seed)
    usual = [*range(9), "a", "b", 1.0, 2**70, (1, 2), np.int64(2), True, float("nan"), frozenset()]
    tails = [(), (), ({},), ({"w": 1},), ({"c": [], "w": 2.0},)]
    if kind().is_multigraph():
        tails += [(1,), (0, {"w": 3}), ("k", {}), (None, {"x": 1})]
    odd_tails = [
        ("key",),
        ("",),
        ([("w", 5)],),
        (1.5,),
        (np.int8(1), {}),
        ([], {}),
        (1, 2),
        (1, 2, 3),
    ]

    def edge():
        u, v = rng.choices(usual, k=2)
        if rng.random() >= oddness:
            return rng.choice([tuple, list])((u, v, *rng.choice(tails)))
        odd = [Pair(u, v), "ab", (u, v, *rng.choice(odd_tails))] * 3
        return rng.choice([*odd, ("new", None), (None, v), ("new", []), (u,), 7])

    edges = [edge() for _ in range(rng.randrange(1, 120))]
    assert_alike("from_edgelist", lambda: container(edges), kind)


def test_an_array_of_pairs():
    assert_alike("from_edgelist", lambda: np.arange(40).reshape(20, 2) % 7)


@pytest.mark.parametrize("kind", filling.CLASSES)
def test_a_generator_sees_each_edge_in_the_graph_and_may_reuse_its_dict(kind):
    def build(name, item):
        G, data = kind(), {}

        def items():
            for i in range(50):
                data["seen"] = G.number_of_edges()
                if i == 30:
                    G.remove_node(3)
                yield item(i % 7, i % 5, data)

        return getattr(nx, name)(items(), create_using=G)

    for how in ("from_edgelist", lambda *edge: edge), ("parse_edgelist", "{} {} {}".format):
        assert outcome(lambda: build(*how)) == networkx_outcome(lambda: build(*how))  # noqa: B023


def test_iterators_that_fail_or_rewind():
    def failing(error):
        yield from ["0 1", "1 2", "2 3"]
        raise error

    class Rewinding:
        def __iter__(self):
            self.rest = iter([(0, 1), (1, 2), "ab", (2, 3)])
            return self

        def __next__(self):
            return next(self.rest)

    assert_alike("parse_edgelist", lambda: failing(OSError("gone")))
    assert_alike("from_edgelist", Rewinding)
    with pytest.raises(RuntimeError, match="NotImplementedError"):
        nx.parse_edgelist(failing(NotImplementedError()))


@pytest.mark.parametrize("column", COLUMNS)
def test_each_type_of_column(column):
    df = table(column, column).assign(value=table(column, column, seed=1).source)
    assert_alike("from_pandas_edgelist", lambda: df, edge_attr=True)
    gaps = df.reindex([*range(20), 99, *range(20, 30)]) if column != "big-endian" else df
    assert_alike("from_pandas_edgelist", lambda: gaps, nx.MultiGraph, edge_key="value")


@pytest.mark.parametrize("kind", filling.CLASSES)
@pytest.mark.parametrize("edge_key", [None, "key"])
@pytest.mark.parametrize("edge_attr", [None, True, "weight", ["weight", 7, "source"]])
def test_tables(kind, edge_key, edge_attr):
    keys = pd.Series([0, 1, None, "k", np.int8(1)] * 6, dtype=object)
    df = table("int64", "int8").assign(key=keys, weight=np.linspace(0, 1, 30, dtype="f4"))
    df[7] = pd.date_range("2020", periods=30)
    broken = df.astype({"target": object})
    broken.loc[20, "target"] = None
    for given_table in (df, broken):
        how = {"edge_attr": edge_attr, "edge_key": edge_key}
        assert_alike("from_pandas_edgelist", given_table.copy, kind, **how)


@pytest.mark.parametrize("kind", filling.CLASSES)
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dok", "lil", "bsr", "dia"])
def test_matrices(form, kind):
    dense = np.random.default_rng(1).integers(-1, 3, (8, 8))
    for dtype, parallel in ("i4", True), ("i8", False), ("f4", True), (bool, True):
        A = scipy.sparse.coo_array(dense.astype(dtype)).asformat(form)
        how = {"parallel_edges": parallel, "edge_attribute": "w"}
        assert_alike("from_scipy_sparse_array", A.copy, kind, **how)


@given(KINDS, SEEDS)
def test_the_splitter_agrees_with_parse_edgelist(kind, seed):
    rng = random.Random(seed)
    for _ in range(3):
        how = made.arguments(rng)
        lines = [made.line(rng, how, rng.choice([0, 0, 0.1])) for _ in range(rng.randrange(1, 50))]
        assert_alike("parse_edgelist", lambda: iter(lines), kind, **how)  # noqa: B023


def test_white_space_is_pythons():
    spaces = [code for code in range(2**16) if chr(code).isspace()]
    lines = [f"a{chr(code)}b c" for space in spaces for code in range(space - 2, space + 3)]
    assert_alike("parse_edgelist", lambda: lines, data=False)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_files(end, encoding, tmp_path):
    text = end.join(["a,b,1", "# note", "", "b,c,2.5", "é,a,3", "c,d,x", "d,e,4"])
    path = tmp_path / "edges.gz"
    path.write_bytes(gzip.compress(text.replace("x", "7").encode(encoding)))
    for make in (
        lambda: path,
        lambda: io.BytesIO(text.encode(encoding)),
        lambda: io.StringIO(text),
    ):
        assert_alike("read_weighted_edgelist", make, delimiter=",")
        assert_alike("read_edgelist", make, delimiter=",", data=[("w", str)], encoding=encoding)


def test_what_is_left_to_networkx():
    class Mine(nx.Graph):
        pass

    df = table("int64", "int64")
    assert_alike("from_edgelist", lambda: iter([(0, 1), (1, 2)]), Mine, served=False)
    for how in ({"source": "absent"}, {"edge_attr": []}, {"edge_attr": [["source"]]}):
        assert_alike("from_pandas_edgelist", df.copy, served=False, **how)
    assert_alike("from_pandas_edgelist", lambda: df[["source", "target", "target"]], served=False)
    assert_alike("from_scipy_sparse_array", lambda: scipy.sparse.eye_array(2, 3), served=False)
    odd = {"comments": ""}, {"delimiter": b","}, {"nodetype": ord}, {"data": [("key", int)]}
    for how in (*odd, {"data": None}):
        assert_alike("parse_edgelist", lambda: iter(["a b 1"] * 3), nx.MultiGraph, False, **how)


def test_replaced_methods_and_factories_are_used(monkeypatch):
    monkeypatch.setattr(nx.Graph, "edge_attr_dict_factory", collections.OrderedDict)
    assert_alike("from_edgelist", lambda: [(0, 1), (1, 2), (2, 3)])
    assert_alike("parse_edgelist", lambda: ["0 1", "1 2", "2 3"])
    assert_alike("from_pandas_edgelist", table("int64", "int64").copy, served=False)


def test_the_report_counts_the_calls(config, monkeypatch):
    for name in ("_served", "_seconds", "_reasons"):
        monkeypatch.setattr(usage, name, getattr(usage, name).copy())
    monkeypatch.setattr(usage, "wanted", True)
    nx.from_edgelist([(0, 1), (1, 2)])
    nx.from_edgelist([(0, 1)], backend="blest")
    nx.from_edgelist([])
    [row] = [line.split() for line in usage.report().splitlines() if "from_edgelist" in line]
    assert (row[1], " ".join(row[3:])) == ("2", "1 it has few edges")


def test_another_thread_runs_and_ctrl_c_is_answered():
    script = """
        import _thread, signal, threading, time, networkx as nx
        def interrupt():
            while len(G) < 5000:
                time.sleep(0.001)
            _thread.interrupt_main()
        G, edges = nx.Graph(), zip(range(10**6), range(1, 10**6))  # which runs no Python code
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt).start()
        try:
            nx.from_edgelist(edges, G)
        except KeyboardInterrupt:
            print(next(edges)[0] == G.number_of_edges())
    """
    assert processes.run(script, NETWORKX_BACKEND_PRIORITY_GENERATORS="blest").stdout == "True\n"


def test_small_inputs_load_no_extension_and_large_ones_no_numpy():
    script = """
        import io, sys, networkx as nx
        nx.Graph([(0, 1)]), nx.Graph(iter([(0, 1)])), nx.read_edgelist(io.BytesIO(b"a b"))
        print("_nx_blest" in sys.modules)
        G = nx.parse_edgelist(f"{i} {i + 1}" for i in range(3000))
        print(len(G), "_nx_blest" in sys.modules, "numpy" in sys.modules)
    """
    result = processes.run(script, NETWORKX_BACKEND_PRIORITY_GENERATORS="blest")
    assert result.stdout == "False\n3001 True False\n"


def test_networkx_goes_on_without_the_extension():
    script = """
        import sys, networkx as nx
        sys.modules["_nx_blest"] = None
        print(len(nx.Graph((i, i + 1) for i in range(3000))))
    """
    result = processes.run(script, NETWORKX_BACKEND_PRIORITY_GENERATORS="blest")
    assert result.stdout == "3001\n"
    assert "goes on without nx-blest" in result.stderr
