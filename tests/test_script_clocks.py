"""What each clock of the scripts suite holds, on a made-up clock that only the script moves."""

import contextlib
import io
import time
import zlib

from benchmarks.scripts import Script
from benchmarks.suites import scripts


def test_the_process_holds_the_graph_and_neither_holds_the_digest(monkeypatch):
    spent = []

    def in_this_process(command, env, text):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(command[-1], {"spend": spent.append, "ours": env["NETWORKX_BACKEND_PRIORITY"]})
        spent.append(1)  # the exit
        return output.getvalue()

    with monkeypatch.context() as patch:
        patch.setattr(time, "perf_counter", lambda: sum(spent))
        patch.setattr(zlib, "crc32", lambda text: spent.append(100) or len(text))
        patch.setattr(scripts.subprocess, "check_output", in_this_process)
        row = scripts._row(Script("one", "spend(5)", "result = spend(2 if ours else 10)"), {}, 1)
    assert row == {
        "script": "one",
        "NetworkX ms": 10_000,
        "blest ×": 5,
        "NetworkX process ms": 16_000,
        "blest process ×": 2,
    }
