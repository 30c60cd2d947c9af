"""Run an unchanged Python program, and its child processes, with nx-blest enabled.

It starts Python anew with NX_BLEST_ENABLE=1, which acts when the program imports NetworkX. So the
program is the main one in its process, and a child whose Python lacks nx-blest is unaffected.
"""

import argparse
import os
import signal
import subprocess
import sys
from importlib.metadata import entry_points

from nx_blest._settings import ENABLE_VARIABLE

_USAGE = "python -m nx_blest run [--report] (SCRIPT | -m MODULE | -c CODE) [ARGS ...]"


def main(arguments: list[str]) -> int:
    summary = (__doc__ or "").split("\n")[0]
    parser = argparse.ArgumentParser("python -m nx_blest run", _USAGE, summary)
    parser.add_argument("--report", action="store_true", help="print at exit where the time went")
    ours = 0  # all that follows the first other argument is the program's
    while ours < len(arguments) and arguments[ours].startswith(("--", "-h")):
        ours += 1
    options, program = parser.parse_args(arguments[:ours]), arguments[ours:]
    if not program:
        parser.error("name a script, or a module after -m")
    if not entry_points(group="networkx.backends", name="blest"):
        parser.error("NetworkX would not find nx-blest: install it with pip")

    environment = os.environ | {ENABLE_VARIABLE: "1"}
    if options.report:
        environment["NX_BLEST_REPORT"] = "1"
    command = [sys.executable, *_interpreter_options(), *program]
    if os.name == "posix":
        os.execve(sys.executable, command, environment)
    # Windows cannot replace a process. Ctrl-C reaches both, and is the program's to handle.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command, env=environment)


def _interpreter_options() -> list[str]:
    """What came before `-m nx_blest`, which may be written `-mnx_blest` or `-um nx_blest`."""
    options = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    if options[-1:] == ["nx_blest"]:
        options.pop()
    last = options.pop().removesuffix("nx_blest") if options else ""
    return [*options, last[:-1]] if last.endswith("m") and last != "-m" else options
