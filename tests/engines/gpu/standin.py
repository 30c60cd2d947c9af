"""Stands in for the few CuPy calls in `device.py`, on the PTX simulator.

test_standin.py holds each of them against the installed CuPy. Beyond running the kernels, the
stand-in insists on what CUDA leaves to luck: memory is used only on its own device, and work on
one stream is finished before another stream touches the device's memory.
"""

import ctypes
import hashlib
import itertools
import os
import pickle
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import cupy
import numpy as np
from cuda.bindings import nvrtc

from nx_blest.engines.gpu import GpuError, availability, device, installation, offline, variants
from tests import ptxsim

#: Where compiled kernels are shared between processes, if anywhere.
disk_cache: Path | None = None


@cache
def compiled(source, options, arch):
    """An edited source gets no machine code, which takes time and is never looked at."""
    key = repr(
        (source, offline.cupy_options(options, arch), cupy.__version__, nvrtc.nvrtcVersion())
    )
    path = disk_cache and disk_cache / hashlib.sha256(key.encode()).hexdigest()
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    shipped = any(source == variant.source() for variant in variants.variants_for(arch))
    result = offline.compile_source(source, options, arch, machine_code=shipped)
    if path:
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(result))
        draft.replace(path)
    return result


@cache
def _loaded(source, options, arch, entry):
    return ptxsim.load(compiled(source, options, arch).ptx, entry)


def pack(argument):
    """The bytes that CuPy passes for a kernel argument."""
    if argument is None:
        return bytes(8)
    if isinstance(argument, Pointer):
        return np.uint64(argument.ptr).tobytes()
    return np.asarray(argument).tobytes()


def parameter_names(source, entry):
    parameters = re.search(rf"\b{entry}\(([^)]*)\)", source)[1]
    return [parameter.split()[-1] for parameter in parameters.split(",")]


@dataclass
class Launch:
    entry: str
    options: tuple[str, ...]
    blocks: int
    device: int
    stream: int
    counts: ptxsim.Counts  # its buffers are named after the kernel's parameters


class Pointer:
    def __init__(self, gpu, nbytes):
        self.gpu, self.nbytes, self.device = gpu, nbytes, gpu.current.device
        self.name = f"buffer {next(gpu.serial)}"
        self.ptr = gpu.simulator.alloc(nbytes, self.name)
        gpu.live[self.ptr] = nbytes

    def __del__(self):
        del self.gpu.live[self.ptr]
        self.gpu.simulator.free(self.ptr)


class _Current(threading.local):
    device = 0
    stream = 0


