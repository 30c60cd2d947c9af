"""The benchmark of the host's share runs, and checks its results. Its times are not looked at."""

import argparse

from benchmarks import cases
from benchmarks.suites import host


def test_it_gives_a_row_for_each_call(tmp_path):
    options = argparse.Namespace(files=[], generate=["kronecker"], scale=7, sources=2, out=tmp_path)
    tables = list(host.run(cases.listed(options), options))
    assert [[row["graph"] for row in table.rows] for table in tables] == [["kronecker-7"]] * 2
