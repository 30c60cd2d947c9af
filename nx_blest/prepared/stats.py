"""The measures of a prepared graph."""

from dataclasses import dataclass

from nx_blest.graph.snapshot import Snapshot
from nx_blest.ordering import classifier

_SIGMA = 8


@dataclass(frozen=True)
class Stats:
    #: The ordering in use, by name; "given" for a permutation that the caller passed.
    ordering: str
    #: Whether the degrees have a heavy tail or follow a power law.
    social: bool
    #: Slices, without padding.
    slices: int
    virtual_sets: int
    #: The share of set bits in the slices' masks: edges / (8 * slices).
    compression: float
    #: The mean spread of the row ids that a warp updates at once.
    update_divergence: float
    #: The arrays of the BVSS.
    bvss_bytes: int
    #: All that the graph holds once every part is built, without its labels and scratch space.
    total_bytes: int


def measure(snapshot: Snapshot) -> Stats:
    bvss = snapshot.engine().bvss
    return Stats(
        ordering=snapshot.plan.ordering,
        social=classifier.is_social(snapshot.graph.degree_histogram()),
        slices=bvss.slices,
        virtual_sets=len(bvss.virtual_to_real),
        compression=bvss.edges / (_SIGMA * bvss.slices) if bvss.slices else 0.0,
        update_divergence=bvss.update_divergence(),
        bvss_bytes=bvss.nbytes,
        total_bytes=snapshot.nbytes,
    )
