"""How the best plan changes with a cost."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from unfairloc.disk.source import reading
from unfairloc.errors import InputError, Interrupted
from unfairloc.follower.evaluation import evaluate
from unfairloc.leader.solving import solve
from unfairloc.market.instance import Instance, market_of
from unfairloc.market.money import COSTS
from unfairloc.results.outcome import Outcome
from unfairloc.results.regions import profits_among
from unfairloc.results.result import Progress, Result, Status, relative_gap
from unfairloc.results.summary import heading
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import fields, listing, percent, share
from unfairloc.values import settings
from unfairloc.values.wording import check_keys, shown, warn

if TYPE_CHECKING:
    from distributed import Client

_LOOKING_BACK = 0.05  # of the time limit, for trying each plan at the factor solved before it


@dataclass(frozen=True)
class SweepProgress(Progress):
    """The bounds at one ``factor``, which is ``row`` (from 1) of ``rows`` in order of solving."""

    factor: float = 1
    row: int = 1
    rows: int = 1


@dataclass(frozen=True)
class Sweep:
    """The best plan at each factor on one cost.

    Attributes:
        field: The cost.
        factors, results: In the order given; after an interruption, only those reached.
    """

    field: str
    factors: tuple[float, ...]
    results: tuple[Result, ...]

    @property
    def always(self) -> tuple[int, ...]:
        """The sites that are in every plan."""
        plans = [set(result.outcome.plan) for result in self.results]
        return tuple(sorted(set.intersection(*plans)))

    def table(self) -> Table:
        """A row for each factor."""
        rows = [_row(*row) for row in zip(self.factors, self.results, strict=True)]
        columns = {column: [row[column] for row in rows] for column in rows[0]}
        return Table(columns, self._instance.sources)

    def site_table(self) -> Table:
        """A row for each site of any plan, the most used first, with 1 under its plans' factors."""
        uses = np.zeros((len(self.results), self._instance.num_sites), int)
        for row, result in zip(uses, self.results, strict=True):
            row[list(result.outcome.plan)] = 1
        plans = uses.sum(axis=0)
        sites = np.argsort(-plans, kind="stable")[: np.count_nonzero(plans)]
        columns = {
            f"at {f!r}".removesuffix(".0"): uses[at, sites].tolist()
            for at, f in enumerate(self.factors)
        }
        names = [self._instance.site_names[site] for site in sites]
        columns = {"site": names, "plans": plans[sites].tolist(), **columns}
        return Table(columns, self._instance.sources)

    @property
    def _instance(self) -> Instance:
        return self.results[0].outcome.instance

    def __str__(self) -> str:
        table = self.table()
        brief = {column: table[column] for column in list(table)[:6]}
        brief["share"] = tuple(share(result.outcome.shares.leader) for result in self.results)
        brief["proof"] = tuple(map(_proof, self.results))
        common = fields([("In every plan", listing(self._instance.site_names, self.always))])
        return f"{heading(self._instance)}; factors on {self.field}\n{Table(brief)}\n\n{common}"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


class SweepInterrupted(Interrupted):
    """Ctrl-C during ``sweep``. ``sweep`` holds the rows so far, and ``result`` the last of them."""

    def __init__(self, sweep: Sweep, result: Result) -> None:
        super().__init__(result)
        self.args = (sweep, result)  # from which it is rebuilt when unpickled
        self.sweep = sweep


