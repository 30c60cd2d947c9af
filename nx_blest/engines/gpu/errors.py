"""The one error that leaves the GPU engine."""

from nx_blest._errors import GpuError

__all__ = ["GpuError"]
