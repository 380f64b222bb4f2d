"""How near each of the Leader's sites is to being closed."""

from __future__ import annotations

import math

import numpy as np

from unfairloc import _core
from unfairloc.results.change import net
from unfairloc.results.spending import tidy
from unfairloc.results.view import OutcomeView
from unfairloc.values import settings
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.deadline import Deadline


def closing_margins(outcome: OutcomeView, time_limit: float | None) -> list[float | None]:
    """For each site of the plan; ``None`` where time ran out or the outcome is an estimate."""
    instance, seconds = outcome.instance, settings.seconds(time_limit)
    deadline = Deadline(seconds)
    found = _core.closing_margins(instance.valuing_market, outcome.play, seconds)
    margins = [
        None if margin is None else tidy(instance, instance.scale.amount(margin))
        for margin in found
    ]
    for at, site in enumerate(outcome.plan):
        closable = site not in outcome.protected and instance.closing_cost[site] < math.inf
        if closable and margins[at] == math.inf:
            margins[at] = _margin_of_dear_site(outcome, site, deadline.remaining())
    return margins


def _margin_of_dear_site(outcome: OutcomeView, site: int, seconds: float) -> float | None:
    """The core leaves out a cost that is never worth paying. After paying it, the Follower faces
    the plan without the site."""
    if not outcome.exact or seconds <= 0:
        return None
    instance, rest = outcome.instance, [other for other in outcome.plan if other != site]
    market = instance.unbound_market
    guess = _core.replay(market, rest, outcome.protected, outcome.closed, outcome.opened, False)
    play = _core.respond_from(market, guess, seconds, 1)
    gained = instance.scale.amount(play.follower_profit - outcome.play.follower_profit)
    return net(float(instance.closing_cost[site]), gained) if play.exact else None


def lone_margins(outcome: OutcomeView) -> Floats:
    """For each site: what the Follower loses if it also closes that one, and changes nothing else.

    It takes the site over where that pays. This is one response among those that close the site,
    so for a standing site of an exact outcome the closing margin is at most this. It costs one
    pass over the pairs in reach. Under split demand it is not worked out, and is infinite.
    """
    if outcome.instance.split_demand:
        return np.full(outcome.instance.num_sites, math.inf)
    market = outcome.instance.valuing_market
    left, taken = _gains(outcome)
    if len(outcome.entered) < market.follower_limit:
        left = np.maximum(left, taken - market.follower_cost)
    scale, core = outcome.instance.scale, market.closing_cost < _core.UNAVAILABLE
    dear = outcome.instance.closing_cost - scale.amounts(left)
    losses = np.where(core, scale.amounts(market.closing_cost - left), dear)
    losses[list(outcome.protected)] = math.inf
    return losses


def _gains(outcome: OutcomeView) -> tuple[Array, Array]:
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
