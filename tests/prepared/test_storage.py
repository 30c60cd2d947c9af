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
from tests.prepared.comparing import assert_stands_for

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
#: What each format has for `fuller_sample()`. Release 0.2.1 wrote the first.
FULLER = {
    1: (
        "eNqFUTtOw0AQ9caO4/CRKDkBShquQOEihRtugDbeSWzJ9lq7a4iQLEGBoZiO4WKchCMwTrawRME0b2fmvafZmZfo"
        "61sEx8CkOTxsK7CO8PLeQCsNqI2RbUGftH6lnlYY77SppaNM4LzRCizXxHZMhaQsyMRArE5UaSB3oOgDz2yX52Ct"
        "NpbSVeBj5jH0OPcYe6T0WnjaSBETGQ2EFy2PBn9txf+2s4lVOJGNtksDtoWq4sF7ymabu59Tv1gMZPuRkWijwJTN"
        "nnC+Lx+hITxvwdSdk67UDaVX058dfTGGgzOSN9UTRo2sgTDUlSK7xsiWz0Bv7JxGI50fa4yfoNwXjsvFDca5rnRn"
        "uPFO6SI4LYUzPkYmiuXgl14k44x8E7ZXrOwcddvbX6Fze9Q="
    ),
    2: (
        "eNqFUrtOw0AQ9OWFE0BKSUFH4zRAg0SBROEihSXgBxBy4iW2cGzrzuYlRYICA9J1DP/BJ/EJfAJ7jiNZoeAsa093"
        "u3OzM/vU+fxqWdXSdnJ/NYlJ5dDbF5IyX1Iwln4W4gOjZyzg6N51Kud+Dq+lu0kakOIzMYEntPDhWZ4owdV2EEma"
        "5hTgTQ9UMZ2SUqlUcB2rXvWTVruO3Tr26gh3R9RpJkU0ylBCb2VMjf7Civ9hWw2odqPMwPYlqYzimIkvuMXx6c/y"
        "PtwooRYmw05lQDJKZtDdWXRLCfRmRnJe5H4epQncYbOzCpcTKw0X0J3EnxN0O40DKD0wAl7lPksOx9yq6JF3un0S"
        "HcO1V+T42bN3117hsr5qFO698LHXcYfrneOM9R9QMGsgs213FM3C3Jh1jks4prfvZQFV8EOxppixsTdN47SQcMLD"
        "S2bNksNfkmlkFaPw4AXhQXhU4hXehrvbpLPud0WvX9G7oQdV27yyWjR+mEcdHinzCc/ieWPxAh4yZlyimOz/AqgO"
        "plM="
    ),
}


def opened(text):
    return pickle.loads(zlib.decompress(base64.b64decode(text)))


def sample():
    G = nx.MultiDiGraph([("b", 1), ("a", 1.0), (1, (0, 1)), (1, (0, 1)), ((0, 1), "a")], name="old")
    G.add_edge("b", "a", weight=2)
    return G


def fuller_sample():
    G = sample()
    G.add_edge("a", "b", "named", weight=0.5, colour="red")
    G.nodes["a"]["size"] = 3
    return G


def test_format_2_keeps_the_values():
    assert_stands_for(opened(FULLER[2]), fuller_sample())


def test_values_that_format_1_lost_give_errors_and_never_wrong_answers():
    old, G = opened(FULLER[1]), fuller_sample()
    for H in (old, pickle.loads(pickle.dumps(old)), old.to_directed()):
        assert [(*edge, list(data)) for *edge, data in H.edges(keys=True, data=True)] == [
            (*edge, list(data)) for *edge, data in G.edges(keys=True, data=True)
        ]
        assert (list(H.nodes["a"]), H.nodes["b"]) == (["size"], {})
        assert nx.dijkstra_path_length(H, "b", (0, 1), None) == 2
        for weighted in (
            lambda H: nx.dijkstra_path(H, "b", (0, 1)),
            lambda H: nx.closeness_centrality(H, distance="weight"),
            lambda H: nx.bellman_ford_path(H.subgraph("ab"), "a", "b"),
            lambda H: nx.pagerank(H.to_networkx()),
            lambda _: old.levels("a", weight="weight"),
            lambda H: H.size("weight"),
            lambda H: H.nodes["a"] == {"size": 3},
        ):
            with pytest.raises(ValueError, match="does not keep the attribute"):
                weighted(H)


@pytest.mark.parametrize("version", RELEASED)
def test_released_formats_open_whole(version):
    H, G = opened(RELEASED[version]), sample()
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
    with pytest.raises(ValueError, match="format 3: it needs a newer nx-blest"):
        load({"format": 3})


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


@pytest.mark.parametrize(
    "graph", [fuller_sample(), nx.wheel_graph(9)], ids=["directed", "undirected"]
)
@pytest.mark.parametrize("field", list(nx_blest.prepare(nx.Graph()).__getstate__()))
@given(st.data())
def test_damaged_state_is_refused_or_is_a_sound_graph(graph, field, data):
    state = nx_blest.prepare(graph).__getstate__()
    try:
        H = load(state | {field: damaged(data, state[field])})
    except ValueError as error:
        assert "damaged" in str(error) or "newer" in str(error)
    else:
        G = H.to_networkx()
        for node in G:
            assert H.levels([node]).tolist() == networkx_levels(G, [node])
