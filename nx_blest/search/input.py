"""What the algorithms may ask of the graph that a call is about, whichever route serves it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import networkx as nx

    from nx_blest.graph.snapshot import Snapshot
    from nx_blest.graph.views import Rows

Sources = tuple[Hashable, ...]

#: What a search must keep: the sizes of its layers, their nodes in order, or their parents too.
SIZES_ONLY, NO_PARENTS, FIRST_PARENTS, ALL_PARENTS = range(-1, 3)
#: What a lazy search gives. A family is a parent with the list of its children.
LAYERS, EDGES, REVERSED_EDGES, FAMILIES = range(4)


class Found(Protocol):
    """A finished search. Each result is as NetworkX would have built it."""

    def lengths(self) -> dict[Any, int]: ...

    def layer_sizes(self) -> list[int]: ...

    def members(self, first: int, last: int | None = None, /) -> set[Any]:
        """The nodes of a range of layers."""

    def paths(self, *, inward: bool) -> dict[Any, list[Any]]: ...

    def tree(self) -> tuple[dict[Any, Any], ...]:
        """The node, successor and predecessor dicts of a DiGraph."""

    def all_parents(self) -> dict[Any, list[Any]]: ...

    def parents_of(self, node: Hashable, /) -> tuple[list[Any], int] | None:
        """One node's parents and its level, if it is reached."""


class InputGraph(Protocol):
    """A NetworkX graph or a prepared one. Sources must be nodes, and must not repeat.

    If the call names a weight, each method raises NotImplementedError rather than give an answer
    that an edge with that attribute could change.
    """

    #: The attribute to look out for while reading `rows`, or None.
    weight: Hashable

    def __len__(self) -> int: ...

    def __contains__(self, node: object) -> bool: ...

    def __iter__(self) -> Iterator[Hashable]: ...

    def is_directed(self) -> bool: ...

    def is_multigraph(self) -> bool: ...

    def search(
        self, sources: Sources, depth: int, backward: bool = False, parents: int = NO_PARENTS
    ) -> Found: ...

    def lazily(
        self, items: int, sources: Sources, depth: int, backward: bool = False
    ) -> Iterator[Any]: ...

    def from_each(self, depth: int, parents: int) -> Iterator[tuple[Hashable, Found]]:
        """A search from each node in turn."""

    def path(self, source: Hashable, target: Hashable) -> list[Any] | None:
        """The path of NetworkX's search from both ends."""

    def components(self) -> Iterator[set[Any]]:
        """The weak ones, if the graph is directed; so too for the next two."""

    def count_components(self) -> int: ...

    def is_connected(self) -> bool:
        """Of a graph that has a node, as is the next."""

    def all_reach_all(self) -> bool: ...

    def rows(self, backward: bool = False) -> Rows:
        """For a live search of the caller's own."""

    def frozen_if_explicit(self, items: Iterator[Any]) -> Iterator[Any]:
        """A live search's items, kept from later changes where the caller was promised that."""

    def snapshot(self, backward: bool = False) -> Snapshot:
        """With `backward`, one whose predecessors are in NetworkX's order."""

    def has_weights(self) -> bool:
        """Whether any edge has the attribute `weight`."""

    def networkx(self) -> nx.Graph:
        """The graph as NetworkX's own code needs it."""

    def stand_in(self) -> nx.Graph:
        """A graph on which NetworkX fails as it would on this one, for a node that is missing."""
