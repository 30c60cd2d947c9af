"""What the layers above may ask of an engine.

An engine is bound to one `_native.Bvss`. Vertices are numbered as in it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from nx_blest import _native

#: A `work` argument that sets no limit.
ALL_WORK = 2**63

#: Sources that share one pass of a many-source search.
SOURCES_PER_PASS = 512


class Totals(NamedTuple):
    """What a many-source search keeps of each source, in the order the sources were given."""

    reach: NDArray[np.int64]  # vertices reached, the source among them
    distance_sum: NDArray[np.int64]
    harmonic_sum: NDArray[np.float64]
    farthest: NDArray[np.int64]  # the last level that holds a vertex

    @staticmethod
    def joined(parts: Sequence[Totals]) -> Totals:
        import numpy as np

        return Totals(*map(np.concatenate, zip(*parts, strict=True)))


class Engine(Protocol):
    """Safe to call from several threads at once."""

    def advance(self, search: _native.Search, work: int) -> None:
        """Find the next layer of `search`, and more while they cost under `work` slices in all.

        An engine may find more layers than that, up to `search.depth`.
        """

    def levels(self, sources: Sequence[int], depth: int, out: NDArray[np.int32]) -> None:
        """Fill `out`, in node order, with the distance from the nearest of `sources`.

        Vertices unreached or beyond `depth` get -1. Sources may repeat, or be none.
        """

    def sweep(self, sources: NDArray[np.uint32], bases: NDArray[np.float64]) -> Totals:
        """Search from each source apart. Neighbouring entries share a pass.

        The harmonic sum of source i adds `count * ((bases[i] + 1 / level) - bases[i])` for each
        level in turn, with no fused multiply-add. A base of 0 gives the plain sum; another rounds
        each term as adding it to a running total of that size would.
        """
