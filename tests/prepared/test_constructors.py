"""`backend="blest"` on a table, a list or a matrix gives the graph that NetworkX would build."""

import importlib.util
import random
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from nx_blest.prepared import numbering
from tests import graphs, processes
from tests.oracle import outcome
from tests.prepared.comparing import assert_stands_for

kinds, seeds = st.sampled_from(graphs.CLASSES), st.integers(0, 2**16)


# Columns of two types give 1 and "1", on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the number .* are two nodes")


def typed(dtype, label=int):
    return lambda ids: pd.Series([label(i) for i in ids], dtype=dtype)


def respelled(i):
    return [i, float(i), np.int64(i), (i, 0), (i, 0.0), i == 1][i * 7 % 11 % 6]


COLUMNS = {
    "int64": typed("int64"),
    "int8": typed("int8", lambda i: i - 5),
    "sparse ids": typed("int64", lambda i: (i - 3) * 2**56),
    "uint64": typed("uint64", lambda i: 2**64 - 1 - i),
    "big-endian": lambda ids: pd.Series(np.array(ids, ">i4")),
    "bool": typed("bool", lambda i: i % 2 == 0),
    "float": typed("float64", lambda i: -0.0 if i == 2 else i),
    "float32": typed("float32", lambda i: i / 2),
    "nullable": typed("Int64"),
    "nullable float": typed("Float64"),
    "str": typed("str", str),
    "string": typed("string[python]", str),
    "objects": typed(object, lambda i: f"né{i}" if i % 3 else str(i)),
    "mixed": typed(object, graphs.LABELLINGS["odd"]),
    "equal keys": lambda ids: pd.Series(
        [respelled(i % 4 + row % 3) for row, i in enumerate(ids)], dtype=object
    ),
    "category": typed("category", str),
    "int category": lambda ids: pd.Series(pd.Categorical(ids, categories=range(60, -1, -1))),
    "dates": typed("datetime64[s]", lambda i: pd.Timestamp(2000 + i, 1, 1)),
}
if importlib.util.find_spec("pyarrow"):
    import pyarrow

    COLUMNS["Arrow string"] = typed("string[pyarrow]", str)
    COLUMNS["Arrow utf8"] = typed(pd.ArrowDtype(pyarrow.string()), str)
    COLUMNS["Arrow int"] = typed("int32[pyarrow]")


def table(first, second, seed=0, rows=30, n=9):
    rng = random.Random(seed)
    source, target = ([rng.randrange(n) for _ in range(rows)] for _ in range(2))
    return pd.DataFrame({"source": COLUMNS[first](source), "target": COLUMNS[second](target)})


def check(function, *args, **kwargs):
    H = function(*args, **kwargs, backend="blest")
    assert_stands_for(H, function(*args, **kwargs))
    return H


@pytest.mark.parametrize("column", COLUMNS)
def test_each_type_of_column(column):
    for seed, kind in enumerate(graphs.CLASSES):
        check(nx.from_pandas_edgelist, table(column, column, seed), create_using=kind)
    check(nx.from_pandas_edgelist, table(column, "int64"))
    check(nx.from_pandas_edgelist, table(column, column, rows=0))
    valued = table("int64", "int64", n=5).assign(value=table(column, column, 1, n=20).source)
    for kind in graphs.CLASSES:
        check(nx.from_pandas_edgelist, valued, edge_attr=True, create_using=kind)
        if column not in NEVER_EMPTY:
            valued.loc[[3, 29], "value"] = None
    keyed = table("int64", "int64", n=3).assign(key=table(column, column, 1, n=4).source)
    check(nx.from_pandas_edgelist, keyed, create_using=nx.MultiGraph, edge_key="key")


