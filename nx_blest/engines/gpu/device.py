"""One CUDA device. Every call that the engine makes to CuPy is in this file."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import cupy
import numpy as np
from numpy.typing import NDArray

from .errors import GpuError
from .installation import INSTALL
from .variants import BLOCK, OLDEST_ARCH, Variant

#: A `cupy.cuda.MemoryPointer`. Its memory is released with the last reference to it.
Pointer: TypeAlias = Any

#: CuPy passes a NumPy scalar at its own width, but a Python int as 64 bits. None is a null pointer.
Argument: TypeAlias = "Pointer | np.uint32 | np.float32 | None"

#: The first CuPy that compiles a cooperative kernel without linking the toolkit's cudadevrt.
OLDEST_CUPY = (14, 2)


class OutOfDeviceMemory(GpuError):
    """An allocation failed, which unlike other failures leaves the device usable."""


class _Kernel(NamedTuple):
    launch: Any
    resident_blocks: int  # the most that a cooperative launch may have


def why_none() -> str | None:
    """Why CuPy offers no device, if so. This starts the driver."""
    if tuple(int(part) for part in cupy.__version__.split(".")[:2]) < OLDEST_CUPY:
        oldest = ".".join(map(str, OLDEST_CUPY))
        return f"CuPy {cupy.__version__} is older than {oldest}. {INSTALL}"
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        return (
            f"CUDA finds no usable device ({error}). Check `nvidia-smi` and CUDA_VISIBLE_DEVICES, "
            f"and that the driver is new enough for this CuPy. {INSTALL}"
        )
    return None if count else "CUDA finds no device. Check `nvidia-smi` and CUDA_VISIBLE_DEVICES."


def current_index() -> int:
    with _reporting("asking for the current device"):
        return int(cupy.cuda.runtime.getDevice())


def driver_version() -> str:
    """The newest CUDA that the driver supports."""
    with _reporting("asking for the driver's version"):
        version = cupy.cuda.runtime.driverGetVersion()
    return f"{version // 1000}.{version % 1000 // 10}"


@contextmanager
def _reporting(action: str) -> Iterator[None]:
    """CuPy raises RuntimeErrors for the runtime, driver and NVRTC, and OSErrors for its cache."""
    try:
        yield
    except GpuError:
        raise
    except (RuntimeError, OSError, ImportError, cupy.cuda.compiler.CompileException) as error:
        raise GpuError(f"{action} failed: {error}") from error


class Device:
    """The current device. It is never switched, and all work goes to the caller's current stream.

    Use the methods only inside `session`.
    """

    def __init__(self, index: int) -> None:
        with _reporting("reading the device's properties"):
            properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.index = index
        self.name: str = properties["name"].decode(errors="replace")
        self.arch: int = 10 * properties["major"] + properties["minor"]
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.memory: int = properties["totalGlobalMem"]
        if self.arch < OLDEST_ARCH:
            raise GpuError(f"{self.name} is sm_{self.arch}, and the kernels need sm_{OLDEST_ARCH}")
        if not properties["cooperativeLaunch"]:
            raise GpuError(f"{self.name} cannot launch cooperative kernels")
        #: Whether each variant tried so far gave the known answer here.
        self.verdicts: dict[Variant, bool] = {}
        self._kernels: dict[Variant, _Kernel] = {}
        self._lock = threading.RLock()

    @contextmanager
    def session(self) -> Iterator[None]:
        """Sole use of the engine's buffers on this device, which are idle again at the end.

        So the next session may be on any thread and stream. Little is lost by taking turns, since
        a persistent grid can fill the device.
        """
        with self._lock, _reporting("running on the device"):
            try:
                yield
            finally:
                cupy.cuda.get_current_stream().synchronize()

    def allocate(self, nbytes: int) -> Pointer:
        """Uninitialised memory from CuPy's current allocator. Never null, even for no bytes."""
        try:
            return cupy.cuda.alloc(max(nbytes, 1))
        except (MemoryError, cupy.cuda.runtime.CUDARuntimeError) as error:
            raise OutOfDeviceMemory(f"no device memory for {nbytes:,} bytes: {error}") from None

    def upload(self, pointer: Pointer, array: NDArray[Any]) -> None:
        """Copy a C-contiguous array to the device."""
        self._copy(pointer.ptr, array.ctypes.data, array, cupy.cuda.runtime.memcpyHostToDevice)

    def download(self, pointer: Pointer, array: NDArray[Any]) -> None:
        """Fill a C-contiguous array from the device, once earlier launches have finished."""
        self._copy(array.ctypes.data, pointer.ptr, array, cupy.cuda.runtime.memcpyDeviceToHost)

    def launch(self, variant: Variant, useful_blocks: int, *arguments: Argument) -> None:
        """Start a cooperative grid of as many blocks as are both useful and resident at once."""
        if variant not in self._kernels:
            self._kernels[variant] = self._compile(variant)
        kernel = self._kernels[variant]
        kernel.launch((min(useful_blocks, kernel.resident_blocks),), (BLOCK,), arguments)

    def _compile(self, variant: Variant) -> _Kernel:
        try:
            with _reporting(f"compiling {variant.name} for sm_{self.arch}"):
                kernel = cupy.RawKernel(
                    variant.source(), variant.entry, variant.options, enable_cooperative_groups=True
                )
                function = kernel.kernel
        except GpuError as error:
            raise GpuError(f"{error}\nIf NVRTC or a header is missing: {INSTALL}") from error
        blocks = cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(function.ptr, BLOCK, 0)
        if blocks < 1:
            raise GpuError(f"no block of {variant.name} fits on a multiprocessor of {self.name}")
        return _Kernel(kernel, blocks * self.multiprocessors)

    def _copy(self, to: int, source: int, array: NDArray[Any], kind: int) -> None:
        if not array.nbytes:
            return
        stream = cupy.cuda.get_current_stream()
        cupy.cuda.runtime.memcpyAsync(to, source, array.nbytes, kind, stream.ptr)
        stream.synchronize()  # the caller may free or read `array` at once
