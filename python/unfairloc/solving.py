"""The Leader's best plan."""

from __future__ import annotations

import math

from unfairloc import settings
from unfairloc.inputs.fields import whole_number
from unfairloc.instance import Instance
from unfairloc.leader import phases
from unfairloc.leader.phases import Initial
from unfairloc.leader.run import ProgressCallback, Run
from unfairloc.result import Result, Status

_DEFAULT_MOVES_PER_SITE = 2000
_SEARCH_SHARE = 0.6  # of the time limit of `solve`, at most


def search(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Initial | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """A good plan, exactly valued, with the paper's upper bound but no proof.

    Args:
        instance: The market.
        time_limit: Seconds from the call.
        iteration_limit: Moves to try. Without a time limit, the seed then fixes the result on any
            number of threads. With neither limit it is 2,000 a site.
        seed, threads, initial, progress: As in ``solve``.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    seed, threads = whole_number(seed, "seed"), settings.threads(threads)
    if iteration_limit is not None:
        iteration_limit = settings.count(iteration_limit, "iteration_limit")
    reported = {"iteration_limit": iteration_limit, "seed": seed, "threads": threads}
    run = Run(instance, time_limit, progress, {"method": "search", **reported})
    start = phases.initial_plan(instance, initial)
    unlimited = phases.ENDLESS if math.isfinite(run.limit) else None
    iterations = iteration_limit or unlimited or _DEFAULT_MOVES_PER_SITE * instance.num_sites
    with run.keeping_result():
        hint = phases.bound(run, threads)
        phases.search(run, start, hint, seed=seed % 2**64, iterations=iterations, threads=threads)
    return run.result(_ending(run, Status.ITERATION_LIMIT))


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    initial: Initial | None = None,
    progress: ProgressCallback | None = None,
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

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far in ``.result``.
    """
    seed, threads = whole_number(seed, "seed"), settings.threads(threads)
    gap = min(2.0, settings.not_negative(gap, "gap"))
    reported = {"gap": gap, "seed": seed, "threads": threads}
    run = Run(instance, time_limit, progress, {"method": "solve", **reported})
    start = phases.initial_plan(instance, initial)
    with run.keeping_result():
        phases.search(
            run,
            start,
            phases.bound(run, threads),
            seed=seed % 2**64,
            iterations=phases.iterations_before_proof(run),
            threads=threads,
            share=_SEARCH_SHARE,
            gap=gap,
        )
        phases.prove(run, threads=threads, gap=gap)
    return run.result(Status.GAP_LIMIT if run.within(gap) else _ending(run, Status.TIME_LIMIT))


def _ending(run: Run, otherwise: Status) -> Status:
    if run.stopped:
        return Status.INTERRUPTED
    return Status.TIME_LIMIT if run.over() else otherwise
