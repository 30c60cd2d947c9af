"""The layers of a deep search are ordinary lists, which young collections do not have to read."""

import gc
import weakref

import networkx as nx
import pytest

from tests.oracle import assert_same


@pytest.fixture(scope="module")
def ribbon():
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(1500, 24))


@pytest.fixture
def collections():
    """The nodes in young lists at the start of each collection."""
    seen = []

    def note(phase, _):
        if phase == "start":
            young = (found for found in gc.get_objects(0) if type(found) is list)
            seen.append(sum(len(found) for found in young if found and type(found[0]) is int))

    gc.callbacks.append(note)
    yield seen
    gc.callbacks.remove(note)


def layers(G):
    return list(nx.bfs_layers(G, 0, backend="blest"))


def test_they_are_networkx_s(ribbon):
    assert_same("bfs_layers", ribbon, 0)


def test_young_collections_meet_few_nodes(ribbon, collections):
    layers(ribbon)
    gc.collect()
    collections.clear()
    kept = layers(ribbon)
    gc.collect(0)
    assert sum(map(len, kept)) == len(ribbon) > 4 * sum(collections)


def test_a_cycle_through_a_layer_is_collected(ribbon):
    layer, member = layers(ribbon)[1000], nx.Graph()
    layer += [layer, member]
    watch = weakref.ref(member)
    del layer, member
    gc.collect()
    assert watch() is None


def test_nothing_is_collected_while_the_collector_is_off(ribbon, collections):
    gc.disable()
    try:
        collections.clear()
        layers(ribbon)
        assert not collections
    finally:
        gc.enable()
