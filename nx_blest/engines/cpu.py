"""The CPU engine: a thin face on cpu_src/search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from nx_blest import _native, _progress, _threads
from nx_blest import _settings as settings
from nx_blest.engines.interface import ALL_WORK, Order, Totals

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class CpuEngine:
    def __init__(self, bvss: _native.Bvss, threads: int | None = None) -> None:
        self._bvss = bvss
        self._threads = threads

    def start(self, sources: Sequence[int], depth: int) -> _native.SnapshotSearch:
        return _native.SnapshotSearch(self._bvss, sources, depth, self._threads or _threads.count())

    def search(self, sources: Sequence[int], depth: int, order: Order) -> _native.SnapshotSearch:
        search = self.start(sources, depth)
        if order:
            search.keep_order(exact=order != Order.NODES, parents=order == Order.TREE)
        search.advance(ALL_WORK)
        return search

    def levels(self, sources: Sequence[int], depth: int, out: NDArray[np.int32]) -> tuple[int, int]:
        search = self.search(sources, depth, Order.NONE)
        search.write_levels(out)
        return search.reached, search.layers

    def sweep(
        self,
        sources: NDArray[np.uint32],
        report: _progress.Report = _progress.silent,
    ) -> Totals:
        import numpy as np

        columns = _native.sweep(
            self._bvss.graph,
            sources,
            backward=self._bvss.backward,
            threads=self._threads or _threads.count(),
            memory=settings.current().memory,
            progress=report,
        )
        return Totals(**{name: np.asarray(column) for name, column in columns.items()})
