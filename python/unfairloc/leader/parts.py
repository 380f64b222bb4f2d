"""A part of a market that is solved on its own. Money is in the core's units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from unfairloc import _core
from unfairloc.leader.tree import Tree

Usage = tuple[int, int]  # of the Leader's limit, and of its budget

_MOVES = ("plan", "protected", "closed", "opened")


@dataclass(frozen=True)
class Key:
    """Names a part: a region, or ``None`` for the whole market, under limits of its own."""

    region: int | None = None
    limits: Usage | None = None

    def sites(self, market: _core.Market) -> list[int]:
        """The part's sites in the whole market."""
        if self.region is None:
            return list(range(market.sites))
        return np.flatnonzero(_core.site_regions(market) == self.region).tolist()

    def market(self, whole: _core.Market) -> _core.Market:
        """The part's own market."""
        market = whole if self.region is None else _core.submarket(whole, self.sites(whole))
        return market if self.limits is None else _core.with_limits(market, *self.limits)


class Part:
    """Its market, the best plays in it, a bound, and how far its search and its proof have come."""

    def __init__(self, key: Key, sites: Sequence[int], market: _core.Market) -> None:
        self.key, self.sites, self.market = key, sites, market
        self.records = _core.Records()
        self.initial: _core.Plan | None = None  # plans for the search to start from
        self.hints: list[_core.Plan] = []
        self.searched = False  # for as many moves as were asked
        self.tree: Tree | None = None
        self.cover: _core.Cover | None = None
        self._upper = _core.root_subtree(market)[0]
        # There is always a plan to show, and whatever the Follower does, it loses only its cost.
        required = np.flatnonzero(market.required).tolist()
        self._fallback = _core.respond(market, required, (), "branch", 0)
        self._floor = -int(market.leader_cost[required].sum())
        self.records.offer(self._fallback)

    def lower(self) -> int:
        """Some plan surely earns this much."""
        return max(self._floor, self.records.value())

    def upper(self) -> int:
        """No plan earns more."""
        if self.tree:
            self.tighten(self.tree.bound())
        if self.cover:
            self.tighten(self.cover.bound())
        return max(self._upper, self.lower())

    def tighten(self, upper: int) -> None:
        """Notes that no plan earns more, other than those on record."""
        self._upper = min(self._upper, upper)

    def valued(self) -> bool:
        """Whether an exactly valued plan earns ``lower``."""
        return self.records.value() >= self._floor

    def proved(self) -> bool:
        """Whether an exactly valued plan meets the upper bound."""
        return self.upper() <= self.records.value()

    def best(self) -> _core.Play:
        """The play to show, which is exact unless time ran out before any was valued."""
        best = self.records.best()
        return self._fallback if best is None or best.leader_profit < self._floor else best

    def hope(self) -> _core.Play:
        """The best-looking play, exact or not."""
        best, estimate = self.best(), self.records.estimate()
        return estimate if estimate and estimate.leader_profit > best.leader_profit else best

    def own(self, sites: Iterable[int]) -> list[int]:
        """Those of the whole market's sites that are the part's, by their numbers here."""
        among = set(sites)
        return [at for at, site in enumerate(self.sites) if site in among]

    def share_of(self, play: _core.Play) -> _core.Play:
        """A play of the whole market as far as it lies here. An exact one stays exact."""
        plan, protected, closed, opened = (self.own(getattr(play, move)) for move in _MOVES)
        return _core.replay(self.market, plan, protected, closed, opened, play.exact)


def joined(market: _core.Market, plays: Sequence[tuple[Part, _core.Play]]) -> _core.Play:
    """A play of each region as one of the whole market, with its profits recomputed there."""
    plan, protected, closed, opened = (
        sorted(part.sites[site] for part, play in plays for site in getattr(play, move))
        for move in _MOVES
    )
    exact = all(play.exact for _, play in plays)
    bound = min(sum(play.follower_bound for _, play in plays), _core.MAX_TOTAL)
    return _core.replay(market, plan, protected, closed, opened, exact, bound)
