"""The GPU engine. Nothing here imports NumPy or CuPy until a driver has been found."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .availability import unavailable
from .errors import GpuError

if TYPE_CHECKING:
    from nx_blest import _native
    from nx_blest.engines.interface import Engine

__all__ = ["GpuError", "engine", "unavailable"]


def engine(bvss: _native.Bvss, threads: int | None = None) -> Engine:
    """An engine for `bvss`, which it copies to each device at first use and frees with itself."""
    from .host import GpuEngine

    return GpuEngine(bvss, threads)
