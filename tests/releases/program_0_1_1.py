"""A program written against the public surface of 0.1.1. It must run unchanged on every release."""

import base64
import dataclasses
import pickle
import subprocess
import sys
import zlib

import networkx as nx
import numpy as np

import nx_blest
from nx_blest import PreparedGraph, prepare
from nx_blest.engines.gpu import GpuError

# What 0.1.1 pickled: a prepared graph, its stats, the settings, and an ego graph's adjacency.
STORED = (
    "eNpdUc1u00AQbpofhyRIIGi5cMgxkZCPPYJokCpRUSEQZ2u9ntqr2rvW/qQpUiQ4UKg0N4bH4cgT8BY8BWPH4cBYo9"
    "n1znzzzTefBj9+Hx60tsCx3iRpCc4T3n9roRYWsjMr6oK+0/IzbWmBo0tjK+HpvIdDbTJwhD3BnrJL+ko4zpQF6SGj"
    "O5y4ICU4Z6yj1fygs14X+10cdJFWD/ZPh10a3RLOamYBe5gLvGfB1VCW3GHLH2eMjc3AKp0TRlr4YEVJOK3BVsELr4"
    "ym1WzfuEEmHMHGW+FosaXlkhFG16DywtMX4tuKCfV6DHzhKaT4eC9KnDdSxI4xeerh+zbuhSmOimMcOSMVN7/jU6mY"
    "Mp33cbZW1gdRJg44n3WbSlPxTM41zM5e/PrQGj4MdSY8JJlag81BS+DHP/Of9ezZc5yka+eS9MY3mAuceuMZcXd/M+"
    "kzzWMN/trYq00cvCpdLI2+VDkTfbRqT3HCy2KVRKk+AtPGJ//mSoW8Ap11JSzdafN7V8aZ7dpB50oD4UAEb4inPcEp"
    "bIT0SSs+fcPIFxZE1qxoVEFl7A29ZrHnOK6tyZt5G11kqUB7zpnmdUh2IzsqTsItvWt1jLZUjNmf4tF/wnc7w+iVNX"
    "XN6++0x2GiRQVc4lLn2uKoeOmCp/gvl9UI+g=="
)
FROM_A_NODE = """bfs_edges bfs_layers bfs_predecessors bfs_successors bfs_tree generic_bfs_edges
    node_connected_component ancestors descendants ego_graph predecessor shortest_path
    shortest_path_length single_source_shortest_path single_source_shortest_path_length
    single_target_shortest_path single_target_shortest_path_length"""
BETWEEN = "has_path bidirectional_shortest_path descendants_at_distance"
OF_ALL = """closeness_centrality harmonic_centrality connected_components is_connected center radius
    number_connected_components diameter eccentricity periphery global_efficiency wiener_index
    average_shortest_path_length all_pairs_shortest_path all_pairs_shortest_path_length"""
DIRECTED = """is_strongly_connected is_weakly_connected number_weakly_connected_components
    weakly_connected_components"""


def plain(result):
    if isinstance(result, nx.Graph):
        return list(result.edges)
    return list(result) if hasattr(result, "__next__") else result


G = nx.star_graph([0, 3, 1, 2])
for names, graph, arguments in [
    (FROM_A_NODE, G, [3]),
    (BETWEEN, G, [3, 2]),
    (OF_ALL, G, []),
    (DIRECTED, G.to_directed(), []),
]:
    for function in (getattr(nx, name) for name in names.split() if hasattr(nx, name)):
        expected = plain(function(graph, *arguments))
        assert plain(function(graph, *arguments, backend="blest")) == expected
        assert plain(function(prepare(graph), *arguments)) == expected

settings = {"engine": "cpu", "ordering": "rcm", "exact_order": False, "threads": 2}
settings |= {"memory": 2**20, "progress": False, "client": None, "gpu_updates": "paper"}
with nx.config.backends.blest(**settings):
    crossed = nx.empty_graph(3)
    crossed.add_edges_from([(0, 2), (0, 1)])
    assert list(nx.bfs_layers(crossed, 0, backend="blest")) == [[0], [1, 2]]

layers = nx.bfs_layers(doomed := nx.path_graph(3), 0, backend="blest")
assert next(layers) == [0]
doomed.clear()
assert list(layers) == [[1], [2]]

matrix = nx.to_scipy_sparse_array(nx.path_graph(4))
for ordering in ("auto", "natural", "degree", "rcm", "gorder", "jaccard", [3, 1, 2, 0]):
    H = prepare(graph=matrix, ordering=ordering, directed=None, window=8)
    assert isinstance(H, PreparedGraph)
    assert H.levels(sources=[0], cutoff=2).tolist() == [0, 1, 2, -1]
    assert H.distances(sources=[3]).tolist() == [[3, 2, 1, 0]]
assert (H.nodes, list(H), len(H), 3 in H) == (range(4), [0, 1, 2, 3], 4, True)
assert (H.is_directed(), H.is_multigraph(), H.levels(0).dtype) == (False, False, np.int32)
assert H.permutation.tolist() == [3, 1, 2, 0]
assert {"ordering", "social", "slices", "virtual_sets", "compression", "update_divergence"} | {
    *("bvss_bytes", "total_bytes")
} <= set(dataclasses.asdict(H.stats))

H, stats, config, adjacency = pickle.loads(zlib.decompress(base64.b64decode(STORED)))
assert (H.levels("c").tolist(), stats.slices, config.memory) == ([2, 1, 0], 3, 2**29)
assert "weight" in repr(adjacency["a"]["b"]["weight"])

assert issubclass(GpuError, RuntimeError)
try:
    from nx_blest.engines.cluster import ClusterError
except ImportError as error:
    assert "Dask" in str(error)
else:
    assert issubclass(ClusterError, RuntimeError)

for flags in (
    ["--nodes", "50"],
    ["doctor", "--vertices", "64", "--repeat", "1"],
    ["kernels", "-h"],
):
    subprocess.run([sys.executable, "-m", "nx_blest", *flags], check=True, capture_output=True)
print("ran on", nx_blest.__version__)
