"""The problem of the plan with the best worst case. Money is in the units of its ``Ranges``."""

from __future__ import annotations

from unfairloc import _core
from unfairloc.leader.allocation import binding
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.presolve import presolved
from unfairloc.leader.robust.hedges import HedgeSearch, HedgeTest
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.tasks import RobustSearch, RobustSubproblem, RobustTree
from unfairloc.leader.robust.worst_case import plan_of
from unfairloc.leader.subproblem import (
    ENDLESS,
    Model,
    Subproblem,
    guess_in,
    joined,
    subproblems_of,
    whole_subproblem,
)
from unfairloc.leader.tasks.methods import Methods, Setup
from unfairloc.leader.tasks.task import Task, mixed
from unfairloc.results.outcome import Outcome

# A hedge's Follower is cheaper by so many times the errors. The lowest costs give one more hedge.
_HEDGES = 1.5, 2
_WORK_BEFORE_HEDGES = 20_000_000  # of the search; most small subproblems are proved with less


class _RobustMethods(Methods):
    """The search comes first. The tree and the hedges wait for its first plan."""

    def __init__(self, part: RobustSubproblem, lowest: Subproblem, setup: Setup) -> None:
        super().__init__(part, setup, root=False, blocks=False, enumerable=False)
        moves = min(len(part.sites) ** 4, ENDLESS) if setup.params.search else 0
        self.search, self._robust_search = None, RobustSearch(part, self.params, self.seed, moves)
        self._part, self._lowest = part, lowest
        self._hedge_searches: list[HedgeSearch] = []
        self.hedges: list[HedgeTest] = []

    def tasks(self) -> list[Task]:
        return [self._robust_search, *self._hedge_searches, *self.hedges, *super().tasks()]

    def advance(self) -> None:
        part, params = self._part, self.params
        if not (part.searched and part.gap()):
            return
        super().advance()
        if params.search and not self.hedges and self._robust_search.work >= _WORK_BEFORE_HEDGES:
            uncertain = part.market.opening_spread.any() or part.market.closing_spread.any()
            self._hedge_searches = [
                HedgeSearch(part, times, params, mixed(self.seed, times))
                for times in (_HEDGES if uncertain else ())
            ]
            cheaper = self._lowest, *(search.cheaper for search in self._hedge_searches)
            self.hedges = [HedgeTest(part, one, params, self.seed) for one in cheaper]
        for hedge in self.hedges:
            hedge.advance()

    def plant(self, state: _core.TreeState) -> None:
        self.tree = RobustTree(self.subproblem, state, self.params, self.seed)


class RobustProblem(Decomposition):
    """The plan with the best worst case, with the ends of the ranges rounded inwards.

    No plan's worst case is above its profit at the lowest costs. So the ordinary problem at those
    costs, its ``scenario``, is solved alongside: it gives the bound, and plans to try.

    Args:
        ranges: The market.
        setup: The run's settings.
        start: The plan to begin with. By default it is doing nothing.
    """

    def __init__(self, ranges: Ranges, setup: Setup, start: _core.Plan | None) -> None:
        market, instance = ranges.market, ranges.instance
        parts = [whole_subproblem(market)] if any(binding(market)) else subproblems_of(market)
        self.robust = [RobustSubproblem(part.sites, part.market) for part in parts]
        model = Model(instance, market, ranges.scale)
        super().__init__(model, list(self.robust), setup)
        (self._lowest,) = presolved([model], setup)
        self.scenario = self._lowest
        if len(parts) == 1 and len(self._lowest.components) > 1:
            self.components = self._lowest.components
        self._methods = [
            _RobustMethods(part, lowest, setup)
            for part, lowest in zip(self.robust, self._lowest.parts, strict=True)
        ]
        self._passed: dict[Subproblem, _core.Play] = {}
        baseline = instance.worth_paying((instance.baseline_plan, ()))
        today, first = (
            _core.replay(market, *plan, (), (), False) for plan in (baseline, start or baseline)
        )
        for part in self.robust:
            part.start_from(part.share_of(first))
            part.offer(part.share_of(today) if start else None)

    def begin(self, estimating: tuple[int, float] | None) -> None:
        self._lowest.begin(None)
        self.methods = {own.subproblem: own for own in self._methods}

    def tasks(self) -> list[Task]:
        return super().tasks() + ([] if self._lowest.proved() else self._lowest.tasks())

    def review(self) -> bool:
        changed = not self._lowest.proved() and self._lowest.review()
        self.tighten(self._lowest.upper())
        for part, other in zip(self.robust, self._lowest.parts, strict=True):
            part.tighten(other.upper())
            if other.best and other.best is not self._passed.get(other) and part.gap():
                self._passed[other] = other.best
                part.offer(guess_in(part.market, other.best))
                changed = True
        return changed

    def component_bounds(self) -> list[tuple[int, bool]]:
        if self.components is self.parts:
            return super().component_bounds()
        if self.proved():
            best = self.best()
            return [(own.share_of(best).leader_profit, True) for own in self.components]
        return [(bound, False) for bound, _ in self._lowest.component_bounds()]

    def outcome(self, play: _core.Play) -> Outcome:
        """Only the moves, at the stated costs. The caller's stress test makes the worst market."""
        return Outcome(self.instance, guess_in(self.instance.market, play))

    def runners_up(self) -> list[_core.Play]:
        """The best plan with each hedge's latest plan in its place, wherever that is not proved."""
        best, found = self.best(), []
        for at in range(1 + len(_HEDGES)):
            plays = [
                own.hedges[at].latest() if part.gap() and own.hedges[at:] else part.shown()
                for part, own in zip(self.robust, self._methods, strict=True)
            ]
            found.append(joined(self.market, list(zip(self.robust, plays, strict=True))))
        return [play for play in found if plan_of(play) != plan_of(best)]
