"""Uses what release 0.3.0 added to the public surface. Never edit it: it must run as it is."""

import pickle

import networkx as nx

import nx_blest

G = nx.DiGraph()
G.add_weighted_edges_from([("a", "b", 0.5), ("b", "c", 0.25), ("a", "c", 1.0)], "km")

with nx_blest.enable():
    assert nx.config.backend_priority.algos[0] == "blest"
    assert nx.shortest_path(G, "a", "c", weight="km") == ["a", "b", "c"]
nx_blest.enable()
assert list(nx.topological_sort(G)) == ["a", "b", "c"]
nx_blest.disable()
assert "blest" not in nx.config.backend_priority.algos

with nx.config.backends.blest(memory="1G"):
    assert nx.closeness_centrality(G, "b", "km", backend="blest") == 1.0

lines = ["a b 0.5", "b c 0.25", "a c 1.0"]
H = nx.parse_edgelist(lines, create_using=nx.DiGraph, data=[("km", float)], backend="blest")
H = pickle.loads(pickle.dumps(H))
assert H["a"]["b"] == H.get_edge_data("a", "b") == {"km": 0.5}
assert list(H.edges(data=True)) == list(H.copy().edges(data=True)) == list(G.edges(data=True))
assert H.levels("a", weight="km").tolist() == [0, 0.5, 0.75]
assert H.distances(["b"], weight="km").tolist() == [[float("inf"), 0, 0.25]]
assert list(H.reverse().successors("c")) == ["a", "b"]
assert H.out_degree("a", weight="km") == 1.5

print("ran on", nx_blest.__version__)
