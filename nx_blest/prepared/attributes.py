"""What a prepared graph holds beyond its snapshot, and the way back to a NetworkX graph.

Pickles of format 1 have the names of attributes and no values. Each of those is a `Dropped`, so a
function that reads a weight fails rather than take it for 1.
"""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple, NoReturn

import networkx as nx
from numpy.typing import NDArray

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared.columns import NO_ATTRIBUTES, Column, Table, table_of_dicts
from nx_blest.prepared.edge_keys import EdgeKeys, collect

#: By whether it is directed, and whether it is a multigraph.
CLASSES = {
    (False, False): nx.Graph,
    (True, False): nx.DiGraph,
    (False, True): nx.MultiGraph,
    (True, True): nx.MultiDiGraph,
}


class DroppedAttributeError(ValueError):
    """A function read an attribute whose values are lost."""


class Dropped:
    """Stands for an attribute's value, and fails at any use but copying."""

    def __init__(self, name: Hashable) -> None:
        self._name = name

    def __repr__(self) -> str:
        return f"<attribute {self._name!r}, not kept by a prepared graph>"

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise DroppedAttributeError(
            f"this prepared graph does not keep the attribute {self._name!r}, since it was pickled "
            "by nx-blest 0.2 or earlier. Build it again from your data, or pass weight=None to "
            "count each edge as 1"
        )

    __bool__ = __int__ = __float__ = __complex__ = __index__ = __round__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = _refuse
    __neg__ = __pos__ = __abs__ = __len__ = __iter__ = __getitem__ = __contains__ = _refuse
    __str__ = __format__ = __array__ = _refuse


class DroppedColumn(Column):
    """Its `cells` are the attribute's name."""

    def take(self, rows: Any) -> Column:
        return self

    def objects(self, rows: NDArray[Any] | None = None) -> list[Any]:
        """Each is an object of its own, or comparing two dicts would pass on identity."""
        return [Dropped(self.cells) for _ in (() if rows is None else rows)]


class Details(NamedTuple):
    graph: dict[Any, Any]
    nodes: Table = NO_ATTRIBUTES
    edges: Table = NO_ATTRIBUTES  # they count as in edge_keys.py, so an undirected edge twice
    edge_keys: EdgeKeys | None = None  # None unless it is a multigraph


def details_of(G: nx.Graph) -> Details:
    def entries() -> Iterator[Any]:
        return chain.from_iterable(G._adj[node].values() for node in G._node)

    edges, keys = entries(), None
    if G.is_multigraph():
        edges, keys = chain.from_iterable(keyed.values() for keyed in edges), collect(entries())
    return Details(dict(G.graph), table_of_dicts(G._node.values()), table_of_dicts(edges), keys)


def empty_like(snapshot: Snapshot, details: Details) -> nx.Graph:
    return CLASSES[snapshot.directed, details.edge_keys is not None]()


def new_networkx(snapshot: Snapshot, details: Details) -> nx.Graph:
    """A graph with the snapshot's nodes and neighbours, in their order."""
    G, nodes, edge_keys = empty_like(snapshot, details), snapshot.labels.nodes, details.edge_keys
    G.graph.update(details.graph)
    G.add_nodes_from(nodes)
    G._node.update(zip(nodes, details.nodes.each_dict(len(nodes)), strict=True))
    edges = snapshot.graph.edges if edge_keys is None else int(edge_keys.counts.sum())
    snapshot, attributes = snapshot.in_natural_order(), details.edges.each_dict(edges)
    entries = attributes
    if edge_keys is not None:
        entries = ({key: next(attributes) for key in keys} for keys in edge_keys.by_entry())

    # Adding edges one by one could not give both ends' rows their order, so the rows are filled.
    rows = G._adj
    for u, neighbors in _rows(snapshot, backward=False):
        for v in neighbors:
            fresh = next(entries)
            rows[u][v] = fresh if snapshot.directed else rows[v].get(u, fresh)
    for v, neighbors in _rows(snapshot, backward=True) if snapshot.directed else ():
        G._pred[v].update((u, rows[u][v]) for u in neighbors)
    return G


def _rows(snapshot: Snapshot, *, backward: bool) -> Iterator[tuple[Hashable, Iterable[Hashable]]]:
    """The rows of a snapshot in the natural order."""
    graph, labels = snapshot.graph, snapshot.labels
    targets = graph.targets(backward=backward)
    for node, (begin, end) in enumerate(pairwise(graph.offsets(backward=backward))):
        keys = labels.equal_keys[backward].get(node)
        yield labels.nodes[node], keys or [labels.nodes[head] for head in targets[begin:end]]
