"""The methods that a prepared graph shares with NetworkX's graphs."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs
from tests.oracle import outcome
from tests.prepared.comparing import assert_stands_for, outline

ORDERINGS = st.sampled_from(["natural", "degree", "rcm"])


def decorate(G, seed):
    """Gives some nodes and edges attributes, and a multigraph some keys of its own."""
    rng = random.Random(seed)
    G.graph["name"] = "sample"
    if G.is_multigraph() and seed % 2:
        G.add_edges_from((u, v, "named", {}) for u, v in list(G.edges())[::3])
    shapes = [{"weight": 1}, {}, {"colour": 1, "weight": 2}][: seed % 4]
    for *_, data in [*G.edges(data=True), *G.nodes(data=True)] if shapes else ():
        data.update(rng.choice(shapes))
    return G


@given(graphs.small_graphs(), st.integers(0, 99), ORDERINGS)
def test_questions_get_networkxs_answers(G, seed, ordering):
    H, rng = nx_blest.prepare(decorate(G, seed), ordering), random.Random(seed)
    some = [*rng.choices(list(G), k=4), max(G, key=G.degree), "missing", 1.0, None, [0]]
    pairs = [*rng.choices(list(G.edges()) or [(0, 0)], k=6), *zip(some, some, strict=True)]
    pairs += [(rng.choice(some), rng.choice(some)) for _ in range(9)]

    def same(question):
        ours, theirs = outcome(lambda: question(H)), outcome(lambda: question(G))
        if theirs[0][:2] == ("at the call", TypeError):  # Python's words for an unhashable value
            assert ours[0][:2] == theirs[0][:2]
        else:
            assert ours == theirs

    for u, v in pairs:
        same(lambda graph, u=u: graph.has_node(u))
        same(lambda graph, u=u: list(graph.neighbors(u)))
        same(lambda graph, u=u: graph.degree[u])
        same(lambda graph, u=u: graph.degree(u) if u in G else list(graph.degree(u)))
        same(lambda graph, u=u, v=v: list(graph.degree([u, v, u], weight="absent")))
        same(lambda graph, u=u, v=v: graph.has_edge(u, v))
        same(lambda graph, u=u, v=v: graph.number_of_edges(u, v))
        for key in (0, 1, 1.0, "named") if G.is_multigraph() else ():
            same(lambda graph, u=u, v=v, key=key: graph.has_edge(u, v, key))
    same(lambda graph: (len(graph.degree), dict(graph.degree()), str(graph.degree)))
    same(lambda graph: (nx.density(graph), nx.degree_histogram(graph)))


@given(st.data(), graphs.small_graphs(least=0), st.integers(0, 99), ORDERINGS)
def test_subgraphs_are_networkxs_views(data, G, seed, ordering):
    H = nx_blest.prepare(decorate(G, seed), ordering)
    share = data.draw(st.sampled_from([0, 0.1, 0.3, 0.5, 0.9, 1]))
    nodes = [*random.Random(seed).sample(list(G), int(share * len(G))), "missing"]
    if data.draw(st.booleans()):
        nodes = [float(n) if type(n) is int and abs(n) < 2**50 else n for n in nodes] + nodes
    collection = data.draw(st.sampled_from([list, set, iter, dict.fromkeys]))
    assert_stands_for(H.subgraph(collection(nodes)), G.subgraph(collection(nodes)))


@pytest.mark.parametrize("kind", graphs.CLASSES)
@pytest.mark.parametrize("chosen", [[40, 9, 0, 17, 33], np.array([40, 9, 0, 17, 33])], ids=type)
def test_a_small_part_of_a_hubs_row(kind, chosen):
    spokes = [(0, i) for i in range(100)] + [(i, 0) for i in range(100)]
    G = decorate(graphs.build(kind, 100, spokes), 3)
    H = nx_blest.prepare(G)
    assert_stands_for(H.subgraph(chosen), G.subgraph(chosen))
    assert [H.number_of_edges(0, v) for v in G] == [G.number_of_edges(0, v) for v in G]


def test_other_arguments_of_subgraph():
    G = nx.grid_2d_graph(3, 3)
    H = nx_blest.prepare(G)
    assert H.subgraph(None) is H.subgraph(G) is H
    assert_stands_for(H.subgraph((0, 1)), G.subgraph((0, 1)))
    for bad in (7, [[0]]):
        assert outcome(lambda bad=bad: H.subgraph(bad)) == outcome(lambda bad=bad: G.subgraph(bad))


def test_a_subgraph_of_a_subgraph_of_a_matrix():
    G = nx.cycle_graph(12, nx.DiGraph)
    H = nx_blest.prepare(nx.to_scipy_sparse_array(G))
    assert_stands_for(H.subgraph(range(9)).subgraph(range(2, 12)), G.subgraph(range(2, 9)))


def test_the_diameter_of_the_largest_component():
    edges = pd.DataFrame(graphs.random_edges(300, 260), columns=["source", "target"]).astype(str)
    diameters = [
        nx.diameter(H.subgraph(max(nx.connected_components(H), key=len)))
        for H in (nx.from_pandas_edgelist(edges, backend=name) for name in ("blest", None))
    ]
    assert diameters[0] == diameters[1] > 1


def test_to_networkx_gives_a_graph_of_ones_own():
    G = nx.path_graph(3)
    H = nx_blest.prepare(G)
    first = H.to_networkx()
    first.add_edge(0, 2)
    first.graph["name"] = "changed"
    assert outline(H.to_networkx()) == outline(G)


@pytest.mark.parametrize(
    ("misuse", "kind", "advice"),
    [
        (lambda H: H.edges, AttributeError, r"no 'edges'. Its to_networkx\(\)"),
        (lambda H: H.graph, AttributeError, "to_networkx"),
        (lambda H: H.levls, AttributeError, "no 'levls'$"),
        (lambda H: H.add_edge(0, 5), AttributeError, "cannot be changed: its to_networkx"),
        (lambda H: H[0], TypeError, r"neighbors\(node\)"),
        (lambda H: H.has_edge(0, 1, 0), TypeError, "only a multigraph"),
        (lambda H: H.degree(weight="weight"), ValueError, "weight=None"),
        (nx_blest.prepare, TypeError, "prepared already"),
        (lambda H: nx_blest.prepare([(0, 1)]), TypeError, "nx.from_edgelist"),
        (lambda H: nx_blest.prepare(pd.DataFrame()), TypeError, "nx.from_pandas_edgelist"),
    ],
)
def test_errors_say_what_to_do(misuse, kind, advice):
    with pytest.raises(kind, match=advice):
        misuse(nx.from_edgelist([(0, 1, {"weight": 2})], backend="blest"))
