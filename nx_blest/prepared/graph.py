"""`prepare`, and the immutable graph that it returns."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NoReturn

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_blest import _settings as settings
from nx_blest import _threads
from nx_blest.graph import reader, subclasses
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering import methods, planner
from nx_blest.prepared import attributes, queries, stats, storage, subgraphs
from nx_blest.prepared.input import PreparedInput
from nx_blest.search import cutoffs, many

_IMMUTABLE = "a prepared graph cannot be changed: its to_networkx() gives a graph that can"
_ADVICE = (
    ". Its to_networkx() gives a NetworkX graph, which takes hundreds of bytes an edge; "
    "for a part of a large graph, use subgraph(nodes).to_networkx()"
)
#: What each NetworkX graph has, though its class may not.
_FIELDS = ("graph", "_node", "_adj", "_succ", "_pred")


class PreparedGraph:
    """A graph that is reordered and laid out for searching.

    Make one with `prepare`, or with `nx.from_pandas_edgelist`, `nx.from_edgelist` or
    `nx.from_scipy_sparse_array` and `backend="blest"`.

    Pass it to NetworkX's functions in place of a graph, or search it directly for arrays. It never
    changes, threads may share it, and it pickles.
    """

    __module__ = "nx_blest"  # pickles name the class, so its address must not follow the layout
    __networkx_backend__ = "blest"

    _snapshot: Snapshot
    _input: PreparedInput
    _edges: queries.Edges

    def __init__(self) -> None:
        raise TypeError(
            "make a PreparedGraph with nx_blest.prepare, "
            'or with nx.from_pandas_edgelist(..., backend="blest")'
        )

    def __getstate__(self) -> dict[str, Any]:
        return storage.dump(self._snapshot, self._input.attribute_names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(*storage.load(state))

    def __getattr__(self, name: str) -> NoReturn:
        # `nx.Graph(H)` looks for `adj`, and failing that would take the nodes for a list of edges.
        kind = TypeError if name == "adj" else AttributeError
        if name.startswith(("add_", "remove_", "clear", "update")):
            raise kind(_IMMUTABLE)
        advice = _ADVICE if hasattr(nx.MultiDiGraph, name) or name in _FIELDS else ""
        raise kind(f"a prepared graph has no {name!r}{advice}")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(_IMMUTABLE)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(_IMMUTABLE)

    def __getitem__(self, node: object) -> NoReturn:
        raise TypeError(f"a prepared graph has neighbors(node) in place of [node]{_ADVICE}")

    def __repr__(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        return f"<PreparedGraph: {kind}, {len(self)} nodes, {self._snapshot.graph.edges} entries>"

    def __len__(self) -> int:
        return self._snapshot.n

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.nodes)

    def __contains__(self, node: object) -> bool:
        return node in self._snapshot.labels

    def is_directed(self) -> bool:
        return self._snapshot.directed

    def is_multigraph(self) -> bool:
        return self._input.attribute_names.edge_keys is not None

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The labels, in node order: a tuple, or a range for a matrix."""
        return self._snapshot.labels.nodes

    def number_of_nodes(self) -> int:
        return len(self)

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
        return queries.DegreeView(self._edges)

    def subgraph(self, nodes: Any) -> "PreparedGraph":
        """The prepared graph of these nodes and the edges among them; others are ignored.

        Its nodes and neighbours have the order that they have in NetworkX's subgraph view.
        """
        part = subgraphs.induce(self._edges, nodes)
        return self if part is None else assemble(*part)

    def to_networkx(self) -> nx.Graph:
        """A new NetworkX graph with the same nodes, edges and keys, in the same order.

        Each attribute of a node or an edge is a placeholder that raises `ValueError` when used.
        """
        return attributes.new_networkx(self._snapshot, self._input.attribute_names)

    @property
    def permutation(self) -> NDArray[np.int32]:
        """The node index at each position, read-only. `prepare` takes it as an `ordering`."""
        return np.asarray(self._snapshot.graph.permutation).view(np.int32)

    @property
    def stats(self) -> stats.Stats:
        return self._input.stats()

    def levels(self, sources: Any, cutoff: float | None = None) -> NDArray[np.int32]:
        """Each node's distance from the nearest source, in node order; -1 where it is not reached.

        `sources` is one node or several. `cutoff` is as in `single_source_shortest_path_length`.
        """
        snapshot, vertices = self._snapshot, self._vertices(sources)
        depth = snapshot.n if cutoff is None else min(cutoffs.of_cutoff(cutoff), snapshot.n)
        out = np.empty(snapshot.n, np.int32)
        snapshot.engine().levels(vertices, depth, out)
        return out

    def distances(self, sources: Any) -> NDArray[np.int32]:
        """An array of shape (sources, nodes), whose row i is `levels(sources[i])`."""
        return many.distances(self._snapshot, self._vertices(sources))

    def _hold(self, snapshot: Snapshot, names: attributes.AttributeNames) -> None:
        held = PreparedInput(snapshot, names)
        vars(self).update(_snapshot=snapshot, _input=held, _edges=held.edges)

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
    """
    window = settings.whole_number("window", window, -(2**62), 2**62)
    if window % 8 or window <= 0:
        raise ValueError(f"window must be a positive multiple of 8, not {window}")
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise TypeError(f"directed must be True, False or None, not {directed!r}")
    if isinstance(ordering, str):
        name = settings.one_of("ordering", ordering, settings.ORDERINGS)
        snapshot, kept = _read(graph, directed)
        snapshot = snapshot.ordered(name, thorough=True, window=window)
    else:
        permutation = _as_permutation(ordering)
        snapshot, kept = _read(graph, directed)
        snapshot = snapshot.replanned(
            lambda natural: planner.Plan(natural.permuted(permutation, _threads.count()), "given")
        )
    return assemble(snapshot, kept)


def assemble(snapshot: Snapshot, names: attributes.AttributeNames) -> PreparedGraph:
    prepared = object.__new__(PreparedGraph)
    prepared._hold(snapshot, names)
    return prepared


def _read(
    graph: Any, directed: bool | np.bool_ | None
) -> tuple[Snapshot, attributes.AttributeNames]:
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

        return matrix.read(
            graph, None if directed is None else bool(directed)
        ), attributes.AttributeNames({})
    if reason := subclasses.objection(graph):
        raise TypeError(f"this graph cannot be prepared: {reason}")
    if directed is not None and directed != graph.is_directed():
        graph = graph.to_directed() if directed else graph.to_undirected()
    try:
        return reader.read(graph, backward=True), attributes.names_of(graph)
    except reader.UnreadableGraphError as error:
        raise ValueError(str(error)) from None


def _as_permutation(ordering: ArrayLike) -> NDArray[np.uint32]:
    order = np.asarray(ordering)
    if order.ndim != 1 or (order.size and order.dtype.kind not in "iu"):
        raise TypeError("ordering must be a name or a permutation: a flat sequence of integers")
    if order.size and not 0 <= order.min() <= order.max() < order.size:
        raise ValueError(f"not a permutation: its entries must be 0 to {order.size - 1}")
    return order.astype(np.uint32)
