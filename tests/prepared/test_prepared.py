import copy
import dataclasses

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from nx_blest import _native
from tests import graphs
from tests.oracle import assert_same, networkx_levels, plain

FORMATS = ["csr", "csc", "coo", "lil", "dok", "bsr"]


@given(st.data(), graphs.small_graphs(), st.sampled_from([None, 0, 1, 2]))
def test_levels_and_distances(data, G, cutoff):
    sources = data.draw(st.lists(graphs.nodes_of(G), max_size=4))
    H = nx_blest.prepare(G)
    assert list(H.nodes) == list(H) == list(G)
    levels = H.levels(sources, cutoff)
    assert levels.dtype == np.int32
    assert levels.tolist() == networkx_levels(G, sources, cutoff)
    rows = H.distances(iter(sources))
    assert rows.shape == (len(sources), len(G))
    assert rows.tolist() == [networkx_levels(G, [s]) for s in sources]
    assert rows.tolist() == [H.levels(s).tolist() for s in sources]


@pytest.mark.parametrize("source", [7, -1, "01", [0, 7], [[0]], None, 0.5], ids=repr)
def test_a_missing_source(source):
    for graph in (nx.Graph([(0, "0"), (1, "1")]), scipy.sparse.eye_array(3)):
        with pytest.raises(nx.NodeNotFound):
            nx_blest.prepare(graph).levels(source)


@given(
    st.integers(1, 40), st.integers(0, 99), st.sampled_from(FORMATS), st.sampled_from([None, False])
)
def test_matrices(n, seed, form, directed):
    edges = graphs.random_edges(n, 2 * n, seed)
    rows, columns = np.array(edges).T
    matrix = scipy.sparse.coo_array((np.ones(2 * n), (rows, columns)), shape=(n, n)).asformat(form)
    H = nx_blest.prepare(matrix, directed=directed)
    if directed is False:
        edges += [edge[::-1] for edge in edges]
    G = nx.empty_graph(n, nx.DiGraph if H.is_directed() else nx.Graph)
    G.add_edges_from(sorted(edges))
    assert H.is_directed() == (set(edges) != {edge[::-1] for edge in edges})
    assert_same("bfs_edges", G, 0, prepared=H)
    assert_same("bfs_edges", G, 0, reverse=True, prepared=H)


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.csr_matrix])
def test_unsorted_repeated_and_zero_entries_are_edges_and_stay_as_they_are(kind):
    matrix = kind(([0, 1, -1, 0], [2, 1, 1, 3], [0, 3, 3, 4, 4]), shape=(4, 4))
    assert nx_blest.prepare(matrix).levels(0).tolist() == [0, 1, 1, 2]
    assert nx_blest.prepare(matrix, directed=False).levels(3).tolist() == [2, 3, 1, 0]
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([2, 1, 1, 3], [0, 1, -1, 0])


def test_a_symmetric_matrix_is_stored_once():
    matrix = nx.to_scipy_sparse_array(graphs.road())
    H, directed = nx_blest.prepare(matrix), nx_blest.prepare(matrix, directed=True)
    assert (H.is_directed(), directed.is_directed()) == (False, True)
    nx.ancestors(directed, 0)
    assert H.stats.total_bytes == directed.stats.total_bytes


@given(st.data(), st.sampled_from(["csr", "csc", "coo", "bsr"]))
def test_a_damaged_matrix_is_refused_or_read_as_it_stands(data, form):
    matrix = nx.to_scipy_sparse_array(nx.petersen_graph(), format=form)
    name = data.draw(st.sampled_from(["row", "col"] if form == "coo" else ["indices", "indptr"]))
    array = getattr(matrix, name)
    value = data.draw(st.sampled_from([-1, -(2**31), 0, 5, 31, 2**31 - 1]))
    array[data.draw(st.integers(0, len(array) - 1))] = value
    try:
        levels = nx_blest.prepare(matrix).levels(0)
    except ValueError as error:
        assert "the matrix" in str(error)
    else:
        assert 0 <= value <= 5
        G = nx.from_scipy_sparse_array(matrix.tocoo(), create_using=nx.DiGraph)
        assert levels.tolist() == networkx_levels(G, [0])


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ({"graph": scipy.sparse.csr_array((2, 3))}, ValueError, "square"),
        ({"graph": scipy.sparse.coo_array((2**31, 2**31))}, ValueError, "limit"),
        ({"graph": np.eye(3)}, TypeError, "sparse matrix, not ndarray"),
        ({"ordering": "best"}, ValueError, "ordering must be one of"),
        ({"ordering": None}, TypeError, "name or a permutation"),
        ({"ordering": [0, 1]}, ValueError, "2 entries for 3 nodes"),
        ({"ordering": [0, 1, 1]}, ValueError, "1 is repeated"),
        ({"ordering": [0, 1, 2**32 + 2]}, ValueError, "not a permutation"),
        ({"ordering": [0, 1, -1]}, ValueError, "not a permutation"),
        ({"ordering": [0.0, 1.0, 2.0]}, TypeError, "integers"),
        ({"ordering": [[0, 1, 2]]}, TypeError, "flat"),
        ({"window": 12}, ValueError, "multiple of 8"),
        ({"window": 0}, ValueError, "window"),
        ({"window": 8.0}, TypeError, "window"),
        ({"directed": "no"}, TypeError, "directed"),
    ],
)
def test_bad_arguments(arguments, kind, cause):
    with pytest.raises(kind, match=cause):
        nx_blest.prepare(**{"graph": nx.path_graph(3)} | arguments)


