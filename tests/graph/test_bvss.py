"""The arrays that both engines read, against the paper's definitions."""

import collections

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_blest
from tests import graphs


def virtual_sets(bvss):
    """(slice set, [(row, mask), ...] in row order with the padding) for each virtual set."""
    rows = np.asarray(bvss.row_ids).reshape(-1, 4)
    masks = np.asarray(bvss.masks).view(np.uint8).reshape(-1, 4)
    for v, real in enumerate(bvss.virtual_to_real):
        assert bvss.real_ptrs[real] <= v < bvss.real_ptrs[real + 1]
        lanes = slice(bvss.lane_ptrs[v], bvss.lane_ptrs[v + 1])
        yield real, list(zip(rows[lanes].T.flat, masks[lanes].T.flat, strict=True))


def slices_of(G, H):
    """Slice set -> row -> mask, straight from the definition."""
    position = {H.nodes[node]: i for i, node in enumerate(H.permutation)}
    sets = collections.defaultdict(collections.Counter)
    for u, row in G._adj.items():
        for v in row:
            sets[position[u] // 8][position[v]] |= 1 << position[u] % 8
    return {real: sorted(rows.items()) for real, rows in sets.items()}


def check(G, ordering):
    H = nx_blest.prepare(G, ordering)
    bvss, expected = H._snapshot.engine().bvss, slices_of(G, H)
    decoded = collections.defaultdict(list)
    for real, slices in virtual_sets(bvss):
        assert len(decoded[real]) % 128 == 0, "only a set's last virtual set may be short"
        live = [(row, mask) for row, mask in slices if mask]
        assert slices[: len(live)] == live
        assert 0 < len(live) <= 128
        assert len(slices) - len(live) < 4
        assert all(row < len(G) for row, _ in slices)
        decoded[real] += live
    assert decoded == expected
    assert len(bvss.real_ptrs) == -(-len(G) // 8) + 1
    assert np.asarray(bvss.row_ids).ctypes.data % 16 == 0 or not expected

    runs = [
        [row for row, _ in s[i : i + 128]] for s in expected.values() for i in range(0, len(s), 128)
    ]
    divergences = [np.mean([np.std(r[i : i + 32]) for i in range(0, len(r), 32)]) for r in runs]
    slices = sum(map(len, runs))
    assert (H.stats.slices, H.stats.virtual_sets) == (slices, len(runs))
    assert H.stats.compression == (sum(map(len, G._adj.values())) / (8 * slices) if slices else 0)
    assert H.stats.update_divergence == pytest.approx(np.mean(divergences or [0]))


@given(graphs.small_graphs(least=0), st.sampled_from(["natural", "rcm", "jaccard"]))
def test_decodes_to_its_graph(G, ordering):
    check(G, ordering)


@pytest.mark.parametrize("leaves", [126, 127, 128, 129, 255, 256, 257, 1500])
def test_hubs_span_virtual_sets(leaves):
    check(nx.star_graph(leaves), "natural")
    check(nx.DiGraph((0, leaf) for leaf in range(1, leaves + 1)), "degree")


def test_is_the_same_on_any_number_of_threads(config):
    G = nx.to_scipy_sparse_array(graphs.social(nx.DiGraph, n=50_000))
    built = []
    for config.threads in (1, 3):
        bvss = nx_blest.prepare(G, "degree")._snapshot.engine().bvss
        built.append(
            [bytes(a) for a in (bvss.row_ids, bvss.masks, bvss.lane_ptrs, bvss.in_neighbors)]
        )
    assert built[0] == built[1]
