"""The GPU notebook runs to its report with no GPU. Its cells are plain Python, so no Jupyter."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "gpu_report.ipynb"


def test_it_runs_to_its_report_without_a_gpu(tmp_path):
    pytest.importorskip("matplotlib")
    cells = [c for c in json.loads(NOTEBOOK.read_text())["cells"] if c["cell_type"] == "code"]
    assert not any(cell["outputs"] for cell in cells)
    script = "\n".join(
        [*("".join(cell["source"]) for cell in cells), "figure.savefig('chart.png')"]
    )
    (tmp_path / "notebook.py").write_text(script)
    hidden = {"PATH": "", "CUDA_VISIBLE_DEVICES": ""}  # no nvidia-smi, and no device
    result = subprocess.run(
        [sys.executable, "notebook.py"],
        cwd=tmp_path,
        env={**os.environ, **hidden, "BLEST_NODES": "400", "MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    report = result.stdout.split("```")[1]
    assert "doctor's exit status: 0" in report
    assert "device tests: not run" in report
    assert report.count("bfs_layers") == report.count("lengths") == 2
    assert report.count("failed") == report.count('engine="gpu" failed') == 1
    assert (tmp_path / "chart.png").stat().st_size
