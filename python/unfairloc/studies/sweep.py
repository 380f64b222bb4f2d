"""How the best plan changes with a cost, a limit, the budget or the uncertainty."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc.errors import InputError, Interrupted
from unfairloc.leader.driver import Call, new_run
from unfairloc.market.instance import Instance, market_of
from unfairloc.market.money import COSTS, budget
from unfairloc.market.rules import LIMITS
from unfairloc.market.uncertainty import checked_share
from unfairloc.results.result import Progress, Result
from unfairloc.studies.sweep_result import Sweep as Sweep
from unfairloc.studies.sweep_result import level_text
from unfairloc.studies.sweep_rows import solve_rows
from unfairloc.studies.uncertain.safety import sweep_uncertainty
from unfairloc.values import fields, settings
from unfairloc.values.params import Params
from unfairloc.values.paths import reading
from unfairloc.values.wording import check_keys, shown, warn

if TYPE_CHECKING:
    from distributed import Client

FIELDS = (*COSTS, *LIMITS, "uncertainty")

_LEADER_LIMITS = ("leader_limit", "leader_budget")
_MOST_ROWS = 10_000


@dataclass(frozen=True)
class SweepProgress(Progress):
    """The bounds in one row of a sweep, as its ``progress`` function gets them.

    Attributes:
        factor: The row's factor, in a sweep of a cost.
        row: The row's position, from 1, in the order in which the sweep keeps its markets.
        rows: How many different markets the sweep has.
        value: The row's value, in a sweep of a limit, the budget or the uncertainty.

    Example:
        >>> rows = set()
        >>> market = ul.generate("city", 8, 1)
        >>> _ = ul.sweep(market, "closing_cost", [1, 2], progress=lambda now: rows.add(now.factor))
        >>> sorted(rows)
        [1.0, 2.0]
    """

    factor: float = 1
    row: int = 1
    rows: int = 1
    value: float | None = None


class SweepInterrupted(Interrupted):
    """Ctrl-C during ``sweep``. ``sweep`` holds every row as it stands, and ``result`` one."""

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
    params: Params | None = None,
) -> Sweep:
    """Solves the market at each factor on a cost, or at each value of a limit or the budget.

    The rows are solved side by side, and pass their plans and bounds to one another.

    Args:
        instance: The market.
        field: What changes from row to row. With ``factors`` it is ``"closing_cost"``,
            ``"leader_cost"``, ``"follower_cost"`` or ``"protection_cost"``. With ``values`` it is
            ``"leader_budget"``, ``"leader_limit"``, ``"follower_limit"``, or ``"uncertainty"``, for
            which each row is a ``solve_robust``.
        factors: The numbers by which the cost is multiplied, from 0 to infinity. What is free or
            unavailable stays so at any factor.
        values: The values, as ``Instance`` takes them. ``None`` means no limit, and a budget may be
            text such as ``"20M"``.
        time_limit: The seconds for all rows together. A row that they do not suffice for gets the
            plan of another row. Every row's market is built in any case, which for a factor takes
            as long as ``Instance.replace``.
        gap: A row is done once its profit and its bound are this close, as a share of the larger.
        seed: The seed of the search's random choices.
        threads: How many threads to use. The default is all usable cores.
        progress: A function that is called with a ``SweepProgress``. If it returns true, the sweep
            ends.
        executor: Where the work runs, as in ``solve``.
        params: The solver's settings.

    Returns:
        A result for each factor or value, in the order given, with tables that compare them.

    Raises:
        InputError: If the field is unknown, if it takes the other kind of numbers, or if some row's
            market is not valid, as when the required sites no longer fit its budget.
        Interrupted: On Ctrl-C. Its ``sweep`` attribute holds every row as it stands; of a sweep of
            the uncertainty, it holds only the highest levels, which are solved first.

    Example:
        >>> rows = ul.sweep(ul.generate("towns", 12, 1), "leader_limit", values=[0, 1, 2])
        >>> [len(result.outcome.plan) for result in rows.results]
        [0, 1, 2]
    """
    run = new_run(time_limit, gap, params, progress)
    market_of(instance)
    levels = _levels(field, factors, values)
    uncertain = field == "uncertainty"
    markets = (
        {} if uncertain else (_limited if field in LIMITS else _scaled)(instance, field, levels)
    )
    order = list(markets) or sorted(set(levels))

    def tell(row: int, step: Progress) -> bool | None:
        level: dict[str, Any] = {"factor" if field in COSTS else "value": order[row]}
        place = SweepProgress(**vars(step), row=row + 1, rows=len(order), **level)
        return progress(place) if progress else None

    run.progress = tell if progress else None
    call = Call({"method": "solve", "gap": run.gap}, seed, threads, executor)
    if uncertain:
        safety, ctrl_c = sweep_uncertainty(instance, levels, run, call)
        if ctrl_c:
            raise SweepInterrupted(safety, safety.results[-1]) from None
        return safety
    found, ctrl_c = solve_rows(run, list(markets.values()), call, field in _LEADER_LIMITS)
    rows = tuple(found[order.index(level)] for level in levels)
    done = (
        Sweep(field, (), rows, tuple(levels))
        if field in LIMITS
        else Sweep(field, tuple(levels), rows)
    )
    if ctrl_c:
        raise SweepInterrupted(done, found[-1]) from None
    return done


def _levels(field: str, factors: object, values: object) -> list[float]:
    """The factors or the values, whichever the field takes, as numbers."""
    check_keys([field], FIELDS, "field")
    name, given, other = (
        ("factors", factors, values) if field in COSTS else ("values", values, factors)
    )
    if given is None or other is not None:
        raise InputError(
            f"{field} is swept over {name} alone: a cost takes factors, and a limit, the budget "
            f"or the uncertainty takes values"
        )
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise InputError(f"{name}: expected a list of numbers, got {shown(given)}")
    if not (entries := list(islice(given, _MOST_ROWS + 1))):
        raise InputError(f"{name}: expected at least one number")
    if len(entries) > _MOST_ROWS:
        raise InputError(f"{name}: expected at most {_MOST_ROWS:,} numbers; each is a solve")
    if field in COSTS:
        return [settings.not_negative(factor, name) for factor in entries]
    if field == "uncertainty":
        return [checked_share(share, name) for share in entries]
    with reading(name):
        limits = [
            budget(v) if field == "leader_budget" else fields.limit(v, field) for v in entries
        ]
    return [math.inf if limit is None else limit for limit in limits]


def _limited(instance: Instance, field: str, values: list[float]) -> dict[float, Instance]:
    """From the tightest limit to the loosest: neighbours pass plans to each other."""
    markets = {}
    for value in sorted(set(values)):
        with reading(f"{field} of {level_text(value)}"):
            limit: dict[str, Any] = {field: value}
            markets[value] = instance.replace(**limit)
    return markets


def _scaled(instance: Instance, field: str, factors: list[float]) -> dict[float, Instance]:
    """From the hardest for the Leader to the easiest: neighbours pass plans to each other."""
    cost = getattr(instance, field)
    priced = (cost > 0) & np.isfinite(cost)
    if not priced.any():
        warn(f"{field}: is free or unavailable at every site, so no factor changes it")
    markets = {}
    for factor in sorted(set(factors), reverse=field in ("leader_cost", "protection_cost")):
        with reading(f"{field} times {factor:g}"), np.errstate(all="ignore"):
            scaled: dict[str, Any] = {field: np.where(priced, cost * factor, cost)}
            markets[factor] = instance if factor == 1 else instance.replace(**scaled)
    return markets
