"""Starts Python with this release of nx-blest, or with another that lies in a folder."""

import os
import subprocess
import sys
from pathlib import Path


def python(baseline: Path | None) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. With -P, the working folder hides no release."""
    if not baseline:
        return [sys.executable, "-P"], dict(os.environ)
    # Without -S, an editable install's import hook would come before the whole path.
    path = os.pathsep.join(map(os.path.abspath, [baseline, *sys.path]))
    return [sys.executable, "-P", "-S"], os.environ | {"PYTHONPATH": path}


def check(baseline: Path) -> None:
    command, environment = python(baseline)
    program = "import nx_blest, _nx_blest; print(nx_blest.__file__, _nx_blest.__file__, sep='\\n')"
    loaded = subprocess.check_output([*command, "-c", program], env=environment, text=True)
    for file in loaded.splitlines():
        if not Path(file).resolve().is_relative_to(baseline.resolve()):
            raise SystemExit(f"the baseline would be loaded from {file}, not from {baseline}")
