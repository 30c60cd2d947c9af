"""Calls that name a weight, on graphs that have none, and on those that have one somewhere."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs
from tests.oracle import assert_same, networkx_outcome, outcome

FROM_A_SOURCE = [f"single_source_dijkstra{what}" for what in ("", "_path", "_path_length")]
BETWEEN = ["dijkstra_path", "dijkstra_path_length", "bidirectional_dijkstra"]
BETWEEN += ["shortest_path", "shortest_path_length", "all_shortest_paths"]
OF_ALL = ["diameter", "center", "eccentricity", "wiener_index", "average_shortest_path_length"]


def calls(source, target, cutoff):
    for name in FROM_A_SOURCE:
        yield name, (source,), {"cutoff": cutoff}
        yield name.replace("single", "multi"), ([source, target, source],), {"cutoff": cutoff}
        yield name.replace("single_source", "all_pairs"), (cutoff,), {}
    yield "single_source_dijkstra", (source, target, cutoff), {}
    yield from ((name, (source, target), {"weight": "weight"}) for name in BETWEEN)
    yield from ((name, (), {"weight": "weight"}) for name in OF_ALL)
    for name in ("shortest_path", "shortest_path_length"):
        for ends in ({"source": source}, {"target": target}, {}):
            yield name, (), ends | {"weight": "weight"}
    yield "eccentricity", (source,), {"weight": "weight"}
    yield "closeness_centrality", (source, "weight"), {}
    yield "closeness_centrality", (None, "weight"), {}
    yield "harmonic_centrality", (None, "weight"), {}
    for undirected in (False, True):
        yield "ego_graph", (source, cutoff, True, undirected, "weight"), {}


SMALL = graphs.small_graphs(most=33)
CUTOFFS = st.sampled_from([None, 0, 1, 2, 1.5, -1, float("inf"), float("nan")])


@given(st.data(), SMALL, CUTOFFS, st.booleans())
def test_no_edge_has_the_weight(data, G, cutoff, prepare):
    source, target = (data.draw(graphs.nodes_of(G)) for _ in range(2))
    H = nx_blest.prepare(G) if prepare else None
    if not prepare:
        nx.set_edge_attributes(G, 5, "length")
    for name, args, kwargs in calls(source, target, cutoff):
        if not (prepare and name == "ego_graph"):
            assert_same(name, G, *args, prepared=H, **kwargs)


@pytest.mark.parametrize(("source", "target"), [(99, 1), (1, 99), (99, 99), ([], 1), (1.0, 3.0)])
def test_odd_ends(source, target):
    for name, args, kwargs in calls(source, target, None):
        assert_same(name, nx.path_graph(5), *args, **kwargs)
    assert_same("multi_source_dijkstra", nx.path_graph(5), [])


@given(st.data(), SMALL, CUTOFFS, st.sampled_from([0, 0.25, 7, None]))
def test_one_weight_anywhere_gives_networkxs_answer(automatic, data, G, cutoff, weight):
    nx.config.backend_priority.generators = ["blest"]
    source, target = (data.draw(graphs.nodes_of(G)) for _ in range(2))
    G.add_edge(source, next(iter(G)))
    nx.closeness_centrality(G, distance="weight")  # nothing may be remembered of this
    data.draw(st.sampled_from(list(G.edges(data=True))))[2]["weight"] = weight
    for name, args, kwargs in calls(source, target, cutoff):
        if weight is None and (name in OF_ALL or G.is_multigraph()):
            continue  # a hidden edge that cuts the graph gives one error or another

        def call():
            return getattr(nx, name)(G, *args, **kwargs)  # noqa: B023

        assert outcome(call) == networkx_outcome(call), name


def test_a_graph_with_weights_is_declined():
    G = nx.path_graph(100)
    G[98][99]["weight"] = 2
    assert nx.dijkstra_path(G, 0, 3, backend="blest") == [0, 1, 2, 3]  # it reads no further
    for graph, source in ((G, 0), (G, 99), (nx_blest.prepare(G), 0)):
        with pytest.raises(NotImplementedError):
            nx.single_source_dijkstra(graph, source, backend="blest")
    assert nx.dijkstra_path_length(nx_blest.prepare(G), 0, 99, "length") == 99
