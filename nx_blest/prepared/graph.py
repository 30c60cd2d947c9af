"""`prepare`, and the immutable graph that it returns."""

import sys
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, NoReturn

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_blest import _native, _threads
from nx_blest import _settings as settings
from nx_blest.graph import reader, subclasses
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering import methods, planner
from nx_blest.prepared import (
    attributes,
    mappings,
    node_sequence,
    queries,
    stats,
    storage,
    subgraphs,
    unserved,
    weights,
)
from nx_blest.prepared.input import PreparedInput
from nx_blest.search import cutoffs, many

_ADVICE = (
    ". Its to_networkx() gives a NetworkX graph, which takes hundreds of bytes an edge; "
    "for a part of a large graph, use subgraph(nodes).to_networkx()"
)
#: NetworkX's functions read these of any graph.
_FIELDS = ("_node", "_adj", "_succ", "_pred")


class _Backend:
    """`__networkx_backend__`, which the dispatcher reads first. See unserved.py."""

    def __get__(self, graph: object, kind: type) -> str:
        unserved.advise(sys._getframe(1))
        return "blest"


def _as_in_networkx(name: str) -> Any:
    """The member of the light graph. An undirected one lacks those of a directed graph."""
    return property(lambda H: getattr(H._input.networkx(), name), doc=f"NetworkX's `{name}`.")


def _edge_view(name: str) -> Any:
    def view(H: Any) -> Any:
        return mappings.edge_view(H._input.networkx(), name)

    return property(view, doc=f"NetworkX's `{name}`.")


