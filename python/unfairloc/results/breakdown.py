"""An outcome site by site and customer by customer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from unfairloc.results.margins import closing_margins
from unfairloc.results.table import Cell, Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from unfairloc.market.instance import Instance
    from unfairloc.results.outcome import Outcome
    from unfairloc.values.arrays import Array, Floats

OWNERS = ("nobody", "leader", "follower")  # in the order of the core's codes


@dataclass(frozen=True, eq=False)
class Trade:
    """Arrays over all sites: customers held and served, demand served, revenue in exact units."""

    held: NDArray[np.int64]
    served: NDArray[np.int64]
    demand: Floats
    revenue: NDArray[np.int64]

    @classmethod
    def of(cls, instance: Instance, favourite: Array, server: Array, revenue: Array) -> Trade:
        """The totals of an assignment."""

        def total(sites: Array, amounts: Array) -> Array:
            totals = np.zeros(instance.num_sites + 1, amounts.dtype)  # index -1 takes "no site"
            np.add.at(totals, sites, amounts)
            return totals[:-1]

        ones = np.ones(len(server), np.int64)
        counts = total(favourite, ones), total(server, ones)
        return cls(*counts, total(server, weights(instance)), total(server, revenue))


def weights(instance: Instance) -> Floats:
    """Each customer's demand; 1 where the instance was given as matrices and so has none."""
    return np.ones(instance.num_customers) if instance.demand is None else instance.demand


def net(income: float, *costs: float) -> float:
    """By their decimals, so that 0.3 less 0.1 is 0.2."""
    return float(Decimal(repr(income)) - sum(Decimal(repr(cost)) for cost in costs))


def site_table(outcome: Outcome, margins: bool, time_limit: float | None) -> Table:
    """The Leader's sites, then the Follower's. A site that changes hands has a row for each."""
    instance, trade = outcome.instance, outcome.trade
    sites = np.array([*outcome.plan, *outcome.opened], dtype=np.intp)
    leads = np.arange(len(sites)) < len(outcome.plan)
    closed = leads & np.isin(sites, outcome.closed)
    protected = leads & np.isin(sites, outcome.protected)
    held, served, demand, revenue = (
        np.where(closed, 0, totals[sites])
        for totals in (trade.held, trade.served, trade.demand, trade.revenue)
    )
    cost = np.where(leads, instance.leader_cost[sites], instance.follower_cost[sites])
    protection = np.where(protected, instance.protection_cost[sites], 0)
    states = np.select([closed, protected, leads], ["closed", "protected", "standing"], "opened")
    blank: list[Cell] = [None] * len(outcome.opened)
    columns: dict[str, list[Cell]] = {
        "site": [instance.site_names[site] for site in sites],
        "owner": np.where(leads, "leader", "follower").tolist(),
        "state": states.tolist(),
        "held": held.tolist(),
        "served": served.tolist(),
        "revenue": instance.scale.amounts(revenue).tolist(),
        "opening_cost": cost.tolist(),
        "protection_cost": protection.tolist(),
        "closing_cost": np.where(protected, math.inf, instance.closing_cost[sites])[leads].tolist()
        + blank,
    }
    if margins:
        columns["closing_margin"] = [*closing_margins(outcome, time_limit), *blank]
    if instance.demand is not None:
        columns["demand"] = demand.tolist()
    columns["region"] = instance.site_regions[sites].tolist()
    return finished(outcome, columns)


def customer_table(outcome: Outcome) -> Table:
    """Every customer, in the instance's order."""
    assignment = outcome.assignment
    names = (*outcome.instance.site_names, None)  # index -1 is no site
    columns: dict[str, list[Cell]] = {
        "customer": list(outcome.instance.customer_names),
        "owner": [OWNERS[code] for code in assignment.owner.tolist()],
        "favourite": [names[site] for site in assignment.favourite.tolist()],
        "server": [names[site] for site in assignment.server.tolist()],
        "revenue": assignment.revenue.tolist(),
    }
    return finished(outcome, columns)


def finished(outcome: Outcome, columns: dict[str, list[Cell]]) -> Table:
    """A table travels without its outcome, so the rows of an estimate carry the warning."""
    if not outcome.exact:
        columns["note"] = ["estimate"] * max(map(len, columns.values()))
    return Table(columns, outcome.instance.sources)
