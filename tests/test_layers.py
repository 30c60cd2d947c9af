"""Imports point one way, and one folder of the C++ each knows Python, and the platform."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import nx_blest

ROOT = Path(__file__).parents[1]
#: A folder may import itself, those after it, and the modules at the package's top.
FOLDERS = [
    *("cli", "backend", "algorithms", "building", "prepared"),
    *("search", "graph", "ordering", "engines"),
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "nx_blest").rglob("*.py")
}


def imported_by(module):
    """Imports inside functions, and those only for type checking, count too."""
    package = ".".join(MODULES[module].relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level <= 1, "a relative import stays inside its folder"
            origin = ".".join(filter(None, [package * node.level, node.module]))
            for name in (f"{origin}.{alias.name}" for alias in node.names):
                yield from [found for found in (name, origin) if found in MODULES][:1]


def test_python_imports_point_down_the_list():
    def rank(module):
        part = [*module.split("."), "__main__"][1]
        return FOLDERS.index(part) if part in FOLDERS else 0 if part == "__main__" else len(FOLDERS)

    edges = [(module, other) for module in MODULES for other in imported_by(module)]
    edges = [edge for edge in edges if edge[0] != "nx_blest"]  # which exports the public names
    assert ("nx_blest.graph.snapshot", "nx_blest.graph.labels") in edges
    assert [(a, b) for a, b in edges if rank(a) > rank(b)] == []


def test_python_imports_make_no_circle():
    graphlib.TopologicalSorter({module: set(imported_by(module)) for module in MODULES}).prepare()


def test_cpp_includes_point_one_way():
    order = ["platform", "support", "steps", "graph", "ordering", "weights", "search", "python"]
    for path in (ROOT / "cpu_src").rglob("*.?pp"):
        text, part = path.read_text(), path.relative_to(ROOT).parts[1]
        assert set(re.findall(r'#include "(\w+)/', text)) <= set(order[: order.index(part) + 1]), (
            path
        )
        assert part == "python" or not re.search("#include <(Python.h|nanobind)", text), path


def test_the_public_surface():
    assert nx_blest.__all__ == [
        "ClusterError",
        "GpuError",
        "PreparedGraph",
        "disable",
        "enable",
        "prepare",
    ]
    assert {name for name in dir(nx_blest.PreparedGraph) if not name.startswith("_")} == {
        *("levels", "distances", "nodes", "permutation", "stats", "is_directed", "is_multigraph"),
        *("subgraph", "number_of_nodes", "number_of_edges", "degree", "has_node", "has_edge"),
        *("neighbors", "to_networkx", "copy", "reverse", "to_directed", "to_undirected"),
        *("edges", "in_edges", "out_edges", "adj", "succ", "pred", "adjacency", "graph", "name"),
        *("successors", "predecessors", "has_successor", "has_predecessor", "get_edge_data"),
        *("in_degree", "out_degree", "size", "order", "nbunch_iter", "edge_subgraph"),
    }


def platform_knowledge(source):
    """What in this C++ is not the same on every system and compiler."""
    code = re.sub(r"""//.*|/\*[\s\S]*?\*/|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])'""", "", source)
    signs = [
        r"#\s*include\s*<(?!nanobind/|Python\.h)[^>]*[./][^>]*>",  # standard headers have no dot
        r"#\s*include\s*<(?:csignal|cfenv)>",
        r"\b__\w+",  # builtins, attributes, __int128, __linux__
        r"\b_(?:WIN|MSC_|M_|mm\d*_|Pragma)\w*",
        r"\basm\b|\[\[\s*\w+::|#\s*pragma\s+(?!once)\w+|\bnative_handle\b",
        r"\b(?:pthread_|sched_|posix_)\w+",  # Python.h brings POSIX's headers in
        r"(?<![\w.>:])(?:mmap|munmap|madvise|sysconf|fork|pause|u?sleep|getpid|alloca)\(",
        r"(?<!long )\blong\b(?! long)|\bssize_t\b",  # a long has 32 bits on Windows
    ]
    return re.findall("|".join(signs), code)


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("#include <sys/mman.h>\n#include <bit>", ["#include <sys/mman.h>"]),
        ("int n = __builtin_ctz(x);  // __builtin_clz", ["__builtin_ctz"]),
        ("#ifdef _WIN32\n#pragma once\n#pragma GCC ivdep", ["_WIN32", "#pragma GCC"]),
        ('[[gnu::cold]] [[nodiscard]] f("__init__") { asm(""); }', ["[[gnu::", "asm"]),
        ("unsigned long a; long long b; Py_ssize_t c; pause(); timer.pause();", ["long", "pause("]),
    ],
)
def test_platform_knowledge_is_noticed(source, found):
    assert platform_knowledge(source) == found


def test_one_folder_knows_the_system_and_the_compiler():
    found = {}
    for path in ROOT.glob("cpu_src/**/*.?pp"):
        signs = set(platform_knowledge(path.read_text(encoding="utf-8")))
        if path.parent.name == "steps" and path.stem.startswith("avx"):  # the processor's own
            signs = {sign for sign in signs if not re.search(r"^_mm|^__m|immintrin", sign)}
        if signs and path.parent.name != "platform":
            found[path.relative_to(ROOT).as_posix()] = signs
    assert found == {}


def test_the_macros_of_windows_reach_one_file():
    texts = {p.name: p.read_text(encoding="utf-8") for p in ROOT.glob("cpu_src/**/*.?pp")}
    assert [name for name in texts if "#include <windows.h>" in texts[name]] == ["windows.cpp"]


def test_one_folder_knows_cpythons_private_layouts():
    private = r"\b_Py[A-Z]|PyUnstable_|ma_keys|ma_version_tag|ob_item|ob_digit|Py_SET_(SIZE|REFCNT)"
    private += r"|Py(Dict|Set|List|Long|ASCII)Object"
    users = [p for p in ROOT.glob("cpu_src/**/*.?pp") if re.search(private, p.read_text())]
    assert {path.parent.name for path in users} == {"internals"}
