"""What the algorithms share: starting a search, and deferring to the installed NetworkX."""

import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_blest.graph.snapshot import InputGraph, Snapshot
from nx_blest.search import cutoffs
from nx_blest.search.traversal import Traversal

NETWORKX_VERSION = tuple(map(int, re.findall(r"\d+", nx.__version__)[:2]))


def networkx_own(name: str, *args: Any, **kwargs: Any) -> Any:
    """Call NetworkX's implementation: for what needs no search, and for its warnings and errors."""
    return getattr(nx, name)(*args, **kwargs, backend="networkx")


def vertex_or_raise(
    snapshot: Snapshot, node: Hashable, role: str, absent: str = "is not in G"
) -> int:
    vertex = snapshot.vertex_if_hashable(node)
    if vertex < 0:
        raise nx.NodeNotFound(f"{role} {node} {absent}")
    return vertex


def search_within(
    snapshot: Snapshot, node: Hashable, vertex: int, cutoff: Any, **options: bool
) -> Traversal:
    return Traversal(snapshot, {vertex: node}, cutoffs.of_cutoff(cutoff, snapshot.n), **options)


def search_by_neighbors(
    G: InputGraph, source: Hashable, depth_limit: Any = None, *, reverse: Any = False, parents: bool
) -> Traversal:
    """The search of `bfs_edges`, with its errors."""
    backward = bool(reverse)
    snapshot = G.snapshot(backward)
    vertex = snapshot.vertex(source)
    if vertex < 0:
        kind = "digraph" if snapshot.directed else "graph"
        raise nx.NetworkXError(f"The node {source} is not in the {kind}.")
    last = cutoffs.of_depth_limit(depth_limit, snapshot.n)
    return Traversal(snapshot, {vertex: source}, last, backward=backward, parents=parents)


def _search_covers(snapshot: Snapshot, *, backward: bool) -> bool:
    search = Traversal(snapshot, {snapshot.graph.vertex(0): None}, backward=backward)
    return search.finish().reached == snapshot.n


def one_reaches_all(snapshot: Snapshot) -> bool:
    """Whether the first node reaches all. A node with no way in or out spares the search: False."""
    if snapshot.n > 1 and snapshot.graph.has_dead_end():
        return False
    return _search_covers(snapshot, backward=False)


def all_reach_all(snapshot: Snapshot) -> bool:
    """Whether a graph with at least one node is connected; strongly, if it is directed."""
    return one_reaches_all(snapshot) and (
        snapshot.graph.symmetric or _search_covers(snapshot, backward=True)
    )


def is_one_piece(G: InputGraph) -> bool:
    """`all_reach_all`, asked first so that a graph in pieces may never need a snapshot."""
    known = G.known_connected()
    return all_reach_all(G.snapshot()) if known is None else known
