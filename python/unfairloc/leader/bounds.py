"""Profits that no plan of the Leader's can exceed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from unfairloc import _core
from unfairloc.leader.driver import Call, solve_all
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import ENDLESS
from unfairloc.market.instance import Instance, market_of
from unfairloc.values import settings
from unfairloc.values.cores import usable_cores
from unfairloc.values.params import Params
from unfairloc.values.wording import check_keys

Method = Literal["estimating", "strengthened", "milp"]
METHODS = get_args(Method)

_ESTIMATING_WORK = 10**10  # pairs looked at, so that it ends alike on every machine
_STRENGTHENING_WORK = 400_000_000  # for each hundred sites: a second or two
_SEARCH_WEIGHT = 0.1  # a plan only helps to prune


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
        work = _ESTIMATING_WORK if time_limit is None else math.inf
        units, plan, exact = _core.estimating_bound(
            instance.whole_market(), seconds, work, usable_cores(), None
        )
    return Bound(instance.scale.amount(units), plan, exact)


def _strengthened(instance: Instance, time_limit: float | None) -> Bound:
    """Without a time limit the work is counted, so that the bound is the same every time."""
    run = Run(time_limit, 0, Params(search_weight=_SEARCH_WEIGHT), None)
    if not run.timed:
        run.work_limit = _STRENGTHENING_WORK * max(1, instance.num_sites / 100)
    estimating = ENDLESS if run.timed else _ESTIMATING_WORK, 0.5
    results, interrupted = solve_all(run, [instance], Call({}, estimating=estimating))
    if interrupted:
        raise KeyboardInterrupt
    return Bound(results[0].upper_bound, results[0].outcome.plan, results[0].status == "optimal")
