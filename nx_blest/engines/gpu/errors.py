"""The one error that leaves the GPU engine."""


class GpuError(RuntimeError):
    """The GPU engine cannot run, or the device, its compiler or its memory failed."""
