"""From instances to results: presolve, the first plans, the loop, and the way back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from unfairloc import _core
from unfairloc.leader import hooks, initial
from unfairloc.leader.backend.workers import Workers
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.exchange import Exchange
from unfairloc.leader.heuristic import Heuristic, HeuristicCaller
from unfairloc.leader.loop import Loop
from unfairloc.leader.presolve import presolved
from unfairloc.leader.regions import regions_of
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS, Model
from unfairloc.leader.tasks.methods import Setup
from unfairloc.leader.variants import Prior
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.values import settings
from unfairloc.values.cores import usable_cores
from unfairloc.values.fields import whole_number
from unfairloc.values.params import checked_params
from unfairloc.values.paths import PathLike

_KEEPING_SHARE = 0.02  # of the time limit, for putting existing stores back
_SETUP_SHARE = 0.25  # of the time left, for setting up markets that are solved side by side
_SETUP_SECONDS, _SETUP_SECONDS_PER_PAIR = 0.01, 1e-6  # about what each such market takes
_MOST_AT_ONCE = 64


@dataclass(frozen=True)
class Call:
    """The user's arguments, unchecked, and what the method asks of the loop.

    Attributes:
        reported: For ``Result.settings``.
        proof: Whether there are trees and blocks.
        moves: Of the search, for each market.
        estimating: The work and the share of the time for the paper's bound, if it is wanted.
        keep_existing: Whether stores of today are put back where that costs nothing.
        build: Makes another problem than the instance's own, given the initial plan.
        prior: What an earlier run knows of these markets.
    """

    reported: Mapping[str, float | int | str | None]
    seed: int = 0
    threads: int | None = None
    executor: object = None
    initial: initial.Initial | None = None
    checkpoint: PathLike | None = None
    proof: bool = True
    moves: int = ENDLESS
    estimating: tuple[int, float] | None = 500_000_000, 0.08  # a second or two
    keep_existing: bool = True
    build: Callable[[Setup, _core.Plan | None], Decomposition] | None = None
    heuristic: Heuristic | None = None
    prior: Prior | None = None


def new_run(time_limit: float | None, gap: float, params: object, progress: Any) -> Run:
    """Starts the clock. ``progress`` takes a ``Progress``."""
    settings.check_progress(progress)
    gap = min(2.0, settings.not_negative(gap, "gap"))
    return Run(time_limit, gap, checked_params(params), progress and (lambda _, now: progress(now)))


def markets_at_once(run: Run, instance: Instance) -> int:
    """How many markets of this size one ``solve_all`` can take on within the time limit."""
    seconds = _SETUP_SECONDS + _SETUP_SECONDS_PER_PAIR * len(instance.market.flat_order)
    return max(1, int(min(_MOST_AT_ONCE, _SETUP_SHARE * run.remaining() / seconds)))


def solve_all(
    run: Run, instances: Sequence[Instance], call: Call, then: Callable[[], None] | None = None
) -> tuple[list[Result], bool]:
    """A result for each of some markets with the same sites, and whether Ctrl-C ended the run.

    ``then`` is called between the loop and the results.
    """
    seed, threads = whole_number(call.seed, "seed"), settings.threads(call.threads)
    most = threads if call.executor is None else call.threads and settings.count(call.threads, "")
    threads = threads if call.executor is None else min(threads, usable_cores())
    start = initial.initial_plan(instances[0], call.initial)
    sites = sum(instance.num_sites for instance in instances)
    setup = Setup(run.params, seed, sites, call.proof, call.moves)
    models = [Model(one, one.market, one.scale) for one in instances]
    pool = run.components if len(instances) > 1 else None
    run.problems = [call.build(setup, start)] if call.build else presolved(models, setup, pool)
    for problem in run.problems:
        run.log.presolve(problem)
        problem.begin(call.estimating)
    keeping = _KEEPING_SHARE * run.limit if instances[0].existing and call.keep_existing else 0
    reserve = run.reserve
    run.reserve += keeping if run.timed else 0
    if call.heuristic:
        run.on_tick.append(HeuristicCaller(run, call.heuristic))
    interrupted = False
    try:
        with (
            Workers(call.executor, most, run.params) as workers,
            nullcontext()
            if call.checkpoint is None
            else hooks.checkpointed(run, call.checkpoint, threads),
        ):
            for row, problem in enumerate(() if call.build else run.problems):
                first = call.prior.pass_on(row, problem) if call.prior else start
                initial.value_first(run, problem, first, threads)
            run.note("first plans")
            Loop(run, workers, Exchange(run.problems)).run()
        for problem in run.problems if keeping and not run.stopped else ():
            initial.keep_existing(problem, keeping / len(instances))
        Exchange(run.problems)(0)
        if then:
            then()
    except KeyboardInterrupt:
        run.stopped = interrupted = True
    run.reserve = reserve
    run.log.close(run.elapsed())
    reported = {**call.reported, "seed": seed, "threads": threads}
    reported["time_limit"] = run.limit if run.timed else None
    return [_result(run, problem, reported) for problem in run.problems], interrupted


def _result(run: Run, problem: Decomposition, reported: Mapping[str, Any]) -> Result:
    instance, now, best, hope = problem.instance, run.now(problem), problem.best(), problem.hope()
    better = best.leader_profit < hope.leader_profit <= problem.upper()
    return Result(
        outcome=problem.outcome(best),
        upper_bound=now.upper_bound,
        gap=now.gap,
        status=_status(run, problem),
        statistics=run.statistics(),
        history=(*run.histories.get(problem, ()), now),
        settings=reported,
        estimate=Outcome(instance, hope) if better else None,
        regions=regions_of(problem, best),
        trusted=tuple(run.trusted),
        baseline=Outcome(instance, problem.baseline) if problem.baseline else None,
        params=run.params,
    )


def _status(run: Run, problem: Decomposition) -> Status:
    if problem.proved():
        return Status.OPTIMAL
    if run.within_gap(problem):
        return Status.GAP_LIMIT
    return run.cause_of_end()
