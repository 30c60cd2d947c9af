import base64
import pickle
import zlib

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs
from tests.oracle import assert_same, networkx_levels

# What each released format wrote for `sample()`. Add to this, and never change it.
RELEASED = {
    1: (
        "eJxtUc1OhDAQprtAWH8SDz7EcvEVPHDYAxffwBQ6Agm0pC26FxI9LPEwN8fEx/QRLFgSo87l6/Sb+ebr9Dl8"
        "/2DBEpjI433RgrGEl3caeq5BHDTva3qj9IVG2mP8oHTHLeUMI6kEGHfHijllnPIgZxO57kQ0GkoLgl7xzAxl"
        "CcYobSjbBz42HrceQ4+RR8qumS+bS9YzTYQXvbMFfyV/S/8judLrVOYldxpMD23rDI+Ubw63n9/8icw484nS"
        "AnQjK8Koah5BEp73oLvBctsoSdnVz/csqhjD0Wru9jMShpJ3QLhVrSCTphOlGD9BU9WWTk4/i5ee2Yobz+rd"
        "5FfpfmIobr4AX+VpiQ=="
    ),
}


def sample():
    G = nx.MultiDiGraph([("b", 1), ("a", 1.0), (1, (0, 1)), (1, (0, 1)), ((0, 1), "a")], name="old")
    G.add_edge("b", "a", weight=2)
    return G


@pytest.mark.parametrize("version", RELEASED)
def test_released_formats_open_whole(version):
    H, G = pickle.loads(zlib.decompress(base64.b64decode(RELEASED[version]))), sample()
    assert (H.stats.ordering, H.permutation.tolist()) == ("given", [2, 0, 3, 1])
    for node in G:
        assert_same("bfs_edges", G, node, prepared=H)
        assert_same("bfs_edges", G, node, reverse=True, prepared=H)
    nx.config.fallback_to_nx = True
    assert nx.degree_centrality(H) == nx.degree_centrality(G)
    with pytest.raises(ValueError, match="weight"):
        nx.pagerank(H)


@given(graphs.small_graphs(), st.booleans())
def test_round_trip(G, as_matrix):
    H = nx_blest.prepare(nx.to_scipy_sparse_array(G) if as_matrix else G, "rcm")
    again = pickle.loads(pickle.dumps(H))
    assert (again.stats, again.nodes) == (H.stats, H.nodes)
    for reverse in (False, True):
        edges = [list(nx.bfs_edges(graph, H.nodes[0], reverse)) for graph in (H, again)]
        assert edges[0] == edges[1]


def load(state):
    H = object.__new__(nx_blest.PreparedGraph)
    H.__setstate__(state)
    return H


def test_a_newer_format_is_named():
    with pytest.raises(ValueError, match="format 2: it needs a newer nx-blest"):
        load({"format": 2})


JUNK = st.sampled_from(
    [None, -1, 3, 2**70, "x", b"", b"abc", (), (b"", b""), {}, {9: ()}, [[]], True]
)


def damaged(data, value):
    if isinstance(value, bytes) and value and data.draw(st.booleans()):
        at = data.draw(st.integers(0, len(value) - 1))
        return value[:at] + bytes([data.draw(st.sampled_from([0, 1, 3, 255]))]) + value[at + 1 :]
    if isinstance(value, tuple | dict) and value and data.draw(st.integers(0, 7)):
        parts = dict(value) if isinstance(value, dict) else dict(enumerate(value))
        key = data.draw(st.sampled_from(list(parts)))
        parts[key] = damaged(data, parts[key])
        return parts if isinstance(value, dict) else tuple(parts.values())
    return data.draw(JUNK)


@pytest.mark.parametrize("graph", [sample(), nx.wheel_graph(9)], ids=["directed", "undirected"])
@pytest.mark.parametrize("field", list(nx_blest.prepare(nx.Graph()).__getstate__()))
@given(st.data())
def test_damaged_state_is_refused_or_is_a_sound_graph(graph, field, data):
    state = nx_blest.prepare(graph).__getstate__()
    try:
        H = load(state | {field: damaged(data, state[field])})
    except ValueError as error:
        assert "damaged" in str(error) or "newer" in str(error)
    else:
        G = H._input.networkx()
        for node in G:
            assert H.levels([node]).tolist() == networkx_levels(G, [node])
