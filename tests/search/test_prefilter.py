"""A large live search reads many rows at once, and must find what it would have step by step."""

import random

import networkx as nx
import numpy as np
import pytest

from nx_blest import _native
from nx_blest.search.cutoffs import UNLIMITED
from nx_blest.search.input import ALL_WORK
from tests import oracle, routes

NODES = 4000


class Named:
    def __init__(self, number):
        self.number = number

    def __hash__(self):
        return self.number // 2

    def __eq__(self, other):
        return isinstance(other, Named) and self.number == other.number


def seldom(odd, usual):
    rng = random.Random(0)
    return lambda i: odd(i) if rng.random() < 0.003 else usual(i)


LABELS = {
    "small ints": lambda i: int(str(i)),
    "ints round 2**30": lambda i: 2**30 - NODES // 2 + i,
    "ints round 2**60": lambda i: 2**60 - NODES // 2 + i,
    "ints of one hash": lambda i: i // 2 + i % 2 * (2**61 - 1),
    "strings of each length": lambda i: f"{i // 20}".center(i % 20, "\0-"[i % 2]),
    "some wide strings": seldom(lambda i: f"√{i}", str),
    "pairs": lambda i: (i % 64, i // 64 * 300),
    "a few equal floats": seldom(float, int),
    "a few NumPy ints": seldom(np.int64, int),
    "a few pairs of floats": seldom(lambda i: (i % 64, i // 64 * 1.0), lambda i: (i % 64, i // 64)),
    "objects": Named,
}


def graph(label, kind):
    """Each edge brings label objects of its own. One node is a hub, and some are cut off."""
    rng = random.Random(1)
    ends = [(rng.randrange(NODES), rng.randrange(NODES)) for _ in range(2 * NODES)]
    ends += [(ends[5][0], v) for v in range(0, NODES, 9)]
    return kind((label(u), label(v)) for u, v in ends)


def assert_same_live(function, *args):
    with routes.taking("live"):
        found = oracle.outcome(lambda: function(*args, backend="blest"))
    assert found == oracle.networkx_outcome(lambda: function(*args))


@pytest.mark.threads
@pytest.mark.parametrize("name", LABELS)
def test_answers(config, name):
    config.threads = 3
    G, D = graph(LABELS[name], nx.Graph), graph(LABELS[name], nx.DiGraph)
    source = max(D, key=D.out_degree)
    assert_same_live(nx.bfs_layers, G, [source])
    assert_same_live(nx.connected_components, G)
    assert_same_live(nx.single_source_shortest_path, D, source)
    assert_same_live(nx.weakly_connected_components, D)


@pytest.mark.parametrize("name", ["strings of each length", "a few equal floats"])
def test_it_pauses_after_the_same_work_whatever_the_settings(config, name):
    G = graph(LABELS[name], nx.Graph)

    def pauses(threads, internals):
        config.threads, config.cpython_internals = threads, internals
        search = _native.LiveTraversal(G._adj, (max(G, key=G.degree),), UNLIMITED)
        return [(search.run(limit), search.work) for limit in (900, 5000, 21_000, 33_333, ALL_WORK)]

    assert pauses(1, False) == pauses(1, True) == pauses(3, True)


@pytest.mark.parametrize("row", [None, {}.keys()])
def test_a_row_that_is_missing_or_no_dict(row):
    G = graph(str, nx.Graph)
    source = max(G, key=G.degree)
    odd = list(nx.bfs_layers(G, [source]))[3][40]
    if row is None:
        del G._adj[odd]
    else:
        G._adj[odd] = row
    assert_same_live(nx.single_source_shortest_path_length, G, source)
