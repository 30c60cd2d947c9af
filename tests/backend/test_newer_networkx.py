"""On a version of NetworkX that the tests do not know, each function checks itself first."""

import networkx as nx
import pytest

from nx_blest import _settings as settings
from nx_blest.backend import registry
from nx_blest.backend.catalog import FUNCTIONS
from tests import oracle

G = nx.path_graph(3)
DISPATCHED = nx.utils.backends._registered_algorithms


@pytest.fixture(autouse=True)
def untested_version(monkeypatch):
    monkeypatch.setattr(settings, "NEWEST_TESTED_NETWORKX", (3, 0))


@pytest.mark.parametrize("name", oracle.dispatched(FUNCTIONS))
def test_a_function_that_is_unchanged_is_served(name):
    assert registry.Function(name).can_run((G,), {}) is True


def in_another_order(
    G, source, cutoff=None, original=nx.single_source_shortest_path_length.orig_func
):
    return dict(sorted(original(G, source, cutoff).items(), key=lambda item: item[::-1]))


def with_another_error(
    G, source, cutoff=None, original=nx.single_source_shortest_path_length.orig_func
):
    if source not in G:
        raise KeyError(source)
    return original(G, source, cutoff)


@pytest.mark.parametrize("theirs", [in_another_order, with_another_error])
def test_one_that_has_changed_is_declined(monkeypatch, theirs):
    name = "single_source_shortest_path_length"
    monkeypatch.setattr(DISPATCHED[name], "orig_func", theirs)
    assert "differs from that of NetworkX" in registry.Function(name).can_run((G, 0), {})


def test_one_that_is_gone_is_declined(monkeypatch):
    monkeypatch.delitem(DISPATCHED, "bfs_predecessors")
    assert "has no such function" in registry.Function("bfs_predecessors").can_run((G, 0), {})
