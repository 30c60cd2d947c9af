"""Weighted searches from one or two nodes, on both routes, with many ties and mixed types."""

import datetime
import logging
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs, routes
from tests.oracle import assert_same, networkx_outcome, outcome
from tests.weights import PALETTES, weigh, weighted_graphs

INF, NAN = float("inf"), float("nan")
CUTOFFS = st.sampled_from(
    [None, None, 0, 1, 3, 0.3, 2.5, -1, INF, NAN, np.int64(2), Fraction(5, 2)]
)


def calls(source, target, cutoff):
    for what in ("", "_path", "_path_length"):
        yield f"single_source_dijkstra{what}", (source,), {"cutoff": cutoff}
        yield f"multi_source_dijkstra{what}", ([source, target, source],), {"cutoff": cutoff}
        yield f"single_source_bellman_ford{what}", (source,), {}
    yield "single_source_dijkstra", (source, target, cutoff), {}
    yield "dijkstra_predecessor_and_distance", (source, cutoff), {}
    yield "bellman_ford_predecessor_and_distance", (source,), {"heuristic": cutoff}
    yield "find_negative_cycle", (source,), {}
    for name in ("dijkstra_path", "bellman_ford_path", "astar_path"):
        yield name, (source, target), {}
        yield f"{name}_length", (source, target), {}
    yield "astar_path", (source, target), {"cutoff": cutoff}
    yield "bidirectional_dijkstra", (source, target), {}
    for method in ("dijkstra", "bellman-ford"):
        how = {"weight": "weight", "method": method}
        yield "all_shortest_paths", (source, target), how
        for name in ("shortest_path", "shortest_path_length"):
            for ends in ((source, target), (source, None), (None, target)):
                yield name, ends, how
    yield "all_shortest_paths", (source, target, "weight", "unweighted"), {}
    yield "eccentricity", (source,), {"weight": "weight"}
    yield "closeness_centrality", (source, "weight"), {}
    for undirected in (False, True):
        yield "ego_graph", (source, cutoff, True, undirected, "weight"), {}


def check(G, source, target, cutoff, prepared=None):
    odd = [w for *_, w in G.edges(data="weight") if type(w) in (int, float) and not 0 < w < INF]
    for name, args, kwargs in calls(source, target, cutoff):
        if "astar" in name and not all(w >= 0 for w in odd):
            continue  # NetworkX's may never end
        if name == "all_shortest_paths" and odd and G.number_of_edges() > 24:
            continue  # nearly every path may be a shortest one
        assert_same(name, G, *args, prepared=prepared, **kwargs)


def ends(data, G):
    return (data.draw(graphs.nodes_of(G)) for _ in range(2))


@given(st.data(), weighted_graphs(most=16), CUTOFFS)
def test_searches(data, G, cutoff):
    check(G, *ends(data, G), cutoff)


@pytest.mark.parametrize("palette", PALETTES)
def test_each_palette(palette):
    for seed, kind in enumerate(graphs.CLASSES):
        G = weigh(graphs.build(kind, 12, graphs.random_edges(12, 24, seed), seed), palette, seed)
        check(G, 0, 5, [None, 2][seed % 2])


@given(weighted_graphs(most=9), CUTOFFS)
def test_all_pairs(G, cutoff):
    for what in ("", "_path", "_path_length"):
        assert_same(f"all_pairs_dijkstra{what}", G, cutoff)
    for name in ("shortest_path", "shortest_path_length"):
        assert_same(name, G, weight="weight", method="bellman-ford")


VIEWS = [
    lambda G: G.subgraph(list(G)[1:]),
    lambda G: G.subgraph(list(G)[:4]),
    lambda G: G.edge_subgraph(list(G.edges)[::2]),
    lambda G: nx.restricted_view(G, [], list(G.edges)[::3]),
    lambda G: nx.subgraph_view(G, filter_edge=lambda u, v, key=1: key != 0 and u != v),
    lambda G: G.to_undirected(as_view=True),
    lambda G: G.to_directed(as_view=True).reverse(copy=False),
]


@pytest.mark.parametrize("make", VIEWS)
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_views(make, kind):
    G = weigh(graphs.build(kind, 12, graphs.random_edges(12, 50)), "ints and floats", 0)
    V = make(G)
    check(V, *list(V)[:2], None)


