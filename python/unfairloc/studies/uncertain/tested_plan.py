"""One plan under one uncertainty: its tasks, and the ``Stress`` that they add up to."""

from __future__ import annotations

from collections.abc import Container

from unfairloc import _core
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.worst_case import FixedPlan, WorstCaseSearch, plan_of
from unfairloc.leader.subproblem import ENDLESS, guess_in, joined, replayed, subproblems_of
from unfairloc.leader.tasks.methods import Setup
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.results.outcome import Outcome
from unfairloc.results.stress import Draws, Stress
from unfairloc.studies.uncertain.draws import DrawTask
from unfairloc.studies.uncertain.falls import FallTask
from unfairloc.studies.uncertain.levers import LeverTask

# Without a time limit, a worst case that is not proved gets this work, and more for each site.
_LEAST_WORK, _WORK_PER_SITE = 200_000_000, 20_000_000
_MOST_LEVERS = 10


class _OuterProof(WorstCaseSearch):
    """Repeats a component's proof with the ends of the ranges rounded outwards."""

    def __init__(self, inner: FixedPlan, outer: _core.Market, setup: Setup) -> None:
        market, self._inner = _core.submarket(outer, inner.sites), inner
        part = FixedPlan(inner.sites, market, guess_in(market, inner.worst))
        super().__init__(part, setup.params, setup.seed_for(part))

    def _refuted(self) -> bool:
        return self.part.worst.exact and self.part.lower() < self._inner.lower()

    def confirms(self) -> bool:
        """Whether the wider ranges are proved to do no more harm."""
        return self.part.proved and not self._refuted()

    def enough(self) -> int:
        return self._inner.lower() - 1

    def gap(self) -> int:
        return super().gap() if self._inner.proved and not self._refuted() else 0

    def slice(self, work: int) -> Slice:
        self.part.offer(replayed(self.part.market, self._inner.worst))
        return super().slice(work)


class StressTest:
    """The stress test of one plan. Every exact response that any of its tasks meets is offered to
    its component, so no draw or fall is worse than the worst case.

    Attributes:
        parts: The components, each with the most harmful response found there.
        searches: The tasks that look for the worst case and prove it.
        nominal: The outcome at the stated costs, once it has been given.

    Args:
        ranges: The market, made for valuing.
        start: The plan, and a response to start from. An exact one must be played within the range.
        setup: The run's settings.
        timed: Whether a time limit will end the searches.
    """

    def __init__(self, ranges: Ranges, start: _core.Play, setup: Setup, timed: bool) -> None:
        self.ranges, self.plan, self._setup = ranges, plan_of(start), setup
        self.parts = [
            FixedPlan(part.sites, part.market, part.share_of(start))
            for part in subproblems_of(ranges.market)
        ]
        rounded = ranges.outer.opening_spread + ranges.outer.closing_spread
        rounded -= ranges.market.opening_spread + ranges.market.closing_spread
        self._outer_proofs = {
            part: _OuterProof(part, ranges.outer, setup)
            for part in self.parts
            if part.worst.plan and rounded[list(part.sites)].any()
        }
        self.searches: list[WorstCaseSearch] = list(self._outer_proofs.values())
        for part in self.parts:
            work = ENDLESS if timed else _LEAST_WORK + _WORK_PER_SITE * len(part.sites)
            self.searches.append(WorstCaseSearch(part, setup.params, setup.seed_for(part), work))
        instance = ranges.instance
        own = guess_in(instance.valuing_market, start)
        # The core leaves out the costs of sites that can never pay.
        self._unpaid = instance.scale.finite(own.leader_profit) - instance.profit_of(own)
        self.nominal: Outcome | None = None
        self._stated: dict[FixedPlan, _core.Play] = {}
        self._draws: DrawTask | None = None
        self._falls: list[FallTask] = []
        self._levers: list[LeverTask] = []

    def value(self) -> float:
        """The least profit found, in the user's money."""
        return self.ranges.scale.finite(sum(part.lower() for part in self.parts)) - self._unpaid

    def searched(self) -> bool:
        """Whether harm has been looked for in every component."""
        return all(part.searched or part.proved for part in self.parts)

    def unproved(self) -> list[FixedPlan]:
        """The components in which some costs in the true ranges may do more harm."""
        proofs = self._outer_proofs
        return [
            part
            for part in self.parts
            if not part.proved or (part in proofs and not proofs[part].confirms())
        ]

    def worst(self) -> _core.Play:
        """The components' most harmful responses together."""
        return joined(self.ranges.market, [(part, part.worst) for part in self.parts])

    def take_as_proved(self, sites: Container[int]) -> None:
        """Notes that the start is the worst case for the stores among these sites."""
        for part in self.parts:
            stores = (part.sites[at] for at in part.worst.plan)
            part.proved |= part.worst.exact and all(store in sites for store in stores)

    def learn_from(self, narrower: StressTest) -> None:
        """Takes the harm found to the same plan in ranges that lie within these."""
        for part, other in zip(self.parts, narrower.parts, strict=True):
            theirs = narrower.ranges.scale.finite(other.lower())
            more = not part.worst.exact or theirs < self.ranges.scale.finite(part.lower())
            if more and other.worst.exact:
                part.offer(replayed(part.market, other.worst))

    def compare_with(self, nominal: Outcome, draws: Draws) -> None:
        """Takes the outcome at the stated costs, and makes the tasks of the draws and the falls."""
        self.nominal = nominal
        for part in self.parts:
            stated = self._stated[part] = part.share_of(nominal.play)
            part.worst = part.worst if part.worst.exact else stated
            part.offer(stated)
            if stated.plan:
                self._falls.append(FallTask(self.ranges, part, stated, self._setup))
        self._draws = DrawTask(self.ranges, self.parts, nominal.play, draws, self._setup)

    def details(self) -> list[Task]:
        """The tasks of the draws and the falls."""
        return [*filter(None, [self._draws]), *self._falls]

    def find_levers(self) -> list[LeverTask]:
        """Makes the tasks of the levers. They explain the worst case, which must now stay."""
        losses = {
            part: stated.leader_profit - part.lower() for part, stated in self._stated.items()
        }
        self._levers = [
            LeverTask(part, self._stated[part], self.ranges.scale, self._setup.params)
            for part in sorted(losses, key=losses.__getitem__, reverse=True)[:_MOST_LEVERS]
            if losses[part] > 0 and all(other.worst.exact for other in self.parts)
        ]
        return self._levers

    def stress(self, details: bool = True) -> Stress:
        """The worst case so far, and with ``details`` the draws, falls and levers."""
        nominal, ranges, play = self.nominal, self.ranges, self.worst()
        assert nominal and self._draws
        stated = guess_in(ranges.market, nominal.play)
        harmless = play.exact == nominal.exact and play.leader_profit >= stated.leader_profit
        worst = nominal if harmless else ranges.outcome(play)
        # The worst market, as an instance, may have had to round its amounts.
        shown = guess_in(ranges.market, worst.play).leader_profit == play.leader_profit
        exact = shown and worst.exact and not self.unproved()
        if not details:
            return Stress(nominal, worst, exact, ranges.uncertainty)
        falls = [fall for task in self._falls for fall in task.falls()]
        falls.sort(key=lambda fall: (fall.error, -fall.loss, fall.site))
        levers = [lever for task in self._levers for lever in task.levers if shown]
        levers.sort(key=lambda lever: -lever.recovers)
        found = self._draws.draws(self._unpaid), tuple(falls), tuple(levers[:_MOST_LEVERS])
        return Stress(nominal, worst, exact, ranges.uncertainty, *found)
