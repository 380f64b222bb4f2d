"""Stress tests as a problem of the solver's loop, which also chooses among the plans tested."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from unfairloc import _core
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.driver import Call, solve_all
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.worst_case import PlanKey, plan_of
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import Model, guess_in
from unfairloc.leader.tasks.methods import Setup
from unfairloc.leader.tasks.task import Task
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.stress import Draws
from unfairloc.studies.uncertain.tested_plan import StressTest
from unfairloc.values import settings

GRACE_SECONDS = 0.05  # granted to an evaluation even past the time limit

_LAST_SHARE = 0.1  # of the time: the levers explain the worst case, so they come after its search
_SIDE_SHARE = 0.3  # the weight of a plan that is tested only for comparison


def nominal_of(instance: Instance, known: _core.Play, run: Run, call: Call) -> Outcome:
    """A plan's outcome at the stated costs, starting from its ``known`` response if that is exact.

    It may take half of the time left, since little can be said without it.
    """
    market = instance.valuing_market
    seconds = max(GRACE_SECONDS, 0 if run.stopped else run.deadline.remaining() / 2)
    threads = settings.threads(call.threads if call.executor is None else None)
    if known.exact:
        play = _core.respond_from(market, guess_in(market, known), seconds, threads)
    else:
        play = _core.respond(market, *plan_of(known), "auto", seconds, threads)
    return Outcome(instance, play)


class Level:
    """The plans that are tested under one uncertainty, of which the first is its own.

    Attributes:
        entered: The tests that may be chosen at once. Any other must have been searched first,
            since a plan looks safe until then.
        baseline: The test of doing nothing, if that may be chosen.
        compared: The tests whose worst case is wanted even if they are not chosen.
        settled: Whether its own plan is proved good enough, and so stays.
    """

    def __init__(self, ranges: Ranges, own: _core.Play, run: Run, seed: int) -> None:
        self.ranges, self._timed = ranges, run.timed
        self.setup = Setup(run.params, seed, ranges.instance.num_sites)
        self.tests: dict[PlanKey, StressTest] = {}
        self.own = self.test(own)
        self.entered, self.settled = {self.own}, False
        self.baseline: StressTest | None = None
        self.compared: list[StressTest] = []

    def test(self, start: _core.Play) -> StressTest:
        """The test of the play's plan. A new one starts from its response."""
        if plan_of(start) not in self.tests:
            self.tests[plan_of(start)] = StressTest(self.ranges, start, self.setup, self._timed)
        return self.tests[plan_of(start)]

    def test_like(self, other: StressTest) -> StressTest:
        """The test of a plan from another level, whose response is only a guess here."""
        return self.tests.get(other.plan) or self.test(guess_in(self.ranges.market, other.worst()))

    def chosen(self) -> StressTest:
        """The plan with the best worst case found. Its own wins a tie."""
        if self.settled:
            return self.own
        tests = (test for test in self.tests.values() if test in self.entered or test.searched())
        return max(tests, key=StressTest.value)

    def tasks(self) -> list[Task]:
        """A worst case found can only fall, so a plan behind the chosen one needs no more work."""
        chosen = self.chosen()
        value, tasks = chosen.value(), list[Task]()
        for test in self.tests.values():
            guessed = test.plan[0] and not all(part.worst.exact for part in test.parts)
            if test is chosen or test in self.compared or guessed or test.value() > value:
                for search in test.searches:
                    search.share = 1 if test is chosen else _SIDE_SHARE
                tasks += test.searches
        return tasks


class StressProblem(Decomposition):
    """The tests at one or more levels, each of whose ranges lie within those of the next.

    Levels share what they find. Harm found at one level can happen at every higher one. A plan that
    does better at a higher level than the chosen plan of a lower one is tested there too. So less
    uncertainty never earns less. ``progress`` is told of the first level's own plan.

    Args:
        levels: From the narrowest ranges to the widest.
        nominals: Some plans' outcomes at the stated costs. The others are found when needed.
        draws: No profits yet, but how many are asked for, and how.
        run, call: The clock and the user's arguments.
    """

    def __init__(
        self,
        levels: Sequence[Level],
        nominals: Sequence[Outcome],
        draws: Draws,
        run: Run,
        call: Call,
    ) -> None:
        ranges, own = levels[0].ranges, levels[0].own
        model = Model(ranges.instance, ranges.market, ranges.scale)
        super().__init__(model, list(own.parts), levels[0].setup)
        self.levels, self._run, self._call, self._draws = levels, run, call, draws
        self._nominal = {plan_of(nominal.play): nominal for nominal in nominals}
        self._levers: list[Task] | None = None

    def solve(self) -> bool:
        """Runs the tests, and returns whether Ctrl-C ended them. All can then give a ``Stress``."""
        run, kept, ctrl_c = self._run, self._run.reserve, False
        call = replace(self._call, build=lambda *_: self, keep_existing=False)
        try:
            self.advance()
            run.reserve += _LAST_SHARE * run.remaining() if run.timed else 0
            ctrl_c = solve_all(run, [self.instance], call)[1]
            run.reserve = kept
            self.advance()
            self._levers = [task for own in self.levels for task in own.chosen().find_levers()]
            if self._levers and not run.over():
                ctrl_c = solve_all(run, [self.instance], call)[1]
        except KeyboardInterrupt:
            run.stopped = ctrl_c = True
            self.advance()
        return ctrl_c

    def unhedged(self, level: Level) -> StressTest:
        """The test there of the plan that is chosen at the lowest level."""
        return level.test_like(self.levels[0].chosen())

    def advance(self) -> bool:
        """Shares what has been found, until nothing changes any more."""
        known = None
        while known != (known := [t.value() for own in self.levels for t in own.tests.values()]):
            narrower: dict[PlanKey, StressTest] = {}
            for level in self.levels:
                compared = [self.unhedged(level), *filter(None, [level.baseline])]
                level.compared = [test for test in compared if test.plan[0]]
                self._value_at_stated_costs(*compared, level.chosen())
                for plan, test in level.tests.items():
                    if plan in narrower:
                        test.learn_from(narrower[plan])
                    narrower[plan] = test
            for higher, lower in pairwise(reversed(self.levels)):
                if higher.chosen().value() > lower.chosen().value():
                    lower.entered.add(test := lower.test_like(higher.chosen()))
                    self._value_at_stated_costs(test)
        return False

    def _value_at_stated_costs(self, *tests: StressTest) -> None:
        for test in tests:
            if test.plan not in self._nominal:
                found = nominal_of(self.instance, test.worst(), self._run, self._call)
                self._nominal[test.plan] = found
            if not test.nominal:
                test.compare_with(self._nominal[test.plan], self._draws)

    def begin(self, estimating: tuple[int, float] | None) -> None:
        """Its tasks are made already."""

    def tasks(self) -> list[Task]:
        if self._levers is not None:
            return self._levers
        tasks = [task for level in self.levels for task in level.tasks()]
        chosen = [level.chosen() for level in self.levels]
        # A sweep's table shows only worst cases, so there the draws and the falls wait for them.
        if len(chosen) == 1 or all(test.searched() for test in chosen):
            tasks += [task for test in chosen for task in test.details()]
        return tasks

    def valued(self) -> bool:
        """Whether nothing is left to do."""
        return not any(task.running or task.gap() for task in self.tasks())

    def proved(self) -> bool:
        return not self.levels[0].own.unproved()

    def outcome(self, play: _core.Play) -> Outcome:
        """Only the moves, at the stated costs. Each test makes its own worst market."""
        return Outcome(self.instance, guess_in(self.instance.valuing_market, play))
