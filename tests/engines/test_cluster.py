"""Real Dask clusters, on loopback."""

import contextlib
import logging
import os
import signal
import sys

import distributed
import networkx as nx
import pytest

import nx_blest
from nx_blest.engines import cluster
from nx_blest.search import many
from tests import graphs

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
    with started(2) as running:
        yield running


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_results_equal_the_local_ones_and_the_graph_travels_once(config, client, kind, monkeypatch):
    G = graphs.social(kind)
    nx.add_cycle(G, list(G))
    names = ["closeness_centrality", "harmonic_centrality", "eccentricity", "wiener_index"]
    names += ["global_efficiency"] * (kind is nx.Graph)
    local = [getattr(nx, name)(G, backend="blest") for name in names]
    scattered, scatter = [], client.scatter
    monkeypatch.setattr(client, "scatter", lambda *a, **k: scattered.append(a) or scatter(*a, **k))
    config.client = client
    assert [getattr(nx, name)(G, backend="blest") for name in names] == local
    assert len(scattered) == 1 + G.is_directed()  # one for each direction


def test_an_address_names_a_cluster(config, client):
    G = graphs.road(10)
    config.client = client.scheduler.address
    try:
        assert nx.closeness_centrality(G, backend="blest") == nx.closeness_centrality(G)
    finally:
        cluster._connect(config.client).close()


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_midway(config, client, monkeypatch, victims):
    H = nx_blest.prepare(graphs.road(120))
    local = nx.closeness_centrality(H)
    client.wait_for_workers(2)
    doomed = list(client.run(os.getpid).values())[:victims]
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
