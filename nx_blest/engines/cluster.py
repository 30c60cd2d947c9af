"""Many-source searches on a Dask cluster.

Batches of sources are the tasks, and each worker runs them on its own engine. Dask does the
scheduling, the transport and the recovery of lost tasks. Each worker holds the graph under a key of
its own, because Dask drops the spare replicas of a shared key within seconds. A task that finds no
graph on its worker says so, and is submitted again once that worker has one.
"""

from __future__ import annotations

import functools
import pkgutil
import queue
import threading
import time
import uuid
from concurrent.futures import CancelledError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest import _native, _progress
from nx_blest._errors import ClusterError
from nx_blest.engines.choice import ChosenEngine
from nx_blest.engines.interface import SOURCES_PER_PASS, Totals

try:
    import distributed
except ImportError as error:
    raise ImportError("the setting `client` needs Dask: install nx-blest's extra `dask`") from error

__all__ = ["ClusterEngine", "ClusterError"]

#: Tasks for each worker thread: enough that the last to finish keeps the others waiting little.
_TASKS_PER_THREAD = 32
#: Seconds that a cluster may be without workers, or a scheduler silent, before the job fails.
PATIENCE = 20.0
#: Seconds between two looks at the health of the cluster, and while the graph is on its way.
_POLL, _QUICK_POLL = 0.5, 0.02
#: Times in a row that sending the graph, or running one batch, may fail.
_ATTEMPTS = 10

_Batch = tuple[NDArray[np.uint32], NDArray[np.float64]]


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


def _key(name: str, worker: str) -> str:
    return f"nx-blest-graph-{name}-{worker}"


def _keep(parcel: _Parcel) -> _Parcel:
    return parcel


def _run(batch: _Batch, name: str) -> Totals | None:
    worker = distributed.get_worker()
    parcel: _Parcel | None = worker.data.get(_key(name, worker.address))
    return parcel.engine().sweep(*batch) if parcel else None


@functools.lru_cache(maxsize=1)
def _connect(address: str) -> Any:
    return distributed.Client(address, set_as_default=False, timeout=PATIENCE)


class ClusterEngine:
    """Keeps one direction of a graph on a cluster for as long as it lives."""

    def __init__(self, graph: _native.Graph, backward: bool) -> None:
        self._parcel = _Parcel(
            np.asarray(graph.offsets(backward)), np.asarray(graph.targets(backward))
        )
        self._name = uuid.uuid4().hex
        #: For each worker's address, the future that holds the graph there.
        self._copies: dict[str, Any] = {}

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
            tasks = sum(_await_workers(client).values()) * _TASKS_PER_THREAD
            step = max(1, -(-len(sources) // SOURCES_PER_PASS) // tasks) * SOURCES_PER_PASS
            starts = range(0, len(sources), step)
            batches = [(sources[i : i + step], bases[i : i + step]) for i in starts]
            return Totals.joined(self._run_all(client, batches, report))
        except (OSError, distributed.KilledWorker) as error:
            raise ClusterError(f"the Dask cluster is closed or has failed: {error}") from error

    def _run_all(
        self, client: Any, batches: list[_Batch], report: _progress.Report
    ) -> list[Totals]:
        results: dict[int, Totals] = {}
        fruitless = 0
        while missing := [i for i in range(len(batches)) if i not in results]:
            if fruitless == _ATTEMPTS:
                raise ClusterError("the Dask cluster keeps losing the graph or cancelling tasks")
            self._supply(client)
            before = len(results)
            futures = client.map(_run, [batches[i] for i in missing], name=self._name, pure=False)
            _collect(client, dict(zip(futures, missing, strict=True)), results, report)
            fruitless = 0 if len(results) > before else fruitless + 1
        return [results[i] for i in range(len(batches))]

    def _supply(self, client: Any) -> None:
        """See that each worker has the graph. One may die at any step, which is then repeated."""
        for attempt in range(_ATTEMPTS):
            workers = _await_workers(client)
            self._copies = {
                worker: copy
                for worker, copy in self._copies.items()
                if worker in workers
                and copy.client is client
                and copy.status in ("finished", "pending")
            }
            if not (lacking := [worker for worker in workers if worker not in self._copies]):
                return
            try:
                self._send(client, lacking)
            except (OSError, KeyError, CancelledError) as error:  # KeyError: an unknown worker
                if attempt + 1 == _ATTEMPTS:
                    raise ClusterError(f"the graph could not be sent: {error!r}") from error
                time.sleep(_POLL)

    def _send(self, client: Any, workers: list[str]) -> None:
        _check_package(client)
        sent = client.scatter(self._parcel, hash=False, timeout=PATIENCE)
        copies = {
            worker: client.submit(_keep, sent, key=_key(self._name, worker), workers=[worker])
            for worker in workers
        }
        self._copies = self._copies | copies
        # A worker that is paused, or busy with other work, does not hold up the rest for long.
        deadline = time.monotonic() + PATIENCE
        while any(w in copies and not copies[w].done() for w in _await_workers(client)):
            if time.monotonic() > deadline and any(copy.done() for copy in self._copies.values()):
                return
            time.sleep(_QUICK_POLL)


def _collect(
    client: Any, pending: dict[Any, int], results: dict[int, Totals], report: _progress.Report
) -> None:
    """Wait for the futures, and add the results of those that found the graph."""
    futures = list(pending)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    done = sum(len(totals.reach) for totals in results.values())
    try:
        for future in futures:
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=_POLL)
                totals = future.result(timeout=_POLL)
            except queue.Empty:
                _await_workers(client)  # Dask itself would wait for ever
            except TimeoutError:  # the result died with its worker, and is being made again
                finished.put(future)
                _await_workers(client)
            except CancelledError:
                del pending[future]
            else:
                index = pending.pop(future)
                if totals is not None:
                    results[index] = totals
                    report(done := done + len(totals.reach))
    finally:
        for future in futures:
            future.release()


def _await_workers(client: Any) -> dict[str, int]:
    """Each worker's number of threads, once there is a worker."""
    deadline = time.monotonic() + PATIENCE
    while True:
        if client.status != "running":
            raise ClusterError(f"the Dask client or its cluster is closed (it is {client.status})")
        if threads := client.nthreads():
            return dict(threads)
        if time.monotonic() > deadline:
            raise ClusterError(f"the Dask cluster has had no workers for {PATIENCE:g} seconds")
        time.sleep(0.1)


def _check_package(client: Any) -> None:
    # A function of the standard library, which a worker can load even if it lacks this package.
    ask = pkgutil.resolve_name, "nx_blest:__version__"
    ours = pkgutil.resolve_name(ask[1])
    for worker, version in client.run(*ask, on_error="return").items():
        if isinstance(version, ImportError | AttributeError):
            raise ClusterError(f"nx-blest is not installed on the Dask worker {worker}: {version}")
        if isinstance(version, str) and version != ours:
            raise ClusterError(f"the Dask worker {worker} has nx-blest {version}, not {ours}")
