"""The search for one plan's worst case, in a part of a market with uncertain costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from unfairloc import _core
from unfairloc.leader.subproblem import ENDLESS, Subproblem
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.values.params import Params

PlanKey: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]

ANY_HARM = -_core.UNAVAILABLE  # as the profit at which a search may end: it never does
WEIGHT = 16  # times that of an ordinary search, since the plan's value is a guess until it ends

_WORK_PER_SITE, _QUICK_SITES = 500_000, 40


def plan_of(play: _core.Play) -> PlanKey:
    """The Leader's sites, and those of them that it protects."""
    return play.plan, play.protected


def work_of_a_look(market: _core.Market) -> int:
    """About the work of looking once or twice for harm around every store."""
    return _WORK_PER_SITE * market.sites * min(market.sites, _QUICK_SITES) // _QUICK_SITES


def doubt(market: _core.Market) -> int:
    """The gap that the scheduler is told of, for work that has no bound to measure one by."""
    return market.total // 100 + 1


class FixedPlan(Subproblem):
    """A subproblem whose plan is given. Both of its bounds are the least profit found.

    Attributes:
        worst: The most harmful response found. If it is exact, the Follower plays it at some costs
            in the range. Until one is, it is a guess.
        proved: Whether no costs in the range do more harm.
        searched: Whether harm has been looked for around most of its stores.
    """

    def __init__(self, sites: Sequence[int], market: _core.Market, guess: _core.Play) -> None:
        super().__init__(sites, market)
        self.worst, self.proved = guess, False
        self.offer(guess)

    def offer(self, play: _core.Play | None) -> None:
        """Keeps an exact response to the plan if it is the most harmful so far."""
        if play and play.exact:
            if not self.worst.exact or play.leader_profit < self.lower():
                self.worst = play
            self.proved |= not play.plan

    def lower(self) -> int:
        return self.worst.leader_profit

    def upper(self) -> int:
        return self.lower()

    def gap(self) -> int:
        return 0 if self.proved else doubt(self.market)

    def shown(self) -> _core.Play:
        return self.worst


class WorstCaseSearch(Task):
    """Looks for responses that harm a plan more, and for a proof that there is none.

    Attributes:
        work_left: It gives up when this is used.
        share: What it counts for, against the search for the plan that matters most.
    """

    source, phase = "worst case", "search"

    def __init__(self, part: FixedPlan, params: Params, seed: int, work: int = ENDLESS) -> None:
        super().__init__(params, seed)
        self.part, self.work_left, self.share = part, work, 1.0
        self._state, self._work = _core.RobustState(seed), 0
        # Its corner is worth a try, even if the part has been given an exact response meanwhile.
        self._guess = None if part.worst.exact else part.worst

    def enough(self) -> int:
        """A slice ends as soon as the plan is seen to earn no more than this."""
        return ANY_HARM

    def gap(self) -> int:
        return self.part.gap() if self.work_left > 0 else 0

    def weight(self) -> float:
        return WEIGHT * self.params.search_weight * self.share

    def least_work(self) -> int:
        """The first slice only tries the lowest costs, which often show much of the harm."""
        return work_of_a_look(self.part.market) // 3 if self.slices else 0

    def slice(self, work: int) -> Slice:
        start, self._guess = self._guess or self.part.worst, None
        arguments = self._state, start, (), False, self.enough()
        return Slice("robust_search", self.part.core, arguments, work)

    def fold(self, done: Slice, report: _core.Report, state: _core.RobustState) -> int:
        part, before, self._state = self.part, self.part.lower(), state
        self.work_left -= report.work + 1
        if report.best:
            self._work += report.work
            part.offer(report.best)
            part.searched = self._work >= work_of_a_look(part.market) // 2
            part.proved |= state.proved()
        return max(0, before - part.lower())
