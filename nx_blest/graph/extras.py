"""What a prepared graph remembers beyond its snapshot, and the way back to a NetworkX graph.

Attribute values are not kept, since they would outweigh the graph many times. Their names are, and
the graph that comes back holds a `Dropped` under each. So a function that reads no attribute gives
NetworkX's answer, and one that reads a weight fails rather than take it for 1.
"""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple, NoReturn

import networkx as nx

from nx_blest.graph.snapshot import Snapshot

_CLASSES = {
    (False, False): nx.Graph,
    (True, False): nx.DiGraph,
    (False, True): nx.MultiGraph,
    (True, True): nx.MultiDiGraph,
}


class DroppedAttributeError(ValueError):
    """A function read an attribute of a prepared graph."""


class Dropped:
    """Stands for an attribute's value, and fails at any use but copying."""

    def __init__(self, name: Hashable) -> None:
        self._name = name

    def __repr__(self) -> str:
        return f"<attribute {self._name!r}, not kept by nx_blest.prepare>"

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise DroppedAttributeError(
            f"a prepared graph does not keep the attribute {self._name!r}: "
            "call this function on the original graph, or with weight=None"
        )

    __bool__ = __int__ = __float__ = __complex__ = __index__ = __round__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = _refuse
    __neg__ = __pos__ = __abs__ = __len__ = __iter__ = __getitem__ = __contains__ = _refuse
    __str__ = __format__ = __array__ = _refuse


class Extras(NamedTuple):
    graph_attributes: dict[Any, Any]
    node_attributes: tuple[Hashable, ...] = ()
    edge_attributes: tuple[Hashable, ...] = ()
    #: For a multigraph, the keys of each pair of nodes whose keys are not just 0.
    edge_keys: dict[tuple[Hashable, Hashable], tuple[Hashable, ...]] | None = None


def extras_of(G: nx.Graph) -> Extras:
    def values() -> Iterator[Any]:
        return chain.from_iterable(row.values() for row in G._adj.values())

    if not G.is_multigraph():
        return Extras(dict(G.graph), _names(G._node.values()), _names(values()))
    keys = {
        (u, v): tuple(parallel)
        for u, row in G._adj.items()
        for v, parallel in row.items()
        if len(parallel) != 1 or 0 not in parallel
    }
    edges = chain.from_iterable(parallel.values() for parallel in values())
    return Extras(dict(G.graph), _names(G._node.values()), _names(edges), keys)


def _names(attributes: Iterable[dict[Hashable, Any]]) -> tuple[Hashable, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(filter(None, attributes))))


def empty_like(snapshot: Snapshot, extras: Extras) -> nx.Graph:
    return _CLASSES[snapshot.directed, extras.edge_keys is not None]()


def to_networkx(snapshot: Snapshot, extras: Extras) -> nx.Graph:
    """A frozen graph with the snapshot's nodes and neighbours, in their order."""
    G = empty_like(snapshot, extras)
    G.graph.update(extras.graph_attributes)
    G.add_nodes_from(snapshot.labels.nodes)
    for attributes in G._node.values():
        attributes.update((name, Dropped(name)) for name in extras.node_attributes)
    dropped = {name: Dropped(name) for name in extras.edge_attributes}

    def edge(u: Hashable, v: Hashable) -> dict[Hashable, Any]:
        if extras.edge_keys is None:
            return dropped.copy()
        return {key: dropped.copy() for key in extras.edge_keys.get((u, v), (0,))}

    # Adding edges one by one could not give both ends' rows their order, so the rows are filled.
    rows = G._adj
    for u, neighbors in _rows(snapshot, backward=False):
        for v in neighbors:
            rows[u][v] = rows[v][u] if not snapshot.directed and u in rows[v] else edge(u, v)
    for v, neighbors in _rows(snapshot, backward=True) if snapshot.directed else ():
        G._pred[v].update((u, rows[u][v]) for u in neighbors)
    return nx.freeze(G)


def _rows(snapshot: Snapshot, *, backward: bool) -> Iterator[tuple[Hashable, Iterable[Hashable]]]:
    graph, labels = snapshot.graph, snapshot.labels
    nodes, targets = graph.permutation.tolist(), graph.targets(backward)
    names = [labels.nodes[node] for node in nodes]
    for node, (begin, end) in zip(nodes, pairwise(graph.offsets(backward)), strict=True):
        keys = labels.respelled[backward].get(node)
        yield labels.nodes[node], keys or [names[vertex] for vertex in targets[begin:end]]
