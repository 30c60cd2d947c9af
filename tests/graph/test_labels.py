"""Labels that misbehave."""

import contextlib
import gc

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from tests import graphs, processes, routes
from tests.oracle import assert_same


class Label:
    """Runs `mischief` at the `countdown`-th hash or comparison."""

    countdown, mischief = -1, None

    def __init__(self, value):
        self.value = value

    def _tick(self):
        Label.countdown -= 1
        if Label.countdown == 0:
            Label.mischief()

    def filter(self, *rest):
        self._tick()
        return True

    def __hash__(self):
        self._tick()
        return self.value // 3

    def __eq__(self, other):
        self._tick()
        return isinstance(other, Label) and self.value == other.value


class MischiefError(Exception):
    pass


def fail(G):
    raise MischiefError


def empty_rows(G):
    for row in list(G._adj.values()):
        row.clear()


def grow_rows(G):
    for row in list(G._adj.values()):
        row.update(dict.fromkeys(range(50)))


def search_again(G):
    list(nx.bfs_layers(G, Label(1), backend="blest"))


def make(kind):
    # Each edge has labels of its own, so clearing a row frees objects that a reader may hold.
    return kind((Label(i), Label((i * step + 1) % 60)) for i in range(60) for step in (1, 7, 11))


JOBS = [
    lambda G: nx.single_source_shortest_path_length(G, Label(0), backend="blest"),
    lambda G: list(nx.bfs_layers(G, [Label(0), Label(5)], backend="blest")),
    lambda G: nx.bfs_tree(G, Label(0), reverse=True, backend="blest"),
    lambda G: nx.predecessor(G, Label(0), backend="blest"),
    lambda G: nx.descendants(G, Label(0), backend="blest"),
    lambda G: nx.single_source_shortest_path(G, Label(0), backend="blest"),
    lambda G: nx.has_path(G, Label(0), Label(30)),
    lambda G: nx.single_source_shortest_path_length(G, Label(0), 2),
    lambda G: nx.ego_graph(G, Label(0), 3, backend="blest"),
    lambda G: nx.bidirectional_dijkstra(G, Label(0), Label(30), backend="blest"),
    lambda G: list(nx.bfs_labeled_edges(G, Label(0), backend="blest")),
    lambda G: list(nx.bfs_successors(G, Label(0), backend="blest")),
    lambda G: list(nx.all_shortest_paths(G, Label(0), Label(30), backend="blest")),
    lambda G: list(nx.strongly_connected_components(G.to_directed(as_view=True), backend="blest")),
    lambda G: list(nx.connected_components(G.to_undirected(as_view=True), backend="blest")),
    lambda G: nx.descendants(G.subgraph(list(G)[:50]), Label(0), backend="blest"),
    lambda G: nx.descendants(
        nx.subgraph_view(G, filter_edge=Label.filter), Label(0), backend="blest"
    ),
    nx_blest.prepare,
]


@pytest.mark.parametrize("mischief", [fail, nx.Graph.clear, empty_rows, grow_rows, search_again])
@settings(max_examples=2 * settings().max_examples)
@given(
    st.sampled_from(JOBS),
    st.integers(1, 600),
    st.sampled_from(graphs.CLASSES),
    st.sampled_from(list(routes.ROUTES)),
)
def test_mischief_crashes_nothing_and_leaves_nothing_behind(
    automatic, mischief, job, countdown, kind, route
):
    G = make(kind)
    Label.countdown, Label.mischief = countdown, lambda: mischief(G)
    expected = (MischiefError, RuntimeError, KeyError, ValueError, TypeError, nx.NetworkXException)
    if mischief is grow_rows:  # its edges have None for their data, on which NetworkX fails too
        expected += (AttributeError,)
    with contextlib.suppress(*expected), routes.taking(route):
        job(G)
    Label.countdown = -1
    assert gc.isenabled()
    if mischief not in (empty_rows, grow_rows):  # those two go behind NetworkX's back
        assert_same("bfs_edges", G, Label(0))


def test_a_labels_error_reaches_the_caller():
    G = make(nx.Graph)
    Label.countdown, Label.mischief = 100, lambda: fail(G)
    with pytest.raises(MischiefError):
        JOBS[0](G)


def test_a_change_while_reading_ends_in_a_live_search(on_snapshots):
    G = make(nx.Graph)
    Label.countdown, Label.mischief = 100, lambda: G.add_edge(Label(0), Label(31))
    lengths = JOBS[0](G)
    assert lengths[Label(31)] == 1
    assert lengths == nx.single_source_shortest_path_length(G, Label(0), backend="networkx")


def test_labels_that_equal_nothing_or_hash_alike():
    nan = float("nan")
    G = nx.path_graph([nan, float("nan"), -1, -2, 2**61, 1, 0.0, (1, 2), object()])
    G.add_edges_from([(nan, -0.0), (-1, (1.0, 2))])
    for node in G:
        assert repr(list(nx.bfs_edges(G, node, backend="blest"))) == repr(
            list(nx.bfs_edges(G, node))
        )


@pytest.mark.parametrize("name", ["bfs_tree", "predecessor", "single_source_shortest_path"])
@pytest.mark.parametrize("route", routes.ROUTES)
def test_python_code_never_finds_the_collector_off(name, route):
    states = set()

    class Watcher:
        def __hash__(self):
            states.add(gc.isenabled())
            return id(self)

    G = nx.path_graph([(1, Watcher()) for _ in range(9)])
    with routes.taking(route):
        getattr(nx, name)(G, next(iter(G)), backend="blest")
    assert states == {True}


@pytest.mark.parametrize(
    ("name", "searched"), [("single_source_shortest_path_length", "G.copy()"), ("descendants", "G")]
)
def test_exiting_while_a_daemon_thread_hashes_a_label(name, searched):
    """The first hashes as it takes a snapshot, and the second as it builds its result."""
    script = f"""
        import threading, time, networkx as nx
        hashing = threading.Event()
        class Slow:
            def __hash__(self):
                while self is last and threading.current_thread().daemon:
                    hashing.set()
                    time.sleep(0.001)
                return id(self)
        class Lingerer:  # holds the interpreter in its shutdown while the thread wakes
            def __del__(self, sleep=time.sleep):
                sleep(0.1)
        last, lingerer = None, Lingerer()
        G = nx.path_graph([Slow() for _ in range(500)])
        nx.{name}({searched}, next(iter(G)), backend="blest")
        first, *_, last = G
        call = {{"args": (G, first), "kwargs": {{"backend": "blest"}}}}
        threading.Thread(target=nx.{name}, daemon=True, **call).start()
        print(hashing.wait(60))
    """
    assert processes.run(script, PYTHONMALLOC="debug").stdout == "True\n"


@pytest.mark.parametrize("step", [832_040, 1_346_269, 2**20, 2**32, 2**32 + 1, 7_540_113_804_746])
def test_ints_in_arithmetic_sequence_spread_over_the_index(step):
    index = _native.LabelIndex(tuple(range(0, step * 50_000, step)))
    assert index.longest_run < 500
