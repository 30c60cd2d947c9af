"""Whole scripts, each in a fresh interpreter, with only the priority variables set.

The clock runs from the moment that the graph exists, and so over any imports that the calls cause.
"""

import argparse
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from benchmarks import releases, scripts
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import verify

_PROGRAM = """
{prelude}
import gc, time, zlib
{make}
gc.collect()
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
def shown(value):
    if isinstance(value, nx.Graph):
        return value._node, value._adj
    if isinstance(value, list):
        return list(map(shown, value))
    return value.tobytes() if hasattr(value, "tobytes") else value
print(seconds, zlib.crc32(repr(shown(result)).encode()))
"""
#: A script that takes NetworkX longer than this many seconds is run by it once.
_LONG = 3


def _run(script: scripts.Script, priority: str, baseline: Path | None) -> tuple[float, str]:
    variables = dict.fromkeys(
        ("NETWORKX_BACKEND_PRIORITY", "NETWORKX_BACKEND_PRIORITY_GENERATORS"), priority
    )
    variables |= {"PYTHONHASHSEED": "0"}
    program = _PROGRAM.format(prelude=scripts.PRELUDE, make=script.make, work=script.work)
    python, environment = releases.python(baseline)
    command = [*python, "-W", "ignore", "-c", program]
    seconds, digest = subprocess.check_output(
        command, env=environment | variables, text=True
    ).split()
    return float(seconds), digest


def _row(
    script: scripts.Script, rivals: dict[str, tuple[str, Path | None]], rounds: int
) -> dict[str, Any]:
    contenders = {"NetworkX": ("", None), "blest": ("blest", None)} | rivals
    runs: dict[str, list[tuple[float, str]]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, how in contenders.items():
            if not runs[name] or runs[name][0][0] < _LONG:
                runs[name].append(_run(script, *how))
    expected = runs["NetworkX"][0][1]
    verify(all(digest == expected for _, digest in runs["blest"]), f"blest, in {script.name},")
    seconds = {name: statistics.median(took for took, _ in each) for name, each in runs.items()}
    theirs = seconds.pop("NetworkX")
    row = {"script": script.name, "NetworkX ms": theirs * 1e3}
    row |= {f"{name} ×": theirs / took for name, took in seconds.items()}
    differing = [name for name in rivals if runs[name][0][1] != expected]
    return row | ({"another answer from": ", ".join(differing)} if differing else {})


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    rustnx = {"rustnx": ("rustnx", None)} if "rustnx" in nx.utils.backends.backends else {}
    earlier = {"earlier release": ("blest", options.baseline)} if options.baseline else {}
    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    for title, group, rivals in [
        ("everyday scripts", scripts.EVERYDAY, rustnx),
        ("many-source scripts", scripts.MANY_SOURCES, rustnx),
        ("hard scripts", scripts.HARD, earlier),
    ]:
        table = Table(f"{title} on {python}")
        for script in group:
            if options.only in f"{title}: {script.name}":
                table.add(_row(script, rivals, options.rounds))
        yield table
