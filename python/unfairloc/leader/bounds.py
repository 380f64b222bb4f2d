"""Profits that no plan of the Leader's can exceed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from unfairloc.leader import phases
from unfairloc.leader.estimate import WORK_FOR_A_BOUND, estimating_bound
from unfairloc.leader.run import Run
from unfairloc.market.instance import Instance, market_of
from unfairloc.values import settings
from unfairloc.values.wording import check_keys

Method = Literal["estimating", "strengthened", "milp"]
METHODS = get_args(Method)

_STRENGTHENING_WORK = 400_000_000  # in the tree: a second or two


@dataclass(frozen=True)
class Bound:
    """An upper bound on the Leader's profit.

    Attributes:
        value: No plan that obeys the planning options earns more.
        plan: The best solution found of the relaxed problem behind the bound: a legal plan, and a
            start for a search. It may earn much less than ``value``.
        exact: The relaxed problem was solved to the end. Otherwise ``value`` is still valid, but
            more time may lower it.
    """

    value: float
    plan: tuple[int, ...]
    exact: bool


def upper_bound(
    instance: Instance, *, method: Method = "estimating", time_limit: float | None = None
) -> Bound:
    """A profit that no plan can exceed, valid under every planning option.

    Args:
        instance: The market.
        method: ``"estimating"`` is the paper's B(X0). ``"milp"`` finds the same value in HiGHS,
            as an independent and much slower check. ``"strengthened"`` goes on from B(X0) with the
            top of the tree that ``solve`` searches, for a second or two or until the time limit;
            if it is ``exact``, it is the optimum.
        time_limit: Seconds, after which the bound is valid but not ``exact``. The estimating
            problem is NP-hard, so without a limit ``"estimating"`` also stops, after a fixed
            amount of work: under a minute, which it needs only on large or very dense markets.
    """
    market_of(instance)
    seconds = settings.seconds(time_limit)
    check_keys([method], METHODS, "method")
    if method == "strengthened":
        return _strengthened(instance, time_limit)
    if method == "milp":
        from unfairloc.leader.milp_bound import milp_bound

        units, plan, exact = milp_bound(instance.whole_market(), seconds)
    else:
        work = WORK_FOR_A_BOUND if time_limit is None else math.inf
        units, plan, exact = estimating_bound(instance, seconds, work=work)
    return Bound(instance.scale.amount(units), plan, exact)


def _strengthened(instance: Instance, time_limit: float | None) -> Bound:
    run = Run(instance, time_limit)
    timed = math.isfinite(run.limit)
    threads = settings.threads(None)
    hint = phases.bound(run, threads, math.inf if timed else WORK_FOR_A_BOUND, share=0.5)
    moves = min(phases.iterations_before_proof(run), 30_000)
    phases.search(run, None, hint, seed=0, iterations=moves, threads=threads, share=0.2)
    if timed:
        phases.prove(run, threads=threads)
    else:  # one thread, so that the bound is the same every time
        phases.prove(run, threads=1, work=_STRENGTHENING_WORK)
    best = run.records.best()
    return Bound(
        instance.scale.amount(run.upper()), tuple(best.plan if best else hint[0]), run.proved()
    )
