"""The pickled form of a prepared graph.

Format 1 is a dict of plain Python objects. Arrays are little-endian bytes, in the natural order:

    format        1
    nodes         a tuple of labels, or n for 0..n-1
    directed      bool
    successors    (offsets as uint64, targets as uint32)
    predecessors  the same, or None if they are the successors
    respelled     two dicts, forward and backward: node index -> the keys of its row
    ordering      its name
    permutation   uint32
    extras        (graph attributes, node shapes, edge shapes, multigraph keys), as in
                  `AttributeNames` but with the keys as `KeysByPair`

The BVSS is built again on loading, so its layout is free to change. Every later release must read
this format; tests/prepared/test_storage.py holds a sample.
"""

from typing import Any

import numpy as np

from nx_blest import _native, _threads
from nx_blest.graph.labels import Labels
from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering import planner
from nx_blest.prepared import edge_keys
from nx_blest.prepared.attributes import AttributeNames, Shapes

FORMAT = 1


def dump(snapshot: Snapshot, attribute_names: AttributeNames) -> dict[str, Any]:
    in_natural_order, keys = snapshot.in_natural_order(), attribute_names.edge_keys
    natural = in_natural_order.graph
    pairs = None if keys is None else edge_keys.to_pairs(in_natural_order, keys)

    def rows(backward: bool) -> tuple[bytes, bytes]:
        return natural.offsets(backward=backward).tobytes(), natural.targets(
            backward=backward
        ).tobytes()

    nodes = snapshot.labels.nodes
    return {
        "format": FORMAT,
        "nodes": len(nodes) if isinstance(nodes, range) else nodes,
        "directed": snapshot.directed,
        "successors": rows(False),
        "predecessors": None if natural.symmetric else rows(True),
        "respelled": snapshot.labels.equal_keys,
        "ordering": snapshot.plan.ordering,
        "permutation": snapshot.graph.permutation.tobytes(),
        "extras": (*attribute_names[:3], pairs),
    }


def load(state: Any) -> tuple[Snapshot, AttributeNames]:
    version = state.get("format") if isinstance(state, dict) else None
    if type(version) is int and version > FORMAT:
        raise ValueError(f"this prepared graph has format {version}: it needs a newer nx-blest")
    try:
        _require(version == FORMAT, "it has no format version")
        natural = _snapshot(state)
        order, threads = np.frombuffer(state["permutation"], "<u4"), _threads.count()
        plan = planner.Plan(natural.graph.permuted(order, threads), state["ordering"])
        return natural.replanned(lambda _: plan), _extras(state, natural)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the pickle of this prepared graph is damaged: {error!r}") from error


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _adjacency(rows: Any) -> _native.Adjacency:
    offsets, targets = rows
    return _native.Adjacency(np.frombuffer(offsets, "<u8"), np.frombuffer(targets, "<u4"))


def _snapshot(state: dict[str, Any]) -> Snapshot:
    nodes, directed, backward = state["nodes"], state["directed"], state["predecessors"]
    threads = _threads.count()
    predecessors = None if backward is None else _adjacency(backward)
    graph = _native.Graph(
        _adjacency(state["successors"]), predecessors=predecessors, threads=threads
    )
    _require(
        graph.symmetric or (directed is True and backward is not None), "edges lack their twins"
    )
    _require(isinstance(directed, bool) and isinstance(state["ordering"], str), "a field's type")
    count = len(set(nodes)) if type(nodes) is tuple else nodes
    _require(type(count) is int and count == graph.n, "the labels do not fit the graph")
    labels = Labels(nodes if type(nodes) is tuple else range(count))
    _require(len(labels.nodes) == graph.n and None not in labels, "a label is repeated, or None")

    for direction, (kept, rows) in enumerate(
        zip(labels.equal_keys, state["respelled"], strict=True)
    ):
        offsets, targets = (
            graph.offsets(backward=bool(direction)),
            graph.targets(backward=bool(direction)),
        )
        for node, keys in dict(rows).items():
            _require(
                type(node) is int and 0 <= node < graph.n, "a row of equal keys is out of range"
            )
            row = targets[offsets[node] : offsets[node + 1]].tolist()
            _require(
                list(map(labels.find, keys)) == row, "a row of equal keys has other neighbours"
            )
            kept[node] = tuple(keys)
    return Snapshot(labels, planner.Plan(graph, "natural"), directed=directed)


def _extras(state: dict[str, Any], natural: Snapshot) -> AttributeNames:
    graph, node_shapes, edge_shapes, pairs = state["extras"]
    keys, edges = None, natural.graph.edges
    if pairs is not None:
        pairs = {pair: tuple(dict.fromkeys(parallel)) for pair, parallel in dict(pairs).items()}
        keys = edge_keys.from_pairs(natural, pairs)
        edges = int(keys.counts.sum())
    return AttributeNames(
        dict(graph), _shapes(node_shapes, natural.n), _shapes(edge_shapes, edges), keys
    )


def _shapes(shapes: Any, dicts: int) -> Shapes:
    names, each = shapes
    names = tuple(tuple(dict.fromkeys(shape)) for shape in names)
    _require(type(each) in (bytes, tuple), "the attributes' shapes are not a sequence")
    _require(len(each) in (0, dicts), "the attributes' shapes do not fit the graph")
    _require(all(type(i) is int and 0 <= i < len(names) for i in set(each)), "an unknown shape")
    return names, each
