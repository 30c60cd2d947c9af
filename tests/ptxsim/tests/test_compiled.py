"""What NVRTC really emits, from both of its generations of compiler, held to NumPy."""

import functools
import struct

import numpy as np
import pytest

from nx_blest.engines.gpu.offline import compile_source
from tests.ptxsim import SCHEDULES, Device, load
from tests.ptxsim.tests.harness import stops

SOURCE = """
#include <cooperative_groups.h>

struct Job {
  unsigned* halves[2];
  unsigned long long* histogram;
  int rounds;
};

// In each round a thread takes the Collatz steps of another block's value, and mixes the warp's.
template <bool kBarrier>
__device__ void mix(const Job& job) {
  __shared__ unsigned tile[64];
  extern __shared__ unsigned histogram[];
  const auto grid = cooperative_groups::this_grid();
  const unsigned t = threadIdx.x, g = grid.thread_rank();
  if (t < 8) histogram[t] = 0;
  for (int round = 0; round < job.rounds; ++round) {
    tile[t] = job.halves[round % 2][(g + 77) % grid.size()];
    __syncthreads();
    unsigned steps = 0;
    for (unsigned x = tile[63 - t] % 23 + 1; x != 1; x = x % 2 ? 3 * x + 1 : x / 2) ++steps;
    atomicAdd(histogram + steps % 8, 1);
    const unsigned odd = __ballot_sync(~0u, steps % 2);
    job.halves[1 - round % 2][g] = __shfl_xor_sync(~0u, steps, 3) + __popc(odd >> t % 32);
    if (kBarrier) grid.sync();
    else __syncthreads();
  }
  if (t < 8) atomicAdd(job.histogram + t, histogram[t]);
}

extern "C" __global__ void sound(Job job) { mix<true>(job); }
extern "C" __global__ void racy(Job job) { mix<false>(job); }
"""
BLOCKS, BLOCK, ROUNDS = 3, 64, 6
START = np.arange(BLOCKS * BLOCK, dtype="u4") ** 2

pytestmark = [
    pytest.mark.parametrize("schedule", SCHEDULES),
    pytest.mark.parametrize("arch", [75, 120]),
]


@functools.cache
def compiled(arch):
    return compile_source(SOURCE, ("--std=c++17",), arch).ptx


def simulate(entry, arch, schedule, cooperative=True):
    device = Device(schedule=schedule)
    first, second, histogram = (device.alloc(size) for size in (START.nbytes, START.nbytes, 64))
    device.write(first, START)
    device.write(second, START)
    device.fill(histogram, 0, 64)
    job = struct.pack("QQQi4x", first, second, histogram, ROUNDS)
    kernel = load(compiled(arch), entry)
    counts = device.launch(kernel, BLOCKS, BLOCK, [job], cooperative=cooperative, shared_bytes=32)
    return device.read(first, START.nbytes), device.read(histogram, 64), counts


def collatz(x):
    return 0 if x == 1 else 1 + collatz(3 * x + 1 if x % 2 else x // 2)


def test_a_cooperative_kernel_equals_numpy(arch, schedule):
    values, histogram = START, np.zeros(8, "i8")
    for _ in range(ROUNDS):
        mirrored = np.roll(values, -77).reshape(BLOCKS, BLOCK)[:, ::-1]
        steps = np.vectorize(collatz)(mirrored % 23 + 1).reshape(-1, 32)
        histogram += np.bincount(steps.ravel() % 8, minlength=8)
        odd_from_here = (steps % 2)[:, ::-1].cumsum(axis=1)[:, ::-1]
        values = (steps[:, np.arange(32) ^ 3] + odd_from_here).astype("u4").ravel()
    *found, counts = simulate("sound", arch, schedule)
    assert found == [values.tobytes(), histogram.tobytes()]
    assert counts.grid_barriers == ROUNDS


def test_without_its_grid_barrier_it_races(arch, schedule):
    with stops("race"):
        simulate("racy", arch, schedule)


def test_without_a_cooperative_launch_it_traps(arch, schedule):
    with stops("trap", "trap"):
        simulate("sound", arch, schedule, cooperative=False)