def sweep(
    instance: Instance,
    field: str,
    factors: Iterable[float],
    *,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[SweepProgress], bool | None] | None = None,
    executor: Executor | Client | None = None,
) -> Sweep:
    """Solves the market with one cost times each factor, each run from its neighbour's plan.

    Args:
        instance: The market.
        field: ``"closing_cost"``, ``"leader_cost"``, ``"follower_cost"`` or ``"protection_cost"``.
        factors: Numbers from 0 to infinity. What is free or unavailable stays so at any factor.
        time_limit: For all factors together. What one leaves over goes to the next.
        gap, seed, threads, executor: As in ``solve``: each run in turn has all the workers.
        progress: Called with a ``SweepProgress``. Returning true ends the sweep.

    Raises:
        Interrupted: On Ctrl-C, with the rows so far in ``.sweep``.
    """
    limit = settings.seconds(time_limit)
    settings.check_progress(progress)
    end = time.monotonic() + limit
    given = _factors(factors)
    markets = _markets(instance, field, given)
    best = partial(solve, gap=gap, seed=seed, threads=threads, executor=executor)
    results: dict[float, Result] = {}

    def so_far() -> Sweep:
        reached = tuple(factor for factor in given if factor in results)
        return Sweep(field, reached, tuple(results[factor] for factor in reached))

    last = None
    try:
        for row, (factor, market) in enumerate(markets.items()):
            tell = progress and partial(_tell, progress, factor, row + 1, len(markets))
            seconds = _part(end, len(markets) - row, _LOOKING_BACK * limit)
            start = _legal(last, market) if last else None
            results[factor] = last = best(market, time_limit=seconds, initial=start, progress=tell)
            if last.status == Status.INTERRUPTED:
                return so_far()
        _look_back(results, end)
    except Interrupted as interruption:
        results[factor] = interruption.result
        raise SweepInterrupted(so_far(), interruption.result) from None
    except KeyboardInterrupt:
        if last is None:
            raise
        raise SweepInterrupted(so_far(), last) from None
    return so_far()


def _factors(factors: object) -> list[float]:
    if isinstance(factors, str | bytes) or not np.iterable(factors):
        raise InputError(f"factors: expected a list of numbers, got {shown(factors)}")
    given = [settings.not_negative(factor, "factors") for factor in factors]
    if not given:
        raise InputError("factors: expected at least one number")
    return given


def _markets(instance: Instance, field: str, factors: list[float]) -> dict[float, Instance]:
    """From the hardest for the Leader to the easiest, so that each plan is legal in the next."""
    market_of(instance)
    check_keys([field], COSTS, "cost")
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


def _part(end: float, runs: int, reserve: float = 0) -> float | None:
    """An even share of the time that is left."""
    return None if end == math.inf else max(0, end - reserve - time.monotonic()) / runs


def _tell(
    progress: Callable[[SweepProgress], bool | None],
    factor: float,
    row: int,
    rows: int,
    step: Progress,
) -> bool | None:
    return progress(SweepProgress(**vars(step), factor=factor, row=row, rows=rows))


def _legal(neighbour: Result, market: Instance) -> Outcome | None:
    """The neighbour's outcome, unless its plan is barred or over the budget in this market."""
    try:
        market.check_plan(neighbour.outcome.plan, neighbour.outcome.protected)
    except InputError:
        return None
    return neighbour.outcome


def _look_back(results: dict[float, Result], end: float) -> None:
    """Lets each run that ran out of time take the plan of the next, if that earns more."""
    order = list(results)
    for at in reversed(range(len(order) - 1)):
        result = results[order[at]]
        market, own = result.outcome.instance, result.outcome
        later = _legal(results[order[at + 1]], market)
        if later and result.status == Status.TIME_LIMIT:
            seconds = _part(end, at + 1)
            other = evaluate(market, later.plan, protected=later.protected, time_limit=seconds)
            if other.exact and (not own.exact or other.leader_profit > own.leader_profit):
                results[order[at]] = _with_outcome(result, other)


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


def _row(factor: float, result: Result) -> dict[str, Cell]:
    outcome = result.outcome
    return {
        "factor": factor,
        "leader_profit": outcome.leader_profit,
        "follower_profit": outcome.follower_profit,
        "leader_sites": len(outcome.plan),
        "closed": len(outcome.closed),
        "follower_sites": len(outcome.opened),
        "protected": len(outcome.protected),
        "leader_share": outcome.shares.leader,
        "follower_share": outcome.shares.follower,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "status": str(result.status),
        "exact": str(outcome.exact).lower(),
    }


def _proof(result: Result) -> str:
    if not result.outcome.exact:
        return "estimate"
    return "optimal" if result.status == Status.OPTIMAL else f"gap {percent(result.gap)}"
