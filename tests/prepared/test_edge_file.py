"""`backend="blest"` reads a file as NetworkX reads the clean one, or names the line at fault."""

import bz2
import contextlib
import gzip
import io
import random
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_blest import _progress
from nx_blest.building.filling import CLASSES
from nx_blest.prepared import edge_file, text_blocks
from nx_blest.prepared.edge_table import Kind
from tests.building import lines as made
from tests.prepared.comparing import assert_stands_for

CLEAN = "a,b,1\nb,é,2.5\né,7,3\n"
CSV = {"delimiter": ",", "data": [("weight", float)]}


@pytest.fixture(params=[5, text_blocks.BLOCK], ids=["small blocks", "one block"])
def block(request, monkeypatch):
    monkeypatch.setattr(text_blocks, "BLOCK", request.param)


def columns_of(source, comments="#", delimiter=None, nodetype=None, data=True):
    return edge_file.read(source, comments, delimiter, nodetype, data, "utf-8", Kind(True, False))


def attributes_by_row(table):
    return list(table.attributes.each_dict(len(table.ends) // 2))


@given(st.sampled_from(CLASSES), st.integers(0, 2**32), st.sampled_from([40, 2**18]))
def test_graphs_and_values_are_parse_edgelists(kind, seed, size):
    rng = random.Random(seed)
    how = made.arguments(rng)
    lines = [made.line(rng, how, 0) for _ in range(rng.randrange(40))]
    each = (nx.parse_edgelist([line], **how).edges(data=True) for line in lines)
    expected = [data for edges in each for *_, data in edges]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_blocks, "BLOCK", size)
        H = nx.parse_edgelist(iter(lines), create_using=kind, **how, backend="blest")
        assert repr(attributes_by_row(columns_of(lines, **how))) == repr(expected)
    assert_stands_for(H, nx.parse_edgelist(lines, create_using=kind, **how))


@given(st.integers(0, 2**32))
def test_noise_gives_a_graph_or_names_a_line(seed):
    rng = random.Random(seed)
    for _ in range(10):
        how = made.arguments(rng)
        text = "\n".join(made.line(rng, how, 0.05) for _ in range(6))
        file = io.BytesIO(text.encode(errors="surrogatepass"))
        try:
            said = f"line {len(nx.read_edgelist(file, **how, backend='blest'))}"
        except ValueError as error:
            said = str(error)
        assert said.startswith("line ")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace("b", '"b"').replace("3", '"3"'),
        "\ufeff" + CLEAN,
        "\ufeff# title\n\n" + CLEAN.replace("\n", " # note\n \n,,\n"),
        CLEAN.replace("\n", ",,\r\n"),
        CLEAN.replace(",", " ,\xa0"),
    ],
)
def test_untidy_files(text, block):
    G = nx.parse_edgelist(CLEAN.splitlines(), **CSV)
    for encoding in ("utf-8", "utf-16"):
        file = io.BytesIO(text.encode(encoding))
        assert_stands_for(nx.read_edgelist(file, **CSV, encoding=encoding, backend="blest"), G)
    assert_stands_for(nx.read_edgelist(io.StringIO(text), **CSV, backend="blest"), G)


@pytest.mark.parametrize(
    ("content", "how", "message"),
    [
        (b"1 2\r\n\r\n3 x\r\n", {"nodetype": int}, "line 3 is '3 x': int makes no node of 'x'$"),
        (b"1 2\n3 nan\n", {"nodetype": float}, "line 2 .* no node of 'nan'"),
        (b"#\nfrom to\n1 2\n", {"nodetype": int}, "line 2 .* header"),
        (b"caller callee\n1 2\n", {}, "line 1 .* header"),
        (b"Source,Target\na,b\n", {"delimiter": ","}, "line 1 .* header"),
        (b"u,v,weight\na,b,1\n", CSV, "line 1 .* weight 'weight' .* header"),
        (b"% sym\n1 2\n", {"nodetype": int}, 'line 1 .* comments="%"'),
        (b"1;2\n", {}, "line 1 .* one field.* ';' .* delimiter="),
        (b"a,b\n,c\n", CSV, "line 2 .* a node is empty"),
        (b"a,b,1\na,c,\n", CSV, "line 2 .* weight ''"),
        (b"a,b,1\na,c,1,5\n", CSV, "line 2 .* not as many"),
        (b"a,b,1\na,c,x\na\n", CSV, "line 2 .* weight 'x'"),
        (b'a,b\n"a,c",d\n', CSV, "line 2 .* quotes"),
        (b"1,2\n#DIV/0!,3\n", CSV, "line 2 .* spreadsheet"),
        (b"1 2 {}\n1 3 0.5\n", {}, "line 2 .* data=False"),
        (b"a b\nc d\ne \xe9\n", {}, "line 3 .* encoding="),
        (b"a b\nc \xc3", {}, "line 2 .* encoding="),
        (b"a b\nc\0 d\n", {}, "line 2 .* binary"),
        ("a b\n".encode("utf-16"), {}, 'line 1 .* encoding="utf-16"'),
        (gzip.compress(b"a b\n", mtime=0), {}, "line 1 .* gzip"),
    ],
)
def test_doubtful_files(content, how, message, block):
    with pytest.raises(ValueError, match=message):
        nx.read_edgelist(io.BytesIO(content), **how, backend="blest")


