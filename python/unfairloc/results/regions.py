"""A result region by region."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from unfairloc.results.breakdown import finished
from unfairloc.results.change import comparable, net
from unfairloc.results.spending import tidy
from unfairloc.results.table import Cell, Table
from unfairloc.results.view import OutcomeView

_COLUMNS = (
    *("around", "sites", "leader_sites", "follower_sites", "leader_demand", "follower_demand"),
    *("leader_profit", "follower_profit", "upper_bound", "status"),
)


@dataclass(frozen=True)
class Region:
    """Sites that share no customer with any others, and the Leader's prospects among them.

    Under a ``leader_limit`` or a budget, the bound and the proof may hold only for what the rest of
    the plan leaves of it.

    Attributes:
        sites: The indices of the region's sites.
        leader_profit: What the result's plan earns there.
        upper_bound: No plan earns more there.
        proved: Whether the region's part of the plan is proved to be the best.

    Examples:
        >>> result = ul.solve(ul.generate("towns", 6, 1))
        >>> all(region.proved for region in result.regions)
        True
    """

    sites: tuple[int, ...]
    leader_profit: float
    upper_bound: float
    proved: bool


def profits_among(outcome: OutcomeView, sites: Iterable[int]) -> tuple[float, float]:
    """What these sites add to the Leader's profit and to the Follower's."""
    instance, among = outcome.instance, set(sites)

    def profit(trading: tuple[int, ...], **paid: tuple[int, ...]) -> float:
        units = int(outcome.trade.revenue[list(among.intersection(trading))].sum())
        costs = (instance.cost_of(cost, among.intersection(where)) for cost, where in paid.items())
        return tidy(instance, net(instance.scale.amount(units), *costs))

    return (
        profit(outcome.standing, leader_cost=outcome.plan, protection_cost=outcome.protected),
        profit(outcome.opened, follower_cost=outcome.opened, closing_cost=outcome.closed),
    )


def region_table(
    outcome: OutcomeView,
    baseline: OutcomeView | None,
    today: OutcomeView | None,
    regions: Sequence[Region],
    whole: Region | None,
    worst: OutcomeView | None,
) -> Table:
    """A row for each label of ``instance.site_regions``. ``whole`` is what is proved of all."""
    groups: dict[int, list[int]] = {}
    for site, label in enumerate(outcome.instance.site_regions.tolist()):
        groups.setdefault(label, []).append(site)
    parts = [groups[label] for label in range(len(groups))]
    solved = {frozenset(region.sites): region for region in (*filter(None, [whole]), *regions)}
    rows = [(*_row(outcome, part), *_bound(solved.get(frozenset(part)), whole)) for part in parts]
    columns = {name: [row[at] for row in rows] for at, name in enumerate(_COLUMNS)}
    if before := comparable(outcome, baseline):
        idle = [profits_among(before, part)[0] for part in parts]
        now = (profits_among(outcome, part)[0] for part in parts)
        columns["gain"] = list(map(net, now, idle))
        columns["baseline_profit"] = list(idle)
        if today:
            columns["today_profit"] = [profits_among(today, part)[0] for part in parts]
    if worst:
        columns["worst_profit"] = [profits_among(worst, part)[0] for part in parts]
    return finished(outcome, {"region": list(range(len(rows))), **columns})


def _row(outcome: OutcomeView, sites: list[int]) -> tuple[Cell, ...]:
    trade, among = outcome.trade, frozenset(sites)
    parties = [sorted(among.intersection(own)) for own in (outcome.standing, outcome.opened)]
    return (
        outcome.instance.site_names[sites[np.argmax(trade.revenue[sites])]],
        len(sites),
        *map(len, parties),
        *(float(trade.demand[own].sum()) for own in parties),
        *profits_among(outcome, sites),
    )


def _bound(region: Region | None, whole: Region | None) -> tuple[Cell, Cell]:
    """A region has a bound of its own only if the run solved it apart."""
    if whole is None:
        return None, None
    return region.upper_bound if region else None, "proved" if (region or whole).proved else "open"
