"""A result region by region."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from unfairloc.results.breakdown import finished, net
from unfairloc.results.table import Cell, Table

if TYPE_CHECKING:
    from unfairloc.results.outcome import Outcome
    from unfairloc.results.result import Region, Result

_COLUMNS = (
    *("around", "sites", "leader_sites", "follower_sites", "leader_demand", "follower_demand"),
    *("leader_profit", "follower_profit", "upper_bound", "status"),
)


def profits_among(outcome: Outcome, sites: Iterable[int]) -> tuple[float, float]:
    """What these sites add to the Leader's profit and to the Follower's."""
    instance, among = outcome.instance, set(sites)

    def profit(trading: tuple[int, ...], **paid: tuple[int, ...]) -> float:
        units = int(outcome.trade.revenue[list(among.intersection(trading))].sum())
        costs = (instance.cost_of(cost, among.intersection(where)) for cost, where in paid.items())
        return net(instance.scale.amount(units), *costs)

    return (
        profit(outcome.standing, leader_cost=outcome.plan, protection_cost=outcome.protected),
        profit(outcome.opened, follower_cost=outcome.opened, closing_cost=outcome.closed),
    )


def region_table(result: Result) -> Table:
    """A row for each label of ``instance.site_regions``."""
    groups: dict[int, list[int]] = {}
    for site, label in enumerate(result.outcome.instance.site_regions.tolist()):
        groups.setdefault(label, []).append(site)
    solved = {frozenset(region.sites): region for region in result.regions}
    rows = [_row(result, groups[label], solved) for label in range(len(groups))]
    columns = {name: [row[at] for row in rows] for at, name in enumerate(_COLUMNS)}
    return finished(result.outcome, {"region": list(range(len(rows))), **columns})


def _row(
    result: Result, sites: list[int], solved: Mapping[frozenset[int], Region]
) -> tuple[Cell, ...]:
    outcome, trade, among = result.outcome, result.outcome.trade, frozenset(sites)
    parties = [sorted(among.intersection(own)) for own in (outcome.standing, outcome.opened)]
    return (
        outcome.instance.site_names[sites[np.argmax(trade.revenue[sites])]],
        len(sites),
        *map(len, parties),
        *(float(trade.demand[own].sum()) for own in parties),
        *profits_among(outcome, sites),
        *_bound(result, len(sites), solved.get(among)),
    )


def _bound(result: Result, size: int, region: Region | None) -> tuple[Cell, Cell]:
    """A region has a bound of its own only if the run solved it apart."""
    if result.status == "evaluated":
        return None, None
    if region:
        return region.upper_bound, "proved" if region.proved else "open"
    bound = result.upper_bound if size == result.outcome.instance.num_sites else None
    return bound, "proved" if result.status == "optimal" else "open"
