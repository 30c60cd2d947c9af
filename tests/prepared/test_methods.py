"""The methods that a prepared graph shares with NetworkX's graphs."""

import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs
from tests.oracle import outcome, plain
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
        data.update({name: rng.choice([1, 2, 0.5]) for name in rng.choice(shapes)})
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


READINGS = [
    *("list(G.edges), len(G.edges), str(G.edges)", "list(G.edges(data=True))", "G.order()"),
    *("list(G.edges([u, v], data='weight', default=0))", "(u, v) in G.edges", "G.edges[edge]"),
    *("list(G.in_edges(data=True)), len(G.in_edges)", "list(G.out_edges(v))", "G.graph, G.name"),
    *("list(G.nodes(data=True))", "G.nodes(data=True)[u]", "list(G.nodes.data('weight'))"),
    *("list(G.nodes.items())", "u in G.nodes, 'missing' in G.nodes", "G.nodes() == set(G)"),
    *("G[u]", "G[u][v]", "G[v][u]", "G['missing']", "G.adj", "G.pred", "G.pred[v][u]"),
    *("G.get_edge_data(u, v)", "G.get_edge_data(u, 'missing', default=0)", "list(G.adjacency())"),
    *("G.size(), G.size('weight')", "list(G.degree(weight='weight'))", "G.degree(u, 'weight')"),
    *("list(G.in_degree(weight='weight'))", "list(G.out_degree)", "G.has_predecessor(v, u)"),
    *("list(G.successors(u)), list(G.predecessors(v))", "list(G.predecessors('missing'))"),
    *("plain(G.copy())", "plain(nx.MultiGraph(G))", "list(nx.generate_edgelist(G))"),
    *("nx.degree_centrality(G)", "list(nx.isolates(G))", "nx.to_pandas_edgelist(G).to_dict()"),
    *("nx.to_scipy_sparse_array(G).toarray().tolist()", "nx.get_edge_attributes(G, 'colour')"),
]


@given(graphs.small_graphs(), st.integers(0, 99), ORDERINGS)
def test_it_reads_as_a_networkx_graph(G, seed, ordering):
    H = nx_blest.prepare(decorate(G, seed), ordering)
    edge = random.Random(seed).choice(list(G.edges) or [(0, 0, 0)[: 2 + G.is_multigraph()]])
    names = {"nx": nx, "plain": plain, "edge": edge, "u": edge[0], "v": edge[1]}
    for line in READINGS:
        ours, theirs = (
            outcome(lambda graph=graph, line=line: repr(eval(line, names | {"G": graph})))[0]
            for graph in (H, G)
        )
        assert ours == theirs or ours[1] is theirs[1] is AttributeError, line


@given(graphs.small_graphs(least=0), st.integers(0, 99), ORDERINGS)
def test_other_directions(G, seed, ordering):
    H = nx_blest.prepare(decorate(G, seed), ordering)
    assert_stands_for(H.to_undirected(), G.to_undirected())
    assert_stands_for(H.to_directed(), G.to_directed())
    if G.is_directed():
        assert_stands_for(H.reverse(), G.reverse())
        assert_stands_for(H.to_undirected(reciprocal=True), G.to_undirected(reciprocal=True))
        assert outline(H.reverse(copy=False)) == outline(G.reverse(copy=False))
    assert_stands_for(H, G)


def test_nodes_are_still_a_sequence():
    G = nx.Graph([("ant", 7), (7, (0, 1))])
    G.add_nodes_from(G, legs=6)
    H, matrix = nx_blest.prepare(G), nx_blest.prepare(nx.to_scipy_sparse_array(G))
    for nodes, expected in (H.nodes, tuple(G)), (matrix.nodes, range(3)):
        assert nodes == expected == nodes
        assert (nodes[1], nodes[np.int64(-1)], nodes[1:]) == (*expected[1:], expected[1:])
        assert (hash(nodes), repr(nodes)) == (hash(expected), repr(expected))
        assert pd.Series([1, 2, 3], index=nodes).index.tolist() == list(expected)
        assert type(pickle.loads(pickle.dumps(nodes))) is type(expected)
    assert H.nodes["ant"] == H.nodes[0, 1] == H.nodes(data=True)[7] == {"legs": 6}
    assert str(H) == "<PreparedGraph: undirected, 3 nodes, 2 edges>"


@pytest.mark.parametrize("priority", [[], ["blest"]])
def test_a_function_that_is_not_served_gets_our_advice(priority):
    G = nx.karate_club_graph()
    H, nx.config.backend_priority.algos = nx_blest.prepare(G), priority
    for call in (nx.pagerank, nx.complement, lambda H: nx.triangles(G=H, backend="blest")):
        with pytest.raises(NotImplementedError, match=r"H\.to_networkx\(\)") as caught:
            call(H)
        assert "priority" not in str(caught.value)
    expected = nx.pagerank(G)
    assert nx.pagerank(H, backend="networkx") == nx.pagerank(H.to_networkx()) == expected
    with pytest.raises(NotImplementedError):
        nx.degree_centrality(G, backend="blest")
    nx.config.fallback_to_nx = True
    assert nx.pagerank(H) == expected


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
        (lambda H: H.new_edge_key, AttributeError, r"Its to_networkx\(\)"),
        (lambda H: H.pred, AttributeError, "undirected graph has no 'pred'"),
        (lambda H: H.levls, AttributeError, "no 'levls'$"),
        (lambda H: H.add_edge(0, 5), AttributeError, "cannot be changed: its to_networkx"),
        (lambda H: H[0][1].update(weight=3), TypeError, "read-only.*to_networkx"),
        (lambda H: H.graph.setdefault("name", ""), TypeError, "read-only"),
        (lambda H: H.nodes(data=True)[0].clear(), TypeError, "read-only"),
        (lambda H: next(H.adjacency())[1].__setitem__(5, {}), TypeError, "read-only"),
        (lambda H: H.levels(0, weight="km"), ValueError, r"no edge has .*'weight'"),
        (lambda H: H.has_edge(0, 1, 0), TypeError, "only a multigraph"),
        (nx_blest.prepare, TypeError, "prepared already"),
        (lambda H: nx_blest.prepare([(0, 1)]), TypeError, "nx.from_edgelist"),
        (lambda H: nx_blest.prepare(pd.DataFrame()), TypeError, "nx.from_pandas_edgelist"),
    ],
)
def test_errors_say_what_to_do(misuse, kind, advice):
    with pytest.raises(kind, match=advice):
        misuse(nx.from_edgelist([(0, 1, {"weight": 2})], backend="blest"))
