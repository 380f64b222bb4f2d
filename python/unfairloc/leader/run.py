"""The state of one call of ``search`` or ``solve``: its clock, both bounds and their history."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from unfairloc import _core
from unfairloc.errors import Interrupted
from unfairloc.leader.sharing import divided
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Region, Result, Statistics, Status, relative_gap
from unfairloc.values import settings

ProgressCallback: TypeAlias = Callable[[Progress], object]

_REPORT_SECONDS = 0.25  # between calls of `progress` while nothing changes
_MOST_HISTORY = 2000


class Run:
    """Money is in the core's units here; only ``Progress`` and ``Result`` hold the user's."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        threads: int,
        progress: ProgressCallback | None = None,
        reported_settings: Mapping[str, float | int | str | None] | None = None,
    ) -> None:
        self._began = time.monotonic()
        self.market = market_of(instance)
        self.limit = settings.seconds(time_limit)
        settings.check_progress(progress)
        self.instance, self.threads = instance, threads
        self.division = divided(self.market)
        self.phase = "bound"
        self.stopped = False  # by `progress` or Ctrl-C
        self.timed = math.isfinite(self.limit)
        self.trusted: list[str] = []  # what the result rests on, unchecked
        self.on_tick: Callable[[], None] | None = None
        self._work_elsewhere = [0, 0, 0]
        self._progress = progress
        limit = self.limit if self.timed else None
        self._settings = {**(reported_settings or {}), "time_limit": limit}
        self._history: list[Progress] = []
        self._reported = -math.inf
        self._upper = _core.UNAVAILABLE

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(0.0, self.limit - (time.monotonic() - self._began))

    def over(self) -> bool:
        """Whether time has run out or somebody has asked to stop."""
        return self.stopped or self.remaining() == 0

    def upper(self) -> int:
        """No plan earns more."""
        return max(min(self._upper, self.division.upper()), self.division.lower())

    def tighten(self, upper: int) -> None:
        """Notes that no plan earns more, other than those on record."""
        self._upper = min(self._upper, upper)
        if len(parts := self.division.to_search()) == 1:
            parts[0].tighten(upper)

    def count(self, work: Sequence[int]) -> None:
        """Adds work that was done elsewhere."""
        self._work_elsewhere = list(map(sum, zip(self._work_elsewhere, work, strict=True)))

    def work(self) -> list[int]:
        """Search iterations, exact evaluations and tree nodes, here and elsewhere."""
        here = (part.records.work() for part in self.division.parts())
        return list(map(sum, zip(self._work_elsewhere, *here, strict=True)))

    def within(self, gap: float) -> bool:
        """Whether an exactly valued plan is that close to the upper bound; at 0, proved."""
        upper = self.upper()
        return self.division.valued() and relative_gap(self.division.lower(), upper) <= gap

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
        now, best, hope, proved = (
            self._now(),
            self.division.best(),
            self.division.hope(),
            self.within(0),
        )
        better = hope.leader_profit > best.leader_profit and not proved
        return Result(
            outcome=Outcome(self.instance, best),
            upper_bound=now.upper_bound,
            gap=now.gap,
            status=Status.OPTIMAL if proved else unless_proved,
            statistics=Statistics(now.seconds, *self.work()),
            history=(*self._history, now),
            settings=self._settings,
            estimate=Outcome(self.instance, hope) if better else None,
            regions=self._regions(best, proved),
            trusted=tuple(self.trusted),
        )

    def _regions(self, best: _core.Play, proved: bool) -> tuple[Region, ...]:
        division, amount = self.division, self.instance.scale.amount
        slack = self.upper() - division.lower()
        regions = []
        for part, upper, done in zip(
            division.regions, division.region_bounds(), division.proved_regions(), strict=True
        ):
            profit = part.share_of(best).leader_profit
            if best.exact and part in division.to_search():
                upper = min(upper, profit + slack)
            regions.append(Region(tuple(part.sites), amount(profit), amount(upper), done or proved))
        return tuple(regions)

    def _now(self) -> Progress:
        upper, lower = self.upper(), self.division.lower()
        proved = self.division.proved_regions()
        done = len(proved) if lower >= upper and self.division.valued() else sum(proved)
        least, most = map(self.instance.scale.amount, (lower, max(lower, upper)))
        return Progress(time.monotonic() - self._began, least, most, self.phase, len(proved), done)


def _state(progress: Progress) -> tuple[float, float, str]:
    return progress.lower_bound, progress.upper_bound, progress.phase
