"""Regions among which a ``leader_limit`` or a budget is shared out.

A region's plans fall into boxes, by how many sites they open and how much they spend. A box's plans
earn no more than the region does under the box's highest limits, and use no less than its lowest.
The best choice of a box for each region so gives a bound, and the best choice of known plays gives
a plan. The chosen boxes are solved and split until the two meet.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from unfairloc import _core
from unfairloc.leader import knapsack
from unfairloc.leader.division import Division, region_parts
from unfairloc.leader.parts import Key, Part, Usage, joined


@dataclass(frozen=True)
class _Box:
    low: Usage
    high: Usage


def divided(market: _core.Market) -> Division:
    """The market's regions, and whatever ties them."""
    regions = region_parts(market)
    shared = len(regions) > 1 and any(_binding(market))
    return (Sharing if shared else Division)(market, regions)


def _binding(market: _core.Market) -> tuple[bool, bool]:
    allowed = market.leader_cost < _core.UNAVAILABLE
    protection = market.protection_cost[allowed & (market.protection_cost < _core.UNAVAILABLE)]
    most = int(market.leader_cost[allowed].sum() + protection.sum())
    return market.leader_limit < int(allowed.sum()), market.leader_budget < most


def _within(usage: Usage, limits: Usage) -> bool:
    return usage[0] <= limits[0] and usage[1] <= limits[1]


class Sharing(Division):
    """The search works on the whole market, and the proof on boxes."""

    def __init__(self, market: _core.Market, regions: list[Part]) -> None:
        super().__init__(market, regions)
        self._binds = _binding(market)
        self._whole = Part(Key(), range(market.sites), market)
        self._limits = self._counted(market.leader_limit, market.leader_budget)
        self._parts = [{self._limits: part} for part in regions]  # by region, then limits
        self._plays: list[dict[Usage, _core.Play]] = [{} for _ in regions]
        required = (np.flatnonzero(part.market.required).tolist() for part in regions)
        self._boxes = [
            [_Box(self._usage(part, plan, ()), self._limits)]
            for part, plan in zip(regions, required, strict=True)
        ]
        self._chosen = [boxes[0] for boxes in self._boxes]
        self.review(timed=False)

    def parts(self) -> list[Part]:
        return [self._whole, *(part for parts in self._parts for part in parts.values())]

    def part(self, key: Key) -> Part | None:
        if key.region is None or key.limits is None:
            return self._whole if key == Key() else super().part(key)
        if key.region >= len(self.regions):
            return None
        limits = self._counted(*key.limits)
        least = min(box.low for box in self._boxes[key.region])
        fits = _within(least, limits) and _within(limits, self._limits)
        return self._part(key.region, limits) if fits else None

    def to_search(self) -> list[Part]:
        return [self._whole]

    def to_prove(self) -> list[Part]:
        return [self._part(region, box.high) for region, box in enumerate(self._chosen)]

    def adopt(self, play: _core.Play) -> None:
        self._whole.records.offer(play)

    def upper(self) -> int:
        return self._whole.upper()

    def region_bounds(self) -> list[int]:
        shares = self._whole.records.best()
        bounds = super().region_bounds()
        if shares is None:
            return bounds
        own = (part.share_of(shares).leader_profit for part in self.regions)
        return list(own) if self._whole.proved() else list(map(max, bounds, own))

    def proved_regions(self) -> list[bool]:
        return [self._whole.proved()] * len(self.regions)

    def review(self, timed: bool) -> bool:
        """Without a time limit only finished parts count, so that every run takes the same path."""
        self._combine_plays()
        before = self._chosen
        for region, box in enumerate(before):
            part = self._parts[region].get(box.high)
            if part and part.valued() and (part.proved() or (timed and part.searched)):
                self._split(region, box, part)
        options = [
            [(*box.low, self._bound(region, box)) for box in boxes]
            for region, boxes in enumerate(self._boxes)
        ]
        found = knapsack.choose(options, self._limits, bounding=True)
        assert found is not None  # the required sites fit
        self._whole.tighten(found[0])
        self._chosen = [boxes[at] for boxes, at in zip(self._boxes, found[1], strict=True)]
        return self._chosen != before

    def _counted(self, sites: int, spent: int) -> Usage:
        """What cannot bind counts as 0."""
        return sites * self._binds[0], spent * self._binds[1]

    def _usage(self, part: Part, plan: _core.Sites, protected: _core.Sites) -> Usage:
        return self._counted(*_core.usage(part.market, plan, protected))

    def _part(self, region: int, limits: Usage) -> Part:
        if limits not in self._parts[region]:
            base, market = self.regions[region], self.market
            own = (
                limits[0] if self._binds[0] else market.leader_limit,
                limits[1] if self._binds[1] else market.leader_budget,
            )
            part = Part(Key(region, own), base.sites, _core.with_limits(base.market, *own))
            part.tighten(self._bound(region, _Box(limits, limits)))
            self._parts[region][limits] = part
            self._offer_plays(region, limits, part)
        return self._parts[region][limits]

    def _offer_plays(self, region: int, limits: Usage, part: Part) -> None:
        for usage, play in self._plays[region].items():
            if _within(usage, limits):
                part.records.offer(play)

    def _bound(self, region: int, box: _Box) -> int:
        parts = self._parts[region].items()
        return min(part.upper() for limits, part in parts if _within(box.high, limits))

    def _combine_plays(self) -> None:
        whole = self._whole.records.best()
        for region, (base, plays) in enumerate(zip(self.regions, self._plays, strict=True)):
            found = [part.records.best() for part in self._parts[region].values()]
            for play in filter(None, [*found, whole and base.share_of(whole)]):
                known = plays.setdefault(
                    usage := self._usage(base, play.plan, play.protected), play
                )
                if play.leader_profit > known.leader_profit:
                    plays[usage] = play
            for limits, part in self._parts[region].items():
                self._offer_plays(region, limits, part)
        options = [[(*usage, p.leader_profit) for usage, p in own.items()] for own in self._plays]
        best = knapsack.choose(options, self._limits, bounding=False)
        if best and best[0] > self._whole.records.value():
            chosen = (list(own.values())[at] for own, at in zip(self._plays, best[1], strict=True))
            self.adopt(joined(self.market, list(zip(self.regions, chosen, strict=True))))

    def _split(self, region: int, box: _Box, part: Part) -> None:
        """Parts the plans that use less than the best one from the rest, and halves their range."""
        best = part.best()
        usage = self._usage(part, best.plan, best.protected)
        axis = next((axis for axis in (0, 1) if usage[axis] > box.low[axis]), None)
        if axis is None:
            return

        def moved(corner: Usage, to: int) -> Usage:
            return (to, corner[1]) if axis == 0 else (corner[0], to)

        cuts = sorted({box.low[axis], (box.low[axis] + usage[axis]) // 2, usage[axis]})
        pieces = [replace(box, low=moved(box.low, cut)) for cut in cuts]
        for at, cut in enumerate(cuts[1:]):
            pieces[at] = replace(pieces[at], high=moved(box.high, cut - 1))
        self._boxes[region].remove(box)
        self._boxes[region] += pieces
