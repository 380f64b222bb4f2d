"""The moment at which timed work must end."""

from __future__ import annotations

import math
import time


class Deadline:
    """Tells work when to give up. It starts when it is made, and any thread may ask.

    Attributes:
        limit: Its seconds from the start, which may be infinite.
    """

    def __init__(self, seconds: float = math.inf) -> None:
        self.limit = seconds
        self._start = time.monotonic()
        self._stopped = False

    def elapsed(self) -> float:
        """The seconds since the start."""
        return time.monotonic() - self._start

    def remaining(self) -> float:
        """The seconds that are left, which is never less than 0."""
        return 0.0 if self._stopped else max(0.0, self.limit - self.elapsed())

    def expired(self) -> bool:
        """Whether no time is left."""
        return self.remaining() <= 0

    def stop(self) -> None:
        """Makes it expire now."""
        self._stopped = True
