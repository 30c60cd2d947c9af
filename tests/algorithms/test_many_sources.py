import logging

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest.search import many
from tests import graphs
from tests.oracle import assert_same


@pytest.fixture(autouse=True, params=["as small graphs", "as large graphs"])
def both_ways(request, monkeypatch):
    if request.param == "as large graphs":
        monkeypatch.setattr(many, "_SMALL_GRAPH", 0)


EXTREMES = ["diameter", "radius", "center", "periphery"]
OF_ALL = [
    *EXTREMES,
    "closeness_centrality",
    "harmonic_centrality",
    "eccentricity",
    "average_shortest_path_length",
    "wiener_index",
    "global_efficiency",
]


@given(graphs.small_graphs(least=0), st.booleans())
def test_equal_networkx(G, prepare):
    prepared = nx_blest.prepare(G) if prepare else None
    for name in OF_ALL:
        assert_same(name, G, prepared=prepared)
    for name in EXTREMES:
        assert_same(name, G, usebounds=True, prepared=prepared)


@given(st.data(), graphs.small_graphs(), st.booleans())
def test_other_arguments(data, G, prepare):
    H = nx_blest.prepare(G) if prepare else None
    node = data.draw(graphs.nodes_of(G))
    some, others = (data.draw(st.lists(graphs.nodes_of(G), max_size=20)) for _ in range(2))
    assert_same("closeness_centrality", G, node, prepared=H)
    assert_same("closeness_centrality", G, wf_improved=False, prepared=H)
    for nbunch in (node, some, [*some, "missing"]):
        assert_same("eccentricity", G, nbunch, prepared=H)
        assert_same("harmonic_centrality", G, nbunch, prepared=H)
        assert_same("harmonic_centrality", G, sources=nbunch, prepared=H)
        assert_same("harmonic_centrality", G, nbunch, sources=others, prepared=H)


@pytest.mark.parametrize("prepare", [False, True])
@pytest.mark.parametrize("bad", [99, [[0]], 1.0, "ab"], ids=repr)
def test_odd_nodes(bad, prepare):
    G = nx.cycle_graph(5, nx.DiGraph)
    for name in ("closeness_centrality", "eccentricity", "harmonic_centrality"):
        assert_same(name, G, bad, prepared=nx_blest.prepare(G) if prepare else None)


@pytest.mark.parametrize("prepare", [False, True])
def test_arguments_that_need_no_search(prepare):
    G = nx.path_graph(5)
    H = nx_blest.prepare(G) if prepare else None
    lengths = dict(nx.all_pairs_shortest_path_length(G))
    for name in EXTREMES:
        assert_same(name, G, e={0: 7, 3: 2, 4: 7}, prepared=H)
    assert_same("eccentricity", G, sp=lengths, prepared=H)
    assert_same("eccentricity", G, sp=1, prepared=H)
    if nx.__version__ >= "3.7":
        assert_same("closeness_centrality", G, sp=lengths, prepared=H)
    for method in ("dijkstra", "floyd-warshall", "floyd-warshall-numpy", "unknown"):
        assert_same("average_shortest_path_length", G, method=method, prepared=H)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_leaves_take_their_neighbours_totals(kind):
    pair, looped_pair, lone_loop = [(0, 1)], [(0, 1), (1, 1)], [(0, 0)]
    star, doubled = [(0, leaf) for leaf in range(1, 12)], [(0, 1), (0, 1), (1, 2)]
    tree = [(node // 2, node) for node in range(1, 40)]
    parts = [kind(edges) for edges in (pair, looped_pair, lone_loop, star, doubled, tree)]
    for G in [*parts, nx.disjoint_union_all(parts)]:
        for name in OF_ALL:
            assert_same(name, G)


def giant(G):
    parts = nx.strongly_connected_components(G) if G.is_directed() else nx.connected_components(G)
    return G.subgraph(max(parts, key=len)).copy()


@pytest.mark.parametrize(
    "make",
    [
        lambda: giant(graphs.road(26)),
        lambda: giant(graphs.social(n=600)),
        lambda: giant(graphs.social(nx.DiGraph, n=600)),
        lambda: nx.cycle_graph(530),  # every node is alike, so the bounds stall
        lambda: nx.cycle_graph(130, nx.DiGraph),
        lambda: nx.random_labeled_tree(300, seed=1),
    ],
)
def test_extremes_of_larger_graphs(make):
    G = make()
    e = nx.eccentricity(G)
    assert nx.eccentricity(G, backend="blest") == e
    for name in EXTREMES:
        assert getattr(nx, name)(G, backend="blest") == getattr(nx, name)(G, e=e)


def test_the_bounds_need_few_searches_on_a_road_graph(caplog):
    G = giant(graphs.road(60))
    with caplog.at_level(logging.DEBUG, "nx_blest"):
        nx.diameter(G, backend="blest")
    [(rounds, left, _)] = [record.args for record in caplog.records if "rounds" in record.msg]
    assert rounds + left < 40


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_centralities_over_several_passes(kind):
    G = graphs.build(kind, 1100, graphs.skewed_edges(1100, 1500))
    assert_same("closeness_centrality", G)
    assert_same("harmonic_centrality", G)
    assert_same("harmonic_centrality", G, list(G)[:600])


def test_global_efficiency_drifts_as_networkx_does():
    G = graphs.social(n=1200)
    true_sum = sum(nx.harmonic_centrality(G, backend="blest").values()) / (1200 * 1199)
    expected = nx.global_efficiency(G)
    assert abs(true_sum / expected - 1) > 1e-12
    assert nx.global_efficiency(G, backend="blest") == expected


def test_progress_bar_on_request_only(config, capsys):
    G = graphs.road(12)
    nx.closeness_centrality(G, backend="blest")
    assert capsys.readouterr().err == ""
    config.progress = True
    nx.closeness_centrality(G, backend="blest")
    nx_blest.prepare(G, "jaccard")
    shown = capsys.readouterr().err
    assert all(f"{step}: 100%" in shown for step in ("Searching", "Gorder", "Jaccard windows"))


def test_small_searches_from_some_sources_write_no_levels(monkeypatch):
    """An array of levels costs O(n) a source, however little the source reaches."""
    monkeypatch.setattr(many, "levels", None)
    G = nx.Graph((i, i + 1) for i in range(0, 6000, 2))
    assert_same("harmonic_centrality", G, sources=range(0, 6000, 2))
    assert_same("harmonic_centrality", G, range(0, 6000, 20))
