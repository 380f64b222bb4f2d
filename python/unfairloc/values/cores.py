"""How many threads the compiled core may use."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path


def usable_cores() -> int:
    """The processors that this process may run on, or fewer under a container's CPU quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(cores, cpu_quota(Path("/")) or cores)


@cache
def cpu_quota(root: Path) -> int | None:
    """How many processors' time Linux's control groups allow this process, rounded up.

    A quota may be set on the process's own group or on any above it. ``root`` is that of the file
    system. The result is ``None`` if there is no quota.
    """
    groups, quotas = ["0::/", "1:cpu:/"], []
    with suppress(OSError, ValueError):
        groups = (root / "proc/self/cgroup").read_text().splitlines()
    for line in groups:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" means no quota
                words = " ".join((mount / folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                quotas += [math.ceil(quota / period)] * (quota > 0)
    return min(quotas, default=None)
