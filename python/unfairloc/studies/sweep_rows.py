"""Solving the markets of a sweep within one time limit, however many they are.

Setting a market up for the loop takes time, so the markets enter it in batches that are spread
evenly over the sweep. A market that never enters takes its result from those that did.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, product

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.follower.evaluation import evaluate
from unfairloc.leader.driver import Call, markets_at_once, solve_all
from unfairloc.leader.run import RowProgress, Run
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Result, Status, relative_gap
from unfairloc.values.deadline import Deadline

_SHARES = 4  # one cell of a cross table may take one part in so many of the time left
_RESERVE = 0.2  # of the time limit, for the markets that do not enter the loop


def solve_rows(
    run: Run, markets: Sequence[Instance], call: Call, nested: bool
) -> tuple[list[Result], bool]:
    """A result for each market, and whether Ctrl-C ended the run.

    ``run.progress`` is told a market's position among all of them. If the markets are ``nested``,
    each differs from the one before only in a looser limit or budget for the Leader.
    """
    solved: dict[int, Result] = {}
    waiting, ctrl_c, tell = list(range(len(markets))), False, run.progress
    while waiting and not (solved and run.over()):
        count = min(len(waiting), markets_at_once(run, markets[0]))
        places = np.linspace(len(waiting) - 1, 0, count).round().astype(int)
        batch = [waiting[at] for at in reversed(places)]
        run.reserve = _RESERVE * run.limit if run.timed and count < len(waiting) else 0
        run.progress = _numbered(tell, batch) if tell else None
        found, ctrl_c = solve_all(run, [markets[row] for row in batch], call)
        solved.update(zip(batch, found, strict=True))
        waiting = [row for row in waiting if row not in solved]
        if nested and waiting:
            known = _best_known(markets, solved)
            waiting = [row for row in waiting if not _ending(run, *known[row])]
    run.reserve = 0
    (_share_nested if nested else _try_nearest)(run, markets, solved)
    return [solved[row] for row in range(len(markets))], ctrl_c


def cross_values(
    plans: Sequence[Outcome], markets: Sequence[Outcome], seconds: float
) -> tuple[list[list[float | None]], list[bool]]:
    """What each outcome's plan earns in each other outcome's market, and whether all that is exact.

    A profit is ``None`` if the plan is illegal in the market, or if time ran out before its turn.
    """
    deadline, left = Deadline(seconds), len(plans) * len(markets)
    profits: list[list[float | None]] = [[] for _ in plans]
    exact = [True] * len(plans)
    for (row, one), own in product(enumerate(plans), markets):
        found, left = None, left - 1
        if own.exact and (own.plan, own.protected) == (one.plan, one.protected):
            found = own
        elif deadline.expired():
            exact[row] = False
        elif _is_legal(one, own.instance):
            found = _tried(own.instance, one, deadline.remaining() / min(_SHARES, left + 1))
            exact[row] &= found.exact
        profits[row].append(found.leader_profit if found else None)
    return profits, exact


def _is_legal(outcome: Outcome, instance: Instance) -> bool:
    """Whether the outcome's plan is allowed in another market with the same sites."""
    try:
        instance.check_plan(outcome.plan, outcome.protected)
    except InputError:
        return False
    return True


def _numbered(tell: RowProgress, rows: list[int]) -> RowProgress:
    return lambda at, now: tell(rows[at], now)


def _best_known(
    markets: Sequence[Instance], solved: dict[int, Result]
) -> list[tuple[Outcome | None, float]]:
    """For each nested market, the best exact outcome that is legal there, and the least bound.

    A plan that is legal in one row is legal, and earns the same, in every later row. The bound of a
    row holds in every earlier one.
    """
    outcomes = (one for result in solved.values() for one in (result.outcome, result.baseline))
    exact = {(one.plan, one.protected): one for one in outcomes if one and one.exact}
    best: list[Outcome | None] = [None] * len(markets)
    for one in sorted(exact.values(), key=lambda one: one.leader_profit):
        first = bisect_left(markets, True, key=partial(_is_legal, one))
        best[first:] = [one] * (len(markets) - first)
    bounds = (solved[row].upper_bound if row in solved else np.inf for row in range(len(markets)))
    return list(zip(best, reversed([*accumulate(reversed([*bounds]), min)]), strict=True))


def _share_nested(run: Run, markets: Sequence[Instance], solved: dict[int, Result]) -> None:
    """Gives each row the best plan and the least bound of all rows. The last is always solved."""
    last = solved[len(markets) - 1]
    for row, (best, bound) in enumerate(_best_known(markets, solved)):
        market, own = markets[row], solved.get(row)
        if (
            own
            and own.outcome.exact
            and (not best or own.outcome.leader_profit >= best.leader_profit)
        ):
            best = own.outcome
        if own and (not best or best is own.outcome) and own.upper_bound <= bound:
            continue
        outcome = Outcome(market, best.play) if best else _tried(market, last.outcome, 0)
        baseline = Outcome(market, last.baseline.play) if last.baseline else None
        solved[row] = replace(_derived(run, last, outcome, bound), baseline=baseline)


def _try_nearest(run: Run, markets: Sequence[Instance], solved: dict[int, Result]) -> None:
    """Values the plan of the nearest solved row in each other row, with the simplest bound."""
    entered = np.array(sorted(solved))
    missing = [row for row in range(len(markets)) if row not in solved]
    for done, row in enumerate(missing):
        market, nearest = markets[row], solved[entered[np.abs(entered - row).argmin()]]
        seconds = 0 if run.stopped else run.remaining() / (len(missing) - done)
        bound = market.scale.amount(_core.root_node(market.market)[0])
        solved[row] = _derived(run, nearest, _tried(market, nearest.outcome, seconds), bound)


def _tried(market: Instance, other: Outcome, seconds: float) -> Outcome:
    """Another market's plan in this one, or the plan of doing nothing if it is illegal here."""
    if not _is_legal(other, market):
        return evaluate(market, market.baseline_plan, time_limit=seconds)
    return evaluate(market, other.plan, protected=other.protected, time_limit=seconds)


def _ending(run: Run, outcome: Outcome | None, bound: float) -> Status | None:
    """Why a row with this outcome and bound needs no more work, if it needs none."""
    if not (outcome and outcome.exact) or relative_gap(outcome.leader_profit, bound) > run.gap:
        return None
    return Status.OPTIMAL if bound <= outcome.leader_profit else Status.GAP_LIMIT


def _derived(run: Run, like: Result, outcome: Outcome, bound: float) -> Result:
    """A result with another row's settings and statistics."""
    profit, bound = outcome.leader_profit, max(bound, outcome.leader_profit)
    sure = profit if outcome.exact else -np.inf
    step = Progress(run.elapsed(), sure, bound, like.history[-1].phase)
    status = _ending(run, outcome, bound) or run.cause_of_end()
    gap = relative_gap(profit, bound)
    return Result(
        outcome, bound, gap, status, like.statistics, (step,), like.settings, params=like.params
    )
