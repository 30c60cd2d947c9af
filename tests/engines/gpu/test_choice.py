"""The decisions of engine="auto", on a clock that only the stand-in engines move."""

import logging
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import nx_blest
from nx_blest.engines import choice, contest, gpu
from nx_blest.engines.cpu import CpuEngine
from nx_blest.search import lazy
from tests.engines.gpu import graphs
from tests.engines.gpu.graphs import configured

#: The CPU's time for a whole search, and for a pass of 512 sources.
CPU = 1 / 64


class World:
    """Both engines really search on the CPU, and charge the clock what the test says."""

    def __init__(self):
        self.now, self.gpu_seconds, self.gpu_level_seconds = 0.0, CPU / 4, 0.0
        self.looks = self.cpu_advances = 0
        self.ran = []  # for each whole search or pass, its engine

    def unavailable(self):
        self.looks += 1

    def search(self, G, H, cutoff=None, source=0):
        began = self.now
        found = nx.single_source_shortest_path_length(H, source, cutoff, backend="blest")
        assert len(found) == len(G) or cutoff or source
        return self.now - began


class ChargedSearch:
    def __init__(self, world, search, n):
        self._world, self._search, self._n = world, search, n

    def __getattr__(self, name):
        return getattr(self._search, name)

    def advance(self, work):
        before = self.reached
        self._search.advance(work)
        self._world.now += CPU * (self.reached - before) / self._n
        self._world.cpu_advances += 1
        self._world.ran += ["cpu"] * self.done


