"""NetworkX's `closeness` and `harmonic`. Both measure distances *to* a node."""

from collections.abc import Hashable, Iterator
from itertools import starmap
from typing import Any

from nx_blest.algorithms.common import networkx_own, require, require_for_dijkstra
from nx_blest.algorithms.declare import algorithm
from nx_blest.search import distances, harmonic, many, weighted
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import SIZES_ONLY, InputGraph


@algorithm(
    lambda *args, sp=None, **kwargs: None if sp is None else "the call needs no search",
    weight="distance",
)
def closeness_centrality(
    G: InputGraph,
    u: Hashable = None,
    distance: Any = None,
    wf_improved: Any = True,
    *,
    sp: Any = None,
) -> Any:
    if sp is not None:
        return networkx_own("closeness_centrality", G.networkx(), u, distance, wf_improved, sp=sp)
    others = len(G) - 1

    def closeness(reach: int, distance_sum: Any) -> Any:
        if not (distance_sum > 0.0 and others):
            return 0.0
        value = (reach - 1.0) / distance_sum
        return value * ((reach - 1.0) / others) if wf_improved else value

    if u is None:
        # With other weights, a directed graph's sums depend on the order of its reversed copy.
        if G.is_directed():
            found = distances.together(G, distance, sum, backward=True)
        else:
            found = distances.reduced(G, distance, sum)
        if found:
            return dict(zip(G, starmap(closeness, found), strict=True))
    elif distance is None:
        require(G, u, "Source")
        sizes = G.search((u,), UNLIMITED, True, SIZES_ONLY).layer_sizes()
        return closeness(*many.hops_of_layers(sizes)[:2])
    else:
        require_for_dijkstra(G, u)
        if (lengths := weighted.lengths_towards(G, distance, u)) is not None:
            return closeness(len(lengths), sum(lengths.values()))
    return networkx_own("closeness_centrality", G.networkx(), u, distance, wf_improved)


@algorithm(weight="distance")
def harmonic_centrality(
    G: InputGraph, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Hashable, float]:
    """With `exact_order=False`, the last bits may differ."""
    spent = isinstance(nbunch, Iterator) or isinstance(sources, Iterator)
    nbunch, sources = nodes_among(G, nbunch), nodes_among(G, sources)
    targets = set(iter(G) if nbunch is None else nbunch)
    origins = None if sources is None else set(sources)
    try:
        if distance is None:
            return harmonic.centralities(G, targets, origins)
        return harmonic.with_weights(G, targets, origins, distance)
    except NotImplementedError:
        if not spent:
            raise
    # Were the call declined now, NetworkX would start again with an iterator that we have emptied.
    found: dict[Hashable, float] = networkx_own(
        "harmonic_centrality", G.networkx(), nbunch, distance, sources
    )
    return found


def nodes_among(G: InputGraph, nbunch: Any) -> list[Hashable] | None:
    return None if nbunch is None else list(G.networkx().nbunch_iter(nbunch))
