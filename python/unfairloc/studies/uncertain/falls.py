"""The task that finds the smallest error at which each store falls."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from unfairloc import _core
from unfairloc._core import FALL_STEPS
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.worst_case import WEIGHT, FixedPlan, doubt
from unfairloc.leader.tasks.methods import Setup
from unfairloc.leader.tasks.task import Slice, Task, perform
from unfairloc.results.stress import Fall, largest_share

_SHARE = 0.4  # of the weight of the search for the worst case
_TIME_SHARE = 0.3  # of the time left, which one hard store may take
_MARGIN = 1e-9  # of a step, against the rounding of a float


class FallTask(Task):
    """Bisects over ``FALL_STEPS`` errors up to the uncertainty, and as many beyond it.

    Args:
        ranges: The whole market's.
        part: A component, with the plan's stores there.
        stated: The response there at the stated costs.
        setup: The run's settings.
    """

    source, phase = "falls", "search"

    def __init__(self, ranges: Ranges, part: FixedPlan, stated: _core.Play, setup: Setup) -> None:
        super().__init__(setup.params, setup.seed_for(part))
        self._ranges, self._part, self._stated = ranges, part, stated
        self._state, self._seen = _core.FallsState(self.seed()), stated
        self._largest = Fraction(repr(largest_share(ranges.uncertainty)))
        steps = math.floor(min(3, ranges.headroom) * FALL_STEPS - _MARGIN)
        self._last = min(max(steps, FALL_STEPS), 2 * FALL_STEPS) if self._largest else 0
        spreads = ranges.outer.opening_spread, ranges.outer.closing_spread
        self._outer_spreads = [own[list(part.sites)].tolist() for own in spreads]

    def gap(self) -> int:
        """A more harmful response may close a store that had not been seen to fall."""
        done = self._state.finished() and self._seen.closed == self._part.worst.closed
        return 0 if done else doubt(self._part.market)

    def weight(self) -> float:
        return _SHARE * WEIGHT * self.params.search_weight

    def slice(self, work: int) -> Slice:
        arguments = self._state, self._stated, self._part.worst, self._last, self._outer_spreads
        return Slice("find_falls", self._part.core, arguments, work, _TIME_SHARE)

    def fold(self, done: Slice, report: _core.Report, state: _core.FallsState) -> int:
        self._state, self._seen = state, done.arguments[2]
        self._part.offer(report.best)
        return 0

    def falls(self) -> Iterator[Fall]:
        """What is known of each store, the part's worst case included."""
        sites, stated = self._part.sites, self._stated
        state: _core.FallsState = perform(self.slice(0), self.params, math.inf, bool)[1]
        for store, (step, play, stands) in zip(stated.plan, state.falls(), strict=True):
            if not play:
                yield Fall(sites[store], math.inf, stands >= self._last)
                continue
            error = float(self._largest * step / FALL_STEPS)
            together = tuple(sites[at] for at in play.closed if at not in (store, *stated.closed))
            loss = self._ranges.scale.finite(stated.leader_profit - play.leader_profit)
            yield Fall(sites[store], error, stands >= max(0, step - 1), together, loss)
