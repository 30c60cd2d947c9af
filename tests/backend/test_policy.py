"""Which route automatic dispatch takes. How long that takes is for the benchmarks."""

import itertools
import logging

import networkx as nx
import pytest

from nx_blest.backend import policy
from nx_blest.backend.catalog import FUNCTIONS
from nx_blest.backend.interface import backend
from nx_blest.graph import reader, records
from nx_blest.search.traversal import Traversal
from tests import graphs, processes, routes

pytestmark = pytest.mark.usefixtures("automatic")


@pytest.fixture
def conversions(monkeypatch):
    made, read = [], reader.read
    monkeypatch.setattr(reader, "read", lambda G, **how: made.append(len(G)) or read(G, **how))
    return made


def served():
    return sum(getattr(backend, name).served for name in FUNCTIONS)


@pytest.mark.parametrize(
    "call",
    [
        lambda G: nx.single_source_shortest_path_length(G, 0),
        lambda G: list(nx.bfs_layers(G, 0)),
        lambda G: list(nx.bfs_successors(G, 0)),
        lambda G: list(nx.connected_components(G)),
        lambda G: nx.descendants(G, 0),
        lambda G: nx.is_connected(G),
    ],
)
@pytest.mark.parametrize("view", [False, True])
def test_the_second_full_search_takes_the_one_snapshot(conversions, call, view):
    G = graphs.social()
    G = G.subgraph(range(2900)) if view else G
    before = served()
    first = call(G)
    assert (conversions, served()) == ([], before + 1)
    assert call(G) == first
    assert conversions == [len(G)]
    assert all(call(G) == first for _ in range(4))
    assert conversions == [len(G)]


def test_partial_searches_add_up(conversions):
    G = nx.complete_graph(400)  # a search ends after one row
    for _ in range(30):
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == []
    for _ in range(30):
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == [400]


def test_a_change_starts_the_count_again(conversions):
    G = graphs.social()
    for i in range(5):
        G.add_edge(0, -1 - i)
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == []


def test_a_chosen_backend_converts_at_the_first_large_search_only(conversions):
    G = nx.grid_2d_graph(60, 60)
    nx.single_source_shortest_path_length(G, (5, 5), 3, backend="blest")
    list(nx.bfs_edges(G, (5, 5), depth_limit=3, backend="blest"))
    assert conversions == []
    nx.single_source_shortest_path_length(G, (5, 5), backend="blest")
    assert conversions == [3600]


@pytest.mark.parametrize("converted", [False, True])
def test_tiny_searches_are_declined_with_a_reason(conversions, caplog, converted):
    G = nx.grid_2d_graph(50, 50)
    nx.add_path(G, "abc")
    if converted:
        routes.convert(G)
    before = served()
    with caplog.at_level(logging.DEBUG, "nx_blest"):
        for _ in range(50):
            nx.single_source_shortest_path_length(G, (5, 5), cutoff=2.5)
            nx.node_connected_component(G, "a")
            nx.bidirectional_shortest_path(G, (5, 5), (5, 6))
    assert (served(), len(conversions)) == (before, converted)
    assert "node_connected_component is declined: the search is too small" in caplog.text


@pytest.mark.parametrize("how", [{}, {"backend": "blest"}], ids=["automatic", "chosen"])
def test_the_first_edges_of_a_hub_need_no_search_of_the_snapshot(monkeypatch, how):
    G = nx.star_graph(20_000)
    routes.convert(G)
    monkeypatch.setattr(Traversal, "__init__", None)
    assert list(itertools.islice(nx.bfs_edges(G, 5, **how), 3)) == [(5, 0), (0, 1), (0, 2)]


def test_a_paused_generator_reads_no_further_than_it_was_asked():
    asked = []
    V = nx.subgraph_view(nx.star_graph(5000), filter_node=lambda node: asked.append(node) or True)
    assert len(list(itertools.islice(nx.bfs_edges(V, 5), 10))) == 10
    assert len(asked) < 15


def test_many_sources_convert_at_once_and_only_once(conversions):
    G = graphs.social(nx.DiGraph, n=300)
    assert list(nx.closeness_centrality(G).values()) == [nx.closeness_centrality(G, u) for u in G]
    assert conversions == [300]


def test_a_graph_in_pieces_is_not_converted_to_say_so(conversions):
    G = nx.path_graph(200)
    assert nx.wiener_index(G.subgraph(set(G) - {100})) == float("inf")
    assert conversions == []


def test_a_small_view_does_not_watch_its_large_graph():
    V = nx.path_graph(5000).subgraph(range(13))
    assert nx.diameter(V) == 12
    assert not records.find(V).kept


@pytest.mark.parametrize("error", [MemoryError, reader.UnreadableGraphError])
@pytest.mark.parametrize("name", ["bfs_layers", "descendants"])
def test_after_a_failed_conversion_searches_stay_live(monkeypatch, name, error):
    attempts = []

    def read(G, **how):
        attempts.append(G)
        raise error(error.__name__)

    monkeypatch.setattr(reader, "read", read)
    G = graphs.social(n=500)
    results = [list(getattr(nx, name)(G, 0)) for _ in range(6)]
    assert results == results[:1] * 6
    assert len(attempts) == 1
    assert list(getattr(nx, name)(G, 0, backend="blest")) == results[0]
    assert nx.closeness_centrality(G.subgraph(range(9)))  # NetworkX's


@pytest.mark.parametrize("where", [(reader, "read"), (policy, "route")])
def test_a_signal_handlers_exception_is_not_swallowed(monkeypatch, where):
    def time_out(*args, **kwargs):
        raise TimeoutError

    monkeypatch.setattr(*where, time_out)
    with pytest.raises(TimeoutError):
        nx.diameter(nx.cycle_graph(100))


def test_small_work_imports_neither_numpy_nor_more_than_it_needs():
    script = """
        import sys, networkx as nx
        G = nx.grid_2d_graph(20, 20)
        nx.descendants(G, (0, 0))
        print("nx_blest.graph.snapshot" in sys.modules)
        nx.global_efficiency(G), nx.diameter(G), nx.closeness_centrality(G)
        nx.harmonic_centrality(G), dict(nx.all_pairs_shortest_path_length(G))
        print("numpy" in sys.modules, "nx_blest.search.many" in sys.modules)
    """
    result = processes.run(script, flags=["-W", "error"], NETWORKX_BACKEND_PRIORITY="blest")
    assert result.stdout.split() == ["False", "False", "True"]


@pytest.mark.parametrize("route", routes.ROUTES)
def test_the_tests_own_routes_lead_where_they_say(route):
    G = nx.path_graph(20)
    with routes.taking(route):
        for _ in range(3):
            nx.single_source_shortest_path_length(G, 0, 15, backend="blest")
    assert bool(routes.kept_snapshot(G)) == (route != "live")
