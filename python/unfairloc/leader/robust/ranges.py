"""A market whose Follower's costs lie in ranges, as the core sees it, and the way back."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.money import Scale
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, Uncertainty, cost_shares
from unfairloc.results.outcome import MOVES, Outcome
from unfairloc.values.arrays import Floats
from unfairloc.values.paths import reading

_MOST_DIGITS = 6  # by which the unit is made finer, so that the ends of the ranges are whole
_MARGIN = 1e-9  # far above the rounding error of the floats that it guards


class Ranges:
    """The ranges of an instance's uncertain costs, in whole units.

    An end of a range may fall between two units. A harmful market must lie within the true ranges,
    so it is looked for with the ends rounded inwards. A proof that there is no worse one must cover
    the true ranges, so it needs them rounded outwards. A bound on the best worst case holds with
    the ends rounded inwards, since narrower ranges can only help the Leader.

    Attributes:
        market: The market at the lowest costs, with their spreads. Its ends are rounded inwards.
        outer: The same with the ends rounded outwards. It is ``market`` itself if all are whole.
        scale: The unit of both.
        headroom: Every share may be multiplied by anything less than this, which is above 1.

    Args:
        instance: The market at the stated costs.
        uncertainty: The shares by which the costs may be off.
        valuing: Whether plans may hold sites that are never worth their cost, as a user's may.
    """

    def __init__(
        self, instance: Instance, uncertainty: Uncertainty, *, valuing: bool = False
    ) -> None:
        self.instance, self.uncertainty = instance, uncertainty
        stated = instance.valuing_market if valuing else instance.market
        if stated.split:
            raise InputError(
                "uncertainty: worst cases need customers who each go to one site, and in this "
                "market they split their spending. Evaluate the plan at other costs, from "
                "instance.replace(follower_cost=..., closing_cost=...); or sweep follower_cost or "
                "closing_cost; or test it in instance.sampled(), a close market of the other kind"
            )
        shares = dict(
            zip(UNCERTAIN_COSTS, cost_shares(uncertainty, instance.num_sites), strict=True)
        )
        self.headroom = min(_headroom(instance, cost, own) for cost, own in shares.items())
        errors = [_errors(getattr(stated, cost).tolist(), own) for cost, own in shares.items()]
        denominators = {error.denominator for own in errors for error in own}
        digits, room = 0, _core.MAX_TOTAL // max(1, 2 * stated.total)
        while (rounded := any(10**digits % one for one in denominators)) and (
            digits < _MOST_DIGITS and 10 ** (digits + 1) <= room
        ):
            digits += 1
        self._errors, self._factor = errors, 10**digits
        self.scale = Scale(instance.scale.exponent - digits)
        self.market = self.applied_to(stated)
        if self.market.total > _core.MAX_TOTAL:  # refuse now what could not be shown afterwards
            opening, closing = (getattr(instance, at) * (1 + own) for at, own in shares.items())
            with reading("at the highest costs of the uncertainty"):
                instance.replace(follower_cost=opening, closing_cost=closing)
        self.outer = self.applied_to(stated, math.ceil) if rounded else self.market

    def applied_to(
        self, market: _core.Market, whole: Callable[[Fraction], int] = math.floor
    ) -> _core.Market:
        """One of the instance's own markets with these ranges, each error made ``whole``."""
        opening, closing = ([whole(error * self._factor) for error in own] for own in self._errors)
        return _core.with_ranges(market, self._factor, opening, closing)

    def outcome(self, play: _core.Play) -> Outcome:
        """The play at its corner: its own moves are cheapest there, and all others dearest."""
        market, instance, sites = self.market, self.instance, np.arange(self.market.sites)
        costs: dict[str, Any] = {}
        for cost, spread, made, allowed in (
            ("follower_cost", market.opening_spread, play.opened, sites),
            ("closing_cost", market.closing_spread, play.closed, play.plan),
        ):
            units = getattr(market, cost) + spread * ~np.isin(sites, made)
            matters = (spread > 0) & np.isin(sites, allowed)
            costs[cost] = np.where(matters, self.scale.amounts(units), getattr(instance, cost))
        corner = instance.replace(**costs)
        same = corner.resolution <= instance.resolution and all(
            np.array_equal(getattr(corner, cost), costs[cost]) for cost in costs
        )
        plan, protected, closed, opened = (getattr(play, move) for move in MOVES)
        own = corner.valuing_market
        found = _core.replay(own, plan, protected, closed, opened, play.exact and same)
        if play.exact and not same:  # its unit is another, which may have rounded something
            found = _core.respond_from(own, found, math.inf, 1)
        return Outcome(corner, found)


def _errors(costs: list[int], shares: Floats) -> list[Fraction]:
    """By how many units each cost may be off. Shares are taken as they are written."""
    written = {share: Fraction(repr(share)) for share in set(shares.tolist())}
    return [
        written[share] * cost if cost < _core.UNAVAILABLE else Fraction(0)
        for share, cost in zip(shares.tolist(), costs, strict=True)
    ]


def _headroom(instance: Instance, cost: str, shares: Floats) -> float:
    """No cost may fall to 0, nor one that the core leaves out to what the Follower could pay."""
    market, amounts = instance.market, getattr(instance, cost)
    left_out = (getattr(market, cost) >= _core.UNAVAILABLE) & (shares > 0)
    most = instance.scale.finite(market.most_follower_revenue) * (1 + _MARGIN)
    with np.errstate(all="ignore"):
        room = np.where(left_out, 1 - most / amounts, 1) / shares
    if (payable := left_out & (room <= 1)).any():
        raise InputError(
            f"{cost}: at {instance.site_names[int(payable.argmax())]} it is too large to add up "
            f"exactly, but could be worth paying within the uncertainty; make it inf, or lower"
        )
    return float(room.min())