@given(st.data(), kinds, seeds, st.sampled_from([None, True, "weight", ["colour", "weight"]]))
def test_tables(data, kind, seed, edge_attr):
    first, second, third = (data.draw(st.sampled_from(list(COLUMNS))) for _ in range(3))
    df = table(first, second, seed, n=data.draw(st.sampled_from([2, 9, 40])))
    df = df.assign(
        weight=np.arange(30) / 2,
        colour=table(third, third).target,
        key=table(third, third, seed + 1, n=3).source,
    )
    df = df.rename(columns={"source": "a", "target": 0}).iloc[::-1]
    edge_key = data.draw(st.sampled_from([None, "key"]))
    check(nx.from_pandas_edgelist, df, "a", 0, edge_attr, kind, edge_key)


@pytest.mark.parametrize("label", [int, lambda i: i * 10**12, str], ids=["dense", "sparse", "str"])
def test_a_table_of_several_chunks(label):
    edges = [(label(u), label(v)) for u, v in graphs.skewed_edges(3000, numbering.CHUNK + 500)]
    G = nx.DiGraph(edges)
    for H in (
        nx.from_pandas_edgelist(pd.DataFrame(edges), 0, 1, None, nx.DiGraph, backend="blest"),
        nx.from_edgelist(iter(edges), nx.DiGraph, backend="blest"),
    ):
        assert H.stats.ordering != "natural"
        assert [(u, list(H.neighbors(u))) for u in H] == [(u, list(G[u])) for u in G]


@pytest.mark.parametrize("keys", [[None, 1, None, 1, "a"], [np.nan, np.nan, 0, 0, 1]], ids=repr)
@pytest.mark.parametrize("dtype", [object, None])
def test_empty_keys(keys, dtype):
    df = pd.DataFrame({"source": 0, "target": 1, "key": pd.Series(keys, dtype=dtype)})
    how = {"create_using": nx.MultiDiGraph, "edge_key": "key"}
    H, G = (nx.from_pandas_edgelist(df, **how, backend=name) for name in ("blest", None))
    assert repr(list(H.to_networkx().edges)) == repr(list(G.edges))


NEVER_EMPTY = ("int64", "int8", "sparse ids", "uint64", "big-endian", "bool")


@pytest.mark.parametrize("column", [name for name in COLUMNS if name not in NEVER_EMPTY])
def test_empty_ends(column):
    df = table(column, column, n=4).assign(key=[0, 1, 2] * 10).set_axis(range(100, 130))
    df.loc[[100, 107], ["source", "target"]] = None
    df["weight"] = range(30)
    how = {"create_using": nx.MultiGraph, "edge_key": "key", "edge_attr": "weight"}
    H = nx.from_pandas_edgelist(df, **how, backend="blest")
    assert_stands_for(H, nx.from_pandas_edgelist(df.dropna(), **how))
    assert len(nx.from_pandas_edgelist(df.iloc[:1], backend="blest")) == 0
    df.loc[[109, 111], "target"] = None
    with pytest.raises(ValueError, match=r"the 'target' of row 9 \(index 109\) is empty.* of 2 s"):
        nx.from_pandas_edgelist(df, backend="blest")


@pytest.mark.parametrize("text", ["string", "large_string"])
def test_arrow_strings_in_several_sliced_blocks(text):
    pyarrow = pytest.importorskip("pyarrow")

    def column(*blocks):
        arrays = [pyarrow.array(block, text)[1:] for block in blocks]
        return pd.arrays.ArrowExtensionArray(pyarrow.chunked_array(arrays))

    source = column(["x", "a", "né", None], ["x"], ["", ""], [None, "a\0b", "🐜"])
    target = column(["x", "né"], ["y", "", None, "a", "a", "a\0c"])
    df = pd.DataFrame({"source": source, "target": target})
    H = nx.from_pandas_edgelist(df, backend="blest")
    assert_stands_for(H, nx.from_pandas_edgelist(df.dropna()))


