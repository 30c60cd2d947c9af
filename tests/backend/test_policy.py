"""What automatic dispatch takes on. How long that takes is for the benchmarks."""

import itertools
import logging

import networkx as nx
import pytest

from nx_blest.backend import cache, meters, policy, registry
from nx_blest.graph import reader
from tests import graphs, processes

pytestmark = pytest.mark.usefixtures("automatic")


@pytest.fixture
def conversions(monkeypatch):
    made, read = [], reader.read
    monkeypatch.setattr(reader, "read", lambda G, **how: made.append(len(G)) or read(G, **how))
    return made


@pytest.fixture
def clock(monkeypatch):
    """Makes whatever the backend times seem to take `clock(seconds)`."""
    monkeypatch.setattr(policy, "slowness", lambda: 1.0)

    def set_step(seconds):
        monkeypatch.setattr(meters, "perf_counter", itertools.count(0, seconds).__next__)

    return set_step


def served(name):
    return registry.function(name).served


@pytest.mark.parametrize(
    "call",
    [
        lambda G: nx.single_source_shortest_path_length(G, 0),
        lambda G: list(nx.bfs_layers(G, 0)),
        lambda G: list(nx.bfs_successors(G, 0)),
        lambda G: list(nx.connected_components(G)),
        lambda G: nx.descendants(G, 0),
        lambda G: nx.shortest_path_length(G, 0),
    ],
)
def test_repeated_full_searches_earn_one_conversion(conversions, clock, call):
    clock(1.0)
    G = graphs.social()
    first = call(G)
    assert conversions == []
    assert all(call(G) == first for _ in range(4))
    assert conversions == [len(G)]


def test_cheap_searches_must_add_up_to_the_rent(conversions, clock):
    G = nx.complete_graph(400)
    clock((400 * policy._CONVERT_NODE + 400 * 399 * policy._CONVERT_EDGE) / 10)
    for _ in range(30):
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == []
    for _ in range(10):
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == [400]


def test_a_mutation_clears_the_account(conversions, clock):
    clock(1.0)
    G = graphs.social()
    for i in range(5):
        G.add_edge(0, i)
        nx.single_source_shortest_path_length(G, 0)
    assert conversions == []


@pytest.mark.parametrize("converted", [False, True])
def test_local_queries_are_declined_with_a_reason(conversions, caplog, converted):
    G = nx.grid_2d_graph(50, 50)
    nx.add_path(G, "abc")
    if converted:
        nx.descendants(G, "a", backend="blest")
    before = sum(map(served, registry.FUNCTIONS))
    with caplog.at_level(logging.DEBUG, "nx_blest"):
        for _ in range(50):
            nx.ego_graph(G, (5, 5))
            nx.single_source_shortest_path_length(G, (5, 5), cutoff=2.5)
            nx.descendants(G, "a")
            nx.has_path(G, (5, 5), (5, 6))
    assert sum(map(served, registry.FUNCTIONS)) == before
    assert len(conversions) == converted
    assert "has_path is left to NetworkX: the search is too small" in caplog.text


def test_abandoned_generators_are_mostly_declined_until_one_is_used(clock):
    G = graphs.social()
    nx.descendants(G, 0, backend="blest")
    before = served("bfs_layers")
    clock(1e-6)
    for _ in range(320):
        next(nx.bfs_layers(G, 0))
    assert served("bfs_layers") - before < 20
    clock(1.0)
    before = served("bfs_layers")
    for _ in range(100):
        list(nx.bfs_layers(G, 0))
    assert served("bfs_layers") - before > 100 - policy._RETRY


def test_views_and_graphs_in_pieces_are_not_converted_for_one_search(conversions):
    G = nx.path_graph(200)
    for _ in range(10):
        nx.single_source_shortest_path_length(G.subgraph(range(150)), 0)
    assert nx.wiener_index(G.subgraph(set(G) - {100})) == float("inf")
    assert conversions == []


def test_many_sources_convert_at_once_and_only_once(conversions):
    G = graphs.social(nx.DiGraph, n=300)
    assert [nx.closeness_centrality(G, u) for u in G] == list(nx.closeness_centrality(G).values())
    assert conversions == [300]


@pytest.mark.parametrize("error", [MemoryError, reader.UnreadableGraphError])
@pytest.mark.parametrize("name", ["bfs_layers", "descendants"])
def test_a_failed_conversion_falls_back_and_is_not_tried_again(monkeypatch, clock, name, error):
    clock(1.0)
    attempts = []

    def read(G, **how):
        attempts.append(G)
        raise error(error.__name__)

    monkeypatch.setattr(reader, "read", read)
    G = graphs.social(n=500)
    results = [list(getattr(nx, name)(G, 0)) for _ in range(6)]
    assert results == results[:1] * 6
    assert len(attempts) == 1
    assert error.__name__ in cache.existing(G).failure
    with pytest.raises((MemoryError, NotImplementedError)):
        nx.descendants(G, 0, backend="blest")


@pytest.mark.parametrize("where", [(reader, "read"), (policy, "judge")])
def test_a_signal_handlers_exception_is_not_swallowed(monkeypatch, where):
    def time_out(*args, **kwargs):
        raise TimeoutError

    monkeypatch.setattr(*where, time_out)
    with pytest.raises(TimeoutError):
        nx.closeness_centrality(graphs.road(10))


def test_small_work_does_not_import_numpy():
    script = """
        import sys, networkx as nx
        G = nx.karate_club_graph()
        nx.local_efficiency(G), nx.diameter(G), nx.closeness_centrality(G)
        print("numpy" in sys.modules)
        nx.closeness_centrality(nx.grid_2d_graph(40, 40))
        print("numpy" in sys.modules)
    """
    result = processes.run(script, flags=["-W", "error"], NETWORKX_BACKEND_PRIORITY="blest")
    assert result.stdout.split() == ["False", "True"]
