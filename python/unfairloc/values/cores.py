"""How many threads the compiled core may use."""

import os


def usable_cores() -> int:
    """The processors that this process may run on, which a scheduler or container can limit."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
