"""What the kernels do, as the simulator counts it."""

import numpy as np
import pytest

import nx_blest
from tests.engines.gpu import graphs
from tests.engines.gpu.graphs import configured


def count(machine, G, updates, ordering="natural"):
    """A second search's counts, and the virtual sets of each level, worked out from its answer."""
    H = nx_blest.prepare(G, ordering=ordering)
    with configured(gpu_updates=updates):
        H.levels(0)
        levels = H.levels(0)[np.asarray(H.permutation)]
    sizes = np.diff(H._snapshot.engine().bvss.real_ptrs)
    queued = [
        int(sizes[np.unique(np.flatnonzero(levels == level) // 8)].sum())
        for level in range(levels.max() + 1)
    ]
    return machine.launches[-1].counts, queued


def sectors(counts):
    return counts.sectors_read + counts.sectors_written


@pytest.mark.parametrize("G", [graphs.road(), graphs.awkward(False)], ids=["road", "hub"])
@pytest.mark.parametrize(("updates", "barriers"), [("eager", 1), ("lazy", 2)])
def test_two_mmas_a_virtual_set_and_at_most_two_barriers_a_level(machine, G, updates, barriers):
    counts, queued = count(machine, G, updates)
    assert counts.mma == 2 * sum(queued)
    assert counts.grid_barriers == 2 + barriers * len(queued)


def test_packing_shares_the_mmas_of_a_road(machine):
    counts, queued = count(machine, graphs.road(), "auto", "rcm")
    assert counts.mma < sum(queued)


def test_lazy_updates_wait_for_one_atomic_a_warp(machine):
    G = graphs.social()
    eager, _ = count(machine, G, "eager")
    lazy, queued = count(machine, G, "lazy")
    assert eager.atom > len(G)
    assert lazy.buffers["frontier_bits"].atom == 1  # the source's
    assert lazy.buffers["sizes"].atom <= len(queued) * -(-len(G) // 1024)
    assert lazy.atom < eager.atom / 100


@pytest.mark.parametrize("updates", ["eager", "auto"])
def test_eager_levels_do_no_work_for_the_rest_of_the_graph(machine, updates):
    def cost_of_more_levels(n):
        H = nx_blest.prepare(
            graphs.numbered(n, [(i, i + 1) for i in range(99)], False), ordering="natural"
        )
        with configured(gpu_updates=updates):
            H.levels(0, 10)
            H.levels(0, 90)
        short, long = (launch.counts for launch in machine.launches[-2:])
        return sectors(long) - sectors(short), long.instructions - short.instructions

    small, large = cost_of_more_levels(1000), cost_of_more_levels(30_000)
    assert large[0] == small[0]
    assert large[1] < 1.2 * small[1]  # the barriers' polling varies


def test_rcm_saves_sectors_on_a_shuffled_road(machine):
    G = graphs.road()
    shuffled = np.random.default_rng(0).permutation(len(G))
    scattered, _ = count(machine, G, "eager", shuffled)
    ordered, _ = count(machine, G, "eager", "rcm")
    assert sectors(ordered) < 0.7 * sectors(scattered)


def test_bottom_up_levels_save_sectors_on_a_social_graph(machine):
    G = graphs.social()
    adaptive, _ = count(machine, G, "auto")
    lazy, _ = count(machine, G, "lazy")
    assert sectors(adaptive) < 0.8 * sectors(lazy)
