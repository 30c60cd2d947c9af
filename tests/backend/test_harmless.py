"""Programs that work without us: none may leak, raise, or pay for all of a graph to see a part."""

import concurrent.futures
import copy
import gc
import inspect
import itertools
import logging
import pickle
import sys
import threading
import weakref

import networkx as nx
import pytest

import nx_blest
from nx_blest.algorithms.declare import ALGORITHMS
from nx_blest.backend import describe
from nx_blest.graph import reader, records
from nx_blest.prepared import attributes
from tests import graphs, routes
from tests.oracle import assert_same, networkx_outcome, outcome
from tests.weights import weigh

describe.functions()
#: For the parameters that need a value. Node 0 reaches nodes 0 to 9 only.
ARGUMENTS = {"source": 0, "n": 0, "u": 0, "v": 0, "target": 3, "sources": [0], "targets": [3]}
ARGUMENTS |= {"nbunch": [0]}


def local_calls():
    """Each function that can be told where to start, with and without a weight."""
    for name, (function, *_) in ALGORITHMS.items():
        parameters = inspect.signature(function).parameters
        given = {key: value for key, value in ARGUMENTS.items() if key in parameters}
        if given and "betweenness" not in name and hasattr(nx, name):
            given |= {"distance": 2} if name == "descendants_at_distance" else {}
            yield pytest.param(name, given, id=name)
            for weight in {"weight", "distance"} & (parameters.keys() - given.keys()):
                if parameters[weight].default is None:
                    yield pytest.param(name, given | {weight: "weight"}, id=f"{name}, weighted")


class CountedRow(dict):
    reads = 0

    def __iter__(self):
        CountedRow.reads += 1
        return super().__iter__()


def island_and_mainland(size, kind):
    G = nx.path_graph(range(10, size), kind)
    nx.add_cycle(G, range(10))
    return weigh(G, "tenths")


def kind_for(name):
    return nx.Graph if name == "node_connected_component" else nx.DiGraph


@pytest.mark.parametrize(("name", "arguments"), [*local_calls()])
def test_a_local_call_reads_no_more_of_a_larger_graph(automatic, caplog, name, arguments):
    nx.config.backend_priority.generators = ["blest"]

    def counts(size, run):
        G, asked = island_and_mainland(size, kind_for(name)), []
        V = nx.subgraph_view(G, filter_node=lambda node: asked.append(node) or not 9 < node < 150)
        answers = [run(lambda: getattr(nx, name)(graph, **arguments)) for graph in (V, G)]  # noqa: B023
        for rows in (G._adj, getattr(G, "_pred", {})):
            rows.update((node, CountedRow(row)) for node, row in rows.items())
        CountedRow.reads = 0
        run(lambda: getattr(nx, name)(G, **arguments))
        return answers, len(asked), CountedRow.reads

    with caplog.at_level(logging.INFO, "nx_blest"):
        small, large = (counts(size, outcome) for size in (400, 1200))
    assert "snapshot" not in caplog.text
    their_small, their_large = (counts(size, networkx_outcome) for size in (400, 1200))
    assert large[0] == their_large[0]
    assert large[1] - small[1] <= 2 * (their_large[1] - their_small[1])
    assert large[2] == small[2]


@pytest.mark.parametrize(("name", "arguments"), [*local_calls()])
def test_a_local_call_does_not_turn_a_prepared_graph_into_networkxs(monkeypatch, name, arguments):
    G = nx.path_graph(range(10, 200), kind_for(name))
    nx.add_cycle(G, range(10))
    H, sizes, build = nx_blest.prepare(G), [], attributes.new_networkx
    monkeypatch.setattr(attributes, "new_networkx", lambda *a: sizes.append(a[0].n) or build(*a))
    assert_same(name, G, prepared=H, **arguments)
    assert max(sizes, default=0) <= 10


def test_a_view_of_a_dense_graph_stops_when_it_has_all_nodes():
    V = nx.restricted_view(nx.complete_graph(300), [7], [])
    search = nx_blest._native.LiveTraversal(records.views.rows(V), (0,), 99)
    assert search.run(30 * 300)
    assert search.layer_sizes() == [1, 298]


