"""What a prepared graph remembers beyond its snapshot, and the way back to a NetworkX graph.

Attribute values are not kept, since they would outweigh the graph many times. Their names are, and
the graph that comes back holds a `Dropped` under each. So a function that reads no attribute gives
NetworkX's answer, and one that reads a weight fails rather than take it for 1.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, pairwise, repeat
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


#: The attribute names of a run of dicts: each distinct tuple of names and, if there are several,
#: each dict's index among them.
Shapes = tuple[tuple[tuple[Hashable, ...], ...], Sequence[int]]


class AttributeNames(NamedTuple):
    graph_attributes: dict[Any, Any]
    node_shapes: Shapes = ((), ())
    edge_shapes: Shapes = ((), ())  # in the order of the adjacency, so an undirected edge twice
    #: For a multigraph, the keys of each pair of nodes whose keys are not just 0.
    edge_keys: dict[tuple[Hashable, Hashable], tuple[Hashable, ...]] | None = None


def names_of(G: nx.Graph) -> AttributeNames:
    def edges() -> Iterator[Any]:
        values = chain.from_iterable(row.values() for row in G._adj.values())
        return (
            chain.from_iterable(keyed.values() for keyed in values) if G.is_multigraph() else values
        )

    keys = None
    if G.is_multigraph():
        keys = {
            (u, v): tuple(parallel)
            for u, row in G._adj.items()
            for v, parallel in row.items()
            if len(parallel) != 1 or 0 not in parallel
        }
    return AttributeNames(dict(G.graph), _shapes(G._node.values), _shapes(edges), keys)


def _shapes(dicts: Callable[[], Iterable[dict[Hashable, Any]]]) -> Shapes:
    if not any(dicts()):
        return (), ()
    index = {names: i for i, names in enumerate(dict.fromkeys(map(tuple, dicts())))}
    each = map(index.__getitem__, map(tuple, dicts()))
    return tuple(index), () if len(index) == 1 else bytes(each) if len(index) <= 256 else tuple(
        each
    )


def _stand_ins(shapes: Shapes) -> Iterator[dict[Hashable, Dropped]]:
    """Each value is an object of its own, or comparing two dicts would pass on identity."""
    names, each = shapes
    for shape in chain(each, repeat(0)):
        yield {name: Dropped(name) for name in names[shape]} if names else {}


def empty_like(snapshot: Snapshot, attribute_names: AttributeNames) -> nx.Graph:
    return _CLASSES[snapshot.directed, attribute_names.edge_keys is not None]()


def to_networkx(snapshot: Snapshot, attribute_names: AttributeNames) -> nx.Graph:
    """A frozen graph with the snapshot's nodes and neighbours, in their order."""
    G = empty_like(snapshot, attribute_names)
    G.graph.update(attribute_names.graph_attributes)
    G.add_nodes_from(snapshot.labels.nodes)
    G._node.update(
        zip(snapshot.labels.nodes, _stand_ins(attribute_names.node_shapes), strict=False)
    )
    snapshot, attributes = snapshot.in_natural_order(), _stand_ins(attribute_names.edge_shapes)

    def edge(u: Hashable, v: Hashable) -> dict[Hashable, Any]:
        if attribute_names.edge_keys is None:
            return next(attributes)
        return {key: next(attributes) for key in attribute_names.edge_keys.get((u, v), (0,))}

    # Adding edges one by one could not give both ends' rows their order, so the rows are filled.
    rows = G._adj
    for u, neighbors in _rows(snapshot, backward=False):
        for v in neighbors:
            fresh = edge(u, v)
            rows[u][v] = fresh if snapshot.directed else rows[v].get(u, fresh)
    for v, neighbors in _rows(snapshot, backward=True) if snapshot.directed else ():
        G._pred[v].update((u, rows[u][v]) for u in neighbors)
    return nx.freeze(G)


def _rows(snapshot: Snapshot, *, backward: bool) -> Iterator[tuple[Hashable, Iterable[Hashable]]]:
    """The rows of a snapshot in the natural order."""
    graph, labels = snapshot.graph, snapshot.labels
    targets = graph.targets(backward)
    for node, (begin, end) in enumerate(pairwise(graph.offsets(backward))):
        keys = labels.equal_keys[backward].get(node)
        yield labels.nodes[node], keys or [labels.nodes[head] for head in targets[begin:end]]
