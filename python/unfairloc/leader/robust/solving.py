"""The runs behind ``stress`` and ``solve_robust``."""

from __future__ import annotations

from dataclasses import replace

from unfairloc import _core
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.driver import Call, solve_all
from unfairloc.leader.robust.problems import RobustProblem, WorstCase
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.run import Run
from unfairloc.leader.tasks.methods import Setup
from unfairloc.market.instance import Instance
from unfairloc.results.result import Result


def worst_case(
    run: Run, instance: Instance, uncertainty: object, play: _core.Play, call: Call
) -> tuple[Result, bool]:
    """The most harm found to the play's plan, and whether Ctrl-C ended the run.

    The result's outcome is in the market that does the harm. It is no better for the Leader than
    the play, if that is exact at any costs in the range. It is proved the worst if the status is
    optimal, and in each region that is marked as proved.
    """
    ranges = Ranges(instance, uncertainty, valuing=True)

    def build(setup: Setup, _: _core.Plan | None) -> Decomposition:
        return WorstCase(ranges, play, setup, run.timed)

    (result,), interrupted = solve_all(
        run, [instance], replace(call, build=build, keep_existing=False)
    )
    return result, interrupted


def robust_plan(
    run: Run, instance: Instance, uncertainty: object, call: Call
) -> tuple[Result, bool]:
    """The plan with the best worst case found, and whether Ctrl-C ended the run.

    The result's outcome is that worst case, and its bounds are on any plan's. Unless the status is
    optimal, a further look may find more harm. It has no baseline.
    """
    ranges = Ranges(instance, uncertainty)

    def build(setup: Setup, start: _core.Plan | None) -> Decomposition:
        problem = RobustProblem(ranges, setup)
        today = instance.worth_paying((instance.baseline_plan, ()))
        plays = [
            _core.replay(ranges.market, *plan, (), (), False) for plan in (today, start or today)
        ]
        problem.start_from(plays[1])
        for part in problem.robust if start else ():
            part.offer(part.share_of(plays[0]))
        return problem

    (result,), interrupted = solve_all(run, [instance], replace(call, build=build))
    return result, interrupted
