"""The part of a prepared graph among some of its nodes, in the order of NetworkX's subgraph view.

The view holds the chosen nodes in a set. Where that set is under half the size of the dict that it
filters, the view runs through the set, and so yields the set's order and the caller's objects. That
applies to the nodes and, in a multigraph only, to each node's neighbours.

The cost follows the chosen nodes and their edges, not the whole graph.
"""

from collections.abc import Hashable, Iterable
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _threads
from nx_blest.graph.labels import Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering.planner import Plan
from nx_blest.prepared import edge_keys
from nx_blest.prepared.attributes import Details
from nx_blest.prepared.edge_keys import EdgeKeys
from nx_blest.prepared.numbering import Numbers, interchangeable
from nx_blest.prepared.queries import Edges


def induce(edges: Edges, nbunch: Any) -> tuple[Snapshot, Details] | None:
    """None if the part is the whole."""
    whole, details = edges.snapshot, edges.details
    nodes, labels, respelled = _choose(whole.labels, nbunch)
    if len(nodes) == whole.n:
        return None
    sort_above = whole.n if details.edge_keys is None else 2 * len(nodes)
    edges_differ = details.edge_keys is not None or details.edges.size > 1
    traced = edges_differ or respelled or any(whole.labels.equal_keys)
    directions = [
        _native.induced_rows(
            whole.graph, nodes, backward=backward, sort_above=sort_above, origins=traced
        )
        for backward in ([False, True] if whole.directed else [False])
    ]
    predecessors = directions[1]["adjacency"] if whole.directed else None
    graph = _native.Graph(
        directions[0]["adjacency"], predecessors=predecessors, threads=_threads.count()
    )
    part = Snapshot(labels, Plan(graph, "natural"), directed=whole.directed)

    for backward, rows in enumerate(directions):
        if respelled or whole.labels.equal_keys[backward]:
            _note_equal_keys(whole, part, nodes, bool(backward), rows["origins"], sort_above)
    details = details._replace(nodes=details.nodes.take(nodes))
    if edges_differ:
        lengths = np.diff(np.asarray(graph.offsets())).astype(np.intp)
        entries = np.repeat(edges.first_entries[nodes], lengths) + directions[0]["origins"]
        details = _with_entries(details, edges, entries)
    return _ordered_like(whole, part, nodes), details


def _choose(labels: Labels, nbunch: Any) -> tuple[Numbers, Labels, bool]:
    """The chosen node indices in the view's order, their labels, and whether any label is spelled
    otherwise than in the whole graph.
    """
    n = len(labels.nodes)
    if type(nbunch) is set and 2 * len(nbunch) >= n:  # asking the set is several times quicker
        inside = list(map(nbunch.__contains__, labels.nodes))
        if 2 * sum(inside) >= n:
            nodes = np.flatnonzero(inside).astype(np.uint32)
            return nodes, Labels(tuple(compress(labels.nodes, inside))), False
    found = _indices(labels, nbunch)
    if 2 * len(found) >= n:
        nodes = np.sort(np.fromiter(found.values(), np.uint32, len(found)))
        return nodes, Labels(tuple(map(labels.nodes.__getitem__, nodes.tolist()))), False
    chosen = tuple(set(iter(found)))  # one by one, since a set made from a dict has another order
    indices = list(map(found.__getitem__, chosen))
    same = all(map(interchangeable, chosen, map(labels.nodes.__getitem__, indices)))
    return np.array(indices, np.uint32), Labels(chosen), not same


def _indices(labels: Labels, nbunch: Any) -> dict[Hashable, int]:
    """What `labels.select` yields, with each node's index. A collection takes one look-up each."""
    if nbunch not in labels and isinstance(nbunch, set | frozenset | list | tuple | dict | range):
        try:
            return {label: node for label in nbunch if (node := labels.find(label)) >= 0}
        except TypeError:
            pass  # `select` raises NetworkX's error
    return {label: labels.find(label) for label in labels.select(nbunch)}


def _note_equal_keys(
    whole: Snapshot, part: Snapshot, nodes: Numbers, backward: bool, origins: Any, sort_above: int
) -> None:
    """A row keeps the whole graph's keys, unless it was sorted and so has the set's objects."""
    offsets, targets = part.graph.offsets(backward=backward), part.graph.targets(backward=backward)
    whole_offsets, indices = whole.graph.offsets(backward=backward), nodes.tolist()
    for new, node in enumerate(indices):
        vertex, row = whole.graph.vertex(node), slice(offsets[new], offsets[new + 1])
        if whole_offsets[vertex + 1] - whole_offsets[vertex] > sort_above:
            continue
        spelled: Iterable[Hashable]
        if kept := whole.labels.equal_keys[backward].get(node):
            spelled = (kept[index] for index in origins[row])
        else:
            spelled = (whole.labels.nodes[indices[head]] for head in targets[row])
        keys = tuple(spelled)
        if not all(map(interchangeable, keys, (part.labels.nodes[v] for v in targets[row]))):
            part.labels.equal_keys[backward][new] = keys


def _with_entries(details: Details, edges: Edges, entries: NDArray[Any]) -> Details:
    """Keeps the keys and the edges' attributes of some entries."""
    if details.edge_keys is None:
        return details._replace(edges=details.edges.take(entries))
    counts, keys = details.edge_keys.counts[entries], details.edge_keys.keys
    places = entries  # of which only the number matters, unless the edges differ from each other
    if keys is not None or details.edges.size > 1:
        places = edge_keys.runs(edges.first_edges[entries], counts)
    kept = EdgeKeys(counts, None if keys is None else keys[places])
    return details._replace(edges=details.edges.take(places), edge_keys=kept)


def _ordered_like(whole: Snapshot, part: Snapshot, nodes: Numbers) -> Snapshot:
    """The vertices keep their order, and with it what the whole graph's ordering gained."""
    order = np.argsort(np.asarray(whole.graph.vertex_of)[nodes]).astype(np.uint32)
    name = whole.plan.ordering
    if name == "natural":
        if (nodes[1:] > nodes[:-1]).all():
            return part
        name = "given"
    return part.replanned(lambda graph: Plan(graph.permuted(order, _threads.count()), name))
