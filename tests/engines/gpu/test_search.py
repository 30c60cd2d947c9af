"""The search kernel, through the public API and the real host code, against NetworkX."""

import networkx as nx
import numpy as np
import pytest

import nx_blest
from nx_blest.engines import gpu
from nx_blest.engines.gpu.resident import Resident
from tests.engines.gpu import graphs
from tests.engines.gpu.graphs import (
    assert_searches_like_networkx,
    bvss_of,
    configured,
    levels_by_networkx,
    on_machines,
)

both_kinds = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])
both_pulls = on_machines({"arch": 80}, {"arch": 75})


@pytest.fixture(params=["auto", "eager", "lazy"])
def updates(request):
    with configured(gpu_updates=request.param):
        yield request.param


def shape(arch, schedule, multiprocessors, blocks=1):
    return {
        "arch": arch,
        "schedule": schedule,
        "multiprocessors": multiprocessors,
        "blocks_per_multiprocessor": blocks,
    }


def test_the_awkward_graph_has_its_corners():
    bvss = bvss_of(graphs.awkward(True))
    virtual_sets = np.diff(bvss.real_ptrs)
    assert bvss.n % 8
    assert virtual_sets.max() > 8  # kShortRun
    assert (virtual_sets == 0).sum() >= 8


@both_kinds
@on_machines(
    shape(80, "round_robin", 1),
    shape(80, "random", 2, 2),
    shape(80, "reverse", 3),
    shape(80, "divergent", 2),
    shape(75, "forward", 2),
    shape(75, "skewed", 5),
    shape(75, "divergent", 1),
)
def test_repeated_searches_under_each_schedule_and_grid(machine, updates, directed):
    G = graphs.awkward(directed)
    H = nx_blest.prepare(G, ordering="natural")
    for source in (0, 1450, 1470, 50):
        np.testing.assert_array_equal(H.levels(source), levels_by_networkx(G, [source]))


@both_kinds
@both_pulls
def test_more_than_300_levels(machine, updates, directed):
    G = graphs.winding(directed)
    assert nx.eccentricity(G, 0) > 300
    assert_searches_like_networkx(G, [0])


@both_pulls
def test_a_networkx_graph_of_5000_vertices(machine, updates):
    G = graphs.social()
    with nx.config(warnings_to_ignore={"cache"}):
        assert_searches_like_networkx(G, [5000], H=G)
    assert machine is None or len(machine.launches) == 2


@on_machines(shape(80, "random", 2), shape(120, "random", 2), shape(90, "reverse", 2))
def test_the_adaptive_variant_takes_all_three_steps(machine):
    G = graphs.awkward(True)
    H = nx_blest.prepare(G, ordering="natural")
    for _ in range(2):
        np.testing.assert_array_equal(H.levels(0), levels_by_networkx(G, [0]))
    if machine:
        first, second = (launch.counts for launch in machine.launches)
        levels = levels_by_networkx(G, [0]).max() + 1
        assert 2 + levels < first.grid_barriers < 2 + 2 * levels  # some eager, some lazy
        assert "in_neighbors" not in first.buffers
        assert second.buffers["in_neighbors"].sectors_read > 0


@pytest.mark.parametrize("pack", [0, 1, 2])
@both_pulls
def test_every_packing_serves_long_and_short_virtual_sets(machine, pack):
    G = graphs.awkward(False)
    device = gpu.availability.current_device()
    resident, levels = Resident(device, bvss_of(G)), np.empty(len(G), np.int32)
    resident.pack = pack
    variant = gpu.variants.search_variant(device.arch, "adaptive")
    with device.session():
        resident.levels(variant, np.zeros(1, np.uint32), len(G), levels)
    np.testing.assert_array_equal(levels, levels_by_networkx(G, [0]))


@pytest.mark.parametrize("ordering", ["rcm", "degree"])
@on_machines({})
def test_several_sources_and_cutoffs_in_node_order(machine, updates, ordering):
    G = graphs.awkward(True)
    H = nx_blest.prepare(G, ordering=ordering)
    # A cutoff leaves frontiers behind, which the next search on the same buffers must not see.
    for sources, cutoff in [
        ([0], 4),
        ([1491, 20, 20, 21, 1470], None),
        ([0, 1491], 0),
        (range(0, 1501, 2), 1),
        ([17], 10**12),
    ]:
        expected = levels_by_networkx(G, sources, cutoff)
        np.testing.assert_array_equal(H.levels(list(sources), cutoff), expected)


@pytest.mark.parametrize("n", [1, 2, 7, 8, 9, 31, 32, 33])
@on_machines({})
def test_tiny_graphs(machine, updates, n):
    for G in (nx.empty_graph(n), nx.complete_graph(n), nx.cycle_graph(n, nx.DiGraph)):
        assert_searches_like_networkx(G, [n - 1])


@pytest.mark.parametrize("seed", range(6))
@on_machines({"schedule": "random"})
def test_random_graphs_mixing_the_variants_on_one_set_of_buffers(machine, seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(200, 900))
    G = nx.gnm_random_graph(n, n * [1, 3, 12][seed % 3], seed=seed, directed=seed % 2 == 0)
    H = nx_blest.prepare(G)
    for updates in ["auto", "lazy", "auto", "eager", "paper"]:
        sources = random.integers(n, size=random.integers(1, 4)).tolist()
        with configured(gpu_updates=updates):
            np.testing.assert_array_equal(H.levels(sources), levels_by_networkx(G, sources))
