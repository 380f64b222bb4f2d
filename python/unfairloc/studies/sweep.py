"""How the best plan changes with a cost, a limit or the budget."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc.disk.source import reading
from unfairloc.errors import InputError, Interrupted
from unfairloc.follower.evaluation import evaluate, with_baseline
from unfairloc.leader.solving import solve
from unfairloc.market.instance import Instance, market_of
from unfairloc.market.money import COSTS, budget
from unfairloc.market.rules import LIMITS
from unfairloc.results.outcome import Outcome
from unfairloc.results.regions import profits_among
from unfairloc.results.result import Progress, Result, Status, relative_gap
from unfairloc.studies.sweep_result import Sweep as Sweep
from unfairloc.studies.sweep_result import level_text
from unfairloc.values import fields, settings
from unfairloc.values.wording import check_keys, shown, warn

if TYPE_CHECKING:
    from distributed import Client

_MOST_ROWS = 10_000
_LOOKING_BACK = 0.05  # of the time limit, for trying each plan in the market solved before it


@dataclass(frozen=True)
class SweepProgress(Progress):
    """The bounds at one ``factor`` or ``value``, which is ``row`` (from 1) of ``rows``."""

    factor: float = 1
    row: int = 1
    rows: int = 1
    value: float | None = None


class SweepInterrupted(Interrupted):
    """Ctrl-C during ``sweep``. ``sweep`` holds the rows so far, and ``result`` the last of them."""

    def __init__(self, sweep: Sweep, result: Result) -> None:
        super().__init__(result)
        self.args = (sweep, result)  # from which it is rebuilt when unpickled
        self.sweep = sweep


def sweep(
    instance: Instance,
    field: str,
    factors: Iterable[float] | None = None,
    *,
    values: Iterable[float | str | None] | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[SweepProgress], bool | None] | None = None,
    executor: Executor | Client | None = None,
) -> Sweep:
    """Solves the market at each factor on a cost, or at each value of a limit or the budget.

    Args:
        instance: The market.
        field: With ``factors``: ``"closing_cost"``, ``"leader_cost"``, ``"follower_cost"`` or
            ``"protection_cost"``. With ``values``: ``"leader_budget"``, ``"leader_limit"`` or
            ``"follower_limit"``.
        factors: Numbers from 0 to infinity. What is free or unavailable stays so at any factor.
        values: As ``Instance`` takes them: ``None`` is no limit, and a budget may be ``"20M"``.
        time_limit: For all rows together.
        gap, seed, threads, executor: As in ``solve``.
        progress: Called with a ``SweepProgress``. Returning true ends the sweep.

    Raises:
        Interrupted: On Ctrl-C, with the rows so far in ``.sweep``.
    """
    end = time.monotonic() + settings.seconds(time_limit)
    settings.check_progress(progress)
    market_of(instance)
    levels = _levels(field, factors, values)
    markets = (_limited if field in LIMITS else _scaled)(instance, field, levels)
    order = list(markets)

    def tell(row: int, step: Progress) -> bool | None:
        level: dict[str, Any] = {"value" if field in LIMITS else "factor": order[row]}
        place = SweepProgress(**vars(step), row=row + 1, rows=len(order), **level)
        return progress(place) if progress else None

    options = {"gap": gap, "seed": seed, "threads": threads, "executor": executor}
    found, ctrl_c = _solve_all(list(markets.values()), end, tell if progress else None, options)
    results = dict(zip(order, found, strict=False))
    reached = tuple(level for level in levels if level in results)
    rows = tuple(results[level] for level in reached)
    done = Sweep(field, (), rows, reached) if field in LIMITS else Sweep(field, reached, rows)
    if ctrl_c:
        raise SweepInterrupted(done, found[-1])
    return done


def _levels(field: str, factors: object, values: object) -> list[float]:
    """The factors or the values, whichever the field takes, as numbers."""
    check_keys([field], (*COSTS, *LIMITS), "field")
    name, given, other = (
        ("values", values, factors) if field in LIMITS else ("factors", factors, values)
    )
    if given is None or other is not None:
        raise InputError(
            f"{field} is swept over {name} alone: a cost takes factors, and a limit or the budget "
            f"takes values"
        )
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise InputError(f"{name}: expected a list of numbers, got {shown(given)}")
    if not (entries := list(islice(given, _MOST_ROWS + 1))):
        raise InputError(f"{name}: expected at least one number")
    if len(entries) > _MOST_ROWS:
        raise InputError(f"{name}: expected at most {_MOST_ROWS:,} numbers; each is a solve")
    if field in COSTS:
        return [settings.not_negative(factor, name) for factor in entries]
    with reading(name):
        limits = [
            budget(v) if field == "leader_budget" else fields.limit(v, field) for v in entries
        ]
    return [math.inf if limit is None else limit for limit in limits]


def _limited(instance: Instance, field: str, values: list[float]) -> dict[float, Instance]:
    """From the tightest limit to the loosest, so that each plan is legal in the next."""
    markets = {}
    for value in sorted(set(values)):
        with reading(f"{field} of {level_text(value)}"):
            markets[value] = instance.replace(**{field: value})
    return markets


def _scaled(instance: Instance, field: str, factors: list[float]) -> dict[float, Instance]:
    """From the hardest for the Leader to the easiest, so that each plan is legal in the next."""
    cost = getattr(instance, field)
    priced = (cost > 0) & np.isfinite(cost)
    if not priced.any():
        warn(f"{field}: is free or unavailable at every site, so no factor changes it")
    markets = {}
    for factor in sorted(set(factors), reverse=field in ("leader_cost", "protection_cost")):
        with reading(f"{field} times {factor:g}"), np.errstate(all="ignore"):
            scaled = {field: np.where(priced, cost * factor, cost)}
            markets[factor] = instance if factor == 1 else instance.replace(**scaled)
    return markets


def _solve_all(
    markets: list[Instance],
    end: float,
    tell: Callable[[int, Progress], bool | None] | None,
    options: dict[str, Any],
) -> tuple[list[Result], bool]:
    """The results of as many of the markets as were reached, and whether Ctrl-C ended the work.

    ``end`` is on the monotonic clock, and ``tell`` gets a market's position with its progress.
    """
    results: list[Result] = []
    reserve = _LOOKING_BACK * (end - time.monotonic())
    try:
        for row, market in enumerate(markets):
            seconds = _part(end, len(markets) - row, reserve)
            start = _legal(results[-1], market) if results else None
            progress = tell and partial(tell, row)
            results.append(
                solve(market, time_limit=seconds, initial=start, progress=progress, **options)
            )
            if results[-1].status == Status.INTERRUPTED:
                return results, False
            results[-1] = with_baseline(results[-1], _part(end, len(markets) - row))
        _look_back(results, end)
    except Interrupted as interruption:
        return [*results, interruption.result], True
    except KeyboardInterrupt:
        if not results:
            raise
        return results, True
    return results, False


def _part(end: float, runs: int, reserve: float = 0) -> float | None:
    """An even share of the time that is left."""
    return None if end == math.inf else max(0, end - reserve - time.monotonic()) / runs


def _legal(neighbour: Result, market: Instance) -> Outcome | None:
    """The neighbour's outcome, unless its plan is barred or over the budget in this market."""
    try:
        market.check_plan(neighbour.outcome.plan, neighbour.outcome.protected)
    except InputError:
        return None
    return neighbour.outcome


def _look_back(results: list[Result], end: float) -> None:
    """Lets each run that ran out of time take the plan of the next, if that earns more."""
    for at in reversed(range(len(results) - 1)):
        result = results[at]
        market, own = result.outcome.instance, result.outcome
        later = _legal(results[at + 1], market)
        if later and result.status == Status.TIME_LIMIT:
            seconds = _part(end, at + 1)
            other = evaluate(market, later.plan, protected=later.protected, time_limit=seconds)
            if other.exact and (not own.exact or other.leader_profit > own.leader_profit):
                results[at] = _with_outcome(result, other)


def _with_outcome(result: Result, outcome: Outcome) -> Result:
    """The bounds still hold. A region stays proved only if it earns what it did."""
    regions = []
    for region in result.regions:
        profit = profits_among(outcome, region.sites)[0]
        proved = region.proved and profit == region.leader_profit == region.upper_bound
        regions.append(replace(region, leader_profit=profit, proved=proved))
    profit, bound = outcome.leader_profit, result.upper_bound
    found = Progress(result.statistics.seconds, profit, bound, "search")
    return replace(
        result,
        outcome=outcome,
        gap=relative_gap(profit, bound),
        history=(*result.history, found),
        estimate=None,
        regions=tuple(regions),
    )
