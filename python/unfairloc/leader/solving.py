"""The Leader's best plan."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from unfairloc.disk.paths import PathLike
from unfairloc.leader import phases, proving
from unfairloc.leader.cluster.jobs import ENDLESS
from unfairloc.leader.cluster.workers import hired
from unfairloc.leader.initial import Initial, initial_plan, secure
from unfairloc.leader.run import ProgressCallback, Run
from unfairloc.leader.saving import checkpointed
from unfairloc.market.instance import Instance
from unfairloc.results.result import Result, Status
from unfairloc.values import settings
from unfairloc.values.cores import usable_cores
from unfairloc.values.fields import whole_number

if TYPE_CHECKING:
    from distributed import Client

_DEFAULT_MOVES_PER_SITE = 2000
_SEARCH_SHARE = 0.65  # of the time limit of `solve`, at most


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
) -> Result:
    """A good plan, exactly valued, with a first upper bound but no proof.

    Args:
        instance: The market.
        time_limit: Seconds from the call.
        iteration_limit: Moves to try. Without a time limit, the seed then fixes the result on any
            number of threads. With neither limit it is 2,000 a site.
        seed, threads, initial, progress: As in ``solve``.
        executor: Runs independent starts. They share an iteration limit, and then find the same
            on any executor, though not the same as without one.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    seed, (threads, tasks) = whole_number(seed, "seed"), _parallelism(threads, executor)
    if iteration_limit is not None:
        iteration_limit = settings.count(iteration_limit, "iteration_limit")
    reported = {"iteration_limit": iteration_limit, "seed": seed, "threads": threads}
    run = Run(instance, time_limit, threads, progress, {"method": "search", **reported})
    start = initial_plan(instance, initial)
    unlimited = ENDLESS if run.timed else None
    moves = iteration_limit or unlimited or _DEFAULT_MOVES_PER_SITE * instance.num_sites
    with run.keeping_result(), hired(run, executor, tasks) as workers:
        secure(run, start)
        phases.bound(run, alone=True)
        phases.search(
            run, seed % 2**64, phases.shared_moves(run, moves), workers=workers, alone=True
        )
    return run.result(
        _ending(run, Status.ITERATION_LIMIT if moves < ENDLESS else Status.TIME_LIMIT)
    )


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
) -> Result:
    """The Leader's best plan: a bound, a search, then a proof.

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

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    seed, (threads, tasks) = whole_number(seed, "seed"), _parallelism(threads, executor)
    gap = min(2.0, settings.not_negative(gap, "gap"))
    reported = {"gap": gap, "seed": seed, "threads": threads}
    run = Run(instance, time_limit, threads, progress, {"method": "solve", **reported})
    start = initial_plan(instance, initial)
    with (
        run.keeping_result(),
        hired(run, executor, tasks) as workers,
        checkpointed(run, checkpoint),
    ):
        secure(run, start)
        if not run.within(0):
            phases.bound(run)
            moves = partial(phases.moves_before_proof, timed=run.timed)
            phases.search(run, seed % 2**64, moves, share=_SEARCH_SHARE, gap=gap, workers=workers)
        proving.prove(run, seed % 2**64, gap=gap, workers=workers)
    return run.result(Status.GAP_LIMIT if run.within(gap) else _ending(run, Status.TIME_LIMIT))


def _parallelism(threads: object, executor: object) -> tuple[int, int | None]:
    """The threads for this process's own work, and the most tasks at once if that was given."""
    count = settings.threads(threads)
    if executor is None or threads is None:
        return count, None
    return min(count, usable_cores()), settings.count(threads, "threads")


def _ending(run: Run, otherwise: Status) -> Status:
    if run.stopped:
        return Status.INTERRUPTED
    return Status.TIME_LIMIT if run.over() else otherwise
