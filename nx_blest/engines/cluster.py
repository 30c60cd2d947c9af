"""Many-source searches on a Dask cluster.

The graph is scattered to each worker once, batches of sources are the tasks, and each worker runs
them on its own engine. Dask does the scheduling, the transport and the recovery of lost tasks.
"""

from __future__ import annotations

import functools
import pkgutil
import queue
import threading
import time
from concurrent.futures import CancelledError
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nx_blest
from nx_blest import _native, _progress
from nx_blest.engines.choice import ChosenEngine
from nx_blest.engines.interface import SOURCES_PER_PASS, Totals

try:
    import distributed
except ImportError as error:
    raise ImportError("the setting `client` needs Dask: install nx-blest's extra `dask`") from error

#: Tasks for each worker thread: enough that the last to finish keeps the others waiting little.
_TASKS_PER_THREAD = 32
#: Seconds that a cluster may be without workers, or a scheduler silent, before the job fails.
PATIENCE = 20.0
#: Seconds between two looks at the health of the cluster.
_POLL = 0.5
#: Times that the graph is sent again after all the workers that held it were lost.
_RESENDS = 2


class ClusterError(RuntimeError):
    """The Dask cluster cannot run the job."""


class _Parcel:
    """A graph as it travels, and the engine that a worker makes of it at first use."""

    _lock = threading.Lock()

    def __init__(self, offsets: NDArray[np.uint64], targets: NDArray[np.uint32]) -> None:
        self._arrays = offsets, targets
        self._engine: ChosenEngine | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, self._arrays

    def __sizeof__(self) -> int:
        return sum(array.nbytes for array in self._arrays)

    def engine(self) -> ChosenEngine:
        with self._lock:
            if self._engine is None:
                graph = _native.Graph(_native.Adjacency(*self._arrays), None, 1)
                # A task has one of the worker's threads; Dask fills the others with more tasks.
                self._engine = ChosenEngine(_native.Bvss(graph, False, 1), threads=1)
            return self._engine


def _run(batch: tuple[NDArray[np.uint32], NDArray[np.float64]], parcel: _Parcel) -> Totals:
    return parcel.engine().sweep(*batch)


@functools.lru_cache(maxsize=1)
def _connect(address: str) -> Any:
    return distributed.Client(address, set_as_default=False, timeout=PATIENCE)


class ClusterEngine:
    """Keeps one direction of a graph on a cluster for as long as it lives."""

    def __init__(self, graph: _native.Graph, backward: bool) -> None:
        self._parcel = _Parcel(
            np.asarray(graph.offsets(backward)), np.asarray(graph.targets(backward))
        )
        self._sent: Any = None

    def sweep(
        self,
        client: Any,
        sources: NDArray[np.uint32],
        bases: NDArray[np.float64],
        report: _progress.Report,
    ) -> Totals:
        try:
            if isinstance(client, str):
                if _connect(client).status != "running":
                    _connect.cache_clear()
                client = _connect(client)
            passes = -(-len(sources) // SOURCES_PER_PASS)
            step = max(1, passes // (_await_workers(client) * _TASKS_PER_THREAD)) * SOURCES_PER_PASS
            batches = {
                first: (sources[first : first + step], bases[first : first + step])
                for first in range(0, len(sources), step)
            }
            results: dict[int, Totals] = {}
            for _ in range(1 + _RESENDS):
                self._collect(client, batches, results, report)
                if len(results) == len(batches):
                    return Totals.joined([results[first] for first in batches])
        except (OSError, distributed.KilledWorker) as error:
            raise ClusterError(f"the Dask cluster is closed or has failed: {error}") from error
        raise ClusterError("the Dask cluster keeps losing the graph or cancelling its tasks")

    def _send(self, client: Any) -> Any:
        _await_workers(client)
        if self._sent is None or self._sent.client is not client or self._sent.status != "finished":
            _check_package(client)
            self._sent = client.scatter(self._parcel, broadcast=True, hash=False, timeout=PATIENCE)
        return self._sent

    def _collect(
        self,
        client: Any,
        batches: dict[int, Any],
        results: dict[int, Totals],
        report: _progress.Report,
    ) -> None:
        """Add the results that are missing, until all are there or the graph is lost."""
        missing = [first for first in batches if first not in results]
        work = [batches[first] for first in missing]
        parcel = self._send(client)
        futures = client.map(_run, work, parcel=parcel, pure=False)
        pending = dict(zip(futures, missing, strict=True))
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            for future in futures:
                future.add_done_callback(finished.put)
            while pending and parcel.status == "finished":
                try:
                    future = finished.get(timeout=_POLL)
                    results[pending[future]] = future.result(timeout=_POLL)
                except queue.Empty:
                    _await_workers(client)  # Dask itself would wait for ever
                except TimeoutError:  # the result died with its worker, and is being made again
                    finished.put(future)
                    _await_workers(client)
                else:
                    del pending[future]
                    report(sum(len(totals.reach) for totals in results.values()))
        except CancelledError:
            self._sent = None
        finally:
            for future in futures:
                future.release()


def _await_workers(client: Any) -> int:
    """The cluster's number of threads, once it has any."""
    deadline = time.monotonic() + PATIENCE
    while True:
        if client.status != "running":
            raise ClusterError(f"the Dask client or its cluster is closed (it is {client.status})")
        if threads := sum(client.nthreads().values()):
            return int(threads)
        if time.monotonic() > deadline:
            raise ClusterError(f"the Dask cluster has had no workers for {PATIENCE:g} seconds")
        time.sleep(0.1)


def _check_package(client: Any) -> None:
    # A function of the standard library, which a worker can load even if it lacks this package.
    found = client.run(pkgutil.resolve_name, "nx_blest:__version__", on_error="return")
    for worker, version in found.items():
        if isinstance(version, ImportError | AttributeError):
            raise ClusterError(f"nx-blest is not installed on the Dask worker {worker}: {version}")
        if isinstance(version, str) and version != nx_blest.__version__:
            raise ClusterError(
                f"the Dask worker {worker} has nx-blest {version}, not {nx_blest.__version__}"
            )
