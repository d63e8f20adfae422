"""How many cores this process may keep busy."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path


def available_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, cpu_quota() or allowed)


@cache
def cpu_quota(root: str = "/") -> int | None:
    """The tightest limit of this process's cgroup and those above it, in cores, rounded up."""
    quotas = []
    with suppress(OSError, ValueError):
        for line in Path(root, "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers and "cpu" not in controllers.split(","):
                continue
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            # A container may see its own group at the top of the mount, under any name.
            for path in (Path(group), *Path(group).parents):
                folder = Path(root, "sys/fs/cgroup", "cpu" if controllers else "", *path.parts[1:])
                with suppress(OSError, ValueError):
                    quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                    quotas += [math.ceil(quota / period)] if quota > 0 else []
    return min(quotas, default=None)
