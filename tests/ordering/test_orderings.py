import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from tests import graphs

NAMES = ["natural", "degree", "bfs", "rcm", "gorder", "jaccard"]


def order_of(G, name, **options):
    H = nx_blest.prepare(G, name, **options)
    return [H.nodes[node] for node in H.permutation]


@given(graphs.small_graphs(least=0), st.sampled_from(NAMES), st.sampled_from([8, 24, 2**16]))
def test_each_is_a_permutation(G, name, window):
    assert sorted(nx_blest.prepare(G, name, window=window).permutation) == list(range(len(G)))


@pytest.mark.parametrize("name", NAMES)
def test_threads_do_not_change_it(config, name):
    G = nx.to_scipy_sparse_array(graphs.social(nx.DiGraph))
    orders = [order_of(G, name, window=128) for config.threads in (1, 2, 7)]
    assert orders[0] == orders[1] == orders[2]


def test_degree_classes_fall():
    G = nx.Graph(graphs.social())
    classes = [len(G[node]).bit_length() for node in order_of(G, "degree")]
    assert classes == sorted(classes, reverse=True)


def test_rcm_finds_the_band_of_a_shuffled_grid():
    G = graphs.build(nx.Graph, 900, graphs.grid_edges(30))
    place = {node: i for i, node in enumerate(order_of(G, "rcm"))}
    assert max(abs(place[u] - place[v]) for u, v in G.edges) <= 31


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_gorder_always_takes_a_best_score(kind):
    G = graphs.build(kind, 90, [(u, v) for u, v in graphs.skewed_edges(90, 300) if u != v])
    order = order_of(G, "gorder")

    def score(v, window):
        edges = sum(G.has_edge(u, v) + (G.is_directed() and G.has_edge(v, u)) for u in window)
        return edges + sum(len(G[u].keys() & G[v].keys()) for u in window)

    for i in range(1, len(order)):
        window = order[max(0, i - 5) : i]
        assert score(order[i], window) == max(score(v, window) for v in order[i:])


@pytest.mark.parametrize("window", [8, 40, 2**16])
def test_jaccard_is_algorithm_1(window):
    G = graphs.build(nx.DiGraph, 101, graphs.skewed_edges(101, 400), labelling="in order")
    graph = nx_blest.prepare(G, "natural")._snapshot.graph
    order = _native.jaccard_order(
        graph, graph.permutation, window=window, threads=2, progress=None
    ).tolist()
    for start in range(0, len(G), window):
        members = order[start : start + window]
        assert sorted(members) == list(G)[start : start + window]
        for i, chosen in enumerate(members):
            union = set().union(*(G[v] for v in members[i - i % 8 : i]))
            similarity = {
                v: len(union & set(G[v])) / max(1, len(union | set(G[v]))) for v in members[i:]
            }
            assert similarity[chosen] == max(similarity.values())


def test_jaccard_packs_shuffled_twins():
    edges = [
        (8 * g + i, (37 * g + 11 * k) % 800) for g in range(100) for i in range(8) for k in range(6)
    ]
    G = graphs.build(nx.DiGraph, 800, edges)
    assert nx_blest.prepare(G, "natural").stats.compression < 0.15
    assert nx_blest.prepare(G, "jaccard").stats.compression == 1


def test_a_hub_does_not_make_them_quadratic():
    # Comparing every pair of leaves would take some 10**11 steps, and so never end.
    n = 300_000
    star = scipy.sparse.coo_array((np.ones(n), (np.zeros(n, int), np.arange(n))), shape=(n, n))
    assert nx_blest.prepare(star, "jaccard", directed=False, window=2**20).levels(1).max() == 2
