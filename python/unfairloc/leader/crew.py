"""The threads of this process, shared among the parts of a market."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeAlias

from unfairloc.leader.parts import Part

Stop: TypeAlias = Callable[[], bool]
Work: TypeAlias = Callable[[Part, int, float, Stop], None]  # also takes threads and seconds

_TICK_SECONDS = 0.02


def share_out(
    work: Work, weights: Mapping[Part, float], threads: int, seconds: float, tick: Stop
) -> None:
    """Works on each part, the lightest first, for a share of the time that follows its weight.

    Light parts run side by side on a thread each, and heavy ones in turn on all. Time that a part
    leaves over goes to the later ones. ``tick`` is called on this thread, and returns true to stop.
    """
    end, total = time.monotonic() + seconds, sum(weights.values())
    parts = sorted(weights, key=weights.__getitem__)
    light = [part for part in parts if threads > 1 and 2 * threads * weights[part] <= total]
    if len(light) > 1:
        share = sum(weights[part] for part in light) / total
        _side_by_side(work, _Queue(light, weights, share * seconds, threads), tick)
        parts = parts[len(light) :]
    queue = _Queue(parts, weights, end - time.monotonic(), 1)
    while not tick() and (task := queue.take()):
        work(task[0], threads, task[1], tick)


class _Queue:
    def __init__(
        self, parts: list[Part], weights: Mapping[Part, float], seconds: float, width: int
    ) -> None:
        self.width = min(width, len(parts))
        self._waiting = deque((part, weights[part]) for part in parts)
        self._weight = sum(weights[part] for part in parts)
        self._end = time.monotonic() + seconds
        self._lock = threading.Lock()

    def take(self) -> tuple[Part, float] | None:
        """The next part and its seconds."""
        with self._lock:
            if not self._waiting:
                return None
            part, weight = self._waiting.popleft()
            share = min(1, self.width * weight / max(self._weight, weight))
            self._weight -= weight
        left = max(0.0, self._end - time.monotonic())
        return part, left if math.isinf(left) else share * left


def _side_by_side(work: Work, queue: _Queue, tick: Stop) -> None:
    stopped = threading.Event()

    def serve() -> None:
        while not stopped.is_set() and (task := queue.take()):
            work(task[0], 1, task[1], stopped.is_set)

    with ThreadPoolExecutor(queue.width, "unfairloc") as pool:
        try:
            running = {pool.submit(serve) for _ in range(queue.width)}
            while running and not tick():
                done, running = wait(running, _TICK_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            stopped.set()
