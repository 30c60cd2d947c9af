"""NetworkX's constructors, for the calls that `objections` lets through."""

import io
import sys
from collections.abc import Hashable, Iterable, Iterator
from itertools import repeat
from types import SimpleNamespace
from typing import Any

import networkx as nx

from nx_blest.building import filling, tables


def _networkxs(name: str) -> Any:
    return nx.utils.backends._registered_algorithms[name].orig_func


def from_edgelist(edgelist: Iterable[Any], create_using: Any = None) -> nx.Graph:
    read_ahead = type(edgelist) in (list, tuple, set)
    if _is_array_of_pairs(edgelist):
        edgelist, read_ahead = zip(*edgelist.T, strict=True), True  # type: ignore[attr-defined]
    G, rest = filling.start(
        edgelist, lambda first: _networkxs("from_edgelist")(first, create_using)
    )
    if rest and filling.can_fill(G):
        filling.fill(
            G, rest, lambda filler: filler.add_tuples(rest), G.add_edges_from, read_ahead=read_ahead
        )
    elif rest:
        G.add_edges_from(rest)
    return G


def _is_array_of_pairs(edges: Any) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and type(edges) is numpy.ndarray and edges.shape[1:] == (2,)


def from_pandas_edgelist(
    df: Any,
    source: Any = "source",
    target: Any = "target",
    edge_attr: Any = None,
    create_using: Any = None,
    edge_key: Any = None,
) -> nx.Graph:
    G = nx.empty_graph(0, create_using)
    keyed = tables.is_keyed(G, edge_key)
    ends = [source, target, *[edge_key] * keyed]
    names = tables.attribute_names(df, edge_attr, ends)
    columns = [tables.cells(df[name]) for name in (*ends, *names)]
    _add_rows(G, zip(*columns, strict=True), keyed, names)
    return G


def from_scipy_sparse_array(
    A: Any,
    parallel_edges: bool = False,
    create_using: Any = None,
    edge_attribute: Hashable = "weight",
) -> nx.Graph:
    G = nx.empty_graph(A.shape[0], create_using)
    rows = tables.entries(
        A,
        upper_only=G.is_multigraph() and not G.is_directed(),
        as_counts=G.is_multigraph() and parallel_edges and A.dtype.kind in "iu",
    )
    _add_rows(G, rows, False, (edge_attribute,))
    return G


def _add_rows(G: nx.Graph, rows: Iterator[Any], keyed: bool, names: tuple[Hashable, ...]) -> None:
    def slow(odd: Iterable[Any]) -> None:
        ends = 2 + keyed
        G.add_edges_from((*row[:ends], dict(zip(names, row[ends:], strict=True))) for row in odd)

    filling.fill(G, rows, lambda filler: filler.add_rows(rows, keyed, names), slow, read_ahead=True)


def parse_edgelist(
    lines: Iterable[Any],
    comments: str | None = "#",
    delimiter: str | None = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
) -> nx.Graph:
    return _parse(lines, _is_inert(lines), comments, delimiter, create_using, nodetype, data)


def read_edgelist(
    path: Any,
    comments: str | None = "#",
    delimiter: str | None = None,
    create_using: Any = None,
    nodetype: Any = None,
    data: Any = True,
    edgetype: Any = None,
    encoding: str = "utf-8",
) -> nx.Graph:
    """NetworkX has opened the file before it calls a backend."""
    lines: Iterable[str]
    if isinstance(path, io.BufferedIOBase):
        lines = map(bytes.decode, path, repeat(encoding))
    else:
        lines = (text if isinstance(text, str) else text.decode(encoding) for text in path)
    return _parse(lines, _is_inert(path), comments, delimiter, create_using, nodetype, data)


@nx.utils.open_file(0, mode="rb")  # type: ignore[untyped-decorator]
def read_weighted_edgelist(
    path: Any,
    comments: str | None = "#",
    delimiter: str | None = None,
    create_using: Any = None,
    nodetype: Any = None,
    encoding: str = "utf-8",
) -> nx.Graph:
    data = (("weight", float),)
    return read_edgelist(path, comments, delimiter, create_using, nodetype, data, None, encoding)


def _is_inert(lines: Any) -> bool:
    """A generator could look at the graph between two lines, but these cannot."""
    return type(lines) in (list, tuple) or isinstance(lines, io.IOBase)


def _parse(
    lines: Iterable[Any],
    inert: bool,
    comments: str | None,
    delimiter: str | None,
    create_using: Any,
    nodetype: Any,
    data: Any,
) -> nx.Graph:
    def parse(some: Iterable[Any], graph: Any) -> nx.Graph:
        return _networkxs("parse_edgelist")(some, comments, delimiter, graph, nodetype, data)

    def slow(odd: Iterable[Any]) -> None:
        # NetworkX clears the graph that it is given, so it gets only a way to add to ours.
        parse(odd, SimpleNamespace(adj={}, clear=list, add_nodes_from=list, add_edge=G.add_edge))

    G, rest = filling.start(lines, lambda first: parse(first, create_using))
    if rest and filling.can_fill(G):
        from nx_blest.prepared.line_format import line_format

        layout = line_format(comments, delimiter, nodetype, data)
        names = () if type(data) is bool else tuple(name for name, _ in data)
        filling.fill(
            G,
            rest,
            lambda filler: filler.add_lines(rest, layout, names),
            slow,
            read_ahead=inert or G is not create_using,
        )
    elif rest:
        slow(rest)
    return G
