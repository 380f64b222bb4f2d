"""A market whose Follower's costs lie in ranges, as the core sees it, and the way back."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unfairloc import _core
from unfairloc.disk.source import reading
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.money import Scale
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, cost_shares
from unfairloc.results.outcome import MOVES, Outcome
from unfairloc.values.arrays import Array

_MOST_DIGITS = 6  # by which the unit is made finer, so that the ends of the ranges are exact


class Ranges:
    """Each range's ends are rounded inwards to the unit, where no finer one adds up exactly.

    Attributes:
        market: At the lowest costs, with their spreads.
        scale: Of its money.
    """

    def __init__(self, instance: Instance, uncertainty: object, *, valuing: bool = False) -> None:
        self.instance = instance
        market = instance.valuing_market if valuing else instance.market
        shares = cost_shares(uncertainty, instance.num_sites)
        errors = [
            _errors(instance, market, cost, own)
            for cost, own in zip(UNCERTAIN_COSTS, shares, strict=True)
        ]
        digits, room = 0, _core.MAX_TOTAL // max(1, 2 * market.total)
        while digits < _MOST_DIGITS and 10 ** (digits + 1) <= room:
            if all((error * 10**digits).denominator == 1 for own in errors for error in own):
                break
            digits += 1
        opening, closing = ([math.floor(error * 10**digits) for error in own] for own in errors)
        self.market = _core.with_ranges(market, 10**digits, opening, closing)
        self.scale = Scale(instance.scale.exponent - digits)
        if self.market.total > _core.MAX_TOTAL:  # refuse now what could not be shown afterwards
            with reading("at the highest costs of the uncertainty"):
                instance.replace(
                    **{
                        cost: getattr(instance, cost) * (1 + own)
                        for cost, own in zip(UNCERTAIN_COSTS, shares, strict=True)
                    }
                )

    def outcome(self, play: _core.Play) -> Outcome:
        """The play at its corner: its own moves are cheapest there, and all others dearest."""
        market, instance, costs = self.market, self.instance, {}
        spreads = market.opening_spread, market.closing_spread
        for cost, spread, units in zip(
            UNCERTAIN_COSTS, spreads, corner_of(market, play), strict=True
        ):
            matters = spread > 0
            if cost == "closing_cost":
                matters &= np.isin(np.arange(market.sites), play.plan)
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


def corner_of(market: _core.Market, play: _core.Play) -> tuple[Array, Array]:
    """The opening and closing costs at which the play's moves are cheapest, and others dearest."""
    opening = market.follower_cost + market.opening_spread
    closing = market.closing_cost + market.closing_spread
    opening[list(play.opened)] = market.follower_cost[list(play.opened)]
    closing[list(play.closed)] = market.closing_cost[list(play.closed)]
    return opening, closing


def _errors(
    instance: Instance, market: _core.Market, cost: str, shares: np.typing.NDArray[np.float64]
) -> list[Fraction]:
    """In the market's units. Shares are taken as written."""
    units = getattr(market, cost)
    most = instance.scale.finite(market.most_follower_revenue)
    payable = (units >= _core.UNAVAILABLE) & (getattr(instance, cost) * (1 - shares) <= most)
    if payable.any():
        raise InputError(
            f"{cost}: at {instance.site_names[int(payable.argmax())]} it is too large to add up "
            f"exactly, but could be worth paying within the uncertainty; make it inf, or lower"
        )
    written = {share: Fraction(repr(share)) for share in set(shares.tolist())}
    return [
        written[share] * amount if amount < _core.UNAVAILABLE else Fraction(0)
        for share, amount in zip(shares.tolist(), units.tolist(), strict=True)
    ]
