"""Components among which a ``leader_limit`` or a budget is shared out.

At a price for each new site and for money, the components come apart again, and their bounds add up
to a Lagrangian bound. Boxes close what that leaves. A component's plans fall into boxes by their
usage; a box's plans earn no more than the component does under the box's highest limits, and use no
less than its lowest. The best choice of a box for each component so gives a bound, and the best
choice of known plays gives a plan. The chosen boxes are solved and split until the two meet.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader import knapsack, pricing
from unfairloc.leader.component import FREE, NO_LIMITS, Component, Price, Usage, outlays, within
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.subproblem import Model, Subproblem, joined, whole_subproblem
from unfairloc.leader.tasks.methods import Methods, Setup

_WORTHWHILE = 0.001  # of the bound: what a new price must promise, since its trees start afresh
_SETTLING_MOVES = 200  # a site, which each search makes at a price before the next is chosen


@dataclass(frozen=True)
class _Box:
    low: Usage
    high: Usage


def binding(market: _core.Market) -> tuple[bool, bool]:
    """Whether some plan would pass the Leader's limit, and its budget."""
    allowed = market.leader_cost < _core.UNAVAILABLE
    new, protection = allowed & (market.existing == 0), market.protection_cost[allowed]
    most = int(market.leader_cost[new].sum() + protection[protection < _core.UNAVAILABLE].sum())
    return market.leader_limit < int(new.sum()), market.leader_budget < most


