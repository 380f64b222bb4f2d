"""An outcome site by site and customer by customer."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from unfairloc.results.change import comparable, taken_from_own
from unfairloc.results.margins import closing_margins
from unfairloc.results.table import Cell, Table
from unfairloc.results.view import OutcomeView, Store, spending_of
from unfairloc.values.arrays import Array

OWNERS = ("nobody", "leader", "follower")  # in the order of the core's codes


def site_table(
    outcome: OutcomeView,
    margins: bool,
    time_limit: float | None,
    baseline: OutcomeView | None = None,
    today: OutcomeView | None = None,
    worths: Mapping[int, Mapping[str, Cell]] | None = None,
) -> Table:
    """The Leader's stores, then the Follower's. A site that changes hands has a row for each.

    ``worths`` has more cells for the sites that the Leader opens or shuts.
    """
    instance, trade, stores = outcome.instance, outcome.trade, outcome.stores
    sites = np.array([store.site for store in stores], dtype=np.intp)
    states = np.array([store.state for store in stores], dtype=str)
    planned, shut = np.arange(len(sites)) < len(outcome.plan), states == "shut"
    protected, trading = states == "protected", ~shut & (states != "closed")
    held, served, demand, revenue = (
        np.where(trading, totals[sites], 0)
        for totals in (trade.held, trade.served, trade.demand, trade.revenue)
    )
    cost = np.where(planned, instance.leader_cost[sites], instance.follower_cost[sites])
    closing = np.where(protected, math.inf, instance.closing_cost[sites])
    extra = [(worths or {}).get(one.site, {}) if one.owner == "leader" else {} for one in stores]
    keys = dict.fromkeys(key for cells in extra for key in cells)
    columns: dict[str, list[Cell]] = {
        "site": [instance.site_names[site] for site in sites],
        "owner": [store.owner for store in stores],
        "state": states.tolist(),
        **({"change": list(map(_change, stores))} if instance.existing else {}),
        **{key: [cells.get(key) for cells in extra] for key in keys},
        "held": held.tolist(),
        "served": served.tolist(),
        "revenue": instance.scale.amounts(revenue).tolist(),
        "opening_cost": np.where(shut, 0, cost).tolist(),
        "protection_cost": np.where(protected, instance.protection_cost[sites], 0).tolist(),
        "closing_cost": _only(planned, closing),
    }
    if margins:
        blank = [None] * (len(sites) - len(outcome.plan))
        columns["closing_margin"] = [*closing_margins(outcome, time_limit), *blank]
    if instance.demand is not None:
        columns["demand"] = demand.tolist()
    columns["region"] = instance.site_regions[sites].tolist()

    def earned(other: OutcomeView) -> list[Cell]:
        """What each store earns the same party in another outcome."""
        ours, theirs = (np.isin(sites, own) for own in (other.standing, other.opened))
        units = other.trade.revenue[sites] * np.where(planned | shut, ours, theirs)
        return list(other.instance.scale.amounts(units).tolist())

    if before := comparable(outcome, baseline):
        new = planned & np.isin(sites, outcome.added)
        columns["baseline_revenue"] = earned(before)
        columns["taken_from_own"] = _only(new, taken_from_own(outcome, before)[sites])
        columns |= {"today_revenue": earned(today)} if today else {}
    return finished(outcome, columns)


def _change(store: Store) -> str:
    return "shut" if store.state == "shut" else "kept" if store.old else "new"


def _only(rows: Array, values: Array) -> list[Cell]:
    return [value if wanted else None for wanted, value in zip(rows, values.tolist(), strict=True)]


def customer_table(outcome: OutcomeView, baseline: OutcomeView | None = None) -> Table:
    """Every customer, in the instance's order."""
    columns: dict[str, list[Cell]] = {"customer": list(outcome.instance.customer_names)}
    columns |= _service(outcome)
    if before := comparable(outcome, baseline):
        service = _service(before)
        columns |= {f"baseline_{key}": service[key] for key in service if key != "favourite"}
    return finished(outcome, columns)


def _service(outcome: OutcomeView) -> dict[str, list[Cell]]:
    assignment = outcome.assignment
    names = (*outcome.instance.site_names, None)  # index -1 is no site
    if spending := spending_of(outcome):
        ours, theirs = map(outcome.instance.scale.amounts, spending.customer_revenues())
        return {
            "favourite": [names[site] for site in assignment.favourite.tolist()],
            "leader_share": spending.leader.tolist(),
            "follower_share": spending.follower.tolist(),
            "leader_revenue": ours.tolist(),
            "follower_revenue": theirs.tolist(),
        }
    return {
        "owner": [OWNERS[code] for code in assignment.owner.tolist()],
        "favourite": [names[site] for site in assignment.favourite.tolist()],
        "server": [names[site] for site in assignment.server.tolist()],
        "revenue": assignment.revenue.tolist(),
    }


def finished(outcome: OutcomeView, columns: dict[str, list[Cell]]) -> Table:
    """A table travels without its outcome, so the rows of an estimate carry the warning."""
    if not outcome.exact:
        columns["note"] = ["estimate"] * max(map(len, columns.values()))
    return Table(columns, outcome.instance.sources)
