"""Writes what follows from the algorithms' decorators: catalog.py and the table in the docs.

Run `make catalog` after adding or changing a function; a test fails until then.
"""

import importlib
import inspect
import json
import pkgutil
from pathlib import Path

from nx_blest import algorithms
from nx_blest.algorithms.declare import ALGORITHMS

_BEGIN, _END = "<!-- functions -->\n", "<!-- end of functions -->"
_HEAD = '''"""Each function's module and notes. Written by `make catalog`."""

FUNCTIONS: dict[str, tuple[str, str]] = {
'''


def functions() -> dict[str, tuple[str, str]]:
    for module in pkgutil.iter_modules(algorithms.__path__):
        importlib.import_module(f"{algorithms.__name__}.{module.name}")
    described = {}
    for name, (run, _, declines, _) in ALGORITHMS.items():
        notes = [f"`{argument}` must be None." for argument in declines]
        notes += (inspect.getdoc(run) or "").split()
        described[name] = run.__module__.rpartition(".")[2], " ".join(notes)
    return dict(sorted(described.items(), key=lambda item: (item[1][0], item[0])))


def catalog() -> str:
    rows = (f'    "{name}": ({json.dumps(entry)[1:-1]}),\n' for name, entry in functions().items())
    return _HEAD + "".join(rows) + "}\n"


def with_table(page: str) -> str:
    rows = (f"| `{name}` | {notes} |\n" for name, (_, notes) in functions().items())
    table = "| Function | Notes |\n|---|---|\n" + "".join(rows)
    return page[: page.index(_BEGIN)] + _BEGIN + table + page[page.index(_END) :]


if __name__ == "__main__":
    Path("nx_blest/backend/catalog.py").write_text(catalog())
    docs = Path("docs/functions.md")
    docs.write_text(with_table(docs.read_text()))
