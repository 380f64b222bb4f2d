"""A market divided into regions whose values add up."""

from __future__ import annotations

import numpy as np

from unfairloc import _core
from unfairloc.leader.parts import Key, Part, joined


def region_parts(market: _core.Market) -> list[Part]:
    """A part for each region. A ``follower_limit`` that can bind makes the market one part."""
    labels = _core.site_regions(market)
    if market.follower_limited or not labels.any():
        return [Part(Key(), range(market.sites), market)]
    order = np.argsort(labels, kind="stable")
    groups = [group.tolist() for group in np.split(order, np.cumsum(np.bincount(labels))[:-1])]
    markets = _core.submarkets(market, groups)
    return [Part(Key(at), groups[at], own) for at, own in enumerate(markets)]


class Division:
    """Regions that nothing ties together: the best plan is each one's best."""

    def __init__(self, market: _core.Market, regions: list[Part]) -> None:
        self.market, self.regions = market, regions

    def parts(self) -> list[Part]:
        """Every part that has been worked on."""
        return self.regions

    def part(self, key: Key) -> Part | None:
        """The part of that name, if this division can have one."""
        return next((part for part in self.regions if part.key == key), None)

    def to_search(self) -> list[Part]:
        """The parts whose best plays make up the answer."""
        return self.regions

    def to_prove(self) -> list[Part]:
        """The parts whose proofs the bound is waiting for."""
        return self.regions

    def review(self, timed: bool) -> bool:
        """Takes in what the parts have found. True if that changes the parts to prove."""
        return False

    def adopt(self, play: _core.Play) -> None:
        """Puts an exact play of the whole market on record."""
        for part in self.regions:
            part.records.offer(part.share_of(play))

    def lower(self) -> int:
        """Some plan surely earns this much."""
        return sum(part.lower() for part in self.to_search())

    def upper(self) -> int:
        """No plan earns more."""
        return sum(self.region_bounds())

    def region_bounds(self) -> list[int]:
        """The same for each region."""
        return [part.upper() for part in self.regions]

    def proved_regions(self) -> list[bool]:
        """Whether each region's share of the best plan is proved."""
        return [part.proved() for part in self.regions]

    def valued(self) -> bool:
        """Whether an exactly valued plan earns ``lower``."""
        return all(part.valued() for part in self.to_search())

    def best(self) -> _core.Play:
        """The play to show."""
        return joined(self.market, [(part, part.best()) for part in self.to_search()])

    def hope(self) -> _core.Play:
        """The best-looking play, exact or not."""
        return joined(self.market, [(part, part.hope()) for part in self.to_search()])
