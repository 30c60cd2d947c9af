"""Real Dask clusters, on loopback."""

import contextlib
import functools
import gc
import logging
import os
import signal
import subprocess
import sys
import threading
import time

import distributed
import networkx as nx
import pytest

import nx_blest
from nx_blest.engines import cluster
from nx_blest.search import many, path_counts
from tests import graphs
from tests.weights import weigh

# Dask's own shutdown leaves sockets to the collector, and warns of it.
pytestmark = [
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
    pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning"),
]


@contextlib.contextmanager
def started(workers, **options):
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
            **options,
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    """Two workers, each replaced when it dies. Dask's nannies do not always see to that."""

    def start():
        command = [sys.executable, "-m", "distributed.cli.dask_worker", running.scheduler.address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL)

    def replace_the_dead():
        while not over.wait(0.05):
            workers[:] = [worker if worker.poll() is None else start() for worker in workers]

    with started(0) as running:
        workers, over = [start(), start()], threading.Event()
        (supervisor := threading.Thread(target=replace_the_dead)).start()
        process_ids(running)
        yield running
        over.set()
        supervisor.join()
        for worker in workers:
            worker.kill()
            worker.wait()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def process_ids(client):
    """Of two living workers. Those that an earlier test killed may still be listed."""

    def both():
        answers = list(client.run(os.getpid, on_error="ignore").values())
        return answers if len(answers) == 2 else None

    return wait_until(both)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_results_equal_the_local_ones_and_the_graph_travels_once(config, client, kind, monkeypatch):
    G = graphs.social(kind)
    nx.add_cycle(G, list(G))
    names = ["closeness_centrality", "harmonic_centrality", "eccentricity", "wiener_index"]
    names += ["global_efficiency"] * (kind is nx.Graph)
    calls = [getattr(nx, name) for name in names]
    calls.append(functools.partial(nx.harmonic_centrality, nbunch=list(G)[:520]))
    local = [call(G, backend="blest") for call in calls]
    scattered, scatter = [], client.scatter
    monkeypatch.setattr(client, "scatter", lambda *a, **k: scattered.append(a) or scatter(*a, **k))
    config.client = client
    assert [call(G, backend="blest") for call in calls] == local
    assert len(scattered) == 1 + G.is_directed()  # one for each direction


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_betweenness_agrees_and_is_the_same_at_every_run(config, client, kind, monkeypatch):
    G = graphs.social(kind, 120, labelling="strings")
    ends = list(G)[:50], list(G)[30:]

    def results():
        return [
            nx.betweenness_centrality(G, endpoints=True, backend="blest"),
            nx.edge_betweenness_centrality(G, 40, seed=1, backend="blest"),
            nx.betweenness_centrality_subset(G, *ends, backend="blest"),
            nx.edge_betweenness_centrality_subset(G, *ends, backend="blest"),
            nx.load_centrality(G, cutoff=3, backend="blest"),
        ]

    local, config.client = results(), client
    assert results() == local  # so little work is not sent
    monkeypatch.setattr(path_counts, "_BATCH_WORK", 20_000)
    remote = results()
    for found, expected in zip(remote, local, strict=True):
        assert list(found) == list(expected)
        assert {type(value) for value in found.values()} == {float}
        assert found == pytest.approx(expected, rel=1e-12, abs=0)
    assert remote != local  # the batches were summed apart
    config.memory, config.ordering = 1, "rcm"  # in waves, and with other vertex numbers
    assert results() == remote


def test_weights_travel_once_and_again_when_they_change(config, client, monkeypatch):
    G = weigh(graphs.social(nx.DiGraph, 600), "tenths")
    nx.add_cycle(G, list(G), weight=0.7)

    def results():
        return [
            nx.closeness_centrality(G, distance="weight", backend="blest"),
            nx.harmonic_centrality(G, distance="weight", backend="blest"),
            nx.eccentricity(G, weight="weight", backend="blest"),
            nx.wiener_index(G, weight="weight", backend="blest"),
        ], nx.load_centrality(G, cutoff=0.65, weight="weight", backend="blest")

    scattered, scatter = [], client.scatter
    monkeypatch.setattr(client, "scatter", lambda *a, **k: scattered.append(a) or scatter(*a, **k))
    monkeypatch.setattr(path_counts, "_BATCH_WORK", 500_000)
    for turn in 1, 2:
        config.client = None
        (exact, load), config.client = results(), client
        assert results() == (exact, pytest.approx(load, rel=1e-12, abs=0))
        assert len(scattered) == 2 * turn  # one for each direction
        weigh(G, "random")


