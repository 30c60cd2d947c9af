"""Holds the stand-in, and so the engine's calls, against the installed CuPy."""

import ctypes
import inspect
import re
from pathlib import Path
from types import SimpleNamespace

import cupy
import numpy as np
import pytest
from cupy._core import _scalar, raw
from cupy.cuda import compiler

from nx_blest.engines.gpu import device, offline, variants
from tests.engines.gpu import standin


def members(fake, real, path="cupy"):
    for name, member in vars(fake).items():
        if isinstance(member, SimpleNamespace):
            yield from members(member, getattr(real, name), f"{path}.{name}")
        else:
            yield f"{path}.{name}", member, getattr(real, name)


def real_parameters(function):
    """Cython puts the signature, with C types, in the first line of the docstring."""
    inside = re.match(r"[\w.]+\((.*?)\)( ->.*)?$", function.__doc__.splitlines()[0])[1]
    return [part.split("=")[0].split(":")[0].split()[-1] for part in inside.split(",") if part]


def test_the_stand_in_offers_what_the_engine_uses_and_no_more():
    used = set(re.findall(r"\bcupy\.(?:__version__|[\w.]*\w)", Path(device.__file__).read_text()))
    offered = {path for path, _, _ in members(standin.SimulatedGpu().cupy(), cupy)}
    assert used - {"cupy.cuda.MemoryPointer", "cupy.cuda.Function"} == offered


def test_each_call_has_cupys_parameters():
    calls = [m for m in members(standin.SimulatedGpu().cupy(), cupy) if inspect.ismethod(m[1])]
    assert len(calls) == 10
    for path, fake, real in calls:
        theirs = real_parameters(real)
        for i, ours in enumerate(inspect.signature(fake).parameters.values()):
            if ours.kind == ours.KEYWORD_ONLY:
                assert ours.name in theirs[theirs.index("*") :], path
            else:
                assert ours.name == theirs[i], path


def test_a_compiled_function_takes_the_cooperative_flag_at_its_launch():
    """It has no signature to read. An argument that it cannot pack stops it before the driver."""
    function = cupy.cuda.function.Function.__new__(cupy.cuda.function.Function)
    with pytest.raises(TypeError, match="unexpected keyword"):
        function((1,), (1,), (), cooperative=True)
    with pytest.raises(TypeError, match="Unsupported type"):
        function((1,), (1,), (object(),), 0, cupy.cuda.Stream.null, enable_cooperative_groups=True)


def test_the_attributes_that_the_engine_reads_exist():
    assert hasattr(cupy.RawKernel, "kernel")
    assert hasattr(cupy.cuda.function.Function, "ptr")
    assert hasattr(cupy.cuda.MemoryPointer, "ptr")
    assert cupy.cuda.Stream.null.ptr == 0
    assert cupy.cuda.runtime.CUDARuntimeError(2).status == 2
    assert "cudaErrorMemoryAllocation" in str(cupy.cuda.runtime.CUDARuntimeError(2))
    block = np.arange(4, dtype=np.uint32)
    pinned = cupy.cuda.PinnedMemoryPointer(SimpleNamespace(ptr=block.ctypes.data, size=16), 0)
    staged = np.frombuffer(pinned, np.uint32, 3)
    assert (staged.tolist(), staged.flags.writeable) == ([0, 1, 2], True)
    assert callable(cupy.cuda.Stream.null.synchronize)
    # The keys of getDeviceProperties are the fields of CUDA's own struct.
    from cuda.bindings.runtime import cudaDeviceProp

    assert all(
        hasattr(cudaDeviceProp, key) for key in standin.SimulatedGpu().getDeviceProperties(0)
    )


def test_cupys_errors_are_of_the_kinds_that_the_engine_catches():
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert issubclass(cupy.cuda.runtime.CUDARuntimeError, RuntimeError)
    assert issubclass(cupy.cuda.driver.CUDADriverError, RuntimeError)
    assert issubclass(cupy.cuda.nvrtc.NVRTCError, RuntimeError)


@pytest.mark.parametrize("value", [np.uint32(2**32 - 2), np.float32(2.5), np.uint64(2**40), 7])
def test_scalars_are_packed_as_cupy_packs_them(value):
    packed = standin.pack(value)
    theirs = _scalar.CScalar(value)
    assert ctypes.string_at(theirs.ptr, len(packed)) == packed
    assert len(packed) == (8 if isinstance(value, int) else value.itemsize)


def test_raw_kernel_gives_nvrtc_the_options_that_the_tests_compile_with(monkeypatch):
    """Runs CuPy's own compile path, with only its questions to the driver answered for it."""
    variant = variants.search_variant(80, "adaptive")
    kernel = cupy.RawKernel(variant.source(), variant.entry, variant.options)

    class Reached(Exception):
        pass

    def intercept(program, options=(), log_stream=None):
        raise Reached(program.src, options)

    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    monkeypatch.setattr(compiler, "_get_arch", lambda: "80")
    for_arch = compiler._get_arch_for_options_for_nvrtc.__wrapped__
    monkeypatch.setattr(compiler, "_get_arch_for_options_for_nvrtc", for_arch)
    monkeypatch.setattr(compiler, "_preprocess", lambda *args: "")
    monkeypatch.setattr(compiler, "_empty_file_preprocess_cache", {})
    monkeypatch.setattr(compiler._NVRTCProgram, "compile", intercept)
    with pytest.raises(Reached) as reached:
        raw._get_raw_module.__wrapped__(
            kernel.code, None, kernel.options, kernel.backend, False, False, False, None, None
        )
    source, options = reached.value.args
    ours = offline.cupy_options(variant.options, 80)
    assert source == variant.source()
    assert sorted(options) == sorted(ours)
    assert [o for o in options if o.startswith("-I")] == [o for o in ours if o.startswith("-I")]
