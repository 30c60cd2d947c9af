"""What a launch did. Counts are not times."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True)
class Traffic:
    """Accesses to some part of memory.

    `atom` and `red` count one for each lane, by the opcode in the PTX: an `atom` whose result is
    unused stays an `atom`. A warp instruction counts each 32-byte sector that it touches once.
    `red` writes its sectors, and `atom` reads and writes them. `harmless_races` counts the
    accesses that would have stopped the launch but for their declaration.
    """

    atom: int = 0
    red: int = 0
    sectors_read: int = 0
    sectors_written: int = 0
    harmless_races: int = 0

    def __add__(self, other: "Traffic") -> "Traffic":
        # A subclass's further fields are not traffic.
        pairs = zip(astuple(self)[:5], astuple(other)[:5], strict=True)
        return Traffic(*(a + b for a, b in pairs))


@dataclass(frozen=True, kw_only=True)
class Counts(Traffic):
    """The counts of one launch.

    The fields of `Traffic` are the sums over `buffers`, which holds global memory by buffer name.
    They leave out `shared`, and `barrier`, the traffic of grid.sync() itself, whose polling
    depends on the schedule. `mma`, `instructions` and `block_barriers` count one for a warp, a
    warp and a block; `grid_barriers` counts one for the grid.
    """

    instructions: int
    mma: int
    block_barriers: int
    grid_barriers: int
    buffers: dict[str, Traffic]
    shared: Traffic
    barrier: Traffic