def test_an_address_names_a_cluster(config, client):
    G = graphs.road(10)
    config.client = client.scheduler.address
    try:
        assert nx.closeness_centrality(G, backend="blest") == nx.closeness_centrality(G)
    finally:
        cluster._connect(config.client).close()


def test_betweenness_keeps_its_bits_when_a_worker_dies(config, client, monkeypatch):
    H = nx_blest.prepare(graphs.road(40))
    monkeypatch.setattr(path_counts, "_BATCH_WORK", 400_000)
    config.client = client
    undisturbed, doomed, reports = nx.betweenness_centrality(H), process_ids(client)[:1], []

    def report(done):
        reports.append(done)
        while doomed:
            os.kill(doomed.pop(), signal.SIGKILL)

    monkeypatch.setattr(path_counts._progress, "bar", lambda *_: contextlib.nullcontext(report))
    assert nx.betweenness_centrality(H) == undisturbed
    assert reports == sorted(reports)
    assert reports[-1] == len(H)


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_midway(config, client, monkeypatch, victims):
    H = nx_blest.prepare(graphs.road(120))
    local = nx.closeness_centrality(H)
    doomed = process_ids(client)[:victims]
    killed_at = []

    @contextlib.contextmanager
    def bar(*_):
        def report(done):
            while doomed:
                os.kill(doomed.pop(), signal.SIGKILL)
                killed_at.append(done)

        yield report

    monkeypatch.setattr(many._progress, "bar", bar)
    config.client = client
    assert nx.closeness_centrality(H) == local
    assert len(killed_at) == victims
    assert 0 < killed_at[0] < len(H)


class Fatal:
    """Kills the first `deaths` workers that receive it."""

    def __init__(self, folder, deaths):
        self.folder, self.deaths = folder, deaths

    def __reduce__(self):
        return eval, (
            FATAL,
            {"folder": str(self.folder), "deaths": self.deaths, "tester": os.getpid()},
        )


FATAL = """[
    open(f"{folder}/{os.getpid()}", "w").close() or os.kill(os.getpid(), 9)
    for os in [__import__("os")]
    if os.getpid() != tester and len(os.listdir(folder)) < deaths
]"""


@pytest.mark.parametrize("deaths", [1, 2])
def test_workers_die_as_the_graph_arrives(config, client, monkeypatch, tmp_path, deaths):
    H = nx_blest.prepare(graphs.road(30))
    local = nx.closeness_centrality(H)
    scatter, sent = client.scatter, []

    def scatter_fatally(parcel, **options):
        sent.append(scatter(Fatal(tmp_path, deaths), **options))
        return scatter(parcel, **options)

    monkeypatch.setattr(client, "scatter", scatter_fatally)
    config.client = client
    assert nx.closeness_centrality(H) == local
    assert len(list(tmp_path.iterdir())) == deaths


@pytest.mark.parametrize("step", ["run", "scatter", "submit", "map"])
def test_all_workers_die_just_before_a_step(config, client, monkeypatch, step):
    H = nx_blest.prepare(graphs.road(30))
    local = nx.closeness_centrality(H)
    doomed, proceed = process_ids(client), getattr(client, step)

    def kill_first(*args, **kwargs):
        while doomed:
            os.kill(doomed.pop(), signal.SIGKILL)
        return proceed(*args, **kwargs)

    monkeypatch.setattr(client, step, kill_first)
    config.client = client
    assert nx.closeness_centrality(H) == local
    assert not doomed


def test_each_worker_keeps_the_graph_until_it_is_freed(config, client):
    def holders():
        return sorted(w for w, keys in client.has_what().items() if any(name in k for k in keys))

    H, config.client = nx_blest.prepare(graphs.road(30)), client
    process_ids(client)
    nx.closeness_centrality(H)
    name = H._snapshot.clusters[False]._name
    client.amm.run_once()  # what Dask does every two seconds: drop spare replicas
    nx.closeness_centrality(H)
    assert holders() == sorted(client.nthreads())
    del H
    gc.collect()
    wait_until(lambda: not holders())


def test_a_worker_without_the_package(config):
    with started(1) as client:
        client.run(lambda: sys.modules.update(nx_blest=None))
        config.client = client
        with pytest.raises(cluster.ClusterError, match="not installed on the Dask worker"):
            nx.closeness_centrality(graphs.road(10), backend="blest")


def test_a_cluster_that_is_empty_or_closed(config, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.3)
    G = graphs.road(10)
    with started(0) as config.client:
        address = config.client.scheduler.address
        with pytest.raises(cluster.ClusterError, match="no workers"):
            nx.closeness_centrality(G, backend="blest")
    for closed in (config.client, address):
        config.client = closed
        with pytest.raises(cluster.ClusterError, match="closed"):
            nx.closeness_centrality(G, backend="blest")
