"""The state of one call of ``search`` or ``solve``: its clock, both bounds and their history."""

from __future__ import annotations

import math
import operator
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from unfairloc import _core
from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.tree import Tree
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Result, Statistics, Status, relative_gap
from unfairloc.values import settings
from unfairloc.values.wording import shown

ProgressCallback: TypeAlias = Callable[[Progress], object]

_REPORT_SECONDS = 0.25  # between calls of `progress` while nothing changes
_MOST_HISTORY = 2000


class Run:
    """Money is in the core's units here; only ``Progress`` and ``Result`` hold the user's."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        progress: ProgressCallback | None = None,
        reported_settings: Mapping[str, float | int | str | None] | None = None,
    ) -> None:
        self._began = time.monotonic()
        self.market = market_of(instance)
        self.limit = settings.seconds(time_limit)
        if progress is not None and not callable(progress):
            raise InputError(f"progress: expected a function, got {shown(progress)}")
        self.instance = instance
        self.records = _core.Records()
        self.phase = "bound"
        self.stopped = False  # by `progress` or Ctrl-C
        self.searched = False  # for as many moves as were asked
        self.tree: Tree | None = None
        self.on_tick: Callable[[], None] | None = None
        self._work_elsewhere = [0, 0, 0]
        self._progress = progress
        limit = self.limit if math.isfinite(self.limit) else None
        self._settings = {**(reported_settings or {}), "time_limit": limit}
        self._history: list[Progress] = []
        self._reported = -math.inf
        self._upper = _core.root_subtree(self.market)[0]
        # There is always a plan to show, and whatever the Follower does, it loses only its cost.
        self._fallback = _core.respond(self.market, instance.required, (), "branch", 0)
        self._floor = -sum(int(self.market.leader_cost[site]) for site in instance.required)
        self.records.offer(self._fallback)

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(0.0, self.limit - (time.monotonic() - self._began))

    def over(self) -> bool:
        """Whether time has run out or somebody has asked to stop."""
        return self.stopped or self.remaining() == 0

    def lower(self) -> int:
        """Some plan surely earns this much."""
        return max(self._floor, self.records.value())

    def upper(self) -> int:
        """No plan earns more."""
        return max(self._upper, self.lower())

    def tighten(self, upper: int) -> None:
        """Notes that no plan earns more, other than those on record."""
        self._upper = min(self._upper, upper)

    def absorb(
        self, best: _core.Play | None, estimate: _core.Play | None, work: Sequence[int]
    ) -> None:
        """Adds another process's records to this run's."""
        if best:
            self.records.offer(best)
        if estimate:
            self.records.suggest(estimate)
        self._work_elsewhere = list(map(operator.add, self._work_elsewhere, work))

    def work(self) -> list[int]:
        """Search iterations, exact evaluations and tree nodes, here and elsewhere."""
        return list(map(operator.add, self._work_elsewhere, self.records.work()))

    def proved(self) -> bool:
        """Whether an exactly valued plan meets the upper bound."""
        return self.records.value() >= self.upper()

    def within(self, gap: float) -> bool:
        """Whether an exactly valued plan is that close to the upper bound."""
        exact = self.records.value() >= self._floor
        return exact and relative_gap(self.lower(), self.upper()) <= gap

    def tick(self) -> bool:
        """Records and reports the bounds; true if the run must stop."""
        now = self._now()
        last = self._history[-1] if self._history else None
        changed = last is None or _state(last) != _state(now)
        if changed:
            if len(self._history) >= _MOST_HISTORY:
                del self._history[1:-1:2]
            self._history.append(now)
        due = changed or now.seconds >= self._reported + _REPORT_SECONDS
        if self._progress is not None and due and not self.stopped:
            self._reported = now.seconds
            self.stopped = bool(self._progress(now))
        if self.on_tick:
            self.on_tick()
        return self.stopped

    @contextmanager
    def keeping_result(self) -> Iterator[None]:
        """Turns Ctrl-C into ``Interrupted``, which carries the result so far."""
        try:
            yield
        except KeyboardInterrupt:
            raise Interrupted(self.result(Status.INTERRUPTED)) from None

    def result(self, unless_proved: Status) -> Result:
        """The result so far."""
        best, estimate, now = self.records.best(), self.records.estimate(), self._now()
        if best is None or best.leader_profit < self._floor:
            best = self._fallback
        if estimate is not None and estimate.leader_profit <= best.leader_profit:
            estimate = None
        return Result(
            outcome=Outcome(self.instance, best),
            upper_bound=now.upper_bound,
            gap=now.gap,
            status=Status.OPTIMAL if self.proved() else unless_proved,
            statistics=Statistics(now.seconds, *self.work()),
            history=(*self._history, now),
            settings=self._settings,
            estimate=None
            if estimate is None or self.proved()
            else Outcome(self.instance, estimate),
        )

    def _now(self) -> Progress:
        lower, upper = map(self.instance.scale.amount, (self.lower(), self.upper()))
        return Progress(time.monotonic() - self._began, lower, upper, self.phase)


def _state(progress: Progress) -> tuple[float, float, str]:
    return progress.lower_bound, progress.upper_bound, progress.phase
