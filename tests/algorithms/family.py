"""Holds all the functions that search from one or two nodes, or find components, to NetworkX."""

from tests.oracle import assert_same

WITH_CUTOFF = [
    "single_source_shortest_path_length",
    "single_target_shortest_path_length",
    "single_source_shortest_path",
    "single_target_shortest_path",
    "bfs_successors",
    "bfs_predecessors",
    "descendants_at_distance",
    "ego_graph",
]
FROM_A_NODE = [
    *(name for name in WITH_CUTOFF if name != "descendants_at_distance"),
    "bfs_layers",
    "bfs_labeled_edges",
    "bfs_edges",
    "generic_bfs_edges",
    "bfs_tree",
    "predecessor",
    "shortest_path",
    "shortest_path_length",
    "descendants",
    "ancestors",
    "node_connected_component",
]
BETWEEN = [
    "bidirectional_shortest_path",
    "shortest_path",
    "shortest_path_length",
    "has_path",
    "all_shortest_paths",
    "predecessor",
]
WHOLE = [
    "connected_components",
    "number_connected_components",
    "is_connected",
    "weakly_connected_components",
    "number_weakly_connected_components",
    "is_weakly_connected",
    "is_strongly_connected",
    "strongly_connected_components",
    "number_strongly_connected_components",
]


def check_family(G, source, target, prepared=None):
    for name in FROM_A_NODE:
        assert_same(name, G, source, prepared=prepared)
    for name in BETWEEN:
        if name == "all_shortest_paths" and len(G) > 500:
            continue  # a grid has too many
        assert_same(name, G, source, target, prepared=prepared)
    for name in ("shortest_path", "shortest_path_length"):
        assert_same(name, G, target=target, prepared=prepared)
    for name in ("bfs_edges", "bfs_tree"):
        assert_same(name, G, source, reverse=True, prepared=prepared)
    for name in WHOLE:
        assert_same(name, G, prepared=prepared)
    for name in ("bfs_layers", "bfs_labeled_edges"):
        assert_same(name, G, [source, target, source], prepared=prepared)
    assert_same("is_bipartite", G, prepared=prepared, may_decline=hasattr(G, "_graph"))
    assert_same("ego_graph", G, source, 2, prepared=prepared)
    assert_same("predecessor", G, source, return_seen=True, prepared=prepared)
    assert_same("predecessor", G, source, target, return_seen=True, prepared=prepared)
    assert_same("ego_graph", G, source, 2, center=False, undirected=True, prepared=prepared)
