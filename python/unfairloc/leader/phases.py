"""The steps of which ``search``, ``solve`` and the strengthened bound are made."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from unfairloc import _core
from unfairloc.instance import Instance, Sites
from unfairloc.io.paths import PathLike
from unfairloc.io.results import read_plan
from unfairloc.leader.run import Run
from unfairloc.milp.estimating import WORK_FOR_A_START, estimating_bound
from unfairloc.outcome import Outcome
from unfairloc.result import Result

Initial: TypeAlias = Sites | Outcome | Result | PathLike
Plan: TypeAlias = tuple[Sequence[int], Sequence[int]]  # its sites, and the protected ones

ENDLESS = 2**62


def initial_plan(instance: Instance, initial: Initial | None) -> Plan | None:
    """The plan to start from. One from another instance is matched by its sites' names."""
    if initial is None:
        return None
    if isinstance(initial, str | os.PathLike):
        return read_plan(initial, instance)
    if isinstance(initial, Result):
        initial = initial.outcome
    if not isinstance(initial, Outcome):
        return instance._plan(initial, ())
    names = initial.instance.site_names
    return instance._plan([names[i] for i in initial.plan], [names[i] for i in initial.protected])


def bound(run: Run, threads: int, work: float = WORK_FOR_A_START, share: float = 0.08) -> Plan:
    """Solves the estimating problem in that share of the time; returns its plan, as a hint."""
    run.phase = "bound"
    seconds = 0 if run.tick() else share * run.remaining()
    upper, plan, _ = estimating_bound(run.instance, seconds, run.tick, work=work, threads=threads)
    run.tighten(upper)
    return plan, ()


def search(
    run: Run,
    initial: Plan | None,
    hint: Plan,
    *,
    seed: int,
    iterations: int,
    threads: int,
    share: float = 1,
    gap: float = 0,
) -> None:
    """Anneals for that many moves, or that share of the time left, or until within the gap."""
    run.phase = "search"
    timed = math.isfinite(run.limit)  # otherwise only the count may end it, or runs would differ

    def tick() -> bool:
        return run.tick() or (timed and run.within(gap))

    if not tick() and not run.over():
        seconds = share * run.remaining()
        _core.search(
            run.market, run.records, initial, [hint], seed, iterations, threads, seconds, tick
        )
        run.tick()


def iterations_before_proof(run: Run) -> int:
    """Moves enough to find, nearly always, the plan that the proof will confirm."""
    sites = run.instance.num_sites
    return sites * (2 * sites**2 if math.isfinite(run.limit) else min(2 * sites**2, 5000))


def enough(run: Run, gap: float) -> int:
    """The proof need not look for plans that earn this much or less."""
    lower = run.lower()
    if run.records.value() < lower:
        return lower - 1
    return min(ENDLESS, lower + math.floor(abs(lower) * Fraction(min(gap, 2))))


def prove(run: Run, *, threads: int, gap: float = 0, work: int = ENDLESS) -> None:
    """Works through the Leader's tree."""
    run.phase = "proof"
    frontier = _core.Frontier([(run.upper(), _core.root_subtree(run.market)[1])])
    early = gap > 0 and math.isfinite(run.limit)

    def tick() -> bool:
        run.tighten(frontier.bound())
        return run.tick() or (early and run.within(gap))

    if run.within(gap) or run.over() or tick():
        return
    try:
        _core.prove(
            run.market,
            run.records,
            frontier,
            enough(run, gap),
            work,
            threads,
            run.remaining(),
            tick,
        )
    finally:
        run.tighten(frontier.bound())
    run.tick()