def test_texts_are_numbered_as_they_first_come():
    words = [f"é{u}" * (u % 3) for u, _ in graphs.random_edges(900, 2000)]
    offsets = np.cumsum([0, *(len(word.encode()) for word in words)])
    texts, text = _native.TextNumbering(), np.frombuffer("".join(words).encode(), np.uint8)
    numbers = texts.add(offsets, text)
    distinct = texts[:]
    assert distinct == list(dict.fromkeys(words))
    assert [distinct[number] for number in numbers] == words
    for bad in (offsets + 1, offsets - 1, offsets[::-1].copy(), offsets[:0]):
        with pytest.raises(ValueError, match="out of range"):
            texts.add(bad, text)


def test_an_empty_string_is_a_label():
    check(nx.from_pandas_edgelist, pd.DataFrame({"source": ["", "a"], "target": ["", ""]}))


def test_a_dict_of_columns():
    check(nx.from_pandas_edgelist, {"source": ["a", 1], "target": np.array([1, 2])})
    with pytest.raises(ValueError, match="differ in length"):
        nx.from_pandas_edgelist({"source": [1], "target": [1, 2]}, backend="blest")


class Subclass(nx.Graph):
    pass


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ({"source": "from"}, KeyError, "no column 'from': set source= to one of 'source', 'ta"),
        ({"target": 3}, KeyError, "no column 3: set target="),
        ({"edge_key": "k", "create_using": nx.MultiGraph}, KeyError, "no column 'k'"),
        ({"source": ["source", "target"]}, ValueError, "one column"),
        ({"create_using": Subclass}, TypeError, "create_using must be .* not Subclass"),
        ({"create_using": "directed"}, TypeError, "create_using"),
        ({"df": [(0, 1)]}, TypeError, "use nx.from_edgelist"),
        ({"df": np.eye(2)}, TypeError, "use nx.from_edgelist"),
        (
            {"df": pd.DataFrame({"source": [None, 1, 2], "target": [None, 2, [3]]})},
            TypeError,
            "the 'target' of row 2 cannot be a node",
        ),
    ],
)
def test_bad_tables(arguments, kind, cause):
    with pytest.raises(kind, match=cause):
        nx.from_pandas_edgelist(**{"df": table("str", "str")} | arguments, backend="blest")


@pytest.mark.parametrize(
    "how",
    [
        *({"edge_attr": value} for value in (True, False, [], (), "cost", ["source", "cost"])),
        {"edge_attr": "source", "edge_key": "k", "create_using": nx.MultiGraph},
    ],
    ids=repr,
)
def test_bad_attribute_columns_get_networkxs_errors(how):
    df = table("int64", "int64")
    expected = outcome(lambda: nx.from_pandas_edgelist(df, **how))
    assert expected[0][1] is nx.NetworkXError
    assert outcome(lambda: nx.from_pandas_edgelist(df, **how, backend="blest")) == expected


def test_a_graph_as_create_using_gives_its_kind_and_is_left_alone():
    given = nx.MultiDiGraph([(7, 8)])
    H = nx.from_edgelist([(0, 1)], given, backend="blest")
    assert (H.is_directed(), H.is_multigraph(), list(H)) == (True, True, [0, 1])
    assert list(given.edges) == [(7, 8, 0)]


def test_the_ordering_setting_applies(config):
    config.ordering = "gorder"
    assert check(nx.from_edgelist, graphs.grid_edges(9)).stats.ordering == "gorder"


def test_a_weight_is_never_taken_for_one():
    df = pd.DataFrame({"source": [0, 1], "target": [1, 2], "weight": [5, 6]})
    matrix = scipy.sparse.eye_array(3, k=1) * 6
    for H in (
        nx.from_pandas_edgelist(df, edge_attr=True, backend="blest"),
        nx.from_edgelist([(0, 1), (1, 2, {"weight": 6})], backend="blest"),
        nx.from_scipy_sparse_array(matrix, backend="blest"),
    ):
        for graph in (H, H.subgraph([1, 2]), H.to_networkx()):
            assert nx.shortest_path_length(graph, 1, 2, weight="weight") == 6
    for H in (nx.from_pandas_edgelist(df, backend="blest"), nx_blest.prepare(matrix)):
        assert nx.shortest_path_length(H, 0, 2, weight="weight") == 2


