"""Time limits and Ctrl-C for work that can stay inside HiGHS for long stretches."""

from __future__ import annotations

import atexit
import threading
import time
from collections.abc import Callable

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.08  # for work that was told to stop to hand in what it has
_EXIT_SECONDS = 0.25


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


def supervise(
    work: Callable[[], None], clock: Clock, stop: Callable[[], bool] | None = None
) -> None:
    """Runs the work on a new thread, and returns when it ends, the clock expires or ``stop`` says.

    HiGHS defers Ctrl-C and looks at neither clock nor callback in parts of its presolve. Work that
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

    thread = threading.Thread(target=guarded, name="unfairloc-highs", daemon=True)
    try:
        thread.start()
        while not done.wait(_POLL_SECONDS) and not clock.expired() and not (stop and stop()):
            pass
    finally:
        clock.stop()
        if not done.wait(_GRACE_SECONDS):
            atexit.unregister(_await_late_work)
            atexit.register(_await_late_work)
    if failures:
        raise failures[0]


def _await_late_work() -> None:
    """A thread that comes back from HiGHS while the interpreter shuts down can abort it."""
    for thread in threading.enumerate():
        if thread.name == "unfairloc-highs":
            thread.join(_EXIT_SECONDS)
