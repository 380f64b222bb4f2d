"""The plan with the best worst case."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from unfairloc import _core
from unfairloc.disk.paths import PathLike
from unfairloc.errors import Interrupted
from unfairloc.leader.driver import Call, new_run
from unfairloc.leader.initial import EMPTY_ROOTS, Initial
from unfairloc.leader.robust.solving import robust_plan
from unfairloc.leader.solving import ProgressCallback
from unfairloc.market.instance import Instance
from unfairloc.market.uncertainty import Uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.results.regions import profits_among
from unfairloc.results.result import Result, Status, relative_gap
from unfairloc.results.stress import Stress
from unfairloc.studies.uncertain.stressing import Effort, StressTest, uncertainty_of
from unfairloc.values.params import Params

if TYPE_CHECKING:
    from distributed import Client

# Each stage's share of the time that is left when it begins.
_PLAN, _NOMINAL, _BASELINE, _DRAWS, _SEARCH = 0.84, 0.4, 0.2, 0.08, 0.7


def solve_robust(
    instance: Instance,
    uncertainty: object = None,
    *,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    initial: Initial | None = None,
    progress: ProgressCallback | None = None,
    executor: Executor | Client | None = None,
    checkpoint: PathLike | None = None,
    params: Params | None = None,
) -> Result:
    """The plan that earns most in its worst case, when the Follower's costs may be off.

    The result's ``outcome`` is at the stated costs, and its ``stress`` has the worst case. Its
    status, gap and ``upper_bound`` speak of worst cases.

    Args:
        instance: The market.
        uncertainty: As in ``stress``.
        time_limit: Seconds from the call. The last sixth goes to the chosen plan's stress test.
        gap, seed, threads, initial, progress, executor, checkpoint, params: As in ``solve``.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    effort = Effort(new_run(time_limit, gap, params, progress), seed, threads, executor)
    shares, clock = uncertainty_of(instance, uncertainty), effort.clock
    run = new_run(effort.seconds(_PLAN), gap, params, progress)
    call = Call(
        {"method": "solve_robust", "gap": run.gap}, seed, threads, executor, initial, checkpoint
    )
    found, ctrl_c = robust_plan(run, instance, shares, call)
    clock.stopped = run.stopped
    try:
        chosen, today = _tests(instance, found, shares, effort)
    except KeyboardInterrupt:
        clock.stopped = ctrl_c = True
        chosen, today = _tests(instance, found, shares, effort)
    try:
        if today is not chosen and today.nominal.plan:
            today.search(_BASELINE)
        chosen.draw(_DRAWS)
        chosen.search(_SEARCH)
        if _better(found, chosen, today) is chosen:
            chosen.explain()
        if _better(found, chosen, today) is not chosen:  # that may have found more harm
            today.search(_BASELINE)
            today.explain()
    except KeyboardInterrupt:
        clock.stopped = ctrl_c = True
    tested = chosen.stress(), today.stress()
    result = _result(found, _better(found, chosen, today).stress(), *tested, effort)
    if ctrl_c:
        raise Interrupted(result) from None
    return result


def _tests(
    instance: Instance, found: Result, shares: Uncertainty, effort: Effort
) -> tuple[StressTest, StressTest]:
    """Of the plan found, and of doing nothing."""
    plan, today = (found.outcome.plan, found.outcome.protected), (instance.baseline_plan, ())
    chosen = StressTest(effort.evaluate(instance, plan, _NOMINAL), shares, effort)
    chosen.adopt(found.outcome, found.status in (Status.OPTIMAL, Status.GAP_LIMIT))
    if plan == today:
        return chosen, chosen
    if instance.baseline_plan:
        return chosen, StressTest(effort.evaluate(instance, today, _NOMINAL), shares, effort)
    guess = _core.replay(instance.valuing_market, (), (), (), (), False)
    seconds = effort.seconds(_DRAWS)
    play = _core.respond_from(instance.valuing_market, guess, seconds, effort.cores(), EMPTY_ROOTS)
    return chosen, StressTest(Outcome(instance, play), shares, effort)


def _better(found: Result, chosen: StressTest, today: StressTest) -> StressTest:
    """Doing nothing, if a further look has brought a plan that is not proved below it."""
    unproved = found.status not in (Status.OPTIMAL, Status.GAP_LIMIT)
    return today if unproved and chosen.worst.leader_profit < today.worst.leader_profit else chosen


def _result(found: Result, stress: Stress, chosen: Stress, today: Stress, effort: Effort) -> Result:
    clock, worst, status = effort.clock, stress.worst, found.status
    upper, same = max(found.upper_bound, worst.leader_profit), stress.nominal == chosen.nominal
    if worst.leader_profit < found.outcome.leader_profit and status == Status.OPTIMAL:
        status = Status.ITERATION_LIMIT
    if clock.stopped and status not in (Status.OPTIMAL, Status.GAP_LIMIT):
        status = Status.INTERRUPTED
    regions = []
    for region in found.regions:
        profit = profits_among(worst, region.sites)[0]
        bound, proved = max(region.upper_bound, profit), region.proved and same
        regions.append(replace(region, leader_profit=profit, upper_bound=bound, proved=proved))
    seconds = clock.elapsed()
    last = replace(found.history[-1], seconds=seconds, lower_bound=worst.leader_profit)
    return replace(
        found,
        outcome=stress.nominal,
        upper_bound=upper,
        gap=relative_gap(worst.leader_profit, upper),
        status=status,
        statistics=replace(found.statistics, seconds=seconds),
        history=(*found.history, replace(last, upper_bound=upper)),
        settings={**found.settings, "time_limit": clock.limit if clock.timed else None},
        estimate=None,
        regions=tuple(regions),
        baseline=today.nominal,
        robust=True,
        stress=stress,
        baseline_stress=Stress(today.nominal, today.worst, today.exact, today.uncertainty)
        if today.nominal.plan
        else None,
    )
