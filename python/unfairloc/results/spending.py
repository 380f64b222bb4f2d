"""Where customers spend under split demand: at every open site, in proportion to its weight."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc.market.instance import Instance
from unfairloc.market.pairs import owners
from unfairloc.values.arrays import Array, Floats

_TIES_PER_WORTH = 10**9


class Spending:
    """The shares of one play, by the formula.

    Attributes:
        customers: The customer of each pair in reach.
        sites: Its site.
        shares: The part of the customer's spending that goes to that site.
        ours: Whether the Leader stands there.
        revenues: What the site's owner earns from the pair, in the core's units.
        leader: For each customer, the part of its spending that goes to the Leader.
        follower: The part that goes to the Follower.
        elsewhere: The part that goes to neither.
    """

    def __init__(self, instance: Instance, standing: Sequence[int], opened: Sequence[int]) -> None:
        market = instance.market  # under split demand it has a row for each of the user's customers
        self._size = market.customers, market.sites
        self.customers, self.sites = owners(market.starts), market.flat_order
        self.ours = np.isin(self.sites, standing)
        weights = market.flat_weights * (self.ours | np.isin(self.sites, opened))
        pull = self.by_customer(weights) + market.outside
        total = np.where(pull > 0, pull, 1)
        self.shares: Floats = weights / total[self.customers]
        worth = np.where(self.ours, market.flat_leader_profit, market.flat_follower_profit)
        self.revenues: Floats = worth * self.shares
        self.leader = self.by_customer(self.shares * self.ours)
        self.follower = self.by_customer(self.shares * ~self.ours)
        self.elsewhere: Floats = np.where(pull > 0, market.outside / total, 1)

    def by_customer(self, values: Array) -> Floats:
        """Sums a value of each pair."""
        return np.bincount(self.customers, values, self._size[0]).astype(float)

    def by_site(self, values: Array) -> Floats:
        """Sums a value of each pair."""
        return np.bincount(self.sites, values, self._size[1]).astype(float)

    def customer_revenues(self) -> tuple[Floats, Floats]:
        """What the Leader and the Follower earn from each customer, in the core's units."""
        return self.by_customer(self.revenues * self.ours), self.by_customer(
            self.revenues * ~self.ours
        )


def tolerance(instance: Instance) -> float:
    """The money within which amounts count as equal: a billionth of the market's worth.

    It is 0 unless demand is split.
    """
    return instance.scale.finite(instance.market.tolerance)


def tidy(instance: Instance, amount: float) -> float:
    """The amount, or 0 if it is within the tolerance of that."""
    return amount if abs(amount) > tolerance(instance) else 0.0


def without_dust(totals: Floats) -> Floats:
    """Far sites get shares such as 1e-200, which are no use to a reader."""
    return np.where(totals * _TIES_PER_WORTH > totals.sum(), totals, 0)