@pytest.fixture
def world(monkeypatch):
    world = World()

    class Cpu(CpuEngine):
        def start(self, sources, depth):
            return ChargedSearch(world, super().start(sources, depth), self._bvss.n)

        def sweep(self, sources, report):
            world.now += CPU * len(sources) / 512
            world.ran += ["cpu"] * (len(sources) // 512)
            return super().sweep(sources, report)

    class Gpu(CpuEngine):
        def search(self, sources, depth, order):
            found = super().search(sources, depth, order)
            world.now += world.gpu_seconds + world.gpu_level_seconds * found.layers
            world.ran += ["gpu"] * (depth > 8 or found.reached > 10_000)
            return found

        def sweep(self, sources):
            world.now += world.gpu_seconds * len(sources) / 512
            world.ran += ["gpu"] * (len(sources) // 512)
            return super().sweep(sources)

    monkeypatch.setattr(contest, "clock", lambda: world.now)
    monkeypatch.setattr(choice, "CpuEngine", Cpu)
    monkeypatch.setattr(choice, "HEAD_START", 2**12)
    monkeypatch.setattr(gpu, "engine", Gpu)
    monkeypatch.setattr(gpu, "unavailable", world.unavailable)
    with configured(engine="auto", threads=1):
        yield world


@pytest.fixture
def started(world):
    contest.search_start.made = contest.sweep_start.made = True
    return world


@pytest.fixture(scope="module")
def wide():
    """Large, in a few levels."""
    return nx.barabasi_albert_graph(12_000, 4, seed=1)


@pytest.fixture(scope="module")
def deep():
    """40 thick levels."""
    return nx.DiGraph(
        [(0, v) for v in range(1, 101)]
        + [
            (u, (u - 1) // 100 * 100 + 101 + (u + k) % 100)
            for u in range(1, 3901)
            for k in range(48)
        ]
    )


def prepared(G):
    return nx_blest.prepare(G, ordering="natural")


@pytest.mark.parametrize(
    ("graph", "fixed", "level", "faster"),
    [
        ("wide", 1 / 8, 0, "gpu"),
        ("wide", 0.9, 0, "gpu"),
        ("wide", 1.1, 0, "cpu"),
        ("wide", 4, 0, "cpu"),
        ("wide", 0, 1, "cpu"),
        ("deep", 1 / 8, 1 / 400, "gpu"),
        ("deep", 0, 1 / 2, "cpu"),
    ],
)
def test_it_settles_on_the_faster_engine(started, request, graph, fixed, level, faster):
    G = request.getfixturevalue(graph)
    H, layers = prepared(G), len(list(nx.bfs_layers(G, 0)))
    started.gpu_seconds, started.gpu_level_seconds = fixed * CPU, level * CPU
    total = sum(started.search(G, H) for _ in range(30))
    start = (fixed + level) * CPU  # a first launch, of no levels
    assert total - start <= 1.25 * 30 * CPU * min(1, fixed + level * layers)
    assert started.ran[2:].count(faster) >= len(started.ran[2:]) - 1


def test_it_looks_again_and_follows_a_change_either_way(started, wide):
    H = prepared(wide)
    for gpu_seconds, faster in [(2 * CPU, "cpu"), (CPU / 2, "gpu"), (2 * CPU, "cpu")]:
        started.gpu_seconds = gpu_seconds
        for _ in range(50):
            started.search(wide, H)
        assert started.ran[-4:].count(faster) >= 3


def test_one_slow_search_changes_nothing(started, wide):
    H = prepared(wide)
    for started.gpu_seconds in [CPU / 4] * 4 + [2 * CPU] + [CPU / 4] * 3:
        started.search(wide, H)
    assert started.ran == ["cpu"] + ["gpu"] * 7


def test_thin_levels_and_small_searches_never_look_for_a_device(started, wide):
    path = nx.path_graph(40_000)
    for G, cutoff in ((path, None), (wide, 1)):
        H = prepared(G)
        for _ in range(5):
            started.search(G, H, cutoff)
    assert started.looks == 0


def test_a_device_is_started_once_it_could_have_saved_its_start(world, wide, caplog, monkeypatch):
    monkeypatch.setattr(contest, "START_SECONDS", 9.5 * CPU)
    H = prepared(wide)
    with caplog.at_level(logging.INFO, "nx_blest"):
        for _ in range(10):
            world.search(wide, H)
        assert world.looks == 0
        assert caplog.text.count("large searches stay on the CPU") == 1
        world.search(wide, H)
        world.search(wide, H)
    assert world.ran == ["cpu"] * 11 + ["gpu"]
    assert "starting the GPU" in caplog.text
    assert "the GPU is the faster" in caplog.text


@pytest.mark.parametrize(("engine", "earns"), [("auto", True), ("cpu", False)])
@pytest.mark.parametrize("call", [nx_blest.PreparedGraph.levels, nx.descendants])
def test_only_searches_under_auto_count_towards_the_start(world, wide, call, engine, earns):
    H = prepared(wide)
    with configured(engine=engine):
        call(H, 0)
    assert contest.search_start.is_earned(contest.START_SECONDS - CPU / 2) == earns


def test_a_graph_is_copied_once_it_could_have_saved_the_copy(started, wide, monkeypatch):
    monkeypatch.setattr(contest, "UPLOAD_SECONDS_PER_EDGE", 3.5 * CPU / (2 * wide.size()))
    H = prepared(wide)
    for _ in range(5):
        started.search(wide, H)
    assert started.ran == ["cpu"] * 4 + ["gpu"]


def test_engine_gpu_uses_the_device_from_the_first_call(world, wide):
    with configured(engine="gpu"):
        world.search(wide, prepared(wide))
    assert (world.ran, world.cpu_advances) == (["gpu"], 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda H: list(nx.bfs_layers(H, 0, backend="blest")),
        lambda H: nx.single_source_shortest_path_length(H, 0, 4, backend="blest"),
        lambda H: nx.descendants(H, 0, backend="blest"),
        lambda H: H.levels(0).tolist(),
    ],
    ids=["lazy", "cutoff", "set", "levels"],
)
def test_a_graph_that_has_gone_to_the_gpu_starts_there(started, wide, call):
    H = prepared(wide)
    expected = call(H)
    started.cpu_advances = 0
    assert call(H) == call(H) == expected
    assert (started.ran, started.cpu_advances) == (["cpu", "gpu", "gpu"], 0)


def test_a_caller_who_stops_early_costs_one_launch_and_can_still_move_midway(
    started, wide, monkeypatch
):
    monkeypatch.setattr(
        lazy.Layers, "head_start", lambda *args, **how: 0
    )  # or no engine would be asked
    H, layers = prepared(wide), list(nx.bfs_layers(wide, 11_999))
    for wanted in (None, 2, 2, 2):
        assert list(islice(nx.bfs_layers(H, 11_999, backend="blest"), wanted)) == layers[:wanted]
    assert started.ran == ["cpu", "gpu"]
    started.cpu_advances = 0
    assert list(nx.bfs_layers(H, 11_999, backend="blest")) == layers
    assert started.ran[-1] == "gpu"
    assert started.cpu_advances > 0


def test_after_a_small_search_the_next_starts_on_the_cpu(started, wide):
    G = nx.union(wide, nx.Graph([(-1, -2)]))
    H = prepared(G)
    for source in (1, 1, -1, -1, -1, 1):
        started.search(G, H, source=source)
    assert started.ran == ["cpu", "gpu", "gpu", "cpu", "cpu", "gpu"]


def sweep(passes):
    bvss = graphs.bvss_of(graphs.social(1000))
    sources = np.arange(512 * passes + 7, dtype=np.uint32) % 1000
    reports = []
    found = choice.ChosenEngine(bvss).sweep(sources, reports.append)
    assert all(map(np.array_equal, found, CpuEngine(bvss).sweep(sources)))
    assert reports == sorted(reports)


def test_a_short_sweep_starts_no_device(world):
    sweep(4)
    assert world.looks == 0


@pytest.mark.parametrize(("gpu_seconds", "faster"), [(CPU / 4, "gpu"), (CPU * 4, "cpu")])
def test_a_long_sweep_earns_the_start_by_its_forecast(world, monkeypatch, gpu_seconds, faster):
    monkeypatch.setattr(contest, "START_SECONDS", 8 * CPU)
    world.gpu_seconds = gpu_seconds
    sweep(10)
    assert world.ran == ["cpu", "gpu"] + [faster] * 8


def test_a_gpu_changes_no_plan_unless_it_is_asked_for(started):
    assert not choice.gpu_expected()
    with configured(engine="gpu"):
        assert choice.gpu_expected()
    assert started.looks == 0
