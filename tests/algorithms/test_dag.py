import contextlib

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs
from tests.oracle import assert_same, networkx_outcome, outcome


@st.composite
def acyclic(draw):
    n, seed = draw(st.sampled_from([1, 5, 20, 90])), draw(st.integers(0, 2**16))
    edges = graphs.skewed_edges(n, n * draw(st.sampled_from([1, 3, 20])), seed)
    kind = draw(st.sampled_from([nx.DiGraph, nx.MultiDiGraph]))
    labelling = draw(st.sampled_from(list(graphs.LABELLINGS)))
    return graphs.build(kind, n, [sorted(e) for e in edges if e[0] != e[1]], seed, labelling)


@given(acyclic() | graphs.small_graphs(least=0, most=33), st.booleans())
def test_equal_networkx(G, prepare):
    H = nx_blest.prepare(G) if prepare else None
    assert_same("topological_generations", G, prepared=H)
    assert_same("transitive_reduction", G, prepared=H)
    for reflexive in (False, True, None, 0, "no") if len(G) < 40 else ():
        assert_same("transitive_closure", G, reflexive, prepared=H)


@pytest.mark.parametrize(
    "change",
    [lambda G: G.add_edge(2, 9), lambda G: G.remove_node(2), lambda G: G.remove_node(4)],
)
def test_generations_see_a_change_as_networkx_does(change):
    def generations(**how):
        G = nx.path_graph(6, nx.DiGraph)
        for generation in nx.topological_generations(G, **how):
            with contextlib.suppress(nx.NetworkXError):
                change(G)
            yield generation

    assert outcome(lambda: generations(backend="blest")) == networkx_outcome(generations)
