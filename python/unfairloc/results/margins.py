"""How near each of the Leader's sites is to being closed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from unfairloc import _core
from unfairloc.values import settings

if TYPE_CHECKING:
    from unfairloc.results.outcome import Outcome
    from unfairloc.values.arrays import Array, Floats


def closing_margins(outcome: Outcome, time_limit: float | None) -> list[float | None]:
    """For each site of the plan; ``None`` where time ran out or the outcome is an estimate."""
    instance, seconds = outcome.instance, settings.seconds(time_limit)
    margins = _core.closing_margins(instance.valuing_market, outcome.play, seconds)
    return [None if margin is None else instance.scale.amount(margin) for margin in margins]


def lone_margins(outcome: Outcome) -> Floats:
    """For each site: what the Follower loses if it also closes that one, and changes nothing else.

    It takes the site over where that pays. This is one response among those that close the site,
    so for a standing site of an exact outcome the closing margin is at most this. It costs one
    pass over the pairs in reach.
    """
    market = outcome.instance.valuing_market
    left, taken = _gains(outcome)
    if len(set(outcome.opened).difference(outcome.instance.rival)) < market.follower_limit:
        left = np.maximum(left, taken - market.follower_cost)
    closable = market.closing_cost < _core.UNAVAILABLE
    closable[list(outcome.protected)] = False
    losses = np.where(closable, market.closing_cost - left, _core.UNAVAILABLE)
    return outcome.instance.scale.amounts(losses)


def _gains(outcome: Outcome) -> tuple[Array, Array]:
    """The revenue that the Follower gains at each site by closing it, and by also opening there."""
    market = outcome.instance.valuing_market
    order, profit, lengths = market.flat_order, market.flat_follower_profit, np.diff(market.starts)
    customer = np.repeat(np.arange(len(lengths)), lengths)
    leads, follows = np.isin(order, outcome.standing), np.isin(order, outcome.opened)
    running = np.concatenate([[0], np.cumsum(leads)])
    passed = running[:-1] - running[market.starts[:-1]][customer]  # the Leader's sites liked more

    def best(pairs: Array) -> Array:
        revenue = np.zeros(len(lengths), np.int64)
        np.maximum.at(revenue, customer[pairs], profit[pairs])
        return revenue

    first = leads & (passed == 0)  # only closing its first Leader's site changes a customer
    before, after = (best(follows & (passed <= most))[customer[first]] for most in (0, 1))
    left, taken = np.zeros((2, market.sites), np.int64)
    np.add.at(left, order[first], after - before)
    np.add.at(taken, order[first], np.maximum(after, profit[first]) - before)
    return left, taken
