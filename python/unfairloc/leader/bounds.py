"""Profits that no plan of the Leader's can exceed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from unfairloc.leader import phases, proving
from unfairloc.leader.estimate import WORK_FOR_A_BOUND, estimating_bound
from unfairloc.leader.parts import Part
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
    run = Run(instance, time_limit, settings.threads(None))
    phases.bound(run, math.inf if run.timed else WORK_FOR_A_BOUND, share=0.5)
    phases.search(run, 0, _few_moves, share=0.2)
    if run.timed:
        proving.prove(run, 0)
    else:
        proving.prove_briefly(run, _STRENGTHENING_WORK)
    return Bound(instance.scale.amount(run.upper()), run.division.best().plan, run.within(0))


def _few_moves(part: Part) -> int:
    return min(phases.moves_before_proof(part, timed=False), max(30_000, 300 * part.market.sites))
