"""The Leader's best plan."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, TypeAlias

from unfairloc.errors import Interrupted
from unfairloc.leader.driver import Call, new_run, solve_all
from unfairloc.leader.initial import Initial
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.result import Progress, Result
from unfairloc.values import settings
from unfairloc.values.params import Params
from unfairloc.values.paths import PathLike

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
    """A good plan, exactly valued, with a first upper bound but no proof.

    Args:
        instance: The market.
        time_limit: Seconds from the call.
        iteration_limit: Moves to try. Without a time limit, the seed then fixes the result on any
            number of threads and any executor. With neither limit it is 2,000 a site.
        seed, threads, initial, progress, executor, params: As in ``solve``.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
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
) -> Result:
    """The Leader's best plan, with a proof or else a bound.

    Args:
        instance: The market.
        time_limit: Seconds from the call. Without one, the plan depends on the seed alone, and not
            on the number of threads.
        gap: Stop once the bounds are this close, as a share of the larger.
        seed: For the search.
        threads: All usable cores by default.
        initial: A plan to start from: sites, an ``Outcome``, a ``Result`` or a result file.
        progress: Called with a ``Progress`` when a bound moves, and a few times a second anyway.
            Returning true ends the run, with the status ``"interrupted"``.
        executor: Any ``concurrent.futures.Executor``, or a Dask client, to spread the work over.
            ``threads`` is then the number of tasks at once: by default, one for each worker.
        checkpoint: A file to resume from if it exists, and to save to as the run goes and ends.
        params: The solver's settings.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    market_of(instance)
    run = new_run(time_limit, gap, params, progress)
    call = Call({"method": "solve", "gap": run.gap}, seed, threads, executor, initial, checkpoint)
    return _result(run, instance, call)


def _result(run: Run, instance: Instance, call: Call) -> Result:
    (result,), interrupted = solve_all(run, [instance], call)
    if interrupted:
        raise Interrupted(result) from None
    return result
