"""`python -m nx_blest run`: the program cannot tell, but for its speed."""

import os
import subprocess
import sys

import pytest

SHOW = "import sys; print(sys.argv, __name__, sys.path[0], sys.flags.optimize, sorted(globals()))\n"
IS_ON = "import networkx as nx; print(nx.config.backend_priority.generators, nx._dispatchable.__call__.__module__)\n"  # noqa: E501
ON = "['blest'] nx_blest.backend.shortcut\n"
RUN = ["-m", "nx_blest", "run"]


def python(folder, *arguments):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NETWORKX", "NX_"))}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    ("options", "program", "ending"),
    [
        (["-O", "-m", "nx_blest"], ["main.py"], "1 / 0"),
        (["-Om", "nx_blest"], ["-m", "main"], "sys.exit(7)"),
        (["-O", "-mnx_blest"], ["missing.py"], ""),
    ],
)
def test_it_runs_as_under_plain_python(tmp_path, options, program, ending):
    (tmp_path / "main.py").write_text(SHOW + ending)
    program = [*program, "--report", "-h", "two words"]
    expected = python(tmp_path, "-O", *program)
    assert expected[0] != 0
    assert python(tmp_path, *options, "run", *program) == expected


def test_children_are_enabled_too(tmp_path):
    parent = f"{IS_ON}import subprocess, sys; subprocess.run([sys.executable, '-c', {IS_ON!r}])"
    assert python(tmp_path, *RUN, "-c", parent) == (0, ON * 2, "")


def test_the_report_names_what_was_left_to_networkx(tmp_path):
    program = """
import time, networkx as nx
G = nx.path_graph(3)
nx.has_path(G, 0, 2)
nx.minimum_spanning_tree(G)
list(nx.edge_dfs(G, (time.sleep(0.05) or node for node in [0])))
"""
    status, _, report = python(tmp_path, *RUN, "--report", "-c", program)
    ours, theirs = report.split("left to NetworkX")
    assert (status, "has_path" in ours, "has_path" in theirs) == (0, True, False)
    [(calls, seconds)] = [row.split()[1:] for row in theirs.splitlines() if "edge_dfs" in row]
    assert (calls, float(seconds) >= 0.05) == ("1", True)


@pytest.mark.parametrize("arguments", [[], ["--report"], ["--repotr", "main.py"]])
def test_mistakes_get_the_usage(tmp_path, arguments):
    status, _, message = python(tmp_path, *RUN, *arguments)
    assert (status, message.startswith("usage: python -m nx_blest run")) == (2, True)
