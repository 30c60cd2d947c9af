"""Builds the C++ core and calls it. The constants and structures mirror core/interface.hpp."""

import ctypes
import fcntl
import functools
import hashlib
import os
import subprocess
from ctypes import POINTER, c_char, c_char_p, c_uint32, c_uint64, c_void_p
from dataclasses import fields
from pathlib import Path

import numpy as np

from .counts import Traffic

# A generic address is a region and an offset. A region holds one global buffer, or else a whole
# state space, with a slot for each variable.
REGION_BITS = 40
SLOT_BITS = 20
FIRST_GLOBAL_REGION = 4
SPACES = {"generic": 0, "shared": 1, "shared::cta": 1, "local": 2, "param": 3} | dict.fromkeys(
    ("global", "const"), FIRST_GLOBAL_REGION
)

STRONG, ACQUIRE, RELEASE, BLOCK_SCOPE, NONCOHERENT = (1 << bit for bit in range(5))

# Register 0 takes discarded results. The core sets the others for each lane.
FIXED_REGISTERS = (
    "_",
    *(f"%{name}.{axis}" for name in ("tid", "ctaid") for axis in "xyz"),
    "%laneid",
    "%warpid",
    *(f"%lanemask_{relation}" for relation in ("eq", "lt", "le", "gt", "ge")),
)

_SOURCES = Path(__file__).with_name("core")
_FLAGS = "-std=c++20 -O2 -Wall -Wextra -Werror -ffp-contract=off -shared -fPIC"
_TOTALS = ("instructions", "mma", "block_barriers", "grid_barriers")
_TRAFFIC = tuple(field.name for field in fields(Traffic))


def _fields(ctype, names):
    return [(name, ctype) for name in names.split()]


class Instruction(ctypes.Structure):
    _fields_ = (
        *_fields(c_char * 16, "operation variant"),
        ("offset", c_uint64),
        *_fields(c_uint32 * 4, "destinations sources"),
        *_fields(c_uint32, "guard guard_negated base members target join line counted"),
        *_fields(c_uint32, "bits is_signed to_bits to_is_signed flush width space flags aligned"),
    )


class _Allocation(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        *_fields(c_void_p, "data written"),
        *_fields(c_uint64, "address size harmless " + " ".join(_TRAFFIC)),
    )


class _Launch(ctypes.Structure):
    _fields_ = (
        ("program", POINTER(Instruction)),
        ("registers", c_void_p),
        ("allocations", POINTER(_Allocation)),
        *_fields(c_uint64, "program_size register_count allocation_count"),
        *_fields(c_uint64 * 3, "grid block"),
        *_fields(c_uint64, "resident_blocks schedule seed barrier_word"),
        *_fields(c_uint64, "max_instructions max_idle_instructions"),
        *_fields(c_uint64, " ".join(_TOTALS) + " fault_line"),
        ("fault_kind", c_char * 16),
        ("fault_message", c_char * 1024),
    )


@functools.cache
def _library():
    """The core, compiled into __pycache__ once for each state of its source."""
    compiler = os.environ.get("CXX", "g++")
    digest = hashlib.sha256(f"{compiler} {_FLAGS} {os.uname().machine}".encode())
    for source in sorted(_SOURCES.glob("*.?pp")):
        digest.update(source.read_bytes())
    cache = _SOURCES.with_name("__pycache__")
    cache.mkdir(exist_ok=True)
    library = cache / f"core-{digest.hexdigest()[:16]}.so"
    with (cache / "core.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # pytest-xdist's workers wait for one build
        if not library.exists():
            partial = library.with_suffix(".partial")
            command = [*compiler.split(), *_FLAGS.split(), _SOURCES / "launch.cpp", "-o", partial]
            subprocess.run(command, check=True)
            partial.replace(library)
    return ctypes.CDLL(str(library))


def _traffic(allocation):
    return Traffic(*(getattr(allocation, name) for name in _TRAFFIC))


def run(kernel, registers, args, buffers, dynamic_shared_bytes, **settings):
    """Execute a launch, and return its totals and the traffic of each of `buffers`.

    `buffers` pairs each global buffer with whether races on it are harmless.
    """
    allocations = [
        _Allocation(
            buffer.name.encode(),
            buffer.data.ctypes.data,
            buffer.written.ctypes.data,
            buffer.address,
            buffer.data.size,
            harmless,
        )
        for buffer, harmless in buffers
    ]
    for variable, address in kernel.slots.items():
        generic = SPACES[variable.space] << REGION_BITS | address
        size = variable.nbytes or dynamic_shared_bytes
        allocations.append(_Allocation(variable.name.encode(), None, None, generic, size))
    # Parameters have the first slots. The core makes the memory of the others.
    params = [np.stack([np.frombuffer(arg, np.uint8), np.ones(len(arg), np.uint8)]) for arg in args]
    for allocation, (data, written) in zip(allocations[len(buffers) :], params, strict=False):
        allocation.data, allocation.written = data.ctypes.data, written.ctypes.data

    table = (_Allocation * len(allocations))(*allocations)
    launch = _Launch(
        kernel.program,
        registers.ctypes.data,
        table,
        len(kernel.program),
        len(registers),
        len(table),
        **settings,
    )
    if _library().ptxsim_launch(ctypes.byref(launch)):
        kind, message = launch.fault_kind.decode(), launch.fault_message.decode(errors="replace")
        raise kernel.fault(kind, message, launch.fault_line)
    shared = (_traffic(each) for each in table if each.address >> REGION_BITS == SPACES["shared"])
    totals = {name: getattr(launch, name) for name in _TOTALS} | {"shared": sum(shared, Traffic())}
    return totals, [_traffic(allocation) for allocation in table[: len(buffers)]]