def test_a_filter_is_not_asked_about_a_node_that_networkx_never_meets(automatic):
    G = nx.complete_graph(60)
    nx.set_node_attributes(G, 1, "t")
    G = nx.compose(nx.empty_graph(["isolated"]), G)
    V = nx.subgraph_view(G, filter_node=lambda node: G.nodes[node]["t"] > 0)
    for call in (
        lambda: nx.single_source_dijkstra(V, 0),
        lambda: nx.shortest_path(V, 0, 5, "weight"),
        lambda: nx.descendants_at_distance(V, 0, 2),
        lambda: list(nx.bfs_layers(V, 0)),
    ):
        assert outcome(call) == networkx_outcome(call)
        assert KeyError not in outcome(call)[0]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_node_that_does_not_equal_itself(kind):
    nan = float("nan")
    G = nx.relabel_nodes(graphs.build(kind, 12, [*graphs.grid_edges(3), (4, 0), (1, 4)]), {4: nan})
    values = {"source": nan, "n": nan, "target": nan, "sources": [nan, 0], "targets": [nan, 8]}
    for name, (function, *_) in ALGORITHMS.items():
        parameters = inspect.signature(function).parameters
        needed = [key for key, each in list(parameters.items())[1:] if each.default is each.empty]
        for ends in ({}, {"source": 0}, {"target": 8}):
            given = {key: (values | ends).get(key, 2) for key in needed}
            name = name.replace("newman_betweenness", "load")
            if hasattr(nx, name):
                assert_same(name, G, may_decline=True, **given)


@pytest.mark.parametrize("error", [None, RuntimeError("dictionary changed size during iteration")])
def test_a_change_while_the_snapshot_is_read_leaves_the_search_live(automatic, monkeypatch, error):
    G, read, attempts = graphs.social(), reader._read_rows, []
    G.add_nodes_from("ab")

    def read_during_a_change(*args, **kwargs):
        attempts.append(G.add_edge("a", "b") or G.remove_edge("a", "b"))
        if error:
            raise error
        return read(*args, **kwargs)

    expected = networkx_outcome(lambda: nx.single_source_shortest_path_length(G, 0))
    monkeypatch.setattr(reader, "_read_rows", read_during_a_change)
    for _ in range(4):
        assert outcome(lambda: nx.single_source_shortest_path_length(G, 0)) == expected
    assert attempts


@pytest.mark.threads
def test_another_thread_changes_another_part_of_the_graph(automatic):
    G, stop = weigh(graphs.social(), "tenths"), threading.Event()
    G.add_nodes_from("ab")
    searches = nx.single_source_shortest_path_length, nx.single_source_dijkstra_path_length
    expected = [search(G, 0, backend="networkx") for search in searches]

    def meddle():
        while not stop.wait(0.002):
            G.add_edge("a", "b"), G.remove_edge("a", "b")

    interval, thread = sys.getswitchinterval(), threading.Thread(target=meddle)
    sys.setswitchinterval(1e-5), thread.start()
    try:
        assert all([search(G, 0) for search in searches] == expected for _ in range(60))
    finally:
        stop.set(), thread.join(), sys.setswitchinterval(interval)


def test_a_worker_thread_leaves_no_old_snapshot_behind(automatic):
    def rounds():
        G, old = graphs.social(n=600), []
        for i in range(8):
            G.add_edge(0, -1 - i)
            for _ in range(3):
                nx.single_source_shortest_path_length(G, 0)
            old.append(weakref.ref(routes.kept_snapshot(G)))
        return [snapshot() is not None for snapshot in old]

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        assert pool.submit(rounds).result() == [False] * 7 + [True]


def test_views_share_their_graphs_watch():
    G = graphs.road(20)
    gc.collect()
    before = len(records._watches)
    views = [G.subgraph(set(G) - {node}) for node in range(20)]
    snapshots = [routes.convert(graph) for graph in (G, *views)]
    assert len(records._watches) == before + 1
    routes.convert(other := nx.path_graph(5))
    other.add_edge(0, 4)
    assert [routes.kept_snapshot(graph) for graph in (G, *views)] == snapshots


@pytest.mark.parametrize("labels", ["shuffled", "odd"])
def test_a_searched_graph_can_be_hashed_and_dumped(automatic, labels):
    joblib, yaml = pytest.importorskip("joblib"), pytest.importorskip("yaml")
    G = graphs.build(nx.Graph, 200, graphs.grid_edges(14), labelling=labels)
    fields, hashes = set(vars(G)), []
    for source in itertools.islice(G, 20, 26):
        nx.single_source_shortest_path_length(G, source)
        nx.closeness_centrality(G)
        hashes.append(joblib.hash(G))
    assert set(vars(G)) == fields
    assert len(set(hashes)) == 1
    assert b"nx_blest." not in pickle.dumps(G)
    for twin in (yaml.unsafe_load(yaml.dump(G, sort_keys=False)), copy.deepcopy(G)):
        assert nx.closeness_centrality(twin) == nx.closeness_centrality(G)
