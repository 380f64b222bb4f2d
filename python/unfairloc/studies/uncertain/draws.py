"""Random markets in the range, built in the core's units."""

from __future__ import annotations

import math
import time

import numpy as np

from unfairloc import _core
from unfairloc.leader.subproblem import guess_in
from unfairloc.market.game import rows_of
from unfairloc.results.stress import Draws
from unfairloc.studies.uncertain.harm import Harm, repriced
from unfairloc.values.arrays import Array

_MOST_BITS = 20  # by which the unit is made finer, so that a draw seldom meets a tie


class Sampler:
    """Each draw depends on the seed and its number alone."""

    def __init__(self, harm: Harm, count: int, seed: int, demand: float) -> None:
        self._harm, self._count, self._seed, self._demand = harm, count, seed, demand
        self._profits: list[float] = []
        self._closings = np.zeros(len(harm.nominal.plan), int)
        room = _core.MAX_TOTAL / (4 * max(1, harm.ranges.market.total))
        self._ratio = 2.0 ** min(_MOST_BITS, math.floor(math.log2(room)))

    def draws(self) -> Draws:
        """Those made so far."""
        closings = tuple(self._closings.tolist())
        return Draws(tuple(self._profits), closings, self._count, self._seed, self._demand)

    def draw(self, seconds: float, threads: int) -> None:
        """Goes on for so long. A draw that is cut short is made again by the next call."""
        if len(self._profits) >= self._count or seconds <= 0:
            return
        end, harm, rows = time.monotonic() + seconds, self._harm, self._rows()
        nominal, instance = harm.nominal, harm.nominal.instance
        while len(self._profits) < self._count and time.monotonic() < end:
            market = self._market(len(self._profits), rows)
            left = max(0.0, end - time.monotonic())
            play = _core.respond_from(market, guess_in(market, nominal.play), left, threads)
            if not play.exact:
                return
            if self._demand:
                revenue = harm.ranges.scale.finite(play.leader_profit) / self._ratio
                profit = revenue - nominal.opening_cost - nominal.protection_cost
            else:
                profit = instance.profit_of(guess_in(instance.valuing_market, play))
                harm.note(play)
            self._profits.append(profit)
            self._closings += np.isin(nominal.plan, play.closed)

    def _rows(self) -> list[Array]:
        """Demand varies for the user's customers, whom the presolved market has merged."""
        ranges = self._harm.ranges
        starts, order, *units = rows_of(ranges.market)
        profits: list[Array] = list(units)
        if self._demand:
            pairs = ranges.instance.pairs
            starts, order = pairs.starts, pairs.order
            profits = list(map(ranges.scale.nearest, (pairs.leader_profit, pairs.follower_profit)))
        return [starts, order, *(_whole(profit * self._ratio) for profit in profits)]

    def _market(self, number: int, rows: list[Array]) -> _core.Market:
        random, market = (
            np.random.default_rng([self._seed % 2**64, number]),
            self._harm.ranges.market,
        )

        def drawn(lowest: Array, spread: Array) -> Array:
            possible = lowest < _core.UNAVAILABLE
            cost = (lowest * possible + spread * random.random(len(spread))) * self._ratio
            return np.where(possible, _whole(cost), lowest)

        opening = drawn(market.follower_cost, market.opening_spread)
        closing = drawn(market.closing_cost, market.closing_spread)
        if not self._demand:
            return repriced(market, opening, closing, rows)
        starts, order, *profits = rows
        factors = random.uniform(1 - self._demand, 1 + self._demand, len(starts) - 1)
        factors = np.repeat(factors, np.diff(starts))
        varied = [starts, order, *(_whole(profit * factors) for profit in profits)]
        return _core.presolve(repriced(market, opening, closing, varied))


def _whole(units: Array) -> Array:
    whole: Array = np.rint(units).astype(np.int64)
    return whole
