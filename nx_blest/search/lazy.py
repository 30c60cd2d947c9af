"""What the lazy searches of both routes share."""

from collections.abc import Hashable, Iterator
from typing import Any

from nx_blest import _native
from nx_blest.graph.views import Rows
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import LAYERS

#: A `limit` that is none.
ALL_WORK = 2**63
#: The work of a live search in the time that it takes to start one on a snapshot.
LONG_HEAD_START = 3000
#: A search with no cutoff, in a large graph, that gets this far will most likely go on and on.
HEAD_START = 600
#: A lazy search stays live for one more unit of work for so many nodes of the graph. A search of a
#: snapshot holds a few bits for every node, which is then in proportion to what it has touched.
_NODES_PER_WORK = 512


def live_work(nodes: int) -> int:
    """How far a lazy search goes item by item, before a snapshot may take over."""
    return HEAD_START + nodes // _NODES_PER_WORK


def layers_after(rows: Rows, layer: list[Hashable], visited: set[Hashable]) -> Iterator[Any]:
    """NetworkX goes on from the very list that it yielded, so a caller who sorts or prunes that
    list steers the rest of the search. No precomputed layer holds then.
    """
    while True:
        each = _native.rows_as_tuples(rows, tuple(layer))
        met = dict.fromkeys(child for children in each for child in children)
        layer = [node for node in met if node not in visited]
        if not layer:
            return
        visited.update(layer)
        yield layer


def begin(
    rows: Rows, items: int, sources: tuple[Hashable, ...], depth: int
) -> _native.LiveTraversal:
    search = _native.LiveTraversal(rows, sources, UNLIMITED if items == LAYERS else depth)
    search.give(items)
    return search


def after_a_change(search: _native.LiveTraversal, rows: Rows) -> Iterator[Any]:
    """What is left to give once a live search has stopped for good."""
    if (layer := search.changed_layer) is None:
        return iter(())
    return layers_after(rows, layer, search.members(0, search.given))