@pytest.mark.parametrize("column", ["int64", "str", "category", "nullable", "float"])
def test_no_python_object_is_made_for_each_edge(column, monkeypatch):
    def blocks_at_the_end(*args, **kwargs):
        blocks.append(sum(s.count for s in tracemalloc.take_snapshot().statistics("filename")))
        return build(*args, **kwargs)

    rows, blocks, build = 20_000, [], _native.Graph
    df = table(column, column, rows=rows, n=60).assign(key=range(1000, 1000 + rows), weight=0.5)
    how = {"edge_attr": True, "create_using": nx.MultiGraph, "edge_key": "key", "backend": "blest"}
    nx.from_pandas_edgelist(df.head(), **how)  # imports
    monkeypatch.setattr(_native, "Graph", blocks_at_the_end)
    tracemalloc.start()
    try:
        H = nx.from_pandas_edgelist(df, **how)
        blocks_at_the_end(_native.Adjacency(np.zeros(1, "u8"), np.zeros(0, "u4")), threads=1)
    finally:
        tracemalloc.stop()
    assert H.number_of_edges() == rows
    assert len(blocks) == 2
    assert max(blocks) < rows / 10


@given(kinds, seeds, st.sampled_from(list(graphs.LABELLINGS)), st.sampled_from([0, 1, 2, 9]))
def test_edge_lists(kind, seed, labelling, variety):
    rng = random.Random(seed)
    extras = [({"weight": 1},), (), ({},), ({"colour": 1, "weight": 2},), ([("colour", 0)],)]
    if kind().is_multigraph():
        extras += [(1,), ("key",), (1.0, {"colour": 3}), (None, {})]
    label = respelled if labelling == "equal keys" else graphs.LABELLINGS[labelling]
    edges = [
        (label(u), label(v), *rng.choice(extras[:variety] or [()]))
        for u, v in graphs.random_edges(rng.choice([3, 20]), rng.choice([0, 5, 60]), seed)
    ]
    for row, (*ends, data) in enumerate(edges):
        if type(data) is dict:
            edges[row] = (*ends, {name: value * row for name, value in data.items()})
    assert_stands_for(
        nx.from_edgelist(iter(edges), kind, backend="blest"), nx.from_edgelist(edges, kind)
    )


@pytest.mark.parametrize("dtype", [np.int64, np.uint8, float, str, object])
def test_an_array_of_edges(dtype):
    check(nx.from_edgelist, np.array(graphs.random_edges(9, 30)).astype(dtype), nx.MultiDiGraph)


def test_numpys_scalars_are_numbered_by_value():
    values = [*np.array([7, 7, 0]), *np.array([7, 0.0, -0.0, 0.0]), *np.array(["a", "a"]), 7, "a"]
    assert numbering.for_objects().add(values).tolist() == [0, 0, 1, 2, 3, 4, 3, 5, 5, 6, 7]


def test_attributes_that_come_and_go_between_batches(monkeypatch):
    monkeypatch.setattr(numbering, "CHUNK", 8)
    runs = [{}, {"weight": 1}, {}, {"weight": 0.5, "colour": [1]}, {"weight": 2**70}, {0: None}, {}]
    data = [each for each in runs for _ in range(9)]
    edges = [(*ends, each) for ends, each in zip(graphs.random_edges(9, 63), data, strict=True)]
    for kind in graphs.CLASSES:
        check(nx.from_edgelist, edges, kind)
        assert_stands_for(nx_blest.prepare(kind(edges)), kind(edges))


def test_the_table_may_change_afterwards():
    df = table("int64", "int64").assign(weight=1.5, count=pd.array(range(30), "Int64"))
    H, G = (nx.from_pandas_edgelist(df, edge_attr=True, backend=b) for b in ("blest", None))
    df.loc[:, ["weight", "count"]] = 0
    assert_stands_for(H, G)


