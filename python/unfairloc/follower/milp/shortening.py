"""A smaller market that flatters the Follower, for regions whose orders are long.

Each order is cut, and ends at a stand-in: one more site, free to the Follower, that earns it the
most that the rest could. docs/milp.md says why a response that keeps its profits there is exact.
"""

from __future__ import annotations

import numpy as np

from unfairloc import _core
from unfairloc.follower.milp.program import Ints
from unfairloc.market.pairs import owners, row_maxima, running_counts

_OPEN_SITES = 3  # an order is kept up to so many open sites


def needed_lengths(market: _core.Market, play: _core.Play) -> Ints:
    """How much of each order decides this play, and the plays near it."""
    is_open = np.zeros(market.sites, bool)
    is_open[list(set(play.plan).difference(play.closed).union(play.opened))] = True
    marked = is_open[market.flat_order]
    needed = running_counts(marked, market.starts) - marked < _OPEN_SITES
    return np.bincount(owners(market.starts)[needed], minlength=market.customers)


def shortened(market: _core.Market, lengths: Ints) -> _core.Market:
    """The market with orders of these lengths, and the stand-in as its last site."""
    customers = owners(market.starts)
    places = np.arange(len(customers)) - market.starts[customers]
    beyond = places >= lengths[customers]
    rest = row_maxima(market.flat_follower_profit * beyond, market.starts)
    kept = places <= lengths[customers]  # the first place beyond goes to the stand-in
    never = _core.UNAVAILABLE
    return _core.presolve(
        _core.Market.from_orders(
            np.append(0, np.cumsum(np.bincount(customers[kept], minlength=market.customers))),
            np.where(beyond, market.sites, market.flat_order)[kept].astype(np.uint16),
            np.where(beyond, 0, market.flat_leader_profit)[kept],
            np.where(beyond, rest[customers], market.flat_follower_profit)[kept],
            np.append(market.leader_cost, never),
            np.append(market.follower_cost, 0),
            np.append(market.closing_cost, never),
            np.append(market.protection_cost, never),
            required=np.append(market.required, 0).astype(bool),
            existing=np.append(market.existing, 0).astype(bool),
            rival=np.append(market.rival, 0).astype(bool),
            leader_limit=market.leader_limit,
            follower_limit=_core.MAX_SITES,
            leader_budget=market.leader_budget,
        )
    )
