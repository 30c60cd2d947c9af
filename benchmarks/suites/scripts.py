"""Whole scripts, each in a fresh interpreter, with only the priority variables set.

Each run has two clocks. That of the *work* starts once the graph exists, and holds the calls and
the imports and conversion that they cause. That of the *process* runs from the interpreter's start
to its exit, so it adds `import networkx` and building the graph. Neither holds the result's digest.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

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
end = time.perf_counter()
def shown(value):
    if isinstance(value, nx.Graph):
        return value._node, value._adj
    if isinstance(value, list):
        return list(map(shown, value))
    return value.tobytes() if hasattr(value, "tobytes") else value
digest = zlib.crc32(repr(shown(result)).encode())
print(end - start, time.perf_counter() - end, digest)
"""
#: A script that takes NetworkX longer than this many seconds is run by it once.
_LONG = 3


class _Run(NamedTuple):
    work: float  # seconds
    process: float  # seconds
    digest: str


def _run(script: scripts.Script, priority: str, baseline: Path | None) -> _Run:
    variables = dict.fromkeys(
        ("NETWORKX_BACKEND_PRIORITY", "NETWORKX_BACKEND_PRIORITY_GENERATORS"), priority
    )
    variables |= {"PYTHONHASHSEED": "0"}
    program = _PROGRAM.format(prelude=scripts.PRELUDE, make=script.make, work=script.work)
    python, environment = releases.python(baseline)
    command = [*python, "-W", "ignore", "-c", program]
    start = time.perf_counter()
    output = subprocess.check_output(command, env=environment | variables, text=True)
    process = time.perf_counter() - start
    work, digesting, digest = output.split()
    return _Run(float(work), process - float(digesting), digest)


def _row(
    script: scripts.Script, rivals: dict[str, tuple[str, Path | None]], rounds: int
) -> dict[str, Any]:
    contenders = {"NetworkX": ("", None), "blest": ("blest", None)} | rivals
    runs: dict[str, list[_Run]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, how in contenders.items():
            if not runs[name] or runs[name][0].work < _LONG:
                runs[name].append(_run(script, *how))
    expected = runs["NetworkX"][0].digest
    verify(all(run.digest == expected for run in runs["blest"]), f"blest, in {script.name},")
    row: dict[str, Any] = {"script": script.name}
    for clock, label in [("work", ""), ("process", " process")]:
        seconds = {
            name: statistics.median(getattr(run, clock) for run in each)
            for name, each in runs.items()
        }
        theirs = seconds.pop("NetworkX")
        row[f"NetworkX{label} ms"] = theirs * 1e3
        row |= {f"{name}{label} ×": theirs / took for name, took in seconds.items()}
    differing = [name for name in rivals if runs[name][0].digest != expected]
    return row | ({"another answer from": ", ".join(differing)} if differing else {})


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    rustnx = {"rustnx": ("rustnx", None)} if "rustnx" in nx.utils.backends.backends else {}
    earlier = {"earlier release": ("blest", options.baseline)} if options.baseline else {}
    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    for title, group, rivals in [
        ("everyday scripts", scripts.EVERYDAY, earlier | rustnx),
        ("many-source scripts", scripts.MANY_SOURCES, earlier | rustnx),
        ("hard scripts", scripts.HARD, earlier),
    ]:
        table = Table(f"{title} on {python}")
        for script in group:
            if options.only in f"{title}: {script.name}":
                table.add(_row(script, rivals, options.rounds))
        yield table
