"""This release beside an earlier one, in turns. Each runs in a process of its own.

Give the folder into which the earlier one was installed, with `pip install --target`, as
`--baseline`. Both are driven through their public surface, and their answers must agree.
"""

import argparse
import contextlib
import pickle
import statistics
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks import releases
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import verify

_WORKER = """
import gc, pickle, sys, time, zlib
import networkx as nx, numpy as np, nx_blest
with open(sys.argv[1], "rb") as file:
    matrix, edges, directed = pickle.load(file)
H = nx_blest.prepare(matrix)
if edges is not None:
    G = nx.empty_graph(len(H), nx.DiGraph if directed else nx.Graph)
    G.add_edges_from(zip(*edges.T.tolist()))
gc.freeze()
jobs = {
    "first call": lambda s: nx.single_source_shortest_path_length(G, s, backend="blest"),
    "cached lengths": lambda s: nx.single_source_shortest_path_length(G, s, backend="blest"),
    "cached bfs_layers": lambda s: list(nx.bfs_layers(G, s, backend="blest")),
    "cached bfs_edges": lambda s: list(nx.bfs_edges(G, s, backend="blest")),
    "H.levels": H.levels,
}
other_work = np.zeros(2**23)
print(flush=True)
for line in sys.stdin:
    job, source = line.rsplit(None, 1)
    if job == "first call":
        G.__networkx_cache__.clear()
        G._node[0] = dict(G._node[0])  # any release sees a change
    gc.collect(1)
    if job == "H.levels":
        H.levels(int(source))  # as in the suite `levels`, a search follows another
    else:
        other_work += 1  # and a call through NetworkX starts with cold caches
    start = time.perf_counter()
    result = jobs[job](int(source))
    seconds = time.perf_counter() - start
    plain = result.tobytes() if job == "H.levels" else pickle.dumps(result)
    print(seconds, zlib.crc32(plain), flush=True)
    del result
"""
_JOBS = ["first call", "cached lengths", "cached bfs_layers", "cached bfs_edges", "H.levels"]


@contextlib.contextmanager
def _worker(path: Path, release: Path | None) -> Iterator[subprocess.Popen[str]]:
    python, environment = releases.python(release)
    command = [*python, "-c", _WORKER, str(path)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        yield process


def _ask(worker: subprocess.Popen[str], job: str, source: int) -> tuple[float, str]:
    print(job, source, file=worker.stdin, flush=True)
    seconds, digest = worker.stdout.readline().split()
    return float(seconds), digest


def _ratios(case: Case, options: argparse.Namespace, folder: Path) -> dict[str, float]:
    jobs, path = _JOBS[-1:] if case.kept_at else _JOBS, folder / "graph.pickle"
    path.write_bytes(
        pickle.dumps((case.matrix, None if case.kept_at else case.edges(), case.directed))
    )
    sources, ratios = case.sources(options.sources), {}
    with _worker(path, options.baseline) as earlier, _worker(path, None) as ours:
        earlier.stdout.readline(), ours.stdout.readline()
        for job in jobs:
            each = []
            # The first turns are not counted: they import, or build what later searches use.
            for source in sources[:1] * 2 + sources * (
                1 if job == "first call" else options.rounds
            ):
                (before, expected), (now, found) = (_ask(w, job, source) for w in (earlier, ours))
                verify(found == expected, f"{job} on {case.name}")
                each.append(before / now)
            ratios[f"{job} ×"] = statistics.median(each[2:])
    return ratios


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    if not options.baseline:
        raise SystemExit("this suite needs --baseline")
    table = Table("against the earlier release")
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            table.add({"graph": case.name} | _ratios(case, options, Path(folder)))
    yield table