def test_other_shapes_of_edges():
    def reused():
        edge = [0, 0]
        for edge[0], edge[1] in graphs.grid_edges(3):
            yield edge

    assert_stands_for(nx.from_edgelist(reused(), backend="blest"), nx.from_edgelist(reused()))
    check(nx.from_edgelist, ["ab", {"b", "c"}, [0.0, -0.0], (-0.0, 1), (True, 2)])
    check(nx.from_edgelist, nx.karate_club_graph().edges(data=True))
    edges = [(None, None, {"colour": 0}), (0, 1), (np.nan, pd.NA), (1, 2, {"weight": 1})]
    assert_stands_for(nx.from_edgelist(edges, backend="blest"), nx.Graph(edges[1::2]))


@pytest.mark.parametrize(
    ("edge", "kind", "cause"),
    [
        ((1,), nx.NetworkXError, r"Edge tuple \(1,\) must be a 2-tuple or 3-tuple"),
        ((1, 2, 0, {}), nx.NetworkXError, "2-tuple or 3-tuple"),
        (5, TypeError, "edge 1 must be a tuple"),
        ((1, 2, 0.5), TypeError, "edge 1 must end with a dict"),
        ((None, 2), ValueError, "the first end of edge 1 is empty"),
        ((1, np.nan), ValueError, "the second end of edge 1 is empty"),
        ((1, ([],)), TypeError, "the second end of edge 1 cannot be a node"),
    ],
)
def test_bad_edges(edge, kind, cause):
    with pytest.raises(kind, match=cause):
        nx.from_edgelist([(0, 1), edge], backend="blest")


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_matrices(form, kind):
    rng = np.random.default_rng(1)
    for dtype, parallel, entries in [
        (int, True, 25),
        (int, False, 25),
        (float, True, 9),
        (int, 1, 0),
    ]:
        values, ends = (
            rng.integers(-1, 4, entries).astype(dtype),
            rng.integers(8, size=(2, entries)),
        )
        matrix = scipy.sparse.coo_array((values, tuple(ends)), shape=(8, 8))
        matrix = matrix.tobsr((2, 2)) if form == "bsr" else matrix.asformat(form)
        check(
            nx.from_scipy_sparse_array, matrix, parallel, kind, "colour" if parallel else "weight"
        )


def test_unsorted_and_repeated_entries_keep_their_order():
    matrix = scipy.sparse.csr_matrix(([0, 1, 2, 1], [2, 1, 1, 0], [0, 3, 3, 4]), shape=(3, 3))
    for kind in graphs.CLASSES:
        check(nx.from_scipy_sparse_array, matrix, create_using=kind, parallel_edges=True)


def test_bad_matrices():
    def read(matrix):
        return nx.from_scipy_sparse_array(matrix, True, nx.MultiDiGraph, backend="blest")

    damaged = scipy.sparse.eye_array(3, format="csr")
    damaged.indices[1] = 3
    with pytest.raises(ValueError, match="out of range"):
        read(damaged)
    with pytest.raises(nx.NetworkXError, match=r"not square: nx,ny=\(2, 3\)"):
        read(scipy.sparse.csr_array((2, 3)))
    with pytest.raises(TypeError, match="not ndarray"):
        read(np.eye(2))
    assert read(scipy.sparse.csr_array([[10**9]])).number_of_edges() == 10**9
    with pytest.raises(ValueError, match="parallel edges"):
        read(scipy.sparse.csr_array([[2**32]]))


def test_an_edge_list_needs_neither_pandas_nor_scipy():
    script = """
        import sys, networkx as nx
        H = nx.from_edgelist([("a", 0.5), (None, None)], backend="blest")
        print(H.number_of_edges(), "pandas" in sys.modules, "scipy" in sys.modules)
    """
    assert processes.run(script).stdout == "1 False False\n"