class ResourceAllocation(Decomposition):
    """The whole market is searched too, and its incumbent is the answer."""

    def __init__(self, model: Model, components: Sequence[Component], setup: Setup) -> None:
        super().__init__(model, [whole_subproblem(model.market)], setup)
        self.known, self.components = components, [one.free for one in components]
        market, self._binds = self.market, binding(self.market)
        self._limits: Usage = (
            market.leader_limit if self._binds[0] else NO_LIMITS[0],
            market.leader_budget if self._binds[1] else NO_LIMITS[1],
        )
        affordable = bisect_right(outlays(market), market.leader_budget)
        self._priced_limits = min(market.leader_limit, affordable), self._limits[1]
        self._largest = max(one.market.sites for one in components)
        self._priced: list[Subproblem] = []
        self._boxes = [[_Box(self._counted(one.least), self._limits)] for one in components]
        self._chosen = [boxes[0] for boxes in self._boxes]
        self._boxed: list[Subproblem] = []
        self._states = setup.params.knapsack_states

    def methods_for(self, part: Subproblem) -> Methods:
        return Methods(part, self.setup, tree=False, largest=self._largest)

    def methods_of(self, own: Subproblem, priced: bool) -> Methods:
        """The tasks of a component's subproblem, which are made if they are new."""
        if own not in self.methods:
            self.methods[own] = Methods(own, self.setup, blocks=priced)
        return self.methods[own]

    def methods_at(
        self, sites: Sequence[int], limits: Usage | None, price: Price
    ) -> Methods | None:
        one = next((one for one in self.known if list(one.free.sites) == list(sites)), None)
        if one is None or (limits is None and len(sites) == self.market.sites):
            return super().methods_at(sites, limits, price)
        limits = limits or self._limits
        if (
            priced := one.tightened(limits) == one.tightened(self._priced_limits)
            and price == self.price
        ):
            return self.methods_of(one.subproblem(limits, price), priced)
        most = [
            own if on else no for own, on, no in zip(limits, self._binds, NO_LIMITS, strict=True)
        ]
        if price != FREE or not within(one.least, limits):
            return None
        return self.methods_of(one.subproblem((most[0], most[1])), priced)

    def terms_of(self, own: Subproblem) -> tuple[Usage | None, Price]:
        found = (terms for one in self.known for terms, it in one.subproblems.items() if it is own)
        return next(found, (None, FREE))

    def active(self) -> list[Methods]:
        return [self.methods[own] for own in (*self.parts, *self._priced, *self._boxed)]

    def component_bounds(self) -> list[tuple[int, bool]]:
        best, proved = self.parts[0].best, self.proved()
        if proved and best:
            return [(own.share_of(best).leader_profit, True) for own in self.components]
        return [(one.bound(self._limits), False) for one in self.known]

    def review(self, stalled: bool = False) -> bool:
        """A run that has stalled short of a proof needs the knapsack to merge fewer sums."""
        before = self._chosen, self._boxed, self.price
        self._combine_plays()
        if self.proved():
            return False
        left = self._review_price() if self._largest >= self.setup.params.pricing_sites else 0
        self._review_boxes(active=left <= 0 or stalled)
        changed = before != (self._chosen, self._boxed, self.price)
        if stalled and not changed and self.setup.params.tree and self._states < 2**40:
            self._states *= 2
            return True
        return changed

    def _counted(self, usage: Usage) -> Usage:
        """What cannot bind counts as 0."""
        return usage[0] * self._binds[0], usage[1] * self._binds[1]

    def _combine_plays(self) -> None:
        whole = self.parts[0]
        for one in self.known:
            one.collect()
            if whole.best:
                one.add(one.free.share_of(whole.best))
        options = [
            [(*self._counted(usage), play.leader_profit) for usage, play in one.plays.items()]
            for one in self.known
        ]
        best = knapsack.choose(options, self._limits, self._states, bounding=False)
        if best and (not whole.best or best[0] > whole.best.leader_profit):
            chosen = zip(self.known, best[1], strict=True)
            plays = [(one.free, list(one.plays.values())[at]) for one, at in chosen]
            self.adopt(joined(self.market, plays))

    def _review_price(self) -> int:
        """Returns by how much more the priced subproblems' bounds can fall than the boxes'."""
        limits, whole = self._priced_limits, self.parts[0]
        if not (whole.best and (whole.searched or not self.setup.params.search)):
            return 1
        if all(map(self._settled, self._priced)):
            price = pricing.best_price(self.known, limits)
            value = pricing.dual_value(self.known, limits, price)
            present = pricing.dual_value(self.known, limits, self.price or price)
            if not self.price or present - value > _WORTHWHILE * abs(value):
                self.set_price(price)
        if self.price is None:
            return 0
        self._priced = [one.subproblem(limits, self.price) for one in self.known]
        charge = self.price.of(limits)
        self.tighten(charge + sum(own.upper() for own in self._priced))
        duality_gap = charge + sum(own.lower() for own in self._priced) - self.lower()
        return sum(own.gap() for own in self._priced) - duality_gap

    def _settled(self, own: Subproblem) -> bool:
        search = self.methods[own].search
        if not (own.gap() and search):
            return True
        return search.moves_left <= 0 or search.moves >= _SETTLING_MOVES * len(own.sites)

    def set_price(self, price: Price) -> None:
        """The subproblems at the last price keep their bounds, and lose their tasks."""
        with suppress(InputError):  # too high for the core's sums
            priced = [one.subproblem(self._priced_limits, price) for one in self.known]
            for own in set(self._priced).difference(priced, self._boxed):
                del self.methods[own]
            self.price, self._priced = price, priced
            for own in priced:
                self.methods_of(own, priced=True)

    def _review_boxes(self, active: bool) -> None:
        for at, own in enumerate(self._boxed):
            if own.best and (own.searched or not own.gap()):
                self._split(at, own.best)
        options = [
            [(*box.low, one.bound(box.high)) for box in boxes]
            for one, boxes in zip(self.known, self._boxes, strict=True)
        ]
        found = knapsack.choose(options, self._limits, self._states, bounding=True)
        assert found is not None  # the required sites fit
        self.tighten(found[0])
        self._chosen = [boxes[at] for boxes, at in zip(self._boxes, found[1], strict=True)]
        chosen = zip(self.known, self._chosen, strict=True)
        self._boxed = [one.subproblem(box.high) for one, box in chosen] if active else []
        for own in self._boxed:
            self.methods_of(own, priced=False)

    def _split(self, at: int, best: _core.Play) -> None:
        """Parts the plans that use less than the best one from the rest, and halves their range."""
        box, market = self._chosen[at], self.known[at].market
        usage = self._counted(_core.usage(market, best.plan, best.protected))
        axis = next((axis for axis in (0, 1) if usage[axis] > box.low[axis]), None)
        if axis is None:
            return

        def moved(corner: Usage, to: int) -> Usage:
            return (to, corner[1]) if axis == 0 else (corner[0], to)

        cuts = sorted({box.low[axis], (box.low[axis] + usage[axis]) // 2, usage[axis]})
        parts = [replace(box, low=moved(box.low, cut)) for cut in cuts]
        for number, cut in enumerate(cuts[1:]):
            parts[number] = replace(parts[number], high=moved(box.high, cut - 1))
        self._boxes[at].remove(box)
        self._boxes[at] += parts
