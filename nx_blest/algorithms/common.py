"""What the algorithms share: checking a source, and leaving a call to the installed NetworkX."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest.search import cutoffs
from nx_blest.search.input import InputGraph, Weights

NETWORKX_VERSION = settings.networkx_version()

#: NetworkX does this much work, in a live search's units, in the time that serving a call adds.
TINY_WORK = 300
#: A sparse graph of fewer nodes takes no more than that to search whole.
_TINY_GRAPH = 32
_TOO_SMALL = "the search is too small to repay a dispatch"


def networkx_own(name: str, *args: Any, **kwargs: Any) -> Any:
    """Call NetworkX's implementation: for what needs no search, and for its errors."""
    return getattr(nx, name)(*args, **kwargs, backend="networkx")


def cost_function(G: nx.Graph, weight: Any) -> Callable[[Any, Any, Any], Any]:
    """The cost of an edge, from its ends and its data, as NetworkX takes `weight`."""
    if callable(weight):
        return weight  # type: ignore[no-any-return]
    if G.is_multigraph():
        return lambda tail, head, edges: min(edge.get(weight, 1) for edge in edges.values())
    return lambda tail, head, edge: edge.get(weight, 1)


def counts_hops(G: InputGraph, weight: Any) -> bool:
    """Whether each edge costs the int 1. It takes a snapshot to tell."""
    if weight is None:
        return True
    from nx_blest.search import weighted

    weights = G.weights(weight)
    return weights is not None and weighted.has_int_ones(weights.forward)


def frozen(G: InputGraph, weight: Any, suits: Callable[[Weights], bool]) -> InputGraph:
    """For a weighted generator: the graph as it now is, if that was promised and a column suits."""
    weights = G.weights(weight) if G.is_frozen() else None
    if not weights or not suits(weights):
        return G
    from nx_blest.search.on_snapshot import SnapshotInput

    return SnapshotInput(weights.snapshot, weights)


def each_node(G: InputGraph) -> Iterator[Hashable]:
    """The sources of an `all_pairs` generator."""
    return _with_progress(G) if settings.current().progress else iter(G)


def _with_progress(G: InputGraph) -> Iterator[Hashable]:
    from nx_blest import _progress

    with _progress.bar("Searching", len(G), "source") as report:
        for done, node in enumerate(G):
            report(done)
            yield node


def require(G: InputGraph, node: Hashable, role: str, absent: str = "is not in G") -> None:
    if node not in G:
        raise nx.NodeNotFound(f"{role} {node} {absent}")


def require_for_dijkstra(G: InputGraph, node: Hashable) -> None:
    _ = {node}  # raises for an unhashable one
    require(G, node, "Node", "not found in graph")


def require_for_neighbors(G: InputGraph, node: Hashable) -> None:
    """The errors of `G.neighbors(node)`, after `{node}`."""
    if node not in G:
        _ = {node}
        kind = "digraph" if G.is_directed() else "graph"
        raise nx.NetworkXError(f"The node {node} is not in the {kind}.")


# These are reasons to decline, for `@algorithm`. A view is never too small: NetworkX reads one
# many times as slowly as a graph. Nor is a function that NetworkX makes out of others that it
# dispatches, as each of those would be declined in turn.


def tiny_search(G: nx.Graph, source: Hashable, cutoff: Any = None) -> str | None:
    rows, depth = G._adj, cutoffs.of_cutoff(cutoff)
    if type(rows) is dict and _native.search_ends_within(rows, source, depth, TINY_WORK):
        return _TOO_SMALL
    return None


def tiny_backward_search(G: nx.Graph, target: Hashable, cutoff: Any = None) -> str | None:
    rows, depth = getattr(G, "_pred", G._adj), cutoffs.of_cutoff(cutoff)
    if type(rows) is dict and _native.search_ends_within(rows, target, depth, TINY_WORK):
        return _TOO_SMALL
    return None


def tiny_path(G: nx.Graph, source: Hashable, target: Hashable) -> str | None:
    """NetworkX takes about three times as long for each node of this search."""
    rows = G._adj
    if type(rows) is not dict or source not in rows or target not in rows:
        return None
    search = _native.LivePath(rows, getattr(G, "_pred", rows), source, target)
    return _TOO_SMALL if search.run(TINY_WORK // 3) else None


def tiny_graph(G: nx.Graph, *args: object, **kwargs: object) -> str | None:
    return _TOO_SMALL if type(G._adj) is dict and len(G._adj) < _TINY_GRAPH else None
