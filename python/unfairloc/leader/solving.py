"""The Leader's best plan."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, TypeAlias

from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.driver import Call, new_run, solve_all
from unfairloc.leader.heuristic import Heuristic
from unfairloc.leader.initial import Initial
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.result import Progress, Result
from unfairloc.values import settings
from unfairloc.values.params import Params
from unfairloc.values.paths import PathLike
from unfairloc.values.wording import shown

if TYPE_CHECKING:
    from distributed import Client

ProgressCallback: TypeAlias = Callable[[Progress], object]

_DEFAULT_MOVES_PER_SITE = 2000


def search(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Initial | None = None,
    progress: ProgressCallback | None = None,
    executor: Executor | Client | None = None,
    params: Params | None = None,
) -> Result:
    """Looks for a good plan, values it exactly, and gives a first upper bound without a proof.

    Use it where only the plan matters. ``solve`` runs the same search beside its proof.

    Args:
        instance: The market.
        time_limit: The seconds that the call may take.
        iteration_limit: How many moves to try. Without a time limit, the seed then fixes the result
            on any number of threads and any executor. With neither limit it is 2,000 for each site.
        seed: The seed of the search's random choices.
        threads: How many threads to use. The default is all usable cores.
        initial: A plan to start from, as in ``solve``.
        progress: A function that is told of the bounds and may end the run, as in ``solve``.
        executor: Where the work runs, as in ``solve``.
        params: The solver's settings.

    Returns:
        The best plan found, with a bound on what any plan can earn. Its status is ``"optimal"``
        only if the two happen to meet.

    Raises:
        InputError: If an argument is not valid.
        Interrupted: On Ctrl-C. Its ``result`` attribute holds the best plan so far.

    Example:
        >>> result = ul.search(ul.generate("city", 12, 1), iteration_limit=2000)
        >>> result.outcome.exact and result.outcome.leader_profit <= result.upper_bound
        True
    """
    market_of(instance)
    run = new_run(time_limit, 0, params, progress)
    if iteration_limit is not None:
        iteration_limit = settings.count(iteration_limit, "iteration_limit")
    moves = ENDLESS if run.timed else _DEFAULT_MOVES_PER_SITE * instance.num_sites
    reported = {"method": "search", "iteration_limit": iteration_limit}
    call = Call(
        reported, seed, threads, executor, initial, moves=iteration_limit or moves, proof=False
    )
    return _result(run, instance, call)


def solve(
    instance: Instance,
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
    heuristic: Heuristic | None = None,
) -> Result:
    """Finds the Leader's best plan, and proves that it is the best.

    If the run ends before the proof does, the result has the best plan so far and a bound on what
    any plan can earn. The plan is never worse than doing nothing, or than ``initial``.

    Args:
        instance: The market.
        time_limit: The seconds that the call may take. Without a time limit and without a
            ``heuristic``, the plan depends on the seed alone, and not on the number of threads.
        gap: The run ends once the profit and the bound are this close, as a share of the larger.
        seed: The seed of the search's random choices.
        threads: How many threads to use. The default is all usable cores.
        initial: A plan to start from. It may be some sites, an ``Outcome``, a ``Result`` or the
            path of a result file. A plan from another instance is matched by its sites' names.
        progress: A function that is called with a ``Progress`` whenever a bound moves, and a few
            times a second anyway. If it returns true, the run ends as ``"interrupted"``.
        executor: Any ``concurrent.futures.Executor``, or a Dask client, to spread the work over.
            ``threads`` is then the number of tasks at once, by default one for each worker.
        checkpoint: A file to resume from if it exists, and to save to as the run goes and ends.
        params: The solver's settings.
        heuristic: A function of your own that proposes plans. It is called on this thread between
            slices of the solver's work, for at most half of the time, with a ``Progress`` that
            holds the best ``plan``. It returns a list or an iterator of plans, or ``None``. A plan
            is some sites, or an ``Outcome`` or ``Result``, whose protected sites count too. Each
            plan is valued exactly, so a bad one does no harm. An illegal one is skipped with a
            warning. If the function raises an exception, the run warns and goes on without it.

    Returns:
        The best plan found, with its outcome, the bound, and the ``status`` that says why the run
        ended. Only ``"optimal"`` means that the plan is proved to be the best.

    Raises:
        InputError: If an argument is not valid, or if the checkpoint is damaged or is another
            instance's.
        Interrupted: On Ctrl-C. Its ``result`` attribute holds the best plan so far.

    Example:
        >>> market = ul.generate("city", 12, 1)
        >>> result = ul.solve(market)
        >>> result.status == "optimal" and result.outcome.leader_profit == result.upper_bound
        True

        This heuristic proposes the best plan so far, less one of its sites:

        >>> def drop_one(progress):
        ...     return [set(progress.plan) - {site} for site in progress.plan]
        >>> ul.solve(market, heuristic=drop_one).upper_bound == result.upper_bound
        True
    """
    market_of(instance)
    run = new_run(time_limit, gap, params, progress)
    if heuristic is not None and not callable(heuristic):
        raise InputError(f"heuristic: expected a function, got {shown(heuristic)}")
    reported: dict[str, str | float] = {"method": "solve", "gap": run.gap}
    call = Call(reported, seed, threads, executor, initial, checkpoint, heuristic=heuristic)
    return _result(run, instance, call)


def _result(run: Run, instance: Instance, call: Call) -> Result:
    (result,), interrupted = solve_all(run, [instance], call)
    if interrupted:
        raise Interrupted(result) from None
    return result