@pytest.mark.parametrize("palette", ["tenths", "random", "small ints", "NumPy floats"])
@pytest.mark.parametrize("make", [graphs.road, graphs.social])
def test_larger_graphs(make, palette):
    G = weigh(make(), palette, 1)
    source, target = max(G, key=G.degree), list(G)[7]
    for name in ("single_source_dijkstra", "single_source_bellman_ford_path_length"):
        assert_same(name, G, source)
    assert_same("bidirectional_dijkstra", G, source, target)


@pytest.mark.threads
@pytest.mark.parametrize("palette", ["tenths", "zeros"])
def test_two_threads_advance_the_ends_of_a_long_route(config, on_snapshots, palette):
    G, config.threads = weigh(nx.grid_2d_graph(150, 150), palette), 2
    nx.add_path(G, range(9000))
    for ends in (((0, 0), (149, 140)), ((3, 149), (120, 7)), ((70, 70), 4000)):
        call = partial(nx.bidirectional_dijkstra, G, *ends)
        assert outcome(partial(call, backend="blest")) == networkx_outcome(call)


def test_weights_of_very_different_sizes():
    G, rng = graphs.road(25), random.Random(0)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.choice([0.0, 10 ** rng.uniform(-12, 18), rng.random(), 1.0])
    assert_same("single_source_dijkstra", G, max(G, key=G.degree))


@pytest.mark.parametrize("palette", ["none", "int ones", "float ones"])
def test_a_large_search_reads_a_column_once(automatic, caplog, palette):
    G = weigh(graphs.social(), palette, 0)
    expected = networkx_outcome(lambda: nx.single_source_dijkstra(G, 0))
    with caplog.at_level(logging.INFO, "nx_blest"):
        assert all(outcome(lambda: nx.single_source_dijkstra(G, 0)) == expected for _ in range(4))
    assert caplog.text.count("read the weights") == 1


@given(st.data(), graphs.small_graphs(most=16), CUTOFFS)
def test_a_prepared_graph_without_the_attribute(data, G, cutoff):
    check(G, *ends(data, G), cutoff, nx_blest.prepare(G))


@pytest.mark.parametrize(
    ("source", "target"), [(99, 1), (1, 99), (99, 99), ([], 1), (1, []), (1.0, 3.0), (1, None)]
)
def test_odd_ends(source, target):
    check(weigh(nx.path_graph(5), "tenths", 0), source, target, None)
    assert_same("multi_source_dijkstra", nx.path_graph(5), [])


@pytest.mark.parametrize(
    "palette",
    [
        [Fraction(1, 3), Fraction(2, 3), 1],
        [Decimal("0.1"), Decimal("0.2")],
        [np.float32(0.1), np.float32(0.7)],
        [np.uint8(100), np.uint8(90)],
        [np.int32(3), np.int64(4), True],
        [2**53, 1, 0.5],
        [2**62, np.int64(2**62)],
        [1e308, np.float64(1e308)],
        [datetime.timedelta(1)],
        ["far"],
    ],
    ids=str,
)
def test_other_types(palette):
    for kind in (nx.Graph, nx.MultiDiGraph):
        check(weigh(graphs.build(kind, 9, graphs.random_edges(9, 30)), palette, 0), 0, 5, None)


@given(st.data(), weighted_graphs(most=16), st.booleans())
def test_functions_get_networkxs_calls(data, G, view):
    G = G.subgraph(G) if view else G
    source, target = ends(data, G)

    def record(name, *args, **how):
        made = []

        def weight(u, v, edge):
            made.append((u, v, type(edge), repr(dict(edge))))
            return [None, 1, 0.5, 2, 2][len(made) % 5] if "bellman" not in name else 1.5

        def heuristic(node, goal):
            made.append((node, goal))
            return len(made) % 3

        more = {"heuristic": heuristic, "cutoff": 4} if name == "astar_path" else {}
        return outcome(lambda: getattr(nx, name)(G, *args, weight=weight, **more, **how)), made

    for name in ("single_source_dijkstra", "bidirectional_dijkstra", "astar_path"):
        expected = networkx_outcome(lambda: record(name, source, target))  # noqa: B023
        with routes.taking("snapshot"):
            assert outcome(lambda: record(name, source, target, backend="blest")) == expected  # noqa: B023
    name = "single_source_bellman_ford_path_length"
    assert outcome(lambda: record(name, source, backend="blest")) == networkx_outcome(
        lambda: record(name, source)
    )
