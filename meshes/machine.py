"""The cores and the memory that this process may use, within the limits of a container or a batch job.

On Linux these limits belong to control groups (cgroups), which form a tree. The limit of the process's own
group applies, and so does the limit of each group above it. docs/architecture.md says why no library is used.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def visible_cores() -> int:
    """Return the number of cores in the CPU affinity. A numerical library starts one thread for each."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def available_cores() -> int:
    """Return the number of cores that the CPU affinity and the CPU quota allow. A fraction is rounded up."""
    cores = visible_cores()
    for group in _groups("cpu"):
        version_1 = group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
        match _numbers(group / "cpu.max") or _numbers(*version_1):
            case [quota, period] if quota > 0:
                cores = min(cores, math.ceil(quota / period))
    return cores


@cache
def available_memory() -> float:
    """Return the machine's memory or the container's limit in bytes, or infinity if neither is known."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for group in _groups("memory"):
        limits += _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes")
    return min(limits)


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's group and of the groups above it, for "cpu" or for "memory".

    A container may see its own group as the root of the tree. The other folders then do not exist.
    """
    with suppress(OSError):
        for line in os.fsdecode(_MEMBERSHIP.read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            # Version 1 has a tree for each controller. Version 2 has one tree, and names no controller.
            if not controllers or controller in controllers.split(","):
                root = _CGROUPS / controller if controllers else _CGROUPS
                group = PurePosixPath(path.lstrip("/"))
                yield from (root / folder for folder in (group, *group.parents))


def _numbers(*files: Path) -> list[int]:
    """Return the integers in the files. There are none if a file is missing, or says "max" for no limit."""
    try:
        return [int(word) for file in files for word in file.read_bytes().split()]
    except (OSError, ValueError):
        return []