class SimulatedGpu:
    """A machine with `devices` equal GPUs. `edit` rewrites a kernel's source before it compiles."""

    def __init__(
        self,
        arch=80,
        multiprocessors=2,
        blocks_per_multiprocessor=1,
        schedule="random",
        seed=0,
        devices=1,
        memory=2**40,
        edit=str,
        **limits,
    ):
        self.arch, self.devices, self.memory, self.edit = arch, devices, memory, edit
        self.simulator = ptxsim.Device(
            multiprocessors, blocks_per_multiprocessor, seed, schedule, **limits
        )
        self.cooperative = True
        self.current = _Current()
        self.serial = itertools.count()
        self.live = {}  # bytes by address
        self.allocated = 0  # calls
        self.copies = []  # (direction, bytes)
        self.pinned = []  # the (address, bytes) of the latest block
        self.pinned_bytes_copied = 0
        self.launches = []
        self._busy = {}  # by device, the stream that has unfinished work

    @property
    def used(self):
        return sum(self.live.values())

    @contextmanager
    def installed(self, checked=True):
        """Make this the machine that the engine sees, for the first time.

        With `checked` false, the engine takes every variant on trust, which saves its launches.
        """
        with (
            mock.patch.object(device, "cupy", self.cupy()),
            mock.patch.object(installation, "has_driver", lambda: True),
            mock.patch.object(availability, "_devices", availability.Devices()),
        ):
            if checked:
                yield self
            else:
                with mock.patch("nx_blest.engines.gpu.check.require"):
                    yield self

    def cupy(self):
        real = cupy.cuda.runtime
        runtime = SimpleNamespace(
            CUDARuntimeError=real.CUDARuntimeError,
            memcpyHostToDevice=real.memcpyHostToDevice,
            memcpyDeviceToHost=real.memcpyDeviceToHost,
            getDeviceCount=self.getDeviceCount,
            getDevice=self.getDevice,
            getDeviceProperties=self.getDeviceProperties,
            driverGetVersion=self.driverGetVersion,
            memcpyAsync=self.memcpyAsync,
        )
        cuda = SimpleNamespace(
            runtime=runtime,
            driver=SimpleNamespace(occupancyMaxActiveBlocksPerMultiprocessor=self.occupancy),
            compiler=SimpleNamespace(CompileException=cupy.cuda.compiler.CompileException),
            alloc=self.alloc,
            alloc_pinned_memory=self.alloc_pinned_memory,
            get_current_stream=self.get_current_stream,
        )
        return SimpleNamespace(__version__=cupy.__version__, cuda=cuda, RawKernel=self.RawKernel)

    def getDeviceCount(self):
        return self.devices

    def getDevice(self):
        return self.current.device

    def driverGetVersion(self):
        return 12090

    def getDeviceProperties(self, device):
        return {
            "name": b"PTX simulator",
            "major": self.arch // 10,
            "minor": self.arch % 10,
            "multiProcessorCount": self.simulator.multiprocessors,
            "totalGlobalMem": self.memory,
            "cooperativeLaunch": int(self.cooperative),
        }

    def occupancy(self, func, blockSize, dynamicSMemSize):
        return self.simulator.blocks_per_multiprocessor

    def alloc(self, size):
        if self.used + size > self.memory:
            raise cupy.cuda.memory.OutOfMemoryError(size, self.used)
        self.allocated += 1
        return Pointer(self, size)

    def alloc_pinned_memory(self, size):
        """Like CuPy's pool, it gives more than was asked for, and not zeros."""
        block = np.full(1 << size.bit_length(), 0xCD, np.uint8)
        self.pinned = [(block.ctypes.data, block.size)]
        return block.data

    def get_current_stream(self):
        stream, device = self.current.stream, self.current.device

        def synchronize():
            if self._busy.get(device) == stream:
                del self._busy[device]

        return SimpleNamespace(ptr=stream, synchronize=synchronize)

    def memcpyAsync(self, dst, src, size, kind, stream):
        self._enqueue(stream)
        if kind == cupy.cuda.runtime.memcpyHostToDevice:
            self.simulator.write(dst, ctypes.string_at(src, size))
            self.copies.append(("up", size))
        else:
            ctypes.memmove(dst, self.simulator.read(src, size), size)
            self.copies.append(("down", size))
            self.pinned_bytes_copied += size * any(0 <= dst - at < n for at, n in self.pinned)

    def RawKernel(self, code, name, options=()):
        return SimpleNamespace(kernel=_Function(self, self.edit(code), name, options))

    def _enqueue(self, stream):
        assert stream == self.current.stream, "work went to a stream other than the current one"
        assert self._busy.setdefault(self.current.device, stream) == stream, "two streams overlap"


class _Function:
    def __init__(self, gpu, code, name, options):
        self.gpu, self.code, self.name, self.options = gpu, code, name, options
        try:
            self.ptr = _loaded(code, options, gpu.arch, name)
        except GpuError as error:
            raise cupy.cuda.compiler.CompileException(str(error), code, name, options) from None

    def __call__(self, grid, block, args, *, enable_cooperative_groups=False):
        gpu, here = self.gpu, self.gpu.current
        gpu._enqueue(here.stream)
        pointers = {
            name: argument
            for name, argument in zip(parameter_names(self.code, self.name), args, strict=False)
            if isinstance(argument, Pointer)
        }
        assert {pointer.device for pointer in pointers.values()} == {here.device}
        try:
            counts = gpu.simulator.launch(
                self.ptr, grid, block, [*map(pack, args)], cooperative=enable_cooperative_groups
            )
        except ptxsim.Fault as fault:
            for name, pointer in pointers.items():
                fault.message = fault.message.replace(repr(pointer.name), repr(name))
            raise
        buffers = {name: counts.buffers[pointer.name] for name, pointer in pointers.items()}
        counts = replace(counts, buffers=buffers)
        gpu.launches.append(
            Launch(self.name, self.options, grid[0], here.device, here.stream, counts)
        )
