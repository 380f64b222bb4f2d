"""Split demand as a mixture of preference orders.

Let each site, and the outside option, arrive after a random time with its weight as the rate. The
first open site to arrive is then each one with just its share under split demand. So a few orders
of arrival for each customer, each with a part of its demand, make an ordinary market that is close.
"""

from __future__ import annotations

import math

import numpy as np

from unfairloc import _core
from unfairloc.market.game import Game
from unfairloc.market.pairs import Geography, Pairs, ProfitTerms, owners
from unfairloc.market.preference import PreferenceRule
from unfairloc.values.arrays import Array, Floats, frozen
from unfairloc.values.limits import check_pairs, check_places


def sampled_orders(market: _core.Market, draws: int, seed: int) -> tuple[Array, Array]:
    """Ragged rows of the market's pairs, as their starts and the pairs' numbers.

    Row ``customer * draws + k`` has the sites that arrive before the outside option, in order.
    """
    check_pairs(draws * max(len(market.flat_order), market.customers))
    random, customers = np.random.default_rng(seed), owners(market.starts)

    def log_times(weights: Floats) -> Floats:
        """Each weight's draws fall in different parts of the range, which evens out the sample."""
        strata = np.argsort(random.random((len(weights), draws)), axis=1)
        quantiles = (strata + random.random(strata.shape)) / draws
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log(-np.log1p(-quantiles)) - np.log(weights)[:, None])

    times = log_times(market.flat_weights)
    pairs, draw = np.nonzero(times < log_times(market.outside)[customers])
    rows = customers[pairs] * draws + draw
    ranked = np.lexsort([times[pairs, draw], rows])
    return np.searchsorted(rows[ranked], np.arange(market.customers * draws + 1)), pairs[ranked]


def sampled_market(market: _core.Market, draws: int, seed: int) -> _core.Market:
    """The presolved market of such a sample, on the same terms."""
    starts, pairs = sampled_orders(market, draws, seed)
    profits = market.flat_leader_profit[pairs] // draws, market.flat_follower_profit[pairs] // draws
    return _core.presolve(_core.with_orders(market, starts, market.flat_order[pairs], *profits))


def sampled_pairs(game: Game, draws: int, seed: int) -> Pairs:
    """The pairs of such a sample, with the sites' ranks as their distances."""
    market, attraction = game.described, game.attraction
    assert attraction
    check_places(market.customers * draws, market.sites, "draws")
    starts, pairs = sampled_orders(market, draws, seed)
    leader, follower = (
        game.scale.amounts(units[pairs]) / draws
        for units in (market.flat_leader_profit, market.flat_follower_profit)
    )
    demand = np.repeat(attraction.demand / draws, draws)
    spent = demand[owners(starts)].sum() or 1
    terms = ProfitTerms(leader.sum() / spent, follower.sum() / spent, 0, math.inf)
    ranks = np.arange(1.0, len(pairs) + 1) - starts[owners(starts)]
    rule = PreferenceRule("row", np.arange(market.sites), None, None, measured=False)
    geography = Geography(frozen(demand), frozen(ranks), terms, rule)
    return Pairs(market.sites, starts, market.flat_order[pairs], leader, follower, geography)
