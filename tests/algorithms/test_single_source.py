import fractions
import itertools
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest.algorithms.common import NETWORKX_VERSION
from tests import graphs, routes
from tests.algorithms.family import WITH_CUTOFF, check_family
from tests.oracle import assert_same, networkx_outcome, outcome

CUTOFFS = [None, 0, 1, 2, -1, 1.5, float("inf"), float("nan"), "2", True, 10**30]
CUTOFFS += [fractions.Fraction(5, 2), np.int64(2), np.float32(0.5), [], 1j]
ORDERINGS = ["auto", "natural", "degree", "bfs", "rcm", "gorder", "jaccard"]


@pytest.mark.parametrize("kind", graphs.CLASSES)
@pytest.mark.parametrize("radius", [1, 9])
def test_an_ego_graph_has_attributes_of_its_own(kind, radius):
    G = graphs.build(kind, 60, [(0, 0), *graphs.random_edges(60, 200)])
    G.graph["name"] = "whole"
    for i, (*_, data) in enumerate([*G.edges(data=True), *G.nodes(data=True)]):
        data["number"] = i
    source = next(iter(G))
    ours, theirs = (nx.ego_graph(G, source, radius, backend=b) for b in ("blest", "networkx"))
    assert repr((ours.graph, ours._node, ours._adj, getattr(ours, "_pred", 0))) == repr(
        (theirs.graph, theirs._node, theirs._adj, getattr(theirs, "_pred", 0))
    )
    for *_, data in [*ours.edges(data=True), *ours.nodes(data=True)]:
        data.clear()
    assert all(data for *_, data in [*G.edges(data=True), *G.nodes(data=True)])


@pytest.mark.parametrize("rings", [1, 2])
def test_components_of_a_graph_that_was_searched_before(rings):
    G = nx.disjoint_union_all([nx.cycle_graph(30, nx.DiGraph)] * rings)
    assert_same("descendants", G, 0)
    assert_same("number_weakly_connected_components", G)


@given(st.data(), graphs.small_graphs(), st.sampled_from(ORDERINGS))
def test_family_equals_networkx(config, data, G, ordering):
    config.ordering = ordering
    check_family(G, data.draw(graphs.nodes_of(G)), data.draw(graphs.nodes_of(G)))


@given(st.data(), graphs.small_graphs(), st.sampled_from(ORDERINGS))
def test_family_on_a_prepared_graph(data, G, ordering):
    H = nx_blest.prepare(G, ordering)
    check_family(G, data.draw(graphs.nodes_of(G)), data.draw(graphs.nodes_of(G)), H)


@pytest.mark.parametrize(
    ("kind", "labelling"),
    [
        (nx.Graph, "shuffled"),
        (nx.DiGraph, "equal keys"),
        (nx.MultiGraph, "tuples"),
        (nx.MultiDiGraph, "shuffled"),
    ],
)
def test_family_on_social_graphs(kind, labelling):
    G = graphs.social(kind, n=1500, labelling=labelling)
    check_family(G, *list(G)[:2])


def test_family_on_a_road_graph():
    G = graphs.road()
    check_family(G, *list(G)[:2])


@pytest.mark.parametrize("cutoff", CUTOFFS, ids=repr)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_cutoffs(kind, cutoff):
    G = graphs.build(kind, 40, graphs.random_edges(40, 90))
    G.add_node("alone")
    for source in (3, "alone"):
        for name in WITH_CUTOFF:
            assert_same(name, G, source, cutoff)
        for name in ("bfs_edges", "generic_bfs_edges", "bfs_tree"):
            assert_same(name, G, source, depth_limit=cutoff)
        assert_same("predecessor", G, source, cutoff=cutoff)
    assert_same("all_pairs_shortest_path", G, cutoff)
    assert_same("all_pairs_shortest_path_length", G, cutoff)


@pytest.mark.parametrize(
    "odd", [1.0, True, np.int64(1), 99, "x", [1], [[1]], None, (1, [])], ids=repr
)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_sources_that_are_missing_or_merely_equal(kind, odd):
    G = nx.empty_graph(6, kind)
    G.add_edges_from([(0, 1), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5)])  # in a matrix's order
    for prepared in (None, nx_blest.prepare(G), nx_blest.prepare(nx.to_scipy_sparse_array(G))):
        check_family(G, odd, 3, prepared)
        check_family(G, 3, odd, prepared)
        check_family(G, odd, 1, prepared)


@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_null_graph(kind):
    check_family(kind(), 0, 1)
    check_family(kind(), 0, 1, nx_blest.prepare(kind()))
    assert_same("bfs_layers", kind(), [])


@given(graphs.small_graphs())
def test_all_pairs(G):
    G = G.subgraph(list(G)[:33]).copy()
    for name in ("all_pairs_shortest_path", "all_pairs_shortest_path_length"):
        assert_same(name, G)
    for name in ("shortest_path", "shortest_path_length"):
        assert_same(name, G)
        assert_same(name, G, method="floyd")


