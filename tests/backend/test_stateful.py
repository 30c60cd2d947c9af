"""Mutates, views, copies and pickles graphs, and queries them under automatic dispatch."""

import copy
import itertools
import pickle

import hypothesis
import networkx as nx
from hypothesis import stateful
from hypothesis import strategies as st

from nx_blest.backend import meters, policy, registry
from tests import graphs
from tests.oracle import close, networkx_outcome, outcome

NODES = st.integers(0, 25)
PICK = st.integers(0, 5)
QUERIES = [
    lambda G, u, v: nx.bfs_layers(G, u),
    lambda G, u, v: list(itertools.islice(nx.bfs_edges(G, u, reverse=True), v)),
    lambda G, u, v: nx.bfs_successors(G, u),
    lambda G, u, v: nx.single_source_shortest_path_length(G, u, v % 5 or None),
    lambda G, u, v: nx.shortest_path(G, u, v),
    lambda G, u, v: nx.shortest_path(G, target=v),
    lambda G, u, v: nx.predecessor(G, u),
    lambda G, u, v: nx.ancestors(G, u),
    lambda G, u, v: list(nx.ego_graph(G, u, 2).edges),
    lambda G, u, v: (
        nx.weakly_connected_components(G) if G.is_directed() else nx.connected_components(G)
    ),
    lambda G, u, v: nx.closeness_centrality(G),
    lambda G, u, v: nx.periphery(G),
    lambda G, u, v: nx.approximation.diameter(G, seed=u),
]


class Graphs(stateful.RuleBasedStateMachine):
    @stateful.initialize(kind=st.sampled_from(graphs.CLASSES), seed=PICK)
    def start(self, kind, seed):
        self.owners = [graphs.build(kind, 24, graphs.random_edges(24, 70, seed), seed)]
        self.views = []

    def owner(self, pick):
        return self.owners[pick % len(self.owners)]

    @stateful.rule(pick=PICK, u=NODES, v=NODES, change=st.integers(0, 5))
    def mutate(self, pick, u, v, change):
        G = self.owner(pick)
        [
            lambda: G.add_edge(u, v),
            lambda: G.add_edges_from([(u, v), (v, 0)]),
            lambda: G.remove_edges_from(list(G.edges)[u : u + 3]),
            lambda: G.remove_nodes_from([u]),
            lambda: G.add_node(u),
            lambda: nx.relabel_nodes(G, {u: v} if u in G else {}, copy=False),
        ][change]()

    @stateful.rule(pick=PICK, hidden=NODES, kind=st.integers(0, 2))
    def view(self, pick, hidden, kind):
        G = self.owner(pick)
        views = [G.subgraph(set(G) - {hidden}), G.to_undirected(as_view=True), G.copy(as_view=True)]
        self.views.append(views[kind])

    @stateful.rule(pick=PICK, how=st.integers(0, 3))
    def duplicate(self, pick, how):
        G = self.owner(pick)
        ways = [type(G).copy, copy.copy, copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))]
        self.owners.append(ways[how](G))

    @stateful.rule(first=st.integers(0, 3), u=NODES, v=NODES)
    def query(self, first, u, v):
        for G, query in itertools.product(self.owners[-2:] + self.views[-1:], QUERIES[first::4]):
            expected = networkx_outcome(lambda: query(G, u, v))  # noqa: B023
            assert not expected[1], "NetworkX itself warns"
            for _ in range(2):  # the first may only be timed
                actual = outcome(lambda: query(G, u, v))  # noqa: B023
                assert close(actual, expected), (actual, expected)


def test_always_agrees_with_networkx(automatic, monkeypatch):
    # The policy is made eager, or it would leave graphs this small to NetworkX.
    monkeypatch.setattr(policy, "SMALL_GRAPH", 0)
    monkeypatch.setattr(policy, "PROBE_EDGES", 8)
    monkeypatch.setattr(policy, "slowness", lambda: 1e-6)
    monkeypatch.setattr(meters, "_LONG_USE", 0)
    functions = list(map(registry.function, registry.FUNCTIONS))
    before = [function.served for function in functions]
    stateful.run_state_machine_as_test(Graphs, settings=hypothesis.settings(stateful_step_count=20))
    served = [f.name for f, count in zip(functions, before, strict=True) if f.served > count]
    assert len(served) >= 8, served
