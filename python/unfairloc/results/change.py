"""What can change in a market, and how an outcome differs from that of doing nothing.

Only exact outcomes are compared: the difference of two estimates says nothing.
"""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from unfairloc.market.instance import Instance
from unfairloc.results.spending import tidy, without_dust
from unfairloc.results.view import OutcomeView, Owner, spending_of
from unfairloc.values.arrays import Floats


def has_stores(instance: Instance) -> bool:
    """Whether either party has stores today, so that an answer is told as a change."""
    return bool(instance.existing or instance.rival)


def can_close(instance: Instance) -> bool:
    """Whether the Follower can close any site at which the Leader may have a store."""
    return bool((np.isfinite(instance.closing_cost) & np.isfinite(instance.leader_cost)).any())


def can_move(instance: Instance) -> bool:
    """Whether the Follower can open or close anything."""
    free = np.isfinite(np.delete(instance.follower_cost, list(instance.rival))).any()
    return can_close(instance) or bool(free and instance.follower_limit != 0)


def net(income: float, *costs: float) -> float:
    """By their decimals, so that 0.3 less 0.1 is 0.2."""
    return float(Decimal(repr(income)) - sum(Decimal(repr(cost)) for cost in costs))


def gain(outcome: OutcomeView, other: OutcomeView | None) -> float | None:
    """How much more the Leader earns in the first; ``None`` unless both are exact."""
    if other is None or not (outcome.exact and other.exact):
        return None
    return tidy(outcome.instance, net(outcome.leader_profit, other.leader_profit))


def comparable(outcome: OutcomeView, baseline: OutcomeView | None) -> OutcomeView | None:
    """The baseline, if the Leader has stores in it and both are exact."""
    return baseline if baseline and baseline.plan and outcome.exact and baseline.exact else None


def lost_anyway(outcome: OutcomeView, baseline: OutcomeView | None) -> int:
    """How many of the stores that the plan shuts the Follower closes in the baseline."""
    before = comparable(outcome, baseline)
    return len(set(outcome.shut).intersection(before.closed)) if before else 0


def taken_from_own(outcome: OutcomeView, baseline: OutcomeView) -> Floats:
    """For each site: what the Leader's other stores earn in the baseline from the customers that
    the Leader now serves from this one.

    Under split demand, a store draws a customer's spending from all other places in proportion to
    their shares. So it takes from our own the part that they have in the baseline.
    """
    if (split := spending_of(outcome)) and (idle := spending_of(baseline)):
        others = np.maximum(0, idle.leader[idle.customers] - idle.shares * idle.ours)
        taken = without_dust(split.by_site(split.revenues * split.ours * others))
        return outcome.instance.scale.amounts(np.rint(taken))
    now, before, scale = outcome.assignment, baseline.assignment, outcome.instance.scale
    ours = (now.owner == Owner.LEADER) & (before.owner == Owner.LEADER)
    moved = ours & (now.server >= 0) & (now.server != before.server)
    units = scale.nearest(before.revenue[moved])
    return scale.amounts(np.bincount(now.server[moved], units, outcome.instance.num_sites))
