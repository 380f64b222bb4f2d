"""The two problems under uncertain costs. Money is in the units of their ``Ranges``."""

from __future__ import annotations

from collections.abc import Sequence

from unfairloc import _core
from unfairloc.leader.allocation import binding
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.presolve import presolved
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.tasks import RobustSubproblem, RobustTree, WorstCaseSearch
from unfairloc.leader.subproblem import (
    ENDLESS,
    Model,
    Subproblem,
    guess_in,
    subproblems_of,
    whole_subproblem,
)
from unfairloc.leader.tasks.methods import Methods, Setup
from unfairloc.leader.tasks.task import Task
from unfairloc.results.outcome import Outcome

# Without a time limit, a worst case that is not proved gets this work, and more for each site.
_LEAST_WORK, _WORK_PER_SITE = 200_000_000, 20_000_000


class _Uncertain(Decomposition):
    def __init__(self, ranges: Ranges, parts: Sequence[Subproblem], setup: Setup) -> None:
        self.ranges = ranges
        self.robust = [RobustSubproblem(part.sites, part.market) for part in parts]
        model = Model(ranges.instance, ranges.market, ranges.scale)
        super().__init__(model, list(self.robust), setup)

    def outcome(self, play: _core.Play) -> Outcome:
        return self.ranges.outcome(play)

    def start_from(self, play: _core.Play) -> None:
        """Its plan, and its response as a first guess."""
        for part in self.robust:
            part.start_from(part.share_of(play))


class WorstCase(_Uncertain):
    """One plan's worst case: its components' add up. Both bounds are the least profit found."""

    def __init__(self, ranges: Ranges, play: _core.Play, setup: Setup, timed: bool) -> None:
        super().__init__(ranges, subproblems_of(ranges.market), setup)
        self.start_from(play)
        self._searches: list[Task] = []
        for part in self.robust:
            part.tighten(-_core.UNAVAILABLE)
            work = ENDLESS if timed else _LEAST_WORK + _WORK_PER_SITE * len(part.sites)
            self._searches.append(
                WorstCaseSearch(part, setup.params, setup.seed_for(part), 0, work)
            )

    def begin(self, estimating: tuple[int, float] | None) -> None:
        """Its tasks are made already."""

    def tasks(self) -> list[Task]:
        return self._searches


class _RobustMethods(Methods):
    def __init__(self, part: RobustSubproblem, setup: Setup) -> None:
        super().__init__(part, setup, root=False, blocks=False)
        moves = min(len(part.sites) ** 4, ENDLESS) if setup.params.search else 0
        self.worst_case = WorstCaseSearch(part, setup.params, self.seed, moves)
        self.search = None

    def tasks(self) -> list[Task]:
        return [self.worst_case, *(super().tasks() if self.subproblem.searched else ())]

    def plant(self, state: _core.TreeState) -> None:
        self.tree = RobustTree(self.subproblem, state, self.params, self.seed)


class RobustProblem(_Uncertain):
    """The plan with the best worst case.

    No plan's worst case is above its profit at the lowest costs. So the ordinary problem at those
    costs, its ``scenario``, is solved alongside: it gives the bound, and plans to start from.
    """

    def __init__(self, ranges: Ranges, setup: Setup) -> None:
        market = ranges.market
        parts = [whole_subproblem(market)] if any(binding(market)) else subproblems_of(market)
        super().__init__(ranges, parts, setup)
        (self.scenario,) = presolved([Model(ranges.instance, market, ranges.scale)], setup)
        if len(parts) == 1 and len(self.scenario.components) > 1:
            self.components = self.scenario.components
        self._passed: dict[Subproblem, _core.Play] = {}

    def begin(self, estimating: tuple[int, float] | None) -> None:
        assert self.scenario
        self.scenario.begin(None)
        self.methods = {part: _RobustMethods(part, self.setup) for part in self.robust}

    def tasks(self) -> list[Task]:
        assert self.scenario
        return super().tasks() + ([] if self.scenario.proved() else self.scenario.tasks())

    def review(self, stalled: bool = False) -> bool:
        assert self.scenario
        changed = not self.scenario.proved() and self.scenario.review(stalled)
        self.tighten(self.scenario.upper())
        for part, other in zip(self.robust, self.scenario.parts, strict=True):
            part.tighten(other.upper())
            if other.best and other.best is not self._passed.get(other) and part.gap():
                self._passed[other] = other.best
                part.offer(guess_in(part.market, other.best))
                changed = True
        return changed

    def component_bounds(self) -> list[tuple[int, bool]]:
        if self.components is self.parts:
            return super().component_bounds()
        assert self.scenario
        best, bounds = self.best(), self.scenario.component_bounds()
        if self.proved():
            return [(own.share_of(best).leader_profit, True) for own in self.components]
        return [(bound, False) for bound, _ in bounds]
