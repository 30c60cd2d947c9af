"""Small searches with known answers, which each variant must pass before it is trusted.

The graph's nodes are numbers of four digits in base six, joined when they differ in one digit.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native
from nx_blest import _settings as settings
from nx_blest.engines.cpu import CpuEngine
from nx_blest.engines.interface import SOURCES_PER_PASS, Order, Totals

from .device import Device
from .errors import GpuError
from .resident import Answer, Resident
from .variants import SWEEP, Variant, chosen_variant

_BASE, _DIGITS = 6, 4
_NODES = _BASE**_DIGITS - 5  # no multiple of 8

#: So few that the adaptive variant takes all its steps. The other launches fill the device.
_FEW_BLOCKS = 2


def first_use(device: Device) -> None:
    """Check the search that the settings are likeliest to ask for. The others wait until used."""
    with device.session():
        require(device, chosen_variant(device.arch, settings.current().gpu_updates, lambda: 0))


def require(device: Device, variant: Variant) -> None:
    """Raise `GpuError` unless `variant` is right on `device`. Call it inside a session."""
    if variant not in device.verdicts:
        resident = Resident(device, _native.Bvss(_graph(), backward=False, threads=1))
        resident.useful_blocks = device.resident_blocks(variant)
        right = _sweeps(resident) if variant == SWEEP else _searches(resident, variant)
        device.verdicts[variant] = right
    if not device.verdicts[variant]:
        raise GpuError(
            f"{variant.name} gave a wrong answer on {device.name}. "
            "Please report the output of `python -m nx_blest doctor`."
        )


def same_totals(found: NDArray[np.void], expected: Totals) -> bool:
    return all(np.array_equal(found[name], column) for name, column in expected._asdict().items())


def same_answer(found: Answer, expected: Answer) -> bool:
    """A source has no parent to compare."""
    first = expected.starts[1]
    return all(map(np.array_equal, found[:2], expected[:2])) and np.array_equal(
        found.parents[first:], expected.parents[first:]
    )


@cache
def _graph() -> _native.Graph:
    nodes = np.arange(_NODES)
    places = _BASE ** np.arange(_DIGITS)[:, None]
    tails = nodes[:, None, None]
    heads = tails + (np.arange(_BASE) - tails // places % _BASE) * places
    edges = (heads != tails) & (heads < _NODES)
    offsets = np.concatenate([[0], edges.sum(axis=(1, 2)).cumsum()])
    adjacency = _native.Adjacency(offsets.astype(np.uint64), heads[edges].astype(np.uint32))
    # Scattered, so that a slice set has a full virtual set and a short one.
    permutation = (nodes * 397 % _NODES).astype(np.uint32)
    return _native.Graph(adjacency, threads=1).permuted(permutation, 1)


@cache
def _tree() -> Answer:
    """The search from vertex 0, as a textbook has it."""
    offsets, targets = _graph().offsets(), _graph().targets()
    vertices, parents, levels = [0], [0], {0: 0}
    for rank, tail in enumerate(vertices):
        for head in targets[offsets[tail] : offsets[tail + 1]]:
            if head not in levels:
                levels[head] = levels[tail] + 1
                vertices.append(head)
                parents.append(rank)
    starts = [0, *np.bincount(list(levels.values())).cumsum()]
    return Answer(*(np.array(values, np.uint32) for values in (starts, vertices, parents)))


def _searches(resident: Resident, variant: Variant) -> bool:
    """Each kind of result, each with another packing.

    Levels come first, since ordering wrong layers could write out of bounds.
    """
    source, (starts, vertices, _) = np.zeros(1, np.uint32), _tree()
    nodes = np.asarray(_graph().permutation)[vertices]
    level_of_rank = np.repeat(np.arange(len(starts) - 1), np.diff(starts))

    resident.pack, levels = 0, np.empty(_NODES, np.int32)
    resident.levels(variant, source, _NODES, levels)
    if not np.array_equal(levels[nodes], level_of_rank):
        return False
    resident.pack = 1
    if not same_answer(resident.search(variant, source, _NODES, Order.TREE), _tree()):
        return False
    resident.pack, resident.useful_blocks = 2, _FEW_BLOCKS
    by_node = resident.search(variant, source, _NODES, Order.NODES).vertices
    return np.array_equal(by_node, vertices[np.lexsort((nodes, level_of_rank))])


def _sweeps(resident: Resident) -> bool:
    sources = np.arange(SOURCES_PER_PASS, dtype=np.uint32) * (_NODES // SOURCES_PER_PASS)
    expected = CpuEngine(_native.Bvss(_graph(), backward=False, threads=1), 1).sweep(sources)
    return same_totals(resident.sweep(sources), expected)
