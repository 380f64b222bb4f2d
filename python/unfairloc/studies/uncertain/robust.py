"""The plan with the best worst case, under one uncertainty or under each of several."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

from unfairloc import _core
from unfairloc.errors import Interrupted
from unfairloc.leader.driver import Call, new_run, solve_all
from unfairloc.leader.initial import EMPTY_ROOTS, Initial
from unfairloc.leader.robust.problem import RobustProblem
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.run import Run
from unfairloc.leader.solving import ProgressCallback
from unfairloc.market.instance import Instance
from unfairloc.market.uncertainty import Uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.results.regions import profits_among
from unfairloc.results.result import Result, Status, relative_gap
from unfairloc.results.stress import Draws
from unfairloc.studies.uncertain.problem import GRACE_SECONDS, Level, StressProblem, nominal_of
from unfairloc.studies.uncertain.stressing import DRAWS, uncertainty_of
from unfairloc.values.fields import whole_number
from unfairloc.values.params import Params
from unfairloc.values.paths import PathLike

if TYPE_CHECKING:
    from distributed import Client

_TESTING_SHARE = 1 / 6  # of the time, for the stress tests of the plans that were found
_PROVED = Status.OPTIMAL, Status.GAP_LIMIT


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
    """Finds the plan that earns most in its worst case, when the Follower's costs may be off.

    The run also makes plans against a Follower that is cheaper by one, one and a half and two times
    the uncertainty, and tests them. The plan that it returns is never behind those, nor behind
    doing nothing, in the worst cases that it has found.

    Args:
        instance: The market, at the stated costs.
        uncertainty: The share by which each cost may be off, in any form that ``stress`` takes. By
            default it is the instance's.
        time_limit: The seconds that the call may take. The last sixth goes to the stress test of
            the chosen plan. Give a limit unless the market's regions are small.
        gap: The run ends once the bounds on the best worst case are this close, as a share of the
            larger.
        seed: The seed of the search and of the stress test's draws.
        threads: The number of threads, which is all usable cores by default. With an executor it
            is the number of tasks at once.
        initial: A plan to start from: its sites, an ``Outcome``, a ``Result`` or a result file.
        progress: A function that is called with a ``Progress``. Its lower bound is the worst case
            found for the best plan, and may fall. If the function returns true, the run ends.
        executor: Any ``concurrent.futures.Executor``, or a Dask client, to spread the work over.
        checkpoint: A file to resume from if it exists, and to save to as the run goes and ends.
        params: The solver's settings.

    Returns:
        A ``Result`` whose ``outcome`` is at the stated costs, and whose ``stress`` has the worst
        case. Its ``status``, ``gap`` and ``upper_bound`` speak of worst cases.

    Raises:
        InputError: If no uncertainty is given here or by the instance, if customers split their
            spending, if the checkpoint is of another run, or if an argument is not of the kind
            described.
        Interrupted: On Ctrl-C. Its ``result`` has the best plan so far.

    Example:
        The first site earns more, but the Follower takes it over if closing it is a tenth cheaper.

        >>> market = ul.Instance(
        ...     [[0, 1]], [[9, 7]], [[9, 0]], 1, [0, None], [10, None], protection_cost=[3, None]
        ... )
        >>> ul.solve(market).outcome.leader_profit
        8.0
        >>> safe = ul.solve_robust(market, "20%")
        >>> safe.outcome.protected, safe.stress.worst.leader_profit, str(safe.status)
        ((0,), 5.0, 'optimal')
    """
    clock = new_run(time_limit, gap, params, progress)
    shares = uncertainty_of(instance, uncertainty)
    call = Call({}, seed, threads, executor, initial, checkpoint)
    (result,), _, ctrl_c = robust_results(instance, [shares], clock, call, _TESTING_SHARE)
    if ctrl_c:
        raise Interrupted(result) from None
    return result


def robust_results(
    instance: Instance, uncertainties: Sequence[Uncertainty], clock: Run, call: Call, testing: float
) -> tuple[list[Result], StressProblem, bool]:
    """The robust plans for rising uncertainties, their tests, and whether Ctrl-C ended the run.

    A plan for wide ranges is safe in narrower ones. So the widest are solved first, and each of the
    others starts from the plan before it. The last ``testing`` share of the time tests all plans
    together. If the run is stopped, there are results only for the widest ones, which it reached.
    """
    seed = whole_number(call.seed, "seed")
    call = replace(call, reported={"method": "solve_robust", "gap": clock.gap}, seed=seed)
    kept = clock.reserve
    clock.reserve += testing * clock.remaining() if clock.timed else 0
    runs: list[tuple[Result, RobustProblem]] = []
    ctrl_c = False
    try:
        for row in reversed(range(len(uncertainties))):
            build = partial(RobustProblem, Ranges(instance, uncertainties[row]))
            tell = clock.progress and partial(clock.progress, row)
            run = new_run(clock.remaining() / (row + 1), clock.gap, clock.params, tell)
            (found,), ctrl_c = solve_all(run, [instance], replace(call, build=build))
            runs.insert(0, (found, cast(RobustProblem, run.problems[0])))
            call, clock.stopped = replace(call, initial=found), run.stopped
            if run.stopped:
                break
    except KeyboardInterrupt:
        if not runs:
            raise
        clock.stopped = ctrl_c = True
    clock.reserve, clock.progress = kept, None
    call = Call({}, seed, call.threads, call.executor)
    arguments = runs, uncertainties[-len(runs) :], clock, call
    try:
        tests = _tests(*arguments)
    except KeyboardInterrupt:  # it struck while doing nothing was valued, which now gets no time
        clock.stopped = ctrl_c = True
        tests = _tests(*arguments)
    ctrl_c |= tests.solve()
    results = [_result(*run, level, clock) for run, level in zip(runs, tests.levels, strict=True)]
    return results, tests, ctrl_c


def _tests(
    runs: Sequence[tuple[Result, RobustProblem]],
    uncertainties: Sequence[Uncertainty],
    clock: Run,
    call: Call,
) -> StressProblem:
    """Of each run's plan, of its hedges and of doing nothing. What a run has proved stays so."""
    instance, levels = runs[0][1].instance, []
    today = _core.replay(instance.valuing_market, instance.baseline_plan, (), (), (), False)
    if today.plan or not all(found.outcome.plan for found, _ in runs):
        baseline = nominal_of(instance, today, clock, call)
    else:  # it earns 0 whatever the response, which can be hard to prove
        seconds = max(GRACE_SECONDS, 0 if clock.stopped else clock.remaining() / 20)
        play = _core.respond_from(instance.valuing_market, today, seconds, 1, EMPTY_ROOTS)
        baseline = Outcome(instance, play)
    for (found, problem), shares in zip(runs, uncertainties, strict=True):
        level = Level(Ranges(instance, shares, valuing=True), problem.best(), clock, call.seed)
        level.own.take_as_proved({at for own in problem.robust if own.proved for at in own.sites})
        level.settled, level.baseline = found.status in _PROVED, level.test(baseline.play)
        level.entered.add(level.baseline)
        for play in () if level.settled else problem.runners_up():
            level.test(play)
        levels.append(level)
    return StressProblem(levels, [baseline], Draws(asked=DRAWS, seed=call.seed), clock, call)


