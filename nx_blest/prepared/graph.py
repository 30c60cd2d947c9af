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
from nx_blest.prepared import attributes, stats, storage
from nx_blest.prepared.input import PreparedInput
from nx_blest.search import cutoffs, many


class PreparedGraph:
    """A graph that is reordered and laid out for searching. Make one with `prepare`.

    Pass it to NetworkX's functions in place of a graph, or search it directly for arrays. It never
    changes, threads may share it, and it pickles.
    """

    __module__ = "nx_blest"  # pickles name the class, so its address must not follow the layout
    __networkx_backend__ = "blest"

    _input: PreparedInput

    def __init__(self) -> None:
        raise TypeError("make a PreparedGraph with nx_blest.prepare")

    def __getstate__(self) -> dict[str, Any]:
        return storage.dump(self._snapshot, self._input.attribute_names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self)["_input"] = PreparedInput(*storage.load(state))

    def __getattr__(self, name: str) -> NoReturn:
        # `nx.Graph(H)` looks for `adj`, and failing that would take the nodes for a list of edges.
        kind = TypeError if name == "adj" else AttributeError
        raise kind(f"a prepared graph has no {name!r}: use the NetworkX graph itself for this")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a prepared graph cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a prepared graph cannot be changed")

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
        vertices = self._vertices(sources)
        return many.levels(self._snapshot, vertices, min(cutoffs.of_cutoff(cutoff), len(self)))

    def distances(self, sources: Any) -> NDArray[np.int32]:
        """An array of shape (sources, nodes), whose row i is `levels(sources[i])`."""
        return many.distances(self._snapshot, self._vertices(sources))

    @property
    def _snapshot(self) -> Snapshot:
        return self._input.snapshot()

    def _vertices(self, sources: Any) -> list[int]:
        several = sources not in self and isinstance(sources, Iterable)
        vertices = []
        for source in sources if several and not isinstance(sources, str | bytes) else [sources]:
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
        "auto", "natural", "degree", "rcm", "gorder", "jaccard", or the `permutation` of an earlier
        prepared graph. It affects speed and size, never a result.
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
    prepared = object.__new__(PreparedGraph)
    vars(prepared)["_input"] = PreparedInput(snapshot, kept)
    return prepared


def _read(
    graph: Any, directed: bool | np.bool_ | None
) -> tuple[Snapshot, attributes.AttributeNames]:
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