@pytest.mark.parametrize(
    "sources",
    [
        lambda: (0, 1),
        lambda: (1, 0),
        lambda: [5, 5, 0, 5.0],
        lambda: iter([7, 2]),
        lambda: (node for node in [7, 99]),
        lambda: {2: 0, 9: 0},
        lambda: np.array([3, 4]),
        list,
    ],
)
def test_bfs_layers_sources(sources):
    G = nx.path_graph(12)
    G.add_edge((0, 1), 11)
    expected = networkx_outcome(lambda: nx.bfs_layers(G, sources()))
    assert outcome(lambda: nx.bfs_layers(G, sources(), backend="blest")) == expected


@pytest.mark.parametrize("change", [list.sort, list.reverse, list.pop, list.clear])
@pytest.mark.parametrize("at", [0, 2])
@pytest.mark.parametrize("route", routes.ROUTES)
def test_a_caller_who_changes_a_layer_steers_the_search(change, at, route):
    G = graphs.build(nx.Graph, 200, graphs.random_edges(200, 400))

    def layers(backend):
        for level, layer in enumerate(nx.bfs_layers(G, [5, 0, 9], backend=backend)):
            if level == at:
                change(layer)
            yield list(layer)

    routes.convert(G)
    with routes.taking(route):
        assert list(layers("blest")) == list(layers("networkx"))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_long_path(kind):
    n = 70_000
    G = graphs.build(kind, n, itertools.pairwise(range(n)))
    for name in ("bfs_layers", "single_source_shortest_path_length"):
        assert_same(name, G, 0)
    assert_same("bidirectional_shortest_path", G, 0, n - 1)
    assert nx_blest.prepare(G).levels(0).tolist() == list(G)


def test_many_small_components():
    G = graphs.build(nx.DiGraph, 9000, [(i, i + 1) for i in range(9000) if i % 3 != 2])
    assert_same("weakly_connected_components", G)
    assert_same("connected_components", G.to_undirected())


@given(st.data(), graphs.small_graphs())
def test_without_exact_order_a_layer_is_in_node_order(config, data, G):
    sources = data.draw(st.lists(graphs.nodes_of(G), min_size=1, max_size=3, unique=True))
    place = {node: i for i, node in enumerate(G)}
    expected = [sorted(layer, key=place.get) for layer in nx.bfs_layers(G, sources)]
    config.exact_order = False
    assert list(nx.bfs_layers(G, sources, backend="blest")) == expected
    lengths = nx.single_source_shortest_path_length(G, sources[0])
    assert list(nx.single_source_shortest_path_length(G, sources[0], backend="blest").items()) == (
        sorted(lengths.items(), key=lambda item: (item[1], place[item[0]]))
    )
    assert_same("bfs_edges", G, sources[0])


def test_without_exact_order_on_thin_layers_of_a_large_graph(config):
    G = nx.ladder_graph(100_000)
    config.exact_order = False
    layers = itertools.islice(nx.bfs_layers(G, 500, backend="blest"), 3)
    assert list(layers) == [[500], [499, 501, 100_500], [498, 502, 100_499, 100_501]]


def test_results_share_nothing_with_each_other():
    G = graphs.road(10)
    source = next(iter(G))
    tree = nx.bfs_tree(G, source, backend="blest")
    u, v = next(iter(tree.edges))
    tree[u][v]["weight"] = tree.nodes[u]["colour"] = 1
    assert tree.pred[v][u] == {"weight": 1}
    assert sum(map(len, (data for *_, data in tree.edges(data=True)))) == 1
    assert_same("bfs_tree", G, source)


@pytest.mark.parametrize("name", ["bfs_predecessors", "single_target_shortest_path_length"])
def test_warnings_point_at_the_caller(name):
    G = nx.path_graph(3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        list(getattr(nx, name)(G, 0, backend="blest"))
        nx.shortest_path(G, backend="blest")
    expected = (NETWORKX_VERSION < (3, 5)) * (1 + ("target" in name))
    expected += NETWORKX_VERSION >= (3, 7) and name == "bfs_predecessors"
    assert [warning.filename for warning in caught] == [__file__] * expected


@given(st.integers(0, 2**16), st.sampled_from(graphs.CLASSES), st.integers(0, 2))
def test_is_bipartite(seed, kind, odd_edges):
    edges = [(u | 1, v & ~1) for u, v in graphs.random_edges(40, 45, seed)]
    assert_same(
        "is_bipartite", graphs.build(kind, 40, edges + graphs.random_edges(40, odd_edges, seed + 1))
    )


@pytest.mark.parametrize("labelling", ["shuffled", "strings", "tuples", "sparse", "equal keys"])
def test_graphs_large_enough_to_be_prefetched(labelling):
    G = graphs.build(nx.DiGraph, 7000, graphs.skewed_edges(7000, 14_000), labelling=labelling)
    G.remove_nodes_from(list(G)[::50])  # leaves holes in the dicts
    assert_same("single_source_shortest_path_length", G, max(G, key=G.out_degree))
    assert_same("weakly_connected_components", G)
