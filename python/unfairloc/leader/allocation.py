"""Components among which a ``leader_limit`` or a budget is shared out.

The best choice of one known play for each component, within the limits, is the plan. There are two
bounds. At a price for each new site and for money the components come apart again, and their bounds
add up to a Lagrangian bound (``pricing``). Boxes of usage close what that leaves (``boxes``).
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader import knapsack, pricing
from unfairloc.leader.boxes import BoxBound, counted
from unfairloc.leader.component import FREE, NO_LIMITS, Component, Price, Usage, outlays, within
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.subproblem import Model, Subproblem, joined, whole_subproblem
from unfairloc.leader.tasks.methods import Methods, Setup

# A new price must promise this share of the bound, or half of the gap: its trees start afresh.
_WORTHWHILE = 0.001
_SETTLING_MOVES = 200  # a site, which each search makes at a price before the next is chosen
_MOST_STATES = 2**40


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
        self._boxes = BoxBound(components, self._limits)
        self._states = setup.params.knapsack_states
        self._new_boxes: bool | None = None  # whether a review chose others; None once acted on

    def methods_for(self, part: Subproblem) -> Methods:
        return Methods(part, self.setup, tree=False, largest=self._largest)

    def methods_of(self, own: Subproblem, priced: bool) -> Methods:
        """The tasks of a component's subproblem, which are made if they are new."""
        if own not in self.methods:
            self.methods[own] = self.setup.methods(own, blocks=priced)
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
        wanted = (*self.parts, *self._priced, *self._boxes.subproblems)
        return [self.methods[own] for own in wanted if own in self.methods]

    def component_bounds(self) -> list[tuple[int, bool]]:
        best, proved = self.parts[0].best, self.proved()
        if proved and best:
            return [(own.share_of(best).leader_profit, True) for own in self.components]
        return [(one.bound(self._limits), False) for one in self.known]

    def review(self) -> bool:
        self._combine_plays()
        if self.proved():
            return False
        before = self._boxes.chosen, self._boxes.subproblems
        self.tighten(self._boxes.bound(self._states))
        if self.price:
            self.tighten(self._lagrangian(Subproblem.upper))
        self._new_boxes = before != (self._boxes.chosen, self._boxes.subproblems)
        return self._new_boxes

    def advance(self) -> bool:
        """After a review, makes the tasks that the two bounds now wait for.

        Boxes follow prices, as a tree follows its root. If they are all solved and still leave a
        gap, the knapsack has merged too many sums.
        """
        if self._new_boxes is None:
            return super().advance()
        changed, self._new_boxes = self._new_boxes, None
        price, waiting = self.price, not self._boxes.subproblems
        self._boxes.subproblems = []
        if not (self._prices_promise_more() and self._busy()):
            self._boxes.solve_chosen()
            for own in self._boxes.subproblems:
                self.methods_of(own, priced=False)
            changed |= waiting
        changed |= price != self.price
        if not (self._busy() or changed) and self.setup.params.tree and self._states < _MOST_STATES:
            self._states, changed = 2 * self._states, True
        return changed

    def _busy(self) -> bool:
        super().advance()
        return any(task.running or task.ready() for task in self.tasks())

    def _combine_plays(self) -> None:
        whole = self.parts[0]
        for one in self.known:
            one.collect()
            if whole.best:
                one.add(one.free.share_of(whole.best))
        options = [
            [(*counted(at, self._limits), play.leader_profit) for at, play in one.plays.items()]
            for one in self.known
        ]
        best = knapsack.choose(options, self._limits, self._states, bounding=False)
        if best and (not whole.best or best[0] > whole.best.leader_profit):
            chosen = zip(self.known, best[1], strict=True)
            plays = [(one.free, list(one.plays.values())[at]) for one, at in chosen]
            self.adopt(joined(self.market, plays))

    def _lagrangian(self, value: Callable[[Subproblem], int]) -> int:
        """The priced subproblems' values, and the price of all that the limits allow."""
        return (self.price or FREE).of(self._priced_limits) + sum(map(value, self._priced))

    def _prices_promise_more(self) -> bool:
        """Sets a better price if one is due. True if its bound can fall further than the boxes'."""
        limits, whole = self._priced_limits, self.parts[0]
        if self._largest < self.setup.params.pricing_sites:
            return False
        if not (whole.best and (whole.searched or not self.setup.params.search)):
            return True
        if all(map(self._settled, self._priced)):
            price = pricing.best_price(self.known, limits)
            value = pricing.dual_value(self.known, limits, price)
            present = pricing.dual_value(self.known, limits, self.price or price)
            enough = min(_WORTHWHILE * abs(value), (self.upper() - self.lower()) // 2)
            if not self.price or present - value > enough:
                self.set_price(price)
        if self.price is None:
            return False
        self._priced = [one.subproblem(limits, self.price) for one in self.known]
        duality_gap = self._lagrangian(Subproblem.lower) - self.lower()
        return sum(own.gap() for own in self._priced) > duality_gap

    def _settled(self, own: Subproblem) -> bool:
        search = self.methods[own].search
        if not (own.gap() and search):
            return True
        return search.moves_left <= 0 or search.moves >= _SETTLING_MOVES * len(own.sites)

    def set_price(self, price: Price) -> None:
        """The subproblems at the last price keep their bounds, and lose their tasks."""
        with suppress(InputError):  # too high for the core's sums
            priced = [one.subproblem(self._priced_limits, price) for one in self.known]
            for own in set(self._priced).difference(priced, self._boxes.subproblems):
                del self.methods[own]
            self.price, self._priced = price, priced
            for own in priced:
                self.methods_of(own, priced=True)
