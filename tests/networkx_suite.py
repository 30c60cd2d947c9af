"""Runs NetworkX's own tests and doctests in its test mode, where each call is sent to us.

A backend that declines everything passes those too, so this counts the calls that were served.

    python -m tests.networkx_suite [--enable] [--all] [pytest's options]

With --enable they run under `nx_blest.enable()` instead, as a user's program would.
"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import pytest


def concerned(nx, names):
    """Each function's module, and that module's tests."""
    for module in sorted(
        {nx.utils.backends._registered_algorithms[name].__module__ for name in names}
    ):
        path = Path(import_module(module).__file__)
        yield path
        tests = path.parent / "tests"
        patterns = {"breadth_first_search": "bfs", "closeness": "closeness_centrality"}
        patterns |= {"harmonic": "harmonic_centrality", "efficiency_measures": "efficiency"}
        patterns |= {"betweenness": "betweenness_centrality", "load": "load_centrality"}
        patterns |= {"betweenness_subset": "betweenness_centrality_subset", "dense": "dense_numpy"}
        patterns |= {"depth_first_search": "dfs"}
        yield tests / f"test_{patterns.get(path.stem, path.stem)}.py"


def main(arguments):
    if "--enable" in arguments:
        os.environ["NX_BLEST_ENABLE"] = "1"
    else:
        os.environ |= {"NETWORKX_TEST_BACKEND": "blest", "NETWORKX_FALLBACK_TO_NX": "True"}
    import networkx as nx

    import nx_blest._native  # noqa: F401  # before pytest changes the path
    from nx_blest.backend.catalog import FUNCTIONS
    from nx_blest.backend.interface import backend
    from tests.oracle import dispatched

    package = Path(nx.__file__).parent
    paths = [package] if "--all" in arguments else concerned(nx, dispatched(FUNCTIONS))
    options = ["-q", "--doctest-modules", "-p", "no:cacheprovider", "-c", os.devnull]
    options += [f"--rootdir={package}", f"--confcutdir={package}", "--disable-warnings"]
    with tempfile.TemporaryDirectory() as scratch:  # some doctests write files
        os.chdir(scratch)
        options += [argument for argument in arguments if argument not in ("--all", "--enable")]
        status = pytest.main([*options, *map(str, paths)])

    served = {name: getattr(backend, name).served for name in dispatched(FUNCTIONS)}
    print(f"Calls served in NetworkX {nx.__version__}'s tests:")
    print(*(f"{count:8} {name}" for name, count in served.items()), sep="\n")
    if unserved := [name for name, count in served.items() if not count]:
        return f"never served: {', '.join(unserved)}"
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
