"""A small search with a known answer, which each variant must pass before it is trusted.

The graph's nodes are numbers of four digits in base six, joined when they differ in one digit, so a
distance is a count of differing digits. That still holds with the last few nodes left out.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native
from nx_blest import _settings as settings

from .device import Device
from .errors import GpuError
from .resident import Resident
from .variants import SWEEP, Variant, chosen_variant

_BASE, _DIGITS = 6, 4
_NODES = _BASE**_DIGITS - 5  # no multiple of 8

#: Enough for the grid barrier to matter, and so few that the adaptive variant takes all its steps.
_BLOCKS = 2

#: Sources of the many-source check: more than one word of them.
_SOURCES = 70


def first_use(device: Device) -> None:
    """Check the search that the settings are likeliest to ask for. The others wait until used."""
    with device.session():
        require(device, chosen_variant(device.arch, settings.current().gpu_updates, lambda: 0))


def require(device: Device, variant: Variant) -> None:
    """Raise `GpuError` unless `variant` is right on `device`. Call it inside a session."""
    if variant not in device.verdicts:
        resident = Resident(device, _graph())
        resident.useful_blocks = _BLOCKS
        right = _sweeps(resident) if variant == SWEEP else _searches(resident, variant)
        device.verdicts[variant] = right
    if not device.verdicts[variant]:
        raise GpuError(
            f"{variant.name} gave a wrong answer on {device.name}. "
            "Please report the output of `python -m nx_blest doctor`."
        )


def _distances(sources: NDArray[np.integer]) -> NDArray[np.int64]:
    """From each source to every node."""
    digits = np.arange(_NODES)[:, None] // _BASE ** np.arange(_DIGITS) % _BASE
    distances: NDArray[np.int64] = (digits[sources, None] != digits).sum(axis=2)
    return distances


@cache
def _graph() -> _native.Bvss:
    nodes = np.arange(_NODES)
    places = _BASE ** np.arange(_DIGITS)[:, None]
    tails = nodes[:, None, None]
    heads = tails + (np.arange(_BASE) - tails // places % _BASE) * places
    edges = (heads != tails) & (heads < _NODES)
    offsets = np.concatenate([[0], edges.sum(axis=(1, 2)).cumsum()])
    adjacency = _native.Adjacency(offsets.astype(np.uint64), heads[edges].astype(np.uint32))
    # Scattered, so that a slice set has a full virtual set and a short one.
    permutation = (nodes * 397 % _NODES).astype(np.uint32)
    return _native.Bvss(_native.Graph(adjacency, None, 1).permuted(permutation, 1), False, 1)


def _searches(resident: Resident, variant: Variant) -> bool:
    """Once for each packing. The first search also brings the later ones their bottom-up level."""
    positions, levels = np.asarray(_graph().vertex_of), np.empty(_NODES, np.int32)
    sources = np.array([0, 700, _NODES - 1])
    for pack, expected in enumerate(_distances(sources)):
        resident.pack = pack
        resident.search(variant, positions[sources[[pack]]], _NODES, levels, node_order=True)
        if not np.array_equal(levels, expected):
            return False
    return True


def _sweeps(resident: Resident) -> bool:
    sources = np.arange(_SOURCES) * (_NODES // _SOURCES)
    distances = _distances(sources)
    totals = resident.sweep(np.asarray(_graph().vertex_of)[sources], np.zeros(_SOURCES))
    harmonic = sum((distances == d).sum(axis=1) * (1 / d) for d in range(1, _DIGITS + 1))
    return (
        bool((totals["reach"] == _NODES).all())
        and np.array_equal(totals["distance_sum"], distances.sum(axis=1))
        and np.array_equal(totals["harmonic_sum"], harmonic)
        and np.array_equal(totals["farthest"], distances.max(axis=1))
    )
