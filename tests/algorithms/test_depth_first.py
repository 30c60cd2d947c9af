"""The depth-first searches, and what is built on them: cycles, blocks, bridges and simple paths."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest.prepared import attributes
from tests import graphs, processes
from tests.algorithms.test_views import VIEWS
from tests.oracle import networkx_outcome, outcome

SEARCHES = ["dfs_edges", "dfs_labeled_edges", "dfs_preorder_nodes", "dfs_postorder_nodes"]
SEARCHES += ["dfs_predecessors", "dfs_successors", "dfs_tree"]
BLOCKS = ["biconnected_components", "biconnected_component_edges", "articulation_points"]
BLOCKS += ["is_biconnected"]
NAN = float("nan")
STRANGERS = ["missing", 99.5, [], [[]], (), None]
WEIGHTS = [[1, 2, 3], [0.1, 0.2, 0.3, 1], [0, 1, 1.0], [Fraction(1, 3), 2], [1, 2, 3, 4, None, -1]]


def same(name, G, ours, *args, most=None):
    """These functions have one route. Of a generator that may be very long, `most` items count."""

    def call(graph, **how):
        result = getattr(nx, name)(graph, *args, **how)
        return (item for item in itertools.islice(result, most)) if most else result

    expected = networkx_outcome(lambda: call(G))
    assert outcome(lambda: call(ours, backend="blest")) == expected, (name, args)


def draw_graph(seed, kinds=graphs.CLASSES, *, shape="any", weighted=False, nan=True):
    """A graph or a view, what the backend gets in its place, and a way to pick arguments."""
    rng = random.Random(seed)
    n = rng.choice([0, 1, 2, 5, 9, 14, 30, 60])
    edges = graphs.random_edges(n, int(n * rng.choice([0.6, 1, 1.5, 3])), seed)
    if shape == "tree" or rng.random() < 0.2:
        edges = [(rng.randrange(v), v) for v in range(1, n)] + edges[: rng.choice([0, 0, 1])]
    if shape == "acyclic" and rng.random() < 0.9:
        edges = [sorted(edge) for edge in edges if edge[0] != edge[1]]
    G = graphs.build(rng.choice(kinds), n, edges, seed, rng.choice(list(graphs.LABELLINGS)))
    if nan and n and rng.random() < 0.15:
        G = nx.relabel_nodes(G, {rng.choice(list(G)): NAN})
    form = rng.choice(["plain", "plain", "view", "view", "prepared"])
    if weighted and form != "prepared":
        values, name = rng.choice(WEIGHTS), rng.choice(["weight", "weight", "weight", None])
        for *_, data in G.edges(data=True):
            data.update({name: rng.choice(values)} if rng.random() < 0.8 else {})
    for _ in range(rng.randint(1, 2) if form == "view" else 0):
        G = VIEWS[rng.choice(list(VIEWS))](G, rng)
    if form == "view" and not weighted and rng.random() < 0.2:  # edges may be one-way
        G = nx.subgraph_view(G, filter_edge=lambda u, v, *key: (hash(u) * 7 + hash(v)) % 5)
    nodes = list(G)

    def pick():
        node = rng.choice(nodes if nodes and rng.random() < 0.93 else STRANGERS)
        return float(node) if type(node) is int and abs(node) < 99 and rng.random() < 0.2 else node

    can_prepare = form == "prepared"
    return G, nx_blest.prepare(G) if can_prepare else G, pick, rng


def for_many_seeds(test):
    @given(st.integers(0, 2**20))
    def run(seed):
        for each in range(4 * seed, 4 * seed + 4):
            test(each)

    return run


@for_many_seeds
def test_searches(seed):
    G, ours, pick, rng = draw_graph(seed)
    for name in SEARCHES:
        same(name, G, ours)
        same(name, G, ours, pick(), rng.choice([None, None, 0, 1, 2, 2.5, -1, NAN, "2"]))


@for_many_seeds
def test_find_cycle(seed):
    G, ours, pick, rng = draw_graph(seed, shape=["any", "acyclic", "tree"][seed % 3])
    for orientation in (None, "original", "reverse", "ignore", "sideways"):
        same("find_cycle", G, ours, rng.choice([None, pick(), [pick(), pick()]]), orientation)


@for_many_seeds
def test_blocks_and_bridges(seed):
    G, ours, pick, _ = draw_graph(seed, [nx.Graph, nx.MultiGraph])
    for name in (*BLOCKS, "bridges", "has_bridges"):
        same(name, G, ours)
    for name in ("bridges", "bridges", "has_bridges"):
        same(name, G, ours, pick())


def by_the_ends(u, v, data):
    return None if hash(u) % 7 == 3 else 1 + hash(v) % 3


@for_many_seeds
def test_local_bridges(seed):
    G, ours, _, _ = draw_graph(seed, [nx.Graph], weighted=seed % 2)
    for arguments in [(), (False,), (1,), (True, "weight")] + [(True, by_the_ends)] * (ours is G):
        same("local_bridges", G, ours, *arguments)


@for_many_seeds
def test_simple_paths(seed):
    G, ours, pick, rng = draw_graph(seed)
    for name in ("all_simple_paths", "all_simple_edge_paths"):
        cutoff = rng.choice([0, 1, 2.5, 3, 4, 5, 5, 5, -1, NAN, "2"] + [None] * 9 * (len(G) < 10))
        target = rng.choice([pick(), pick(), [pick(), pick(), pick()]])
        same(name, G, ours, pick(), target, cutoff, most=400)


@for_many_seeds
def test_shortest_simple_paths(seed):
    G, ours, pick, _ = draw_graph(seed, [nx.Graph, nx.DiGraph], weighted=seed % 2)
    for weight in [None, None] + (["weight"] + [by_the_ends] * (ours is G)) * (seed % 2):
        source, target = pick(), pick()
        if weight is None or not (source is target is NAN):  # NetworkX reads an unset variable
            same("shortest_simple_paths", G, ours, source, target, weight, most=12)


@for_many_seeds
def test_acyclic_graphs(seed):
    kinds = [nx.DiGraph, nx.MultiDiGraph]
    G, ours, pick, rng = draw_graph(seed, kinds, shape="acyclic", weighted=seed % 2)
    for name in ("topological_sort", "is_directed_acyclic_graph", "transitive_closure_dag"):
        same(name, G, ours)
    order = [*rng.sample(list(G), len(G)), pick()]
    same("transitive_closure_dag", G, ours, order)
    same("lowest_common_ancestor", G, ours, pick(), pick(), "none")
    same("all_pairs_lowest_common_ancestor", G, ours, [(pick(), pick()) for _ in range(3)])
    same("all_pairs_lowest_common_ancestor", G, ours, most=100)
    if NAN not in G:  # NetworkX would fill the memory
        for name in ("dag_longest_path", "dag_longest_path_length"):
            same(name, G, ours)
            same(name, G, ours, rng.choice(["weight", "other", None]), rng.choice([0.1, 0, -1]))
        same("dag_longest_path", G, ours, "weight", 1, order[:-1])


@for_many_seeds
def test_ancestors_in_a_tree(seed):
    G, ours, pick, rng = draw_graph(seed, [nx.DiGraph, nx.MultiDiGraph], shape="tree", nan=False)
    for pairs in (None, [(pick(), pick()) for _ in range(4)]):
        root = rng.choice([None, None, pick()])
        same("tree_all_pairs_lowest_common_ancestor", G, ours, root, pairs, most=300)


@pytest.mark.parametrize("labelling", graphs.LABELLINGS)
def test_a_closure_with_long_rows(labelling):
    edges = [sorted(edge) for edge in graphs.random_edges(90, 500) if edge[0] != edge[1]]
    G = graphs.build(nx.DiGraph, 90, edges, 0, labelling)
    same("transitive_closure_dag", G, G)
    closure = nx.transitive_closure_dag(G, backend="blest")
    assert all(closure._succ[u][v] is closure._pred[v][u] for u, v in closure.edges)


@pytest.mark.parametrize("seed", range(12))
def test_the_bridges_of_a_multigraphs_component(seed):
    G = graphs.build(nx.MultiGraph, 40, graphs.random_edges(40, 20, seed), seed, "equal keys")
    for ours in (G, nx_blest.prepare(G)):
        same("bridges", G, ours, seed)


def test_a_longest_path_may_begin_at_nan():
    assert nx.dag_longest_path(nx.DiGraph([(NAN, 1), (1, 2)]), backend="blest") == [NAN, 1, 2]


def test_nothing_recurses():
    n = 100_000
    line = nx.from_edgelist(itertools.pairwise(range(n)), backend="blest")
    assert next(nx.dfs_postorder_nodes(line, 0)) == n - 1
    assert next(nx.articulation_points(line)) == n - 2
    assert next(nx.bridges(line)) == (0, 1)
    assert [*nx.all_simple_paths(line, 0, n - 1)] == [[*range(n)]]
    assert next(nx.shortest_simple_paths(line, 0, n - 1)) == [*range(n)]
    with pytest.raises(nx.NetworkXNoCycle):
        nx.find_cycle(line)


@pytest.mark.parametrize("prepare", [False, True])
def test_branches_that_cannot_reach_the_target_are_left_out(prepare):
    """The clique has some 10**30 paths, before the first item, between two and after the last."""
    G = nx.complete_graph(30, nx.DiGraph)
    for middle in "abc":
        G.add_edges_from([("source", middle), (middle, 0), (middle, "target"), (middle, 1)])
    paths = nx.all_simple_paths(
        nx_blest.prepare(G) if prepare else G, "source", "target", backend="blest"
    )
    assert list(paths) == [["source", middle, "target"] for middle in "abc"]


@pytest.mark.parametrize("view", [False, True])
@pytest.mark.parametrize("kind", graphs.CLASSES)
def test_a_new_shortcut_is_not_pruned(kind, view):
    def paths(**how):
        G, rng = (
            graphs.build(kind, 70, graphs.random_edges(70, 330 if kind().is_directed() else 170)),
            random.Random(1),
        )
        V = nx.subgraph_view(G, filter_node=lambda node: node != 9) if view else G
        for index, path in enumerate(nx.all_simple_paths(V, 0, 7, 6, **how)):
            yield path
            if index % 40 == 39 and (tail := rng.randrange(70)) not in path and 7 not in G[tail]:
                G.add_edge(tail, 7)

    expected = networkx_outcome(paths)
    assert expected[0][0] == "generator"
    assert outcome(lambda: paths(backend="blest")) == expected


def test_local_calls_do_not_build_a_prepared_graph(monkeypatch):
    monkeypatch.setattr(attributes, "new_networkx", None)
    H, M = (nx_blest.prepare(nx.cycle_graph(9, kind)) for kind in (nx.Graph, nx.MultiGraph))
    assert len(nx.find_cycle(M, 0)) == len(nx.dfs_tree(M, 0)) == len([*nx.local_bridges(H)]) == 9
    assert not nx.has_bridges(M, 0)
    assert len([*nx.all_simple_edge_paths(M, 0, 4)]) == 2
    assert len([*nx.shortest_simple_paths(H, 0, 4, "weight")]) == 2


def test_a_subclass_with_its_own_edges_is_declined():
    class Backwards(nx.DiGraph):
        edges = property(lambda self: self.in_edges)

    with pytest.raises(NotImplementedError):
        nx.all_simple_paths(Backwards([(0, 1)]), 0, 1, backend="blest")


def test_a_search_that_finds_no_path_answers_ctrl_c():
    script = """
        import _thread, signal, threading, networkx as nx
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        G = nx.complete_graph(30)
        G.add_edge(0, "target")
        paths = nx.all_simple_paths(G, 0, "target", backend="blest")
        threading.Timer(0.1, _thread.interrupt_main).start()
        try:
            next(paths)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert processes.run(script).stdout == "stopped\n"
