"""Seeded graphs whose nodes and edges are inserted in shuffled order."""

import random

import networkx as nx
import numpy as np
from hypothesis import strategies as st

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]

_ODD = [-1, 2**70, "a", (0, 1), -2, 0.5, frozenset({1}), b"a", "", (), 2**61 - 1]
LABELLINGS = {
    "in order": lambda i: i,
    "shuffled": lambda i: i,
    "gaps": lambda i: 3 * i + 1,
    "sparse": lambda i: i * 1_000_003 - 77,
    "strings": lambda i: f"node {i}",
    "tuples": lambda i: (i // 7, str(i % 7)),
    "odd": lambda i: _ODD[i] if i < len(_ODD) else i,
    "equal keys": lambda i: i,
}


def build(kind, n, edges, seed=0, labelling="shuffled"):
    """Under "equal keys", edges name their ends by equal objects of other types."""
    rng = random.Random(seed)
    label = LABELLINGS[labelling]
    order, edges = list(range(n)), list(edges)
    if labelling != "in order":
        rng.shuffle(order)
    rng.shuffle(edges)

    def end(i):
        return rng.choice([int, int, float, np.int64])(i) if labelling == "equal keys" else label(i)

    G = kind()
    G.add_nodes_from(map(label, order))
    G.add_edges_from((end(u), end(v)) for u, v in edges)
    return G


def random_edges(n, count, seed=0):
    rng = random.Random(seed)
    return [(rng.randrange(n), rng.randrange(n)) for _ in range(count if n else 0)]


def skewed_edges(n, count, seed=0):
    """A few hubs take most edges, so searches go bottom-up and arrange from the lighter layer."""
    rng = random.Random(seed)
    edges = [(int(n * rng.random() ** 4), rng.randrange(n)) for _ in range(count)]
    return [edge if rng.random() < 0.6 else edge[::-1] for edge in edges]


def grid_edges(side):
    across = [(i, i + 1) for i in range(side * side) if (i + 1) % side]
    return across + [(i, i + side) for i in range(side * (side - 1))]


def social(kind=nx.Graph, n=3000, seed=0, labelling="shuffled"):
    return build(kind, n, skewed_edges(n, 6 * n, seed), seed, labelling)


def road(side=40, seed=0):
    rng = random.Random(seed)
    return build(nx.Graph, side * side, [e for e in grid_edges(side) if rng.random() < 0.8], seed)


@st.composite
def small_graphs(draw, kinds=CLASSES, least=1, most=129):
    sizes = [least, 2, 3, 5, 7, 8, 9, 16, 31, 32, 33, 64, 65, 127, 128, 129]
    n = draw(st.sampled_from([size for size in sizes if size <= most]))
    seed = draw(st.integers(0, 2**16))
    make = draw(st.sampled_from([random_edges, skewed_edges]))
    edges = make(n, int(n * draw(st.sampled_from([0, 0.5, 1, 2, 8]))), seed)
    if draw(st.booleans()):  # a ring, so that it is in one piece
        edges += [(i, (i + 1) % n) for i in range(n)]
    labelling = draw(st.sampled_from(list(LABELLINGS)))
    return build(draw(st.sampled_from(kinds)), n, edges, seed, labelling)


def nodes_of(G):
    return st.sampled_from(list(G))
