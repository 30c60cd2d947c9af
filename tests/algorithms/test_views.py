"""Views of each kind, and views of views, on every route."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_blest.graph import views
from tests import graphs, routes
from tests.algorithms.family import check_family
from tests.oracle import assert_same


def some(items, rng):
    share = rng.choice([0.15, 0.7, 0.95])
    return [item for item in items if rng.random() < share]


def edges_of(G):
    return list(G.edges(keys=True) if G.is_multigraph() else G.edges)


def by_a_function(G, rng):
    nodes, edges = set(some(G, rng)), set(some(edges_of(G), rng))
    if not G.is_directed():
        edges |= {(v, u, *key) for u, v, *key in edges}
    return nx.subgraph_view(G, filter_node=nodes.__contains__, filter_edge=lambda *e: e in edges)


STOCK = {
    "subgraph": lambda G, rng: G.subgraph(some(G, rng)),
    "induced": lambda G, rng: nx.induced_subgraph(G, some(G, rng)),
    "edge subgraph": lambda G, rng: G.edge_subgraph(some(edges_of(G), rng)),
    "restricted": lambda G, rng: nx.restricted_view(G, list(G)[:2], some(edges_of(G), rng)[::3]),
    "copy": lambda G, rng: G.copy(as_view=True),
    "directed": lambda G, rng: G.to_directed(as_view=True),
    "undirected": lambda G, rng: G.to_undirected(as_view=True),
    "reverse": lambda G, rng: G.to_directed(as_view=True).reverse(copy=False),
}


class Shown(nx.filters.show_nodes):
    pass


VIEWS = STOCK | {"function": by_a_function}
VIEWS["subclass"] = lambda G, rng: nx.subgraph_view(G, filter_node=Shown(some(G, rng)))


@settings(max_examples=2 * settings().max_examples)
@given(
    st.sampled_from(graphs.CLASSES),
    st.sampled_from(list(graphs.LABELLINGS)),
    st.lists(st.sampled_from(list(VIEWS)), min_size=1, max_size=3),
    st.integers(0, 2**16),
)
def test_views_equal_networkx(kind, labelling, chain, seed):
    rng = random.Random(seed)
    V = graphs.build(kind, 20, graphs.skewed_edges(20, 70, seed), seed, labelling)
    for name in chain:
        V = VIEWS[name](V, rng)
    if nodes := list(V):
        check_family(V, rng.choice(nodes), rng.choice(nodes))
    for name in ("closeness_centrality", "diameter", "all_pairs_shortest_path_length"):
        assert_same(name, V, may_decline=True)


@pytest.mark.parametrize("view", STOCK)
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_a_view_keeps_its_snapshot_until_its_graph_changes(kind, view):
    G = graphs.build(kind, 40, graphs.random_edges(40, 200))
    V = STOCK[view](G, random.Random(0))
    assert views.Description(V).is_closed
    assert routes.convert(V) is routes.kept_snapshot(V)
    u, v, *key = edges_of(V)[0]
    G.remove_edge(*((u, v) if G.has_edge(u, v, *key) else (v, u)), *key)
    assert routes.kept_snapshot(V) is None
    check_family(V, u, v)


def test_a_parallel_edge_that_comes_or_goes_changes_a_view():
    G = nx.MultiGraph([(0, 1), (1, 2)])
    V = nx.restricted_view(G, [], [(1, 2, 0)])
    for change in (lambda: G.add_edge(1, 2), lambda: G.remove_edge(1, 2, 1)):
        routes.convert(V)
        change()
        assert_same("descendants", V, 0)


def test_a_filters_own_set_may_change():
    shown = nx.filters.show_nodes(range(5))
    V = nx.subgraph_view(nx.path_graph(9), filter_node=shown)
    for change in (
        lambda: shown.nodes.add(5),
        lambda: shown.nodes.symmetric_difference_update({3, 6}),
        lambda: setattr(shown, "nodes", {0, 1}),
    ):
        routes.convert(V)
        change()
        assert_same("descendants", V, 0)


def test_a_users_filter_is_asked_again_at_each_call():
    limit = 3
    V = nx.subgraph_view(nx.path_graph(9), filter_node=lambda node: node < limit)
    for limit in (3, 7, 5):  # noqa: B007
        assert_same("descendants", V, 0)
        assert_same("closeness_centrality", V)
    assert routes.kept_snapshot(V) is None


def test_a_filters_error_reaches_the_caller():
    V = nx.subgraph_view(nx.path_graph(9), filter_edge=lambda u, v: 1 / (v - 5))
    assert_same("descendants", V, 0)
    assert_same("bfs_layers", V, 0)


@given(st.integers(0, 2**16))
def test_an_undirected_view_may_hide_one_direction_of_an_edge(seed):
    G = graphs.build(nx.Graph, 30, graphs.random_edges(30, 50, seed), seed)
    V = nx.subgraph_view(G, filter_edge=lambda u, v: (u * 7 + v) % 3)
    for name in ("connected_components", "number_connected_components", "is_connected"):
        assert_same(name, V)
    assert_same("bfs_layers", V, 0)
    assert_same("shortest_path", V, 0, 9)
    assert_same("is_bipartite", V, may_decline=True)
    assert_same("diameter", V, may_decline=True)
