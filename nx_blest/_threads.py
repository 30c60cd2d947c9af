"""How many threads the CPU code may use."""

import functools
import os
import sys

from nx_blest import _settings as settings


def count() -> int:
    return settings.current().threads or usable_cpus()


@functools.cache
def usable_cpus() -> int:
    """All the CPUs, or on Linux those that this process's affinity and container allow."""
    if sys.platform == "linux":
        return min(len(os.sched_getaffinity(0)), quota())
    return min(os.cpu_count() or 1, settings.MAX_THREADS)


if hasattr(os, "register_at_fork"):  # a worker process is often pinned after it starts
    os.register_at_fork(after_in_child=usable_cpus.cache_clear)


def quota(root: str = "/sys/fs/cgroup", membership: str = "/proc/self/cgroup") -> int:
    """The whole CPUs allowed by the tightest control group above this process, v1 or v2."""
    groups = {"/"}
    for line in _read(membership).splitlines():
        parts = line.split(":", 2)[-1].split("/")
        groups.update("/".join(parts[:depth]) for depth in range(2, len(parts) + 1))
    cpus = settings.MAX_THREADS
    for group in groups:
        old = f"{root}/cpu{group}/cpu.cfs"
        for limit in (
            _read(f"{root}{group}/cpu.max").split(),
            [_read(f"{old}_quota_us"), _read(f"{old}_period_us")],
        ):
            if len(limit) == 2 and all(part.isdecimal() and int(part) for part in limit):
                cpus = min(cpus, max(1, int(limit[0]) // int(limit[1])))
    return cpus


def _read(path: str) -> str:
    try:
        with open(path, errors="replace") as file:
            return file.read().strip()
    except OSError:
        return ""
