"""Time limits and Ctrl-C for work that can stay inside HiGHS for long stretches."""

from __future__ import annotations

import threading
from collections.abc import Callable

from unfairloc.values.deadline import Deadline

_THREAD_NAME = "unfairloc-highs"
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.08  # for work that was told to stop to hand in what it has


def supervise(work: Callable[[], object], deadline: Deadline) -> None:
    """Runs the work on a new thread, and returns when it ends or the deadline expires.

    HiGHS defers Ctrl-C, and ignores its callback in presolve and in the root relaxation. Work that
    is late is therefore left to wind down alone, and must publish its results as it goes. A new
    thread also gets its own HiGHS scheduler, untouched by a fork or by the caller's use of HiGHS.
    """
    failures: list[Exception] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except Exception as error:
            failures.append(error)
        finally:
            done.set()

    try:
        # No daemon: one that comes back from HiGHS during the interpreter's exit aborts it.
        threading.Thread(target=guarded, name=_THREAD_NAME, daemon=False).start()
        while not done.wait(_POLL_SECONDS) and not deadline.expired():
            pass
    finally:
        deadline.stop()
        done.wait(_GRACE_SECONDS)
    if failures:
        raise failures[0]


def winding_down() -> bool:
    """Whether late work is still inside HiGHS, which holds up the interpreter's exit."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())
