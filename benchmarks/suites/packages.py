"""Whole programs that reach NetworkX through another package, by each way in.

Each runs in a fresh interpreter, on an ontology or a town that it makes from a seed. The clock
starts once that exists, and holds the imports that the first call causes.
"""

import argparse
import importlib.util
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator

from benchmarks import scripts, street_programs
from benchmarks.cases import Case
from benchmarks.report import Table
from benchmarks.timing import verify

_PROGRAM = """
{prelude}
import gc, io, time, zlib
{make}
gc.collect()
start = time.perf_counter()
{work}
print(time.perf_counter() - start, zlib.crc32(repr(result).encode()))
"""
_NXONTOLOGY = "import nxontology; terms = nxontology.NXOntology(ontology(10_000)); terms.freeze()"
_OBONET = r"""
import obonet
G = ontology(10_000)
stanzas = (
    f"[Term]\nid: {term}\nname: {term}\n" + "".join(f"is_a: {up}\n" for up in G.pred[term])
    for term in G
)
G = obonet.read_obo(io.StringIO("\n".join(["format-version: 1.2\nontology: made\n", *stanzas])))
"""
_PROGRAMS = [
    scripts.Script(
        "nxontology: the similarity of 3,000 pairs",
        _NXONTOLOGY,
        "result = [terms.similarity(a, b).lin for a, b in pairs(terms.graph, 3000)]",
    ),
    scripts.Script(
        "nxontology: each term's depth and information content",
        _NXONTOLOGY,
        "result = [(i.depth, i.intrinsic_ic) for i in map(terms.node_info, terms.graph)]",
    ),
    scripts.Script(
        "obonet: each term's superterms and subterms",
        _OBONET,
        "result = [(len(nx.descendants(G, t)), len(nx.ancestors(G, t))) for t in G]",
    ),
]
_WAYS = {
    "NetworkX": {},
    "variables": dict.fromkeys(
        ("NETWORKX_BACKEND_PRIORITY", "NETWORKX_BACKEND_PRIORITY_GENERATORS"), "blest"
    ),
    "enable()": {"NX_BLEST_ENABLE": "1"},
}
if importlib.util.find_spec("rustnx"):
    _WAYS["rustnx"] = dict.fromkeys(_WAYS["variables"], "rustnx")


def _run(script: scripts.Script, variables: dict[str, str]) -> tuple[float, str]:
    program = _PROGRAM.format(prelude=scripts.PRELUDE, make=script.make, work=script.work)
    environment = os.environ | {"PYTHONHASHSEED": "0"} | variables
    command = [sys.executable, "-P", "-W", "ignore", "-c", program]
    seconds, digest = subprocess.check_output(command, env=environment, text=True).split()
    return float(seconds), digest


def run(cases: Iterable[Case], options: argparse.Namespace) -> Iterator[Table]:
    table = Table("programs that call other packages")
    for script in [*street_programs.PROGRAMS, *_PROGRAMS]:
        if options.only not in script.name:
            continue
        if not importlib.util.find_spec(package := script.name.partition(":")[0]):
            print(f"{package} is not installed", file=sys.stderr)
            continue
        rounds = [{way: _run(script, _WAYS[way]) for way in _WAYS} for _ in range(options.rounds)]
        differing = {way for runs in rounds for way in runs if runs[way][1] != runs["NetworkX"][1]}
        verify(differing <= {"rustnx"}, script.name)
        seconds = {way: statistics.median(runs[way][0] for runs in rounds) for way in _WAYS}
        theirs = seconds.pop("NetworkX")
        gains = {f"{way} ×": theirs / took for way, took in seconds.items()}
        note = {"another answer from": "rustnx"} if differing else {}
        table.add({"program": script.name, "NetworkX ms": theirs * 1e3} | gains | note)
    yield table
