"""Sums of reciprocal distances that round as NetworkX's do.

NetworkX adds one term at a time. Adding the same 1/d to a large total errs the same way each time,
so over the n * n terms of `global_efficiency` it drifts from the true sum by far more than 1e-12.
To agree with it, each term here is rounded as it would be against the running total. That rounding
depends only on the total's power of two, which the engines take as a *base* for each source.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nx_blest.engines.interface import SOURCES_PER_PASS
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import many


def add_in_turn(total: float, layer_sizes: Sequence[int] | NDArray[np.intp]) -> float:
    """Add 1/d to `total` once for each node of each layer d after the first."""
    terms = np.repeat(1 / np.arange(1, len(layer_sizes)), layer_sizes[1:])
    return float(np.cumsum(np.concatenate(([total], terms)))[-1])


def _bases(sums: NDArray[np.float64]) -> NDArray[np.float64]:
    """The power of two at or below the running total before each source, and after the last."""
    running = np.concatenate(([0.0], np.cumsum(sums)))
    bases: NDArray[np.float64] = np.where(running, np.ldexp(0.5, np.frexp(running)[1]), 0.0)
    return bases


def over_all_pairs(snapshot: Snapshot) -> float:
    vertices = np.asarray(snapshot.graph.vertex_of)
    # Estimate each source's base from the sums of a sample, then search again from the few
    # sources whose base, by the true sums, was another.
    sample = np.arange(0, snapshot.n, max(1, snapshot.n // SOURCES_PER_PASS))
    sampled = many.totals(snapshot, vertices[sample]).harmonic_sum
    guessed = _bases(np.interp(np.arange(snapshot.n), sample, sampled))[:-1]
    sums = many.totals(snapshot, bases=guessed).harmonic_sum
    bases = _bases(sums)
    wrong = np.flatnonzero(bases[:-1] != guessed)
    sums[wrong] = many.totals(snapshot, vertices[wrong], bases=bases[wrong]).harmonic_sum

    total = 0.0
    crossing = (bases[:-1] != bases[1:]).tolist()  # the base changes within this source's terms
    for vertex, amount, crosses in zip(vertices.tolist(), sums.tolist(), crossing, strict=True):
        total = (
            add_in_turn(total, many.layer_sizes(snapshot, vertex)) if crosses else total + amount
        )
    return total
