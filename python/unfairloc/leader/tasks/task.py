"""What the scheduler and the back ends know of a task."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from unfairloc import _core
from unfairloc.values.params import Params


@dataclass(frozen=True)
class Slice:
    """A call of the core that changes nothing, so it may run anywhere, and run again if it is lost.

    Attributes:
        function: Takes the subproblem, the ``Params``, the arguments, and the limits.
        time_share: Of the time left, for a slice that cannot be resumed.
    """

    function: str
    subproblem: _core.Subproblem
    arguments: tuple[Any, ...]
    work: int
    time_share: float = 1.0


class Task(ABC):
    """Advances by slices. It knows nothing of clocks, threads or other tasks.

    Attributes:
        source: Its name in the log.
        phase: Its name in ``Progress``.
        slices, running: How many it has handed out, and how many of those are not folded in.
    """

    source: str
    phase = "proof"

    def __init__(self, params: Params, seed: int) -> None:
        self.params, self._seed = params, seed
        self.slices = self.running = 0

    @abstractmethod
    def gap(self) -> float:
        """What it could still close."""

    def weight(self) -> float:
        """What that counts for."""
        return 1

    def ready(self) -> bool:
        """Whether it has a slice to give."""
        return not self.running and self.gap() > 0

    def least_work(self) -> int:
        """A shorter slice would be mostly overhead."""
        return 0

    @abstractmethod
    def slice(self, work: int) -> Slice:
        """About that much work."""

    @abstractmethod
    def fold(self, done: Slice, report: _core.Report, state: Any) -> float:
        """Takes in what a slice found and the state that it left. Returns the gap closed."""

    def seed(self) -> int:
        """A new one for each slice."""
        return mixed(self._seed, self.slices)


def mixed(*parts: object) -> int:
    """A seed. Unlike a sum, a hash gives neighbouring seeds nothing in common."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8])


def credit(fall: int, own_gap: int, gap: int) -> float:
    """What the fall of a bound is worth. One that lags behind another gets a part of it."""
    return fall * min(1, gap / max(1, own_gap)) ** 2


def perform(
    job: Slice, params: Params, seconds: float, stop: Callable[[], bool]
) -> tuple[_core.Report, Any]:
    """Runs a slice on this thread."""
    function = getattr(_core, job.function)
    result: tuple[_core.Report, Any] = function(
        job.subproblem, params, *job.arguments, job.work, seconds, stop
    )
    return result
