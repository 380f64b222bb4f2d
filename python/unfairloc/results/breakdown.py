"""An outcome site by site and customer by customer."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from unfairloc import _core
from unfairloc.results.table import Cell, Table
from unfairloc.values import settings

if TYPE_CHECKING:
    from unfairloc.results.outcome import Outcome

_OWNERS = ("nobody", "leader", "follower")  # in the order of the core's codes


def site_table(outcome: Outcome, margins: bool, time_limit: float | None) -> Table:
    """The Leader's sites, then the Follower's. A site that changes hands has a row for each."""
    instance, market = outcome.instance, outcome.instance.market
    sites = np.array([*outcome.plan, *outcome.opened], dtype=np.intp)
    leads = np.arange(len(sites)) < len(outcome.plan)
    closed = leads & np.isin(sites, outcome.closed)
    protected = leads & np.isin(sites, outcome.protected)
    held, served, revenue = np.where(closed, 0, _trade(outcome)[:, sites])
    cost = np.where(leads, market.leader_cost[sites], market.follower_cost[sites])
    protection = np.where(protected, market.protection_cost[sites], 0)
    states = np.select([closed, protected, leads], ["closed", "protected", "standing"], "opened")
    blank: list[Cell] = [None] * len(outcome.opened)
    columns: dict[str, list[Cell]] = {
        "site": [instance.site_names[site] for site in sites],
        "owner": np.where(leads, "leader", "follower").tolist(),
        "state": states.tolist(),
        "held": held.tolist(),
        "served": served.tolist(),
        "revenue": instance.scale.amounts(revenue).tolist(),
        "opening_cost": instance.scale.amounts(cost).tolist(),
        "protection_cost": instance.scale.amounts(protection).tolist(),
        "closing_cost": np.where(protected, math.inf, instance.closing_cost[sites])[leads].tolist()
        + blank,
    }
    if margins:
        columns["closing_margin"] = _margins(outcome, time_limit) + blank
    return _finished(outcome, columns)


def customer_table(outcome: Outcome) -> Table:
    """Every customer, in the instance's order."""
    assignment = outcome.assignment
    names = (*outcome.instance.site_names, None)  # index -1 is no site
    columns: dict[str, list[Cell]] = {
        "customer": list(outcome.instance.customer_names),
        "owner": [_OWNERS[code] for code in assignment.owner.tolist()],
        "favourite": [names[site] for site in assignment.favourite.tolist()],
        "server": [names[site] for site in assignment.server.tolist()],
        "revenue": assignment.revenue.tolist(),
    }
    return _finished(outcome, columns)


def _trade(outcome: Outcome) -> np.ndarray[tuple[int, ...], np.dtype[np.int64]]:
    """Three rows over all sites: customers held, customers served, and revenue in exact units."""
    _, favourite, server, revenue = outcome.instance.assign(outcome.play)
    totals = np.zeros((3, outcome.instance.num_sites + 1), np.int64)  # index -1 takes "no site"
    np.add.at(totals[0], favourite, 1)
    np.add.at(totals[1], server, 1)
    np.add.at(totals[2], server, revenue)
    return totals[:, :-1]


def _margins(outcome: Outcome, time_limit: float | None) -> list[Cell]:
    instance, seconds = outcome.instance, settings.seconds(time_limit)
    margins = _core.closing_margins(instance.market, outcome.play, seconds)
    return [None if margin is None else instance.scale.amount(margin) for margin in margins]


def _finished(outcome: Outcome, columns: dict[str, list[Cell]]) -> Table:
    """A table travels without its outcome, so the rows of an estimate carry the warning."""
    if not outcome.exact:
        columns["note"] = ["estimate"] * len(columns["owner"])
    return Table(columns, outcome.instance.sources)
