"""What a prepared graph remembers beyond its snapshot, and the way back to a NetworkX graph.

Attribute values are not kept, since they would outweigh the graph many times. Their names are, and
the graph that comes back holds a `Dropped` under each. So a function that reads no attribute gives
NetworkX's answer, and one that reads a weight fails rather than take it for 1.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, count, pairwise, repeat
from typing import Any, NamedTuple, NoReturn

import networkx as nx
from numpy.typing import NDArray

from nx_blest.graph.snapshot import Snapshot
from nx_blest.prepared.edge_keys import EdgeKeys, collect

#: By whether it is directed, and whether it is a multigraph.
CLASSES = {
    (False, False): nx.Graph,
    (True, False): nx.DiGraph,
    (False, True): nx.MultiGraph,
    (True, True): nx.MultiDiGraph,
}


class DroppedAttributeError(ValueError):
    """A function read an attribute of a prepared graph."""


def dropped_error(name: Hashable) -> DroppedAttributeError:
    return DroppedAttributeError(
        f"a prepared graph does not keep the attribute {name!r}. Pass weight=None to count each "
        "edge as 1. To use the values, build a NetworkX graph from your data, with no "
        'backend="blest" and no prepare()'
    )


class Dropped:
    """Stands for an attribute's value, and fails at any use but copying."""

    def __init__(self, name: Hashable) -> None:
        self._name = name

    def __repr__(self) -> str:
        return f"<attribute {self._name!r}, not kept by a prepared graph>"

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise dropped_error(self._name)

    __bool__ = __int__ = __float__ = __complex__ = __index__ = __round__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = _refuse
    __neg__ = __pos__ = __abs__ = __len__ = __iter__ = __getitem__ = __contains__ = _refuse
    __str__ = __format__ = __array__ = _refuse


#: The attribute names of a run of dicts: each distinct tuple of names and, if there are several,
#: each dict's index among them. Each of the tuples is some dict's.
Shapes = tuple[tuple[tuple[Hashable, ...], ...], Sequence[int]]


class AttributeNames(NamedTuple):
    graph_attributes: dict[Any, Any]
    node_shapes: Shapes = ((), ())
    edge_shapes: Shapes = ((), ())  # in the order of the adjacency, so an undirected edge twice
    edge_keys: EdgeKeys | None = None  # None unless it is a multigraph

    def has_edge_attribute(self, name: object) -> bool:
        """Whether any edge has an attribute of this name. Its cost does not grow with the graph."""
        return any(name in shape for shape in self.edge_shapes[0])


def names_of(G: nx.Graph) -> AttributeNames:
    def entries() -> Iterator[Any]:
        return chain.from_iterable(G._adj[node].values() for node in G._node)

    def edges() -> Iterator[Any]:
        if G.is_multigraph():
            return chain.from_iterable(keyed.values() for keyed in entries())
        return entries()

    keys = collect(entries()) if G.is_multigraph() else None
    return AttributeNames(dict(G.graph), _shapes(G._node.values), _shapes(edges), keys)


def _shapes(dicts: Callable[[], Iterable[dict[Hashable, Any]]]) -> Shapes:
    return shapes_of(map(tuple, dicts())) if any(dicts()) else ((), ())


def shapes_of(names: Iterable[tuple[Hashable, ...]]) -> Shapes:
    """From each dict's tuple of names."""
    index: defaultdict[tuple[Hashable, ...], int] = defaultdict(count().__next__)
    each = list(map(index.__getitem__, names))
    if len(index) <= 1:
        return tuple(filter(None, index)), ()
    return tuple(index), bytes(each) if len(index) <= 256 else tuple(each)


def select(shapes: Shapes, places: NDArray[Any]) -> Shapes:
    """The shapes of some of the dicts."""
    names, each = shapes
    if not each:
        return shapes if len(places) else ((), ())
    return shapes_of(names[each[place]] for place in places.tolist())


def _stand_ins(shapes: Shapes) -> Iterator[dict[Hashable, Dropped]]:
    """Each value is an object of its own, or comparing two dicts would pass on identity."""
    names, each = shapes
    for shape in chain(each, repeat(0)):
        yield {name: Dropped(name) for name in names[shape]} if names else {}


def empty_like(snapshot: Snapshot, attribute_names: AttributeNames) -> nx.Graph:
    return CLASSES[snapshot.directed, attribute_names.edge_keys is not None]()


def new_networkx(snapshot: Snapshot, attribute_names: AttributeNames) -> nx.Graph:
    """A graph with the snapshot's nodes and neighbours, in their order."""
    G = empty_like(snapshot, attribute_names)
    G.graph.update(attribute_names.graph_attributes)
    G.add_nodes_from(snapshot.labels.nodes)
    G._node.update(
        zip(snapshot.labels.nodes, _stand_ins(attribute_names.node_shapes), strict=False)
    )
    snapshot, attributes = snapshot.in_natural_order(), _stand_ins(attribute_names.edge_shapes)
    entries: Iterator[dict[Hashable, Any]] = attributes
    if attribute_names.edge_keys is not None:
        each = attribute_names.edge_keys.by_entry()
        entries = ({key: next(attributes) for key in keys} for keys in each)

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