def _result(found: Result, problem: RobustProblem, level: Level, clock: Run) -> Result:
    """What the run proved holds only where its plan stayed and its worst case is confirmed."""
    chosen, today, status = level.chosen(), level.baseline, found.status
    assert today
    stress = chosen.stress()
    confirmed = stress.exact and chosen.worst().leader_profit == problem.lower()
    worst, proved = stress.worst.leader_profit, status in _PROVED and confirmed
    if clock.stopped and not proved:
        status = Status.INTERRUPTED
    elif status in _PROVED and not proved:
        status = Status.TIME_LIMIT if clock.timed_out else Status.ITERATION_LIMIT
    upper = worst if status == Status.OPTIMAL else max(found.upper_bound, worst)
    doubted = {part.sites[at] for part in chosen.unproved() for at in part.worst.plan}
    for ours, theirs in zip(chosen.plan, level.own.plan, strict=True):
        doubted |= set(ours) ^ set(theirs)
    doubted = {at for own in problem.parts if not doubted.isdisjoint(own.sites) for at in own.sites}
    regions = [
        replace(
            region,
            leader_profit=(profit := profits_among(stress.worst, region.sites)[0]),
            upper_bound=max(region.upper_bound, profit),
            proved=region.proved and doubted.isdisjoint(region.sites),
        )
        for region in found.regions
    ]
    seconds = clock.elapsed()
    last = replace(found.history[-1], seconds=seconds, lower_bound=worst, upper_bound=upper)
    return replace(
        found,
        outcome=stress.nominal,
        upper_bound=upper,
        gap=relative_gap(worst, upper),
        status=status,
        statistics=replace(found.statistics, seconds=seconds),
        history=(*found.history, last),
        settings={**found.settings, "time_limit": clock.limit if clock.timed else None},
        estimate=None,
        regions=tuple(regions),
        baseline=today.nominal,
        robust=True,
        stress=stress,
        baseline_stress=today.stress(details=False) if today.plan[0] else None,
    )
