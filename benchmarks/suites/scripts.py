"""Whole scripts, each in a fresh interpreter, with and without NETWORKX_BACKEND_PRIORITY=blest.

A script is timed twice over: all of the process, and just its calls to NetworkX's algorithms with
any imports that they cause. The second is the stricter, since building a graph hides a lot.
"""

import argparse
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import timed, verify

_LARGE = "G = nx.fast_gnp_random_graph(N, 8 / N, seed=1); nx.add_path(G, [-1, -2, -3])"
_LENGTHS = "nx.single_source_shortest_path_length"
#: Name -> (the code that makes G, an expression that uses it)
SCRIPTS = {
    "ego_graph once": (_LARGE, "list(nx.ego_graph(G, 0))"),
    "cutoff=1 once": (_LARGE, f"{_LENGTHS}(G, 0, cutoff=1)"),
    "add an edge, cutoff=1, repeat": (
        _LARGE,
        f"[G.add_edge(i, N - 1 - i) or {_LENGTHS}(G, i, cutoff=1) for i in range(N // 20)]",
    ),
    "cutoff=4, repeat": (_LARGE, f"[len({_LENGTHS}(G, i, cutoff=4)) for i in range(N // 200)]"),
    "add an edge, search all, repeat": (
        _LARGE,
        f"[G.add_edge(i, N - 1 - i) or len({_LENGTHS}(G, 0)) for i in range(5)]",
    ),
    "local_efficiency": (
        "G = nx.powerlaw_cluster_graph(600, 4, 0.5, seed=1)",
        "round(nx.local_efficiency(G), 9)",
    ),
    "closeness_vitality": (
        "G = nx.barabasi_albert_graph(70, 2, seed=1)",
        "nx.closeness_vitality(G)",
    ),
    "closeness_vitality of a tree": (
        "G = nx.random_labeled_tree(90, seed=1)",
        "nx.closeness_vitality(G)",
    ),
    "girvan_newman": (
        "G = nx.connected_caveman_graph(12, 8)",
        "list(islice(nx.community.girvan_newman(G), 6))",
    ),
    "directed closeness of one node, repeat": (
        "G = nx.gnm_random_graph(3000, 12000, seed=1, directed=True)",
        "[nx.closeness_centrality(G, u) for u in range(10)]",
    ),
    "complete_graph(700) once": ("G = nx.complete_graph(700)", f"{_LENGTHS}(G, 0)"),
    "complete_graph(700), repeat": (
        "G = nx.complete_graph(700)",
        f"[len({_LENGTHS}(G, i)) for i in G]",
    ),
    "a source that reaches three nodes": (_LARGE, f"[{_LENGTHS}(G, -1) for _ in range(5000)]"),
    "break after two layers": (
        _LARGE,
        "[list(islice(nx.bfs_layers(G, i), 2)) for i in range(N // 20)]",
    ),
    "has_path between neighbours": (_LARGE, "[nx.has_path(G, *e) for e in islice(G.edges, 5000)]"),
    "thirty full searches: lengths": (_LARGE, f"[len({_LENGTHS}(G, i)) for i in range(30)]"),
    "thirty full searches: bfs_layers": (
        _LARGE,
        "[list(map(len, nx.bfs_layers(G, i))) for i in range(30)]",
    ),
}

_SCRIPT = """
import gc, time, zlib
from itertools import islice
import networkx as nx
N = {nodes}
{make}
{before}
gc.freeze()
start = time.perf_counter()
result = {work}
print(time.perf_counter() - start, zlib.crc32(repr(result).encode()), calls)
"""
_CONVERT = "if nx.config.backend_priority.algos: nx.descendants(G, 0, backend='blest')"
# The calls that reach us are counted in a run of their own.
_COUNT = """
from nx_blest.backend.interface import backend
def counting(*args, can_run=backend.can_run):
    global calls
    calls += 1
    return can_run(*args)
backend.can_run = counting
"""
# Does again just what `import networkx` does for this backend.
_IMPORT = """
import sys, time, networkx
for name in [name for name in sys.modules if name.startswith("nx_blest")]:
    del sys.modules[name]
start = time.perf_counter()
from nx_blest.backend.info import get_info
get_info()
print(time.perf_counter() - start)
"""


def _run(script: str, priority: str) -> tuple[float, float, str, int]:
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": priority}
    command = [sys.executable, "-c", "calls = 0" + script]
    whole, printed = timed(subprocess.check_output, command, env=environment, text=True)
    inner, digest, calls = printed.split()
    return whole, float(inner), digest, int(calls)


def _row(name: str, nodes: int, rounds: int, converted: bool) -> dict[str, Any]:
    def script(before: str) -> str:
        make, work = SCRIPTS[name]
        return _SCRIPT.format(
            nodes=nodes, make=make, work=work, before=_CONVERT * converted + before
        )

    runs = [(_run(script(""), ""), _run(script(""), "blest")) for _ in range(rounds)]
    verify(len({run[2] for pair in runs for run in pair}) == 1, name)
    calls = _run(script(_COUNT), "blest")[3]
    whole, inner = ([min(pair[side][part] for pair in runs) for side in (0, 1)] for part in (0, 1))
    return {
        "script": name,
        "converted before": "yes" if converted else "no",
        "calls": calls,
        "NetworkX ms": inner[0] * 1e3,
        "blest ms": inner[1] * 1e3,
        "share of the limit: calls": inner[1] / (1.25 * inner[0] + 25e-6 * calls),
        "whole script": whole[1] / (1.25 * whole[0] + 25e-6 * calls),
    }


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table, nodes = Table("scripts"), 2**options.scale // 16
    for name in SCRIPTS:
        for converted in (
            (False,) if name.startswith(("thirty", "add an edge, s")) else (False, True)
        ):
            table.add(_row(name, nodes, min(3, options.sources), converted))
    startup = Table("import")
    times = [float(subprocess.check_output([sys.executable, "-c", _IMPORT])) for _ in range(9)]
    startup.add({"added to `import networkx`, ms": statistics.median(times) * 1e3})
    yield from (table, startup)
