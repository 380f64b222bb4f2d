"""What is known of one component of a market under any limits. Money is in the core's units."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem, replayed

Usage: TypeAlias = tuple[int, int]  # of the Leader's limit, and of its budget

NO_LIMITS: Usage = _core.MAX_SITES, _core.UNAVAILABLE
PARTS = 1024  # of a unit, in which money is priced


def within(usage: Usage, limits: Usage) -> bool:
    """Whether neither limit is passed."""
    return usage[0] <= limits[0] and usage[1] <= limits[1]


def outlays(market: _core.Market) -> list[int]:
    """The least that one new site costs, that two do, and so on."""
    new = (market.leader_cost < _core.UNAVAILABLE) & (market.existing == 0)
    return list(accumulate(sorted(market.leader_cost[new].tolist())))


@dataclass(frozen=True)
class Price:
    """A charge for each new site, and for each unit of the budget in ``PARTS`` of a unit."""

    site: int = 0
    money: int = 0

    def of(self, usage: Usage) -> int:
        """No plan within this usage is charged more."""
        return self.site * usage[0] - (-self.money * usage[1] // PARTS)

    def charged(self, market: _core.Market, limits: Usage) -> _core.Market:
        """The market with these charges added to the Leader's costs.

        Its budget is raised by all that can be charged, so every plan within the limits is legal.
        """

        def raised(costs: np.typing.NDArray[np.int64], extra: int, paying: object) -> list[int]:
            marks = np.broadcast_to(np.asarray(paying), costs.shape) & (costs < _core.UNAVAILABLE)
            return [
                min(cost + extra + self.money * cost // PARTS, _core.UNAVAILABLE - 1)
                if mark
                else cost
                for cost, mark in zip(costs.tolist(), marks.tolist(), strict=True)
            ]

        opening = raised(market.leader_cost, self.site, market.existing == 0)
        budget = min(_core.UNAVAILABLE, limits[1] + self.of(limits))
        protection = raised(market.protection_cost, 0, True)
        return _core.with_terms(market, opening, protection, limits[0], budget)


FREE = Price()


class Component:
    """Its best known play for each usage, and its subproblems under limits and prices.

    A subproblem with the bound U says that a plan within its limits earns at most U plus the price
    of the plan's usage. Markets that differ only in their limits share their components.
    """

    def __init__(self, free: Subproblem) -> None:
        self.free, self.market = free, free.market
        self.plays: dict[Usage, _core.Play] = {}
        self.subproblems: dict[tuple[Usage, Price], Subproblem] = {(NO_LIMITS, FREE): free}
        self.least = _core.usage(self.market, np.flatnonzero(self.market.required).tolist(), ())
        self._outlays = outlays(self.market)
        self._seen: dict[Subproblem, _core.Play] = {}

    def tightened(self, limits: Usage) -> Usage:
        """The same limits, with no more sites than the money buys."""
        return min(limits[0], bisect_right(self._outlays, limits[1])), limits[1]

    def subproblem(self, limits: Usage, price: Price = FREE) -> Subproblem:
        """It is made if it is new, and given what is known.

        Raises:
            InputError: If the price takes the market's money beyond what the core can add.
        """
        limits = self.tightened(limits)
        if (own := self.subproblems.get((limits, price))) is None:
            own = Subproblem(self.free.sites, price.charged(self.market, limits))
            self.subproblems[limits, price] = own
        if own.gap():
            legal = [usage for usage in self.plays if within(usage, limits)]
            if legal:
                best = max(legal, key=lambda at: self.plays[at].leader_profit - price.of(at))
                own.offer(replayed(own.market, self.plays[best]))
            if price == FREE:
                own.tighten(self.bound(limits))
        return own

    def bound(self, limits: Usage) -> int:
        """No plan within the limits earns more."""
        limits = self.tightened(limits)
        return min(
            own.upper() + price.of(limits)
            for (most, price), own in self.subproblems.items()
            if within(limits, most)
        )

    def add(self, play: _core.Play) -> None:
        """Keeps an exact play, valued at the true costs, if it is the best for its usage."""
        usage = _core.usage(self.market, play.plan, play.protected)
        if usage not in self.plays or play.leader_profit > self.plays[usage].leader_profit:
            self.plays[usage] = play

    def collect(self) -> None:
        """Takes in its subproblems' incumbents."""
        for own in self.subproblems.values():
            if own.best and own.best is not self._seen.get(own):
                self._seen[own] = own.best
                self.add(replayed(self.market, own.best))
