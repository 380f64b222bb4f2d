"""Time limits and Ctrl-C for work that can stay inside HiGHS for long stretches."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

_THREAD_NAME = "unfairloc-highs"
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.08  # for work that was told to stop to hand in what it has


class Clock:
    """Tells work when to give up. Any thread may ask."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def remaining(self) -> float:
        return self._end - time.monotonic()

    def expired(self) -> bool:
        return self.remaining() <= 0

    def stop(self) -> None:
        self._end = -float("inf")


def supervise(work: Callable[[], None], clock: Clock) -> None:
    """Runs the work on a new thread, and returns when it ends or the clock expires.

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
        while not done.wait(_POLL_SECONDS) and not clock.expired():
            pass
    finally:
        clock.stop()
        done.wait(_GRACE_SECONDS)
    if failures:
        raise failures[0]


def winding_down() -> bool:
    """Whether late work is still inside HiGHS, which holds up the interpreter's exit."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())
