"""NetworkX's `closeness` and `harmonic`. Both measure distances *to* a node."""

from collections.abc import Hashable
from typing import Any

from nx_blest.algorithms.common import networkx_own, vertex_or_raise
from nx_blest.algorithms.declare import Around, Extent, FromMany, algorithm
from nx_blest.graph.snapshot import InputGraph
from nx_blest.search.traversal import Traversal


def _closeness_extent(
    G: Any, u: Any = None, distance: Any = None, wf_improved: Any = True, *, sp: Any = None
) -> Extent:
    if sp is not None:
        return None
    # NetworkX first copies a directed graph, which costs as much as tens of searches.
    return FromMany() if u is None or G.is_directed() else Around(u)


@algorithm(_closeness_extent, declines=("distance",))
def closeness_centrality(
    G: InputGraph,
    u: Hashable = None,
    distance: None = None,
    wf_improved: Any = True,
    *,
    sp: Any = None,
) -> Any:
    if sp is not None:
        return networkx_own("closeness_centrality", G.networkx(), u, None, wf_improved, sp=sp)
    snapshot = G.snapshot()

    def closeness(reach: int, distance_sum: int) -> float:
        value = (reach - 1) / distance_sum if distance_sum else 0.0
        return value * ((reach - 1) / (snapshot.n - 1)) if value and wf_improved else value

    if u is not None:
        search = Traversal(
            snapshot, {vertex_or_raise(snapshot, u, "Source"): u}, backward=True
        ).finish()
        return closeness(
            search.reached, sum(d * size for d, size in enumerate(search.layer_sizes()))
        )
    from nx_blest.search import many

    hops = many.hops(snapshot, backward=True)
    values = map(closeness, hops.reach, hops.distance_sum)
    return dict(zip(snapshot.labels.nodes, values, strict=True))


def _harmonic_extent(
    G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> Extent:
    return FromMany(sources if nbunch is None else nbunch)


@algorithm(_harmonic_extent, declines=("distance",))
def harmonic_centrality(
    G: InputGraph, nbunch: Any = None, distance: None = None, sources: Any = None
) -> dict[Hashable, float]:
    """Agrees to 1e-12, relative, while NetworkX's own running sums drift less than that."""
    from nx_blest.search import harmonic

    snapshot = G.snapshot()
    # The sets are NetworkX's: the first orders the keys, and the second the additions.
    targets, origins = set(snapshot.labels.select(nbunch)), set(snapshot.labels.select(sources))
    sums = harmonic.to_each(snapshot, *(list(map(snapshot.vertex, s)) for s in (origins, targets)))
    return {node: value or 0 for node, value in zip(targets, sums, strict=True)}
