"""Compiles a variant as CuPy would, but for any architecture and with no device or driver."""

from __future__ import annotations

from typing import Any, NamedTuple

from .errors import GpuError
from .installation import INSTALL
from .variants import Variant

#: What CuPy's compiler module adds to the options of every kernel.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")


class Compiled(NamedTuple):
    ptx: str
    cubin: bytes


def compile_variant(variant: Variant, arch: int) -> Compiled:
    """Compile `variant` for a compute capability, written as 80 for 8.0."""
    return compile_source(variant.source(), variant.options, arch)


def cupy_options(options: tuple[str, ...], arch: int) -> tuple[str, ...]:
    """What NVRTC is given when `cupy.RawKernel` is given `options`."""
    from cupy._core import core
    from cupy.cuda import compiler

    options = core.assemble_cupy_compiler_options(options)
    if hasattr(core, "add_cupy_include_dirs"):  # steps of their own since CuPy 14.3
        options = core.add_cupy_include_dirs(core.add_runtime_include_dirs(options))
    if hasattr(compiler, "_get_extra_include_dir_opts"):  # where CuPy 14.0 finds pip's headers
        options += compiler._get_extra_include_dir_opts()
    return (*options, *CUPY_OPTIONS, f"-arch=sm_{arch}")


def compile_source(
    source: str, options: tuple[str, ...], arch: int, *, machine_code: bool = True
) -> Compiled:
    """Compile with the headers and options that `cupy.RawKernel` uses, or raise `GpuError`."""
    try:
        from cuda.bindings import nvrtc

        options = cupy_options(options, arch)
        if not machine_code:
            options = (*options[:-1], f"-arch=compute_{arch}")
        program = _result(nvrtc.nvrtcCreateProgram(source.encode(), b"blest.cu", 0, [], []))
    except (ImportError, RuntimeError) as error:
        raise GpuError(
            f"CuPy, cuda-bindings, NVRTC or a CUDA header is missing ({error}). {INSTALL} "
            'Compiling with no device also needs `pip install "cuda-bindings>=12.8,<13"`.'
        ) from error

    def fetch(what: str) -> bytes:
        data = bytearray(_result(getattr(nvrtc, f"nvrtcGet{what}Size")(program)))
        _result(getattr(nvrtc, f"nvrtcGet{what}")(program, data))
        return bytes(data)

    try:
        (status,) = nvrtc.nvrtcCompileProgram(program, len(options), [o.encode() for o in options])
        if status:
            log = fetch("ProgramLog").rstrip(b"\0").decode().strip()
            raise GpuError(f"NVRTC cannot compile for sm_{arch}: {log}")
        return Compiled(
            fetch("PTX").rstrip(b"\0").decode(), fetch("CUBIN") if machine_code else b""
        )
    finally:
        nvrtc.nvrtcDestroyProgram(program)


def _result(returned: tuple[Any, ...]) -> Any:
    """The bindings return a status and then any value."""
    if returned[0]:
        raise GpuError(f"NVRTC failed with {returned[0].name}")
    return returned[-1]
