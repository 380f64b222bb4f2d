"""Hedges: plans that are made against a cheaper Follower, and then tested for their worst case."""

from __future__ import annotations

from unfairloc import _core
from unfairloc.leader.robust.tasks import RobustSubproblem
from unfairloc.leader.robust.worst_case import (
    WEIGHT,
    FixedPlan,
    WorstCaseSearch,
    plan_of,
    work_of_a_look,
)
from unfairloc.leader.subproblem import Subproblem, guess_in
from unfairloc.leader.tasks.search import PlanSearch
from unfairloc.leader.tasks.task import Slice
from unfairloc.values.params import Params

_MOVES_PER_SITE, _YOUNG_MOVES_PER_SITE = 20_000, 2000
_SEARCH_SHARE, _TEST_SHARE = 0.5, 0.5  # of the robust search's weight
_LOOKS = 3  # at each store, which a hedge must survive before it may become the incumbent


class HedgeSearch(PlanSearch):
    """The ordinary search, against a Follower whose costs are lower by ``times`` their errors.

    Attributes:
        cheaper: The subproblem at those costs.
    """

    source = "hedge search"

    def __init__(self, part: RobustSubproblem, times: float, params: Params, seed: int) -> None:
        market, self._part = part.market, part
        opening, closing = (
            [int(times * spread / 2) for spread in spreads.tolist()]
            for spreads in (market.opening_spread, market.closing_spread)
        )
        self.cheaper = Subproblem(part.sites, _core.with_ranges(market, 1, opening, closing))
        super().__init__(self.cheaper, params, seed, _MOVES_PER_SITE * market.sites)

    def gap(self) -> int:
        return self._part.gap()

    def weight(self) -> float:
        """It fades, since the search finds most of what it will find early."""
        age = self.moves / (_YOUNG_MOVES_PER_SITE * self._part.market.sites)
        return _SEARCH_SHARE * WEIGHT * self.params.search_weight / (1 + age)


class HedgeTest(WorstCaseSearch):
    """Attacks each new best plan of a ``cheaper`` subproblem while it looks better than the
    incumbent of the ``robust`` one. A plan that still does so afterwards takes its place."""

    source = "hedge test"

    def __init__(
        self, robust: RobustSubproblem, cheaper: Subproblem, params: Params, seed: int
    ) -> None:
        super().__init__(FixedPlan(robust.sites, robust.market, robust.guess), params, seed, 0)
        self._robust, self._cheaper, self.share = robust, cheaper, _TEST_SHARE

    def latest(self) -> _core.Play:
        """The cheaper subproblem's best plan, with the most harmful response known to it."""
        best, tested = self._cheaper.best, self.part.worst
        new = best and plan_of(best) != plan_of(tested)
        return guess_in(self.part.market, best) if best and new else tested

    def advance(self) -> None:
        """Turns to the latest plan once the last one is decided."""
        part = self.part
        if not (self.running or self.gap()) and (play := self.latest()) is not part.worst:
            part.worst, part.proved, self._guess = play, False, None
            self.work_left = _LOOKS * work_of_a_look(part.market)
            self._robust.offer(play)

    def enough(self) -> int:
        return self._robust.lower()

    def gap(self) -> int:
        beaten = self.part.worst.exact and self.part.lower() <= self.enough()
        return self._robust.gap() if super().gap() and not beaten else 0

    def fold(self, done: Slice, report: _core.Report, state: _core.RobustState) -> int:
        super().fold(done, report, state)
        robust, before = self._robust, self._robust.lower()
        if self.part.proved:
            robust.offer(self.part.worst)
        elif self.part.worst.exact and self.work_left <= 0:
            robust.keep(self.part.worst)
        return max(0, robust.lower() - before)