@given(st.lists(st.integers(-1, 5), min_size=4, max_size=6))
def test_only_a_permutation_is_taken(order):
    G = nx.path_graph(5)
    if sorted(order) == list(G):
        assert nx_blest.prepare(G, order).permutation.tolist() == order
    else:
        with pytest.raises(ValueError, match="permutation"):
            nx_blest.prepare(G, order)


def test_a_permutation_can_be_kept():
    G = graphs.social(n=500)
    H = nx_blest.prepare(G, "jaccard")
    again = nx_blest.prepare(G, H.permutation)
    assert again.stats == dataclasses.replace(H.stats, ordering="given")


def test_is_not_mistaken_for_a_list_of_edges():
    G = nx.grid_2d_graph(2, 2)
    assert plain(nx.Graph(nx_blest.prepare(G))) == plain(nx.Graph(G))


def test_is_immutable_and_apart_from_its_source():
    G = nx.path_graph(3)
    H = nx_blest.prepare(G)
    G.add_edge(0, 2)
    assert H.levels(0).tolist() == [0, 1, 2]
    with pytest.raises(AttributeError):
        H.nodes = ()
    with pytest.raises(ValueError, match="read-only"):
        H.permutation[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        H.stats.slices = 0


@given(graphs.small_graphs(least=0))
def test_converts_back_whole(G):
    if G.is_multigraph() and len(G):
        G.add_edge(*[next(iter(G))] * 2, key="named")
    before = plain(G)
    H = copy.deepcopy(nx_blest.prepare(G))
    back = nx.utils.backends._load_backend("blest").convert_to_nx(H)
    assert plain(back) == before == plain(G)


def test_arrays_at_odd_addresses():
    def misaligned(values, kind):
        array = np.frombuffer(b"-" + np.array(values, kind).tobytes(), kind, offset=1)
        assert not array.flags.aligned
        return array

    rows = _native.Adjacency(misaligned([0, 1, 3, 4], "u8"), misaligned([1, 0, 2, 1], "u4"))
    graph = _native.Graph(rows, threads=1).permuted(misaligned([2, 0, 1], "u4"), 1)
    assert graph.permutation.tolist() == [2, 0, 1]
    sources = misaligned([0, 2], "u4")
    found = _native.sweep(graph, sources, backward=False, threads=1, memory=2**20, progress=None)
    distance_sums = found["distance_sum"]
    assert distance_sums.tolist() == [3, 2]


@pytest.mark.parametrize("form", ["bsr", "dia"])
def test_padding_is_no_edge(form):
    A, B = (nx.to_scipy_sparse_array(G) for G in (nx.path_graph(6), nx.cycle_graph(4)))
    padded = scipy.sparse.kron(A, B).tocsr()
    padded.eliminate_zeros()
    padded = padded.tobsr((4, 4)) if form == "bsr" else padded.todia()
    assert padded.data.size > padded.count_nonzero()
    assert nx.number_connected_components(nx_blest.prepare(padded)) == 2
    assert nx.number_connected_components(nx_blest.prepare(scipy.sparse.kron(A, B))) == 2


@pytest.mark.parametrize("label", [int, lambda node: 3 * node, str], ids=["index", "int", "str"])
@pytest.mark.parametrize("make", [nx.path_graph, nx.star_graph, nx.wheel_graph])
def test_its_size_is_within_the_documented_bound(make, label):
    G = make(list(map(label, range(11_000))))
    assert nx_blest.prepare(G).stats.total_bytes <= 11 * 2 * G.size() + 65 * len(G)
