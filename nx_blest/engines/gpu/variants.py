"""The kernels' variants: which suit an architecture, and the source and options of each."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

#: Threads in a block. Unmeasured: it divides every architecture's threads a multiprocessor.
BLOCK = 256

#: The first architecture with the scoped loads and reductions that the kernels use.
OLDEST_ARCH = 70

#: Where the one-bit MMA is one instruction. Before, it does not compile; after, it is emulated.
TENSOR_CORE_ARCHS = range(80, 91)

UPDATES = ("adaptive", "eager", "lazy")

#: The update divergence above which the paper updates lazily (its section 5).
PAPER_LAZY_DIVERGENCE = 25_000

_LOCAL_INCLUDE = re.compile(r'#include "(.+)"')


class Variant(NamedTuple):
    """One compiled form of a kernel. Only the search has a `pull` and an `update`."""

    kernel: str
    pull: str = ""
    update: str = ""

    @property
    def name(self) -> str:
        return "-".join(filter(None, self))

    @property
    def entry(self) -> str:
        return f"blest_{self.kernel}"

    @property
    def options(self) -> tuple[str, ...]:
        choices = {"BLOCK": BLOCK, "PULL": self.pull, "UPDATE": self.update}
        return ("--std=c++17", *(f"-DBLEST_{k}={v}" for k, v in choices.items() if v))

    def source(self) -> str:
        """The kernel as one text. CuPy's disk cache would miss a change in an included file."""
        return _inline(f"{self.kernel}.cu", set())


SWEEP = Variant("sweep")


def search_variant(arch: int, update: str) -> Variant:
    """The search kernel for a compute capability, written as 80 for 8.0."""
    return Variant("search", "mma" if arch in TENSOR_CORE_ARCHS else "plain", update)


def chosen_variant(arch: int, setting: str, divergence: Callable[[], float]) -> Variant:
    """The search kernel for a value of `gpu_updates`. Only the paper's rule calls `divergence`."""
    if setting == "paper":
        return search_variant(arch, "lazy" if divergence() > PAPER_LAZY_DIVERGENCE else "eager")
    return search_variant(arch, "adaptive" if setting == "auto" else setting)


def variants_for(arch: int) -> list[Variant]:
    """All that the engine may launch on `arch`."""
    return [*(search_variant(arch, update) for update in UPDATES), SWEEP]


def source_directory() -> Path:
    """cuda_src/, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    shipped = package / "cuda_src"
    return shipped if shipped.is_dir() else package.parent / "cuda_src"


def _inline(name: str, included: set[str]) -> str:
    if name in included:
        return ""
    included.add(name)
    lines = [f'#line 1 "{name}"']
    text = (source_directory() / name).read_text(encoding="utf-8")
    for number, line in enumerate(text.splitlines(), 1):
        if include := _LOCAL_INCLUDE.fullmatch(line):
            lines += [_inline(include[1], included), f'#line {number + 1} "{name}"']
        else:
            lines.append("" if line == "#pragma once" else line)
    return "\n".join(lines) + "\n"
