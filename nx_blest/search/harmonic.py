"""Sums of reciprocal distances that round as NetworkX's do.

NetworkX adds one term at a time. Adding the same 1/d to a large total errs the same way each time,
so over the n * n terms of `global_efficiency` it drifts from the true sum by far more than 1e-12.
To agree with it, each term is rounded as it would be against the running total. That rounding
depends only on the total's power of two, which the engines take as a *base* for each source.
"""

import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate

from nx_blest import _native, _progress
from nx_blest.engines.interface import SOURCES_PER_PASS
from nx_blest.graph.snapshot import Snapshot
from nx_blest.search import many

#: Up to this many nodes, adding every term in turn takes no longer than the passes below.
_ADD_IN_TURN = 256


def to_each(snapshot: Snapshot, origins: Sequence[int], targets: Sequence[int]) -> list[float]:
    """For each target vertex, the sum of the reciprocals of its distances from the origins."""
    if len(origins) == snapshot.n and len(targets) >= min(snapshot.n, SOURCES_PER_PASS):
        return list(many.totals(snapshot, targets, backward=True).harmonic_sum.tolist())
    with _progress.bar("Searching", min(len(origins), len(targets)), "source") as report:
        ends = array("I", origins), array("I", targets)
        return list(_native.reciprocal_sums(snapshot.graph, *ends, report))


def _bases(sums: Iterable[float]) -> list[float]:
    """The power of two at or below the running total before each source, and after the last."""
    running = accumulate(sums, initial=0.0)
    return [total and math.ldexp(0.5, math.frexp(total)[1]) for total in running]


def over_all_pairs(snapshot: Snapshot) -> float:
    graph, vertices = snapshot.graph, snapshot.graph.vertex_of
    if snapshot.n <= _ADD_IN_TURN:
        return _native.add_reciprocals(graph, vertices, 0.0)

    def sums_from(nodes: Sequence[int], bases: Sequence[float] | None) -> list[float]:
        found = many.totals(snapshot, [vertices[node] for node in nodes], bases=bases)
        return list(found.harmonic_sum.tolist())

    # Estimate each source's base from the sums of a sample. Then search again from the few sources
    # whose base, by the true sums, is another.
    everyone, stride = range(snapshot.n), max(1, snapshot.n // SOURCES_PER_PASS)
    sampled = sums_from(everyone[::stride], None)
    estimated = _bases(sampled[node // stride] for node in everyone)[:-1]
    sums = sums_from(everyone, estimated)
    bases = _bases(sums)
    wrong = [node for node in everyone if bases[node] != estimated[node]]
    for node, amount in zip(wrong, sums_from(wrong, [bases[node] for node in wrong]), strict=True):
        sums[node] = amount

    total = 0.0
    for node in everyone:
        if bases[node] == bases[node + 1]:
            total += sums[node]
        else:  # the base changes within this source's terms
            total = _native.add_reciprocals(graph, vertices[node : node + 1], total)
    return total
