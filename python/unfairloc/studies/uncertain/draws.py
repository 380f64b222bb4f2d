"""The task that values a plan in random markets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from unfairloc import _core
from unfairloc.leader.component import NO_LIMITS
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.worst_case import WEIGHT, FixedPlan, doubt
from unfairloc.leader.tasks.methods import Setup
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.market.instance import described_market_of
from unfairloc.results.stress_parts import DRAWS_FOR_PERCENTILE, Draws

# Of the weight of the search for the worst case: until every figure can be given, and afterwards.
_FIRST_SHARE, _LATER_SHARE = 2.5, 1.0
_TIME_SHARE = 0.5  # of the time left, which one hard draw may take


@dataclass
class _Sample:
    """One component's draws. Those from ``next`` on, and those in ``returned``, are still to go."""

    part: FixedPlan
    seed: int
    made: dict[int, tuple[float, list[int]]] = field(default_factory=dict)
    next: int = 0
    returned: list[range] = field(default_factory=list)
    work: int = 0

    def first(self) -> int:
        return self.returned[0].start if self.returned else self.next


class DrawTask(Task):
    """Draws each component's costs apart, since the Follower's answers there are independent.

    A component without a store of the plan needs no draw. The component that has had the fewest
    goes next, and several slices may be out at once. Demand varies for each of the user's
    customers, whom the components have merged, so with ``demand`` the market is drawn whole.
    """

    source, phase = "draws", "search"

    def __init__(
        self,
        ranges: Ranges,
        parts: Sequence[FixedPlan],
        stated: _core.Play,
        draws: Draws,
        setup: Setup,
    ) -> None:
        super().__init__(setup.params, setup.seed)
        self._ranges, self._plan, self._asked = ranges, stated.plan, draws
        if draws.demand and draws.asked:
            own, whole = ranges.instance.valuing_market, described_market_of(ranges.instance)
            whole = _core.with_terms(whole, own.leader_cost, own.protection_cost, *NO_LIMITS)
            parts = [FixedPlan(range(own.sites), ranges.applied_to(whole), stated)]
        self._samples = {
            part.core: _Sample(part, setup.seed_for(part)) for part in parts if part.worst.plan
        }

    def gap(self) -> int:
        return doubt(self._ranges.market) if self.ready() or self.running else 0

    def ready(self) -> bool:
        return any(sample.first() < self._asked.asked for sample in self._samples.values())

    def weight(self) -> float:
        few = any(len(sample.made) < DRAWS_FOR_PERCENTILE for sample in self._samples.values())
        return (_FIRST_SHARE if few else _LATER_SHARE) * WEIGHT * self.params.search_weight

    def slice(self, work: int) -> Slice:
        sample, asked = min(self._samples.values(), key=_Sample.first), self._asked
        if sample.returned:
            numbers = sample.returned.pop(0)
        else:
            count = 1 + work * len(sample.made) // (sample.work + 1)
            numbers = range(sample.next, min(asked.asked, sample.next + count))
            sample.next = numbers.stop
        arguments = sample.part.worst, sample.seed, numbers.start, numbers.stop, asked.demand
        return Slice("make_draws", sample.part.core, arguments, work, _TIME_SHARE)

    def fold(self, done: Slice, report: _core.Report, state: list[tuple[float, list[int]]]) -> int:
        sample, numbers = self._samples[done.subproblem], range(*done.arguments[2:4])
        sample.made.update(zip(numbers, state, strict=False))
        sample.work += report.work
        if rest := numbers[len(state) :]:
            sample.returned = sorted([*sample.returned, rest], key=lambda own: own.start)
        sample.part.offer(report.best)
        return 0

    def draws(self, unpaid: float) -> Draws:
        """The draws up to the first that is missing, so that hard ones are not passed over.

        ``unpaid`` is the part of the plan's cost that the core leaves out.
        """
        samples, asked = self._samples.values(), self._asked
        unit = Fraction(10) ** self._ranges.scale.exponent
        profits, closings = [], Counter[int]()
        for number in range(asked.asked):
            if not all(number in sample.made for sample in samples):
                break
            units = sum(sample.made[number][0] for sample in samples)
            profits.append(float(Fraction(units) * unit) - unpaid)
            closings.update(own.part.sites[at] for own in samples for at in own.made[number][1])
        counts = tuple(closings[site] for site in self._plan)
        return Draws(tuple(profits), counts, asked.asked, asked.seed, asked.demand)
