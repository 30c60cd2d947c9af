"""The docs' examples run, and their links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def scripts(page):
    """A page's examples run as one script, but for those that are programs of their own."""
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    programs = [block for block in blocks if "__main__" in block]
    joined = "\n".join(block for block in blocks if block not in programs)
    return [pytest.param(script, id=page.name) for script in [joined, *programs] if script]


@pytest.mark.parametrize("script", [script for page in PAGES for script in scripts(page)])
def test_examples_run(script, tmp_path):
    (tmp_path / "example.py").write_text(script)
    result = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
