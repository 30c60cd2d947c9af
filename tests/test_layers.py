"""Imports point one way, and only the Python-facing C++ includes Python."""

import ast
import re
from pathlib import Path

import nx_blest

ROOT = Path(__file__).parents[1]
# A part may import itself and the parts of lower rank.
RANKS = {"__main__": 9, "cli": 8, "backend": 7, "algorithms": 6, "prepared": 5, "search": 4}
RANKS |= {
    "graph": 3,
    "ordering": 2,
    "engines": 2,
    "_threads": 1,
    "_progress": 1,
    "_settings": 0,
    "_native": 0,
}


def imported_parts(node):
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    names = []
    if isinstance(node, ast.ImportFrom):
        assert node.level <= 1, "a relative import stays inside its folder"
        names = [f"{node.module}.{alias.name}" for alias in node.names]
    elif isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    yield from (name.split(".")[1] for name in names if name.startswith("nx_blest."))
    for child in ast.iter_child_nodes(node):
        yield from imported_parts(child)


def test_python_imports_point_one_way():
    edges = {
        (path.relative_to(ROOT).with_suffix("").parts[1], imported)
        for path in (ROOT / "nx_blest").rglob("*.py")
        for imported in imported_parts(ast.parse(path.read_text()))
    }
    assert ("backend", "algorithms") in edges
    inner = [(a, b) for a, b in edges if a not in (b, "__init__") and b in RANKS]
    assert [(a, b) for a, b in inner if RANKS[a] <= RANKS[b]] == []


def test_cpp_includes_point_one_way():
    order = ["support", "steps", "graph", "ordering", "search", "python"]
    for path in (ROOT / "cpu_src").rglob("*.?pp"):
        text, part = path.read_text(), path.parent.name
        assert set(re.findall(r'#include "(\w+)/', text)) <= set(order[: order.index(part) + 1]), (
            path
        )
        assert part == "python" or not re.search("#include <(Python.h|nanobind)", text), path


def test_the_public_surface():
    assert nx_blest.__all__ == ["PreparedGraph", "prepare"]
    assert {name for name in dir(nx_blest.PreparedGraph) if not name.startswith("_")} == {
        *("levels", "distances", "nodes", "permutation", "stats", "is_directed", "is_multigraph")
    }


def test_prefetches_go_through_the_helper_that_gcc_cannot_drop():
    users = [p.name for p in ROOT.glob("cpu_src/*/*") if "__builtin_prefetch" in p.read_text()]
    assert users == ["prefetch.hpp"]
