"""Graphs that reach the kernels' corners, and NetworkX's answers on them."""

import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

import nx_blest

REAL_DEVICE = pytest.param(None, id="device", marks=pytest.mark.device)


def on_machines(*machines):
    """Run a test on each simulated machine, and on the real device where there is one."""
    simulated = [
        pytest.param(options, id="-".join(map(str, options.values())) or "simulated")
        for options in machines
    ]
    return pytest.mark.parametrize("machine", [*simulated, REAL_DEVICE], indirect=True)


def configured(**changes):
    return nx.config.backends.blest(**changes)


def bvss_of(G, ordering="natural"):
    return nx_blest.prepare(G, ordering=ordering)._snapshot.engine().bvss


def numbered(n, edges, directed):
    G = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    G.add_edges_from(edges)
    return G


@cache
def awkward(directed):
    """1,501 vertices. From vertex 0 the levels are thin, then wide, then thin again.

    Vertex 9 is a hub of more virtual sets than one lane queues. Vertices 1400 to 1463 have no
    out-edges in the directed graph and 1464 to 1479 have no edges, so some slice sets are empty.
    Vertex 1490 has more in-neighbours than a lane or a warp tries at once, and the one that leads
    to it is last. There are loops, and a part that cannot be reached.
    """
    rng = random.Random(1)
    edges = [(0, 1), (1, 17), (17, 9), (9, 9), (1500, 1500)]
    edges += [(9, v) for v in range(100, 1200)]
    edges += [(rng.randrange(100, 1200), rng.randrange(100, 1464)) for _ in range(5000)]
    edges += [(1463 - 64, 1480), (1480, 1481), (1481, 1500), (1481, 0)]
    edges += [(v, 1490) for v in range(20, 99)] + [(1199, 1490)]
    edges += [(1491, 1492), (1492, 1493)]
    return numbered(1501, edges, directed)


@cache
def winding(directed):
    """331 vertices in a row, numbered at random: as many levels, each in a set seen before."""
    order = list(range(1, 331))
    random.Random(2).shuffle(order)
    return numbered(331, nx.utils.pairwise([0, *order]), directed)


@cache
def road(side=30):
    """A grid with a fifth of its edges missing, in row order."""
    rng = random.Random(3)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side + 1))
    return numbered(len(grid), [e for e in grid.edges if 0 in e or rng.random() > 0.2], False)


@cache
def social(n=5003):
    return nx.barabasi_albert_graph(n, 4, seed=4)


def levels_by_networkx(G, sources, cutoff=None):
    """In node order, for a graph whose nodes are 0 to n - 1."""
    levels = np.full(len(G), -1, np.int32)
    for level, layer in enumerate(nx.bfs_layers(G, list(dict.fromkeys(sources)))):
        if cutoff is None or level <= cutoff:
            levels[layer] = level
    return levels


def assert_searches_like_networkx(G, sources, H=None):
    """Through the public API, order included. `H` is `G` prepared; by default in natural order."""
    H = nx_blest.prepare(G, ordering="natural") if H is None else H
    for source in sources:
        assert list(nx.bfs_layers(H, source, backend="blest")) == list(nx.bfs_layers(G, source))
        lengths = nx.single_source_shortest_path_length(H, source, backend="blest")
        assert list(lengths.items()) == list(
            nx.single_source_shortest_path_length(G, source).items()
        )
