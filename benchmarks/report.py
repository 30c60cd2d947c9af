"""Writes tables as JSON and Markdown, and into the marked places of the docs."""

import argparse
import dataclasses
import json
import os
import platform
import re
import statistics
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from nx_blest import _native

_PACKAGES = "networkx numpy scipy rustnx rustworkx igraph networkit "
_PACKAGES += "nx-rustworkx graphblas-algorithms python-graphblas"


@dataclasses.dataclass
class Table:
    """A column whose name ends in "×" holds ratios, and gets a geometric mean."""

    name: str
    rows: list[dict[str, Any]] = dataclasses.field(default_factory=list)
    means: bool = True

    def add(self, row: dict[str, Any]) -> None:
        self.rows.append(row)
        print(self.name, {key: _cell(value) for key, value in row.items()}, file=sys.stderr)

    def markdown(self) -> str:
        columns = list(dict.fromkeys(key for row in self.rows for key in row))
        rows = list(self.rows)
        if self.means and len(rows) > 1 and (ratios := [c for c in columns if c.endswith("×")]):
            means = {
                c: statistics.geometric_mean(row[c] for row in rows if row.get(c)) for c in ratios
            }
            rows.append({columns[0]: "**geometric mean**", **means})
        rule = ["---" if isinstance(rows[0].get(c), str) else "--:" for c in columns]
        lines = [columns, rule, *([_cell(row.get(c)) for c in columns] for row in rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 100 else f"{value:.3g}"


def machine() -> dict[str, Any]:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    installed = {dist.name.lower(): dist.version for dist in metadata.distributions()}
    return {
        "processor": model[1] if model else platform.machine(),
        "cpus": os.cpu_count(),
        "instruction set": _native.instruction_set(),
        "python": platform.python_version(),
    } | {name: installed[name] for name in _PACKAGES.split() if name in installed}


def write(suite: str, tables: list[Table], options: argparse.Namespace) -> None:
    tables = [table for table in tables if table.rows]
    record = {"machine": machine(), "tables": {table.name: table.rows for table in tables}}
    (options.out / f"{suite}.json").write_text(json.dumps(record, indent=1) + "\n")
    text = "\n".join(f"## {table.name}\n\n{table.markdown()}" for table in tables)
    (options.out / f"{suite}.md").write_text(text)
    print(text)
    for page in options.docs.glob("*.md") if options.docs else ():
        content = page.read_text()
        for table in tables:
            before, mark, rest = content.partition(f"<!-- {table.name} -->\n")
            if mark:
                content = before + mark + table.markdown() + rest[rest.index("<!-- end -->") :]
        page.write_text(content)