def test_limits():
    file = io.BytesIO(b"a b\n" + b"x" * 8 * text_blocks.LONGEST_LINE)
    with pytest.raises(ValueError, match=r"line 2 .* limit of 1,048,576 bytes"):
        nx.read_edgelist(file, backend="blest")
    assert file.tell() < 2 * text_blocks.LONGEST_LINE
    with pytest.raises(ValueError, match="more than 1000 attribute names"):
        nx.parse_edgelist((f"a b {{'n{i}': 1}}" for i in range(1001)), backend="blest")


@pytest.mark.parametrize(
    "how",
    [{"comments": ""}, {"delimiter": 1}, {"nodetype": "int"}, {"data": ["weight"]}, {"data": None}],
)
def test_bad_arguments(how):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(how))} must be"):
        nx.parse_edgelist(["a b"], **how, backend="blest")


@pytest.mark.parametrize("bad", [7, "a b\nc d", b"\xff b", "\ud800 b"])
def test_bad_items(bad):
    with pytest.raises(ValueError, match="line 2 cannot be read"):
        nx.parse_edgelist([b"a b", bad], backend="blest")


@pytest.mark.parametrize(
    ("suffix", "pack"), [("txt", bytes), ("gz", gzip.compress), ("bz2", bz2.compress)]
)
def test_paths_and_progress(suffix, pack, tmp_path, monkeypatch):
    @contextlib.contextmanager
    def bar(description, total, unit):
        yield lambda done: shown.append((done, total))

    path, shown = tmp_path / f"edges.{suffix}", []
    size = path.write_bytes(pack(CLEAN.encode()))
    monkeypatch.setattr(_progress, "bar", bar)
    H = nx.read_weighted_edgelist(path, delimiter=",", backend="blest")
    assert_stands_for(H, nx.read_weighted_edgelist(path, delimiter=","))
    assert (size, size) in shown
    if suffix != "txt":
        path.write_bytes(path.read_bytes()[:-12])
        with pytest.raises(ValueError, match="breaks off"):
            nx.read_weighted_edgelist(str(path), delimiter=",", backend="blest")


def test_keys_and_other_converters():
    lines = ["a b {'key': 'x', 'w': 1}", "A B {'key': 'x'}", "a b", "b 12 {'key': 5}"]
    how = {"create_using": nx.MultiGraph, "nodetype": str.upper}
    assert_stands_for(
        nx.parse_edgelist(lines, **how, backend="blest"), nx.parse_edgelist(lines, **how)
    )


def test_columns_hold_no_object_for_each_edge(monkeypatch):
    monkeypatch.setattr(text_blocks, "BLOCK", 2**14)
    rows = 50_000
    file = io.BytesIO(
        "".join(f"{i % 9} {i % 7} {i}.5 {i} c{i % 3}\n" for i in range(rows)).encode()
    )
    tracemalloc.start()
    data = [("real", float), ("whole", int), ("word", str)]
    columns = columns_of(file, data=data).attributes.columns
    objects = len(tracemalloc.take_snapshot().traces)
    tracemalloc.stop()
    assert objects < rows / 10
    assert (columns["real"].cells.dtype, columns["whole"].cells.dtype) == (np.float64, np.int64)
    assert columns["word"].values.tolist() == ["c0", "c1", "c2"]


def test_a_table_whose_ids_were_read_as_text_in_one_column():
    df = pd.read_csv(io.StringIO("source,target\n101,102\n102,#DIV/0!\n"))
    with pytest.warns(RuntimeWarning, match="102 and the text '102'.*'target' of row 1.*#DIV/0!"):
        assert len(nx.from_pandas_edgelist(df, backend="blest")) == 4


def test_a_table_that_was_read_with_the_wrong_separator():
    df = pd.read_csv(io.StringIO("source;target;weight\n1;2;3\n"))
    with pytest.raises(KeyError, match="sep="):
        nx.from_pandas_edgelist(df, backend="blest")
    with pytest.raises(nx.NetworkXError, match="columns are 'source;target;weight'"):
        nx.from_pandas_edgelist(df, edge_attr="weight", backend="blest")


def test_a_table_in_which_pandas_took_a_name_for_empty():
    df = pd.read_csv(io.StringIO("source,target\nZA,NA\n"))
    with pytest.raises(ValueError, match="keep_default_na=False"):
        nx.from_pandas_edgelist(df, backend="blest")
