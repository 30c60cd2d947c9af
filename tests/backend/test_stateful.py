"""Mutates, views, copies and pickles graphs, and queries them under automatic dispatch."""

import concurrent.futures
import copy
import gc
import itertools
import pickle

import hypothesis
import networkx as nx
import pytest
from hypothesis import stateful
from hypothesis import strategies as st

from nx_blest.algorithms import common
from nx_blest.backend.catalog import FUNCTIONS
from nx_blest.backend.interface import backend
from nx_blest.graph import records
from tests import graphs, routes
from tests.oracle import networkx_outcome, outcome
from tests.weights import weigh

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
    lambda G, u, v: nx.single_source_dijkstra(G, u),
    lambda G, u, v: nx.shortest_path(G, u, v, "weight"),
    lambda G, u, v: nx.single_source_bellman_ford_path_length(G, u),
    lambda G, u, v: nx.betweenness_centrality(G, weight="weight"),
    lambda G, u, v: nx.approximation.diameter(G, seed=u),
]


class Graphs(stateful.RuleBasedStateMachine):
    @stateful.initialize(kind=st.sampled_from(graphs.CLASSES), seed=PICK)
    def start(self, kind, seed):
        self.owners = [
            weigh(graphs.build(kind, 24, graphs.random_edges(24, 70, seed), seed), "tenths")
        ]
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

    @stateful.rule(pick=PICK, u=NODES, v=NODES)
    def write_to_the_dicts(self, pick, u, v):
        G = self.owner(pick)
        into = getattr(G, "_pred", G._adj)
        if G.has_edge(u, v):
            del G._adj[u][v]
            into[v].pop(u, None)
        elif u in G and v in G:
            G._adj[u][v] = into[v][u] = {0: {}} if G.is_multigraph() else {}

    @stateful.rule(pick=PICK, u=NODES, v=NODES, add=st.booleans())
    def change_and_raise(self, pick, u, v, add):
        def edges():
            yield from [(u, v)] if add else list(G.edges)[u : u + 2]
            raise ZeroDivisionError

        G = self.owner(pick)
        with pytest.raises(ZeroDivisionError):
            (G.add_edges_from if add else G.remove_edges_from)(edges())

    @stateful.rule(pick=PICK, u=NODES, v=NODES, first=st.integers(0, 3))
    def search_inside_a_change(self, pick, u, v, first):
        def edges():
            for edge in ((u, v), (v, 1), (2, u)):
                yield edge
                self.check([G, *self.views[-1:]], QUERIES[first::6], u, v)

        G = self.owner(pick)
        G.add_edges_from(edges())

    @stateful.rule(pick=PICK, place=NODES, how=st.integers(0, 7), value=st.sampled_from([0.1, 2]))
    def write_a_weight(self, pick, place, how, value):
        G = self.owner(pick)
        edges = list((self.views[-1] if self.views and how % 2 else G).edges(data=True))
        u, v, data = edges[place % len(edges)] if edges else (0, 1, {})

        def in_a_thread():
            with concurrent.futures.ThreadPoolExecutor(1) as pool:
                pool.submit(data.update, weight=value)

        def between_items():
            for item in nx.all_pairs_dijkstra_path_length(G):
                assert item[1] == nx.single_source_dijkstra_path_length(
                    G, item[0], backend="networkx"
                )
                data["weight"] = value + item[0]

        def replace():
            if G.has_edge(u, v):
                new = {0: {"weight": value}} if G.is_multigraph() else {"weight": value}
                G._adj[u][v] = getattr(G, "_pred", G._adj)[v][u] = new

        [
            lambda: data.__setitem__("weight", value),
            lambda: data.update(weight=value),
            lambda: data.pop("weight", None),
            data.clear,
            lambda: G.add_edge(u, v, weight=value),
            in_a_thread,
            replace,
            between_items,
        ][how]()

    @stateful.rule(pick=PICK)
    def set_attributes(self, pick):
        nx.set_node_attributes(self.owner(pick), pick, "size")

    @stateful.rule(pick=PICK, hidden=NODES, kind=st.integers(0, 6), nested=st.booleans())
    def view(self, pick, hidden, kind, nested):
        G = self.views[-1] if nested and self.views else self.owner(pick)
        edges = list(G.edges)
        make = [
            lambda: G.subgraph(set(G) - {hidden}),
            lambda: G.to_undirected(as_view=True),
            lambda: G.copy(as_view=True),
            lambda: G.to_directed(as_view=True).reverse(copy=False),
            lambda: G.edge_subgraph(edges[hidden:]),
            lambda: nx.restricted_view(G, [hidden], edges[::5]),
            lambda: nx.subgraph_view(G, filter_node=lambda node: node != len(self.owners)),
        ]
        self.views.append(make[kind]())

    @stateful.rule(pick=PICK, how=st.integers(0, 3))
    def duplicate(self, pick, how):
        G = self.owner(pick)
        ways = [type(G).copy, copy.copy, copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))]
        self.owners.append(ways[how](G))

    @stateful.rule(first=st.integers(0, 3), u=NODES, v=NODES)
    def query(self, first, u, v):
        self.check(self.owners[-2:] + self.views[-1:], QUERIES[first::4], u, v)

    def check(self, chosen, queries, u, v):
        for G, query in itertools.product(chosen, queries):
            expected = networkx_outcome(lambda: query(G, u, v))  # noqa: B023
            assert not expected[1], "NetworkX itself warns"
            for _ in range(2):  # the first may be live, and earn a snapshot
                actual = outcome(lambda: query(G, u, v))  # noqa: B023
                assert actual == expected


@pytest.mark.parametrize("in_a_worker", [False, True])
def test_always_agrees_with_networkx(automatic, monkeypatch, in_a_worker):
    # The policy is made eager, or it would leave graphs this small to NetworkX.
    monkeypatch.setattr(common, "_TINY_GRAPH", 0)
    monkeypatch.setattr(common, "TINY_WORK", 8)
    nx.config.backend_priority.generators = ["blest"]
    functions = [getattr(backend, name) for name in FUNCTIONS]
    before = [function.served for function in functions]
    gc.collect()
    left_before = len(records._table), len(records._watches)

    def run():
        settings = hypothesis.settings(stateful_step_count=20)
        settings = hypothesis.settings(settings, max_examples=settings.max_examples // 2)
        with routes.taking("live, then snapshot"):
            stateful.run_state_machine_as_test(Graphs, settings=settings)

    if in_a_worker:  # as a web server calls us, with the main thread asleep
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            pool.submit(run).result()
    else:
        run()
    gc.collect(), gc.collect()
    assert len(records._table) <= left_before[0] and len(records._watches) <= left_before[1]
    served = [f.name for f, count in zip(functions, before, strict=True) if f.served > count]
    assert len(served) >= 8, served
