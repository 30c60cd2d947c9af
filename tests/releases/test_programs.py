"""Programs written against earlier releases still run."""

from pathlib import Path

import pytest

import nx_blest
from nx_blest.engines import gpu
from tests import processes


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("program_*.py")), ids=lambda path: path.stem
)
def test_runs_unchanged(path):
    assert processes.run(path.read_text()).stdout == f"ran on {nx_blest.__version__}\n"


def test_the_errors_are_the_same_at_their_earlier_paths():
    assert gpu.GpuError is nx_blest.GpuError
    pytest.importorskip("distributed")
    from nx_blest.engines import cluster

    assert cluster.ClusterError is nx_blest.ClusterError
