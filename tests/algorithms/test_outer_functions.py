"""Functions that NetworkX makes out of others that it dispatches."""

import random

import networkx as nx
import pytest

from tests.oracle import assert_same


def graphs(kind):
    rng = random.Random(1)
    for nodes in (1, 2, 6, 9, 12):
        G = kind()
        G.add_nodes_from(rng.sample(range(nodes), nodes))
        for _ in range(2 * nodes - 2):  # some ends are other objects than the nodes that they equal
            tail, head = rng.randrange(nodes), rng.choice([int, int, float])(rng.randrange(nodes))
            G.add_edge(tail, head, weight=rng.choice([0, 1, 1, 2]))
        yield G


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("method", ["dijkstra", "bellman-ford", "unweighted", "other"])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_all_shortest_paths(kind, method, weight):
    for G in graphs(kind):
        assert_same("all_pairs_all_shortest_paths", G, weight, method)
        for source in (0, 0.0, "missing", []):
            assert_same("single_source_all_shortest_paths", G, source, weight, method)


def test_efficiency():
    for G in graphs(nx.Graph):
        G.add_node("alone")
        for v in (*G, "missing", None):
            assert_same("efficiency", G, 0, v)


def test_girth_knows_our_labels_by_identity(automatic):
    assert nx.girth(nx.cycle_graph(51)) == 51