class PreparedGraph:
    """A graph that is reordered and laid out for searching.

    Make one with `prepare`, or with `nx.from_pandas_edgelist`, `nx.from_edgelist` or
    `nx.from_scipy_sparse_array` and `backend="blest"`.

    Read it as a NetworkX graph, pass it to NetworkX's functions, or search it directly for arrays.
    It never changes, threads may share it, and it pickles.
    """

    __module__ = "nx_blest"  # pickles name the class, so its address must not follow the layout
    __networkx_backend__ = _Backend()

    _snapshot: Snapshot
    _input: PreparedInput
    _edges: queries.Edges

    def __init__(self) -> None:
        raise TypeError(
            "make a PreparedGraph with nx_blest.prepare, "
            'or with nx.from_pandas_edgelist(..., backend="blest"). If a function of '
            "NetworkX's tried to make one, pass it H.to_networkx() in place of H"
        )

    def __getstate__(self) -> dict[str, Any]:
        return storage.dump(self._snapshot, self._input.details)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(PreparedInput(*storage.load(state)))

    def __getattr__(self, name: str) -> Any:
        if name in _FIELDS:
            return getattr(self._input.networkx(), name)
        if name.startswith(("add_", "remove_", "clear", "update")):
            raise AttributeError(mappings.READ_ONLY)
        if hasattr(PreparedGraph, name):
            raise AttributeError(f"an undirected graph has no {name!r}")
        advice = _ADVICE if hasattr(nx.MultiDiGraph, name) else ""
        raise AttributeError(f"a prepared graph has no {name!r}{advice}")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(mappings.READ_ONLY)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(mappings.READ_ONLY)

    def __getitem__(self, node: Hashable) -> Any:
        return self.adj[node]

    def __repr__(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        return f"<PreparedGraph: {kind}, {len(self)} nodes, {self._edges.total} edges>"

    def __len__(self) -> int:
        return self._snapshot.n

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._snapshot.labels.nodes)

    def __contains__(self, node: object) -> bool:
        return node in self._snapshot.labels

    def is_directed(self) -> bool:
        return self._snapshot.directed

    def is_multigraph(self) -> bool:
        return self._input.is_multigraph()

    @cached_property
    def nodes(self) -> Any:
        """The labels, in node order: a tuple, or a range for a matrix. It can be called as in
        NetworkX. An int is a position, so an int node's attributes are `H.nodes(data=True)[5]`.
        """
        return node_sequence.of(self._snapshot.labels, self._input.networkx())

    edges, in_edges, out_edges = map(_edge_view, ("edges", "in_edges", "out_edges"))
    adj, succ, pred = map(_as_in_networkx, ("adj", "succ", "pred"))
    graph, name, adjacency = map(_as_in_networkx, ("graph", "name", "adjacency"))
    successors, predecessors = map(_as_in_networkx, ("successors", "predecessors"))
    has_successor, has_predecessor = map(_as_in_networkx, ("has_successor", "has_predecessor"))
    in_degree, out_degree = map(_as_in_networkx, ("in_degree", "out_degree"))
    get_edge_data, nbunch_iter = map(_as_in_networkx, ("get_edge_data", "nbunch_iter"))
    copy, edge_subgraph = map(_as_in_networkx, ("copy", "edge_subgraph"))

    def number_of_nodes(self) -> int:
        return len(self)

    order = number_of_nodes

    def size(self, weight: Hashable = None) -> Any:
        return self._edges.total if weight is None else self._input.networkx().size(weight)

    def number_of_edges(self, u: Hashable = None, v: Hashable = None) -> int:
        """All edges, or those from `u` to `v`. Each parallel edge counts."""
        if u is None:
            return self._edges.total
        if not self.is_multigraph() and self._snapshot.labels.find(u) < 0:
            raise KeyError(u)
        return self._edges.count_between(u, v)

    def has_node(self, n: object) -> bool:
        return n in self

    def has_edge(self, u: Hashable, v: Hashable, key: Hashable = None) -> bool:
        """Only a multigraph takes a `key`. It costs a scan of the neighbours of `u`."""
        if key is None:
            return self._edges.count_between(u, v) > 0
        if not self.is_multigraph():
            raise TypeError("only a multigraph's edges have keys")
        return key in set(self._edges.keys_between(u, v))

    def neighbors(self, n: Hashable) -> Iterator[Hashable]:
        """The neighbours of `n`, or its successors in a directed graph, in NetworkX's order."""
        return iter(self._edges.neighbors(n))

    @property
    def degree(self) -> queries.DegreeView:
        """As in NetworkX: `H.degree[n]`, `H.degree(nodes)`, or `dict(H.degree)`."""
        return queries.DegreeView(self._edges, self._input.networkx())

    def subgraph(self, nodes: Any) -> "PreparedGraph":
        """The prepared graph of these nodes and the edges among them; others are ignored.

        Its nodes and neighbours have the order that they have in NetworkX's subgraph view.
        """
        part = subgraphs.induce(self._edges, nodes)
        return self if part is None else assemble(*part)

    def reverse(self, copy: bool = True) -> Any:
        """A prepared graph, ordered as NetworkX's copy is. Without `copy`, NetworkX's view."""
        if not self.is_directed():
            raise AttributeError("an undirected graph has no 'reverse'")
        if not copy:
            return self._input.networkx().reverse(copy=False)
        return _holding(self._input.redirected("reverse"))

    def to_directed(self, as_view: bool = False) -> Any:
        """A prepared graph, or with `as_view` NetworkX's view."""
        if as_view:
            return self._input.networkx().to_directed(as_view=True)
        return _holding(self._input.redirected("to_directed"))

    def to_undirected(self, reciprocal: bool = False, as_view: bool = False) -> Any:
        """The same. With `reciprocal`, NetworkX's own code first makes a graph of those edges."""
        light = self._input.networkx()
        if as_view:
            return light.to_undirected(as_view=True)
        if reciprocal and self.is_directed():
            return prepare(light.to_undirected(reciprocal=True))
        return _holding(self._input.redirected("to_undirected"))

    def to_networkx(self) -> nx.Graph:
        """A new NetworkX graph with the same nodes, edges, keys and attributes, in their order."""
        return attributes.new_networkx(self._snapshot, self._input.details)

    @property
    def permutation(self) -> NDArray[np.int32]:
        """The node index at each position, read-only. `prepare` takes it as an `ordering`."""
        return np.asarray(self._snapshot.graph.permutation).view(np.int32)

    @property
    def stats(self) -> stats.Stats:
        return self._input.stats()

    def levels(
        self, sources: Any, cutoff: float | None = None, *, weight: Hashable = None
    ) -> NDArray[Any]:
        """Each node's distance from the nearest source, in node order; -1 where it is not reached.

        `sources` is one node or several. `cutoff` is as in `single_source_shortest_path_length`.
        With the name of an attribute as `weight`, they are Dijkstra's distances, as float64, with
        infinity where a node is not reached.
        """
        snapshot, vertices = self._snapshot, self._vertices(sources)
        if weight is not None:
            return weights.lengths(self._column(weight), len(self), [vertices], cutoff)[0]  # type: ignore[no-any-return]
        depth = snapshot.n if cutoff is None else min(cutoffs.of_cutoff(cutoff), snapshot.n)
        out = np.empty(snapshot.n, np.int32)
        snapshot.engine().levels(vertices, depth, out)
        return out

    def distances(self, sources: Any, *, weight: Hashable = None) -> NDArray[Any]:
        """An array of shape (sources, nodes), whose row i is the `levels` of `sources[i]`."""
        vertices = self._vertices(sources)
        if weight is not None:
            return weights.lengths(self._column(weight), len(self), [[v] for v in vertices])
        return many.distances(self._snapshot, vertices)

    def _column(self, weight: Hashable) -> _native.Column:
        columns = self._input.details.edges.columns
        if weight not in columns and self._snapshot.graph.edges:
            raise ValueError(f"no edge has the attribute {weight!r}; they have {list(columns)}")
        if isinstance(columns.get(weight), attributes.DroppedColumn):
            float(attributes.Dropped(weight))  # raises
        found = self._input.weights(weight)
        if found is None or found.forward.least < 0:
            raise ValueError(
                f"each {weight!r} must be an int or a 64-bit float that is not negative, NaN or "
                "empty, and no path's sum of ints may reach 2**53. NetworkX's functions, such as "
                "single_source_bellman_ford_path_length, take other values"
            )
        return found.forward

    def _hold(self, held: PreparedInput) -> None:
        vars(self).update(_snapshot=held.snapshot(), _input=held, _edges=held.edges)

    def _vertices(self, sources: Any) -> list[int]:
        if (vertex := self._snapshot.vertex_if_hashable(sources)) >= 0:
            return [vertex]
        several = isinstance(sources, Iterable) and not isinstance(sources, str | bytes)
        vertices = []
        for source in sources if several else [sources]:
            vertices.append(self._snapshot.vertex_if_hashable(source))
            if vertices[-1] < 0:
                raise nx.NodeNotFound(f"Source {source!r} is not in G")
        return vertices


