"""Compares a prepared graph with the NetworkX graph that it stands for."""

import pickle

import networkx as nx

from nx_blest import PreparedGraph
from tests.oracle import plain


def outline(G):
    """All of a graph or a view, with order, types and signs of zero."""

    def entry(value):
        return [(key, dict(d)) for key, d in value.items()] if G.is_multigraph() else dict(value)

    def rows(adjacency):
        return [(u, [(v, entry(row[v])) for v in row]) for u, row in adjacency.items()]

    nodes = [(node, dict(data)) for node, data in G._node.items()]
    parts = dict(G.graph), nodes, rows(G._adj), rows(G._pred) if G.is_directed() else None
    return type(G), repr(plain(parts))


def assert_stands_for(H, G):
    assert type(H) is PreparedGraph
    expected = outline(G)
    assert outline(H.to_networkx()) == expected
    assert outline(H._input.networkx()) == expected
    assert outline(pickle.loads(pickle.dumps(H)).to_networkx()) == expected
    assert (H.number_of_nodes(), H.number_of_edges()) == (len(G), G.number_of_edges())
    assert plain(list(H.degree)) == plain(list(G.degree))
    for source in list(G)[:2]:
        assert plain(nx.bfs_edges(H, source)) == plain(nx.bfs_edges(G, source))
