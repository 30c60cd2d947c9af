"""The device as a host program sees it: global memory and launches."""

import math
import random
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from . import native
from .counts import Counts, Traffic
from .fault import Fault
from .kernel import Kernel

SCHEDULES = (
    "round_robin",  # warps take short, equal turns
    "random",  # a random warp takes a turn of random length
    "forward",  # each warp runs until it must wait, the first warp and lane first
    "reverse",  # the same, the last warp and lane first
    "skewed",  # one block runs far ahead of the others, and then another does
    "divergent",  # as "random", but warps split at will and only .sync reunites their lanes
)

MAX_THREADS_PER_BLOCK = 1024
MAX_SHARED_BYTES = 48 * 1024  # what a block gets without opting in to more

Dimensions = int | Sequence[int]


@dataclass
class _Buffer:
    name: str
    address: int
    data: np.ndarray
    written: np.ndarray


class Device:
    """A GPU on which `multiprocessors * blocks_per_multiprocessor` blocks are resident at once.

    `schedule` is one of `SCHEDULES`. The same seed and calls give the same interleavings. Lanes
    that a branch parts meet again at its post-dominator, save under "divergent", whose counts of
    sectors and instructions are therefore inflated. A launch may execute `max_instructions` warp
    instructions, and `max_idle_instructions` in a row that change no memory.
    """

    def __init__(
        self,
        multiprocessors: int = 2,
        blocks_per_multiprocessor: int = 2,
        seed: int = 0,
        schedule: str = "random",
        max_instructions: int = 100_000_000,
        max_idle_instructions: int = 5_000_000,
    ):
        if schedule not in SCHEDULES:
            raise ValueError(f"schedule must be one of {SCHEDULES}, not {schedule!r}")
        self.multiprocessors = multiprocessors
        self.blocks_per_multiprocessor = blocks_per_multiprocessor
        self.schedule = schedule
        self.max_instructions = max_instructions
        self.max_idle_instructions = max_idle_instructions
        self._random = random.Random(seed)
        self._buffers: dict[int, _Buffer] = {}
        self._variables: dict[tuple[Kernel, str], int] = {}
        self._next_region = native.FIRST_GLOBAL_REGION
        self._lock = threading.RLock()  # reentrant, since a finalizer may free at any time

    @property
    def allocations(self) -> dict[int, str]:
        """The name of each live buffer, by address."""
        return {buffer.address: buffer.name for buffer in list(self._buffers.values())}

    def alloc(self, nbytes: int, name: str = "unnamed") -> int:
        """Return the address of `nbytes` unwritten bytes, far from any other and never reused."""
        with self._lock:
            region = self._next_region
            self._next_region += 1
        # In the middle of its region, so that an access before the start still names the buffer.
        address = (2 * region + 1) << (native.REGION_BITS - 1)
        data, written = np.zeros((2, nbytes), np.uint8)
        self._buffers[region] = _Buffer(name, address, data, written)
        return address

    def free(self, address: int) -> None:
        """Release the buffer that starts at `address`."""
        buffer, span = self._locate(address, 0)
        if span.start:
            raise Fault("bounds", f"{address:#x} is not the start of {buffer.name!r}")
        del self._buffers[address >> native.REGION_BITS]

    def write(self, address: int, data: bytes | np.ndarray) -> None:
        """Copy bytes, or an array's bytes in C order, to the device."""
        raw = np.frombuffer(data.tobytes() if isinstance(data, np.ndarray) else data, np.uint8)
        self._store(address, raw, raw.size)

    def fill(self, address: int, byte: int, nbytes: int) -> None:
        """Set `nbytes` bytes to `byte`."""
        self._store(address, byte, nbytes)

    def read(self, address: int, nbytes: int, *, allow_unwritten: bool = False) -> bytes:
        """Copy bytes from the device. Unwritten ones are a fault or, if allowed, read as 0xCD."""
        buffer, span = self._locate(address, nbytes)
        written = buffer.written[span]
        if not allow_unwritten and not written.all():
            offset = span.start + int(written.argmin())
            raise Fault("unwritten", f"the host reads byte {offset} of {buffer.name!r}")
        return np.where(written, buffer.data[span], np.uint8(0xCD)).tobytes()

    def launch(
        self,
        kernel: Kernel,
        grid: Dimensions,
        block: Dimensions,
        args: Sequence[bytes] = (),
        *,
        cooperative: bool = False,
        harmless_races: Mapping[int, str] | None = None,
        shared_bytes: int = 0,
    ) -> Counts:
        """Run `kernel` to its end, or raise `Fault`.

        `args` holds the bytes of each parameter. Only a `cooperative` launch can use grid.sync().
        `harmless_races` maps the address of a buffer to the reason why races on it do no harm.
        `shared_bytes` is the size of dynamic shared memory.
        """
        grid, block = _three(grid), _three(block)
        resident = self.multiprocessors * self.blocks_per_multiprocessor
        _check_launch(kernel, grid, block, args, shared_bytes)
        if cooperative and math.prod(grid) > resident:
            message = f"a cooperative grid of {math.prod(grid)} blocks, but {resident} are resident"
            raise kernel.fault("launch", message)
        harmless = set()
        for address, reason in (harmless_races or {}).items():
            if not reason.strip():
                raise ValueError("a harmless race needs its reason")
            harmless.add(self._locate(address, 0)[0].address)

        with self._lock:
            workspace = self.alloc(8, "grid barrier")
            self.fill(workspace, 0, 8)
            visible = workspace if cooperative else 0
            symbols = {
                **{f"%ntid.{axis}": size for axis, size in zip("xyz", block, strict=True)},
                **{f"%nctaid.{axis}": size for axis, size in zip("xyz", grid, strict=True)},
                **{name: self._variable(kernel, name) for name in kernel.variables},
                "%envreg1": visible >> 32,
                "%envreg2": visible & 0xFFFFFFFF,
                "%dynamic_smem_size": shared_bytes,
            }
            buffers = list(self._buffers.values())
            try:
                totals, traffic = native.run(
                    kernel,
                    registers=kernel.initial_registers(symbols),
                    args=args,
                    buffers=[(buffer, buffer.address in harmless) for buffer in buffers],
                    grid=grid,
                    block=block,
                    dynamic_shared_bytes=shared_bytes,
                    resident_blocks=resident,
                    schedule=SCHEDULES.index(self.schedule),
                    seed=self._random.getrandbits(64),
                    barrier_word=workspace + 4,
                    max_instructions=self.max_instructions,
                    max_idle_instructions=self.max_idle_instructions,
                )
            finally:
                self.free(workspace)

        by_name: dict[str, Traffic] = {}
        for buffer, moved in zip(buffers, traffic, strict=True):
            if buffer.address == workspace:
                barrier = moved
            else:
                by_name[buffer.name] = by_name.get(buffer.name, Traffic()) + moved
        total = sum(by_name.values(), Traffic())
        return Counts(**asdict(total), **totals, buffers=by_name, barrier=barrier)

    def _variable(self, kernel, name):
        """The address of a .global or .const variable, which lasts from launch to launch."""
        if (kernel, name) not in self._variables:
            contents = kernel.variables[name]
            self._variables[kernel, name] = self.alloc(len(contents), name)
            self.write(self._variables[kernel, name], contents)
        return self._variables[kernel, name]

    def _store(self, address, value, nbytes):
        buffer, span = self._locate(address, nbytes)
        buffer.data[span] = value
        buffer.written[span] = 1

    def _locate(self, address, nbytes):
        buffer = self._buffers.get(address >> native.REGION_BITS)
        if buffer is None:
            raise Fault("bounds", f"{address:#x} is in no live buffer")
        offset, size = address - buffer.address, buffer.data.size
        if not 0 <= offset <= offset + nbytes <= size:
            message = f"{nbytes} bytes at offset {offset} of {buffer.name!r}, which has {size}"
            raise Fault("bounds", message)
        return buffer, slice(offset, offset + nbytes)


def _three(dimensions):
    sizes = tuple(dimensions) if isinstance(dimensions, Sequence) else (dimensions,)
    return tuple(int(size) for size in sizes) + (1,) * (3 - len(sizes))


def _check_launch(kernel, grid, block, args, shared_bytes):
    sizes = tuple(len(arg) for arg in args)
    limit = min(kernel.max_threads or MAX_THREADS_PER_BLOCK, MAX_THREADS_PER_BLOCK)
    shared = kernel.shared_bytes + shared_bytes
    if sizes != kernel.param_sizes:
        problem = f"arguments of sizes {sizes} for parameters of sizes {kernel.param_sizes}"
    elif min(grid + block) < 1:
        problem = f"an empty grid {grid} or block {block}"
    elif math.prod(block) > limit:
        problem = f"a block of {math.prod(block)} threads, but the limit is {limit}"
    elif shared > MAX_SHARED_BYTES:
        problem = f"{shared} bytes of shared memory, but the limit is {MAX_SHARED_BYTES}"
    else:
        return
    raise kernel.fault("launch", problem)