def prepare(
    graph: Any,
    ordering: str | ArrayLike = "auto",
    *,
    directed: bool | None = None,
    window: int = methods.DEFAULT_WINDOW,
    edge_attribute: Hashable = None,
) -> PreparedGraph:
    """Reorder a graph and lay it out for searching.

    Parameters
    ----------
    graph
        A NetworkX graph, or a square SciPy sparse matrix. A matrix's stored entry (i, j) is the
        edge i -> j, whatever its value; but in the BSR and DIA formats a zero is padding.
    ordering
        "auto", "natural", "degree", "bfs", "rcm", "gorder", "jaccard", or the `permutation` of an
        earlier prepared graph. It affects speed and size, never a result.
    directed
        By default a matrix is undirected if it is symmetric. False adds each edge's reverse, and
        True keeps a symmetric matrix directed.
    window
        The window of the Jaccard ordering: a multiple of 8.
    edge_attribute
        The name under which to keep a matrix's values, such as "weight". Repeated entries add up.
        The matrix is then undirected only if its values are symmetric too; with `directed=False`,
        an edge that is stored both ways has the less of its values.
    """
    window = settings.whole_number("window", window, -(2**62), 2**62)
    if window % 8 or window <= 0:
        raise ValueError(f"window must be a positive multiple of 8, not {window}")
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise TypeError(f"directed must be True, False or None, not {directed!r}")
    if isinstance(ordering, str):
        name = settings.one_of("ordering", ordering, settings.ORDERINGS)
        snapshot, kept = _read(graph, directed, edge_attribute)
        snapshot = snapshot.ordered(name, thorough=True, window=window)
    else:
        permutation = _as_permutation(ordering)
        snapshot, kept = _read(graph, directed, edge_attribute)
        snapshot = snapshot.replanned(
            lambda natural: planner.Plan(natural.permuted(permutation, _threads.count()), "given")
        )
    return assemble(snapshot, kept)


def assemble(snapshot: Snapshot, details: attributes.Details) -> PreparedGraph:
    return _holding(PreparedInput(snapshot, details))


def _holding(held: PreparedInput) -> PreparedGraph:
    prepared = object.__new__(PreparedGraph)
    prepared._hold(held)
    return prepared


def _read(
    graph: Any, directed: bool | np.bool_ | None, edge_attribute: Hashable
) -> tuple[Snapshot, attributes.Details]:
    if isinstance(graph, PreparedGraph):
        raise TypeError("this graph is prepared already: pass it to NetworkX's functions as it is")
    if type(graph).__name__ == "DataFrame" or isinstance(graph, list | tuple | Iterator):
        function = "from_pandas_edgelist" if hasattr(graph, "columns") else "from_edgelist"
        raise TypeError(
            f"expected a NetworkX graph or a SciPy sparse matrix, not {type(graph).__name__}: "
            f'for a table of edges, use nx.{function}(edges, backend="blest")'
        )
    if not isinstance(graph, nx.Graph):
        from nx_blest.prepared import matrix

        return matrix.read(graph, None if directed is None else bool(directed), edge_attribute)
    if edge_attribute is not None:
        raise TypeError("edge_attribute is for a matrix: a graph keeps all its attributes")
    if reason := subclasses.objection(graph):
        raise TypeError(f"this graph cannot be prepared: {reason}")
    if directed is not None and directed != graph.is_directed():
        graph = graph.to_directed() if directed else graph.to_undirected()
    try:
        return reader.read(graph, backward=True), attributes.details_of(graph)
    except reader.UnreadableGraphError as error:
        raise ValueError(str(error)) from None


def _as_permutation(ordering: ArrayLike) -> NDArray[np.uint32]:
    order = np.asarray(ordering)
    if order.ndim != 1 or (order.size and order.dtype.kind not in "iu"):
        raise TypeError("ordering must be a name or a permutation: a flat sequence of integers")
    if order.size and not 0 <= order.min() <= order.max() < order.size:
        raise ValueError(f"not a permutation: its entries must be 0 to {order.size - 1}")
    return order.astype(np.uint32)
