"""Compact forms of the Follower's problem (6)-(11) and of the Leader's revenue (17).

docs/milp.md proves them equivalent to the paper's. The first columns are z, then s, one a site.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.follower.milp.program import Ints, Program, distinct
from unfairloc.market.pairs import owners, row_maxima, running_counts


def most_revenue(market: _core.Market) -> int:
    """What the Follower would earn from every customer's most profitable site."""
    return int(row_maxima(market.flat_follower_profit, market.starts).sum())


class ResponseProgram:
    """The Follower's moves against one plan, to which each party's earnings can be added.

    A ``literal`` program is one for users, who may add rows. It keeps the moves that could never
    pay, holds the Follower's stores of today open, and gives every sale its own column.

    Attributes:
        leads: Whether each site is in the plan.
        costs: What each move costs, or 0 if it is not available.
    """

    def __init__(
        self,
        market: _core.Market,
        plan: Sequence[int],
        protected: Sequence[int],
        literal: bool = False,
    ) -> None:
        self._market, self._literal = market, literal
        self.leads = np.zeros(market.sites, dtype=bool)
        self.leads[list(plan)] = True
        self._customers = owners(market.starts)
        most = _core.UNAVAILABLE - 1 if literal else most_revenue(market)
        closable = self.leads & (market.closing_cost <= most)
        closable[list(protected)] = False
        self._firm = self.leads & ~closable
        self._openable = (market.follower_cost <= most) & ~self._firm

        self.program = program = Program()
        sites = np.arange(market.sites)
        program.add_columns(
            len(sites), market.rival * literal, self._openable, whole=True, name=("z", sites)
        )
        self._closes = program.add_columns(len(sites), 0, closable, whole=True, name=("s", sites))
        both = np.flatnonzero(closable & self._openable)
        each = np.arange(len(both))
        program.add_rows(
            0 * each, (each, both, 1), (each, self._closes[both], -1), name=("eq7", both)
        )
        if market.follower_limited:
            new = sites[market.rival == 0]
            program.add_rows(market.follower_limit, (0, new, 1), name=("follower_limit",))
        costs = market.follower_cost * self._openable, market.closing_cost * closable
        self.costs = np.concatenate(costs)

    def add_follower(self) -> Ints:
        """Adds the Follower's sales; returns a form that is at most its profit, and can be it."""
        sales = self._add_sales()
        profit = np.concatenate([-self.costs, sales])
        return np.pad(profit, (0, self.program.width - len(profit)))

    def _add_sales(self) -> Ints:
        """Adds a column for each customer, depth and profit; returns those profits.

        The depth of a site is how many of the plan's sites must be closed before it can serve.
        """
        market, program = self._market, self.program
        order, profits, customers = market.flat_order, market.flat_follower_profit, self._customers
        leads = self.leads[order]
        depths = running_counts(leads, market.starts)
        blocked = running_counts(self._firm[order], market.starts) > 0
        offers = np.flatnonzero((profits > 0) & self._openable[order] & ~blocked)
        servers = order[offers].astype(np.int64)
        (customer, depth, profit, site), sale = distinct(
            customers[offers], depths[offers], profits[offers], servers * self._literal
        )
        sales = program.add_columns(len(profit), name=("z", site, customer))
        each = np.arange(len(sales))
        program.add_rows(
            0 * each, (each, sales, 1), (sale, servers, -1), name=("eq10", site, customer)
        )

        # One row for each customer and depth: its sales there, and whether it buys any deeper,
        # are at most 1 at depth 0, and otherwise at most whether it buys at this depth or deeper.
        deepest = np.zeros(market.customers, dtype=np.int64)
        np.maximum.at(deepest, customer, depth)
        first_row = np.cumsum(deepest + 1) - deepest - 1
        gates = np.flatnonzero(leads & (depths <= deepest[customers]))
        gate = order[gates].astype(np.int64), customers[gates]
        passes = program.add_columns(len(gates), name=("t", *gate))
        behind = first_row[customers[gates]] + depths[gates]
        limits = np.ones(market.customers + len(passes), dtype=np.int64)
        limits[behind] = 0
        in_row = first_row[customer] + depth
        owner = np.repeat(np.arange(market.customers), deepest + 1)
        name = "eq9_depth", np.arange(len(owner)) - first_row[owner], owner
        program.add_rows(
            limits, (in_row, sales, 1), (behind, passes, -1), (behind - 1, passes, 1), name=name
        )
        each = np.arange(len(passes))
        program.add_rows(
            0 * each, (each, passes, 1), (each, self._closes[gate[0]], -1), name=("eq9", *gate)
        )
        return profit

    def add_leader(self) -> Ints:
        """Adds the Leader's side; returns a form that is at least its revenue, and can equal it."""
        market, program = self._market, self.program
        order, profits = market.flat_order, market.flat_leader_profit
        can_stand = self.leads & (program.lower[self._closes] == 0)
        offers = np.flatnonzero(can_stand[order] & (profits > 0))
        customer = self._customers[offers]
        each = np.arange(len(customer))
        first = np.diff(customer, prepend=-1) > 0
        later = each[~first]

        # Whether the customer passes no Follower's site on the way to each of the Leader's.
        pair = order[offers].astype(np.int64), customer
        reaches = program.add_columns(len(each), name=("r", *pair))
        rivals = np.flatnonzero((program.upper[: market.sites] > 0)[order])
        ahead = np.searchsorted(offers, rivals, "right")
        blocks = np.append(customer, -1)[ahead] == self._customers[rivals]
        program.add_rows(
            -1 * first,
            (each, reaches, -1),
            (later, reaches[later - 1], 1),
            (ahead[blocks], order[rivals[blocks]], -1),
            name=("eq17_reach", *pair),
        )

        # Whether the Leader earns at least each of its possible profits, from the lowest up.
        (owner, level), level_of = distinct(customer, profits[offers])
        rank = np.arange(len(owner)) - np.searchsorted(owner, owner)
        earns = program.add_columns(len(level), name=("u", rank, owner))
        closes = self._closes[order[offers]]
        program.add_rows(
            0 * each,
            (each, reaches, 1),
            (each, closes, -1),
            (each, earns[level_of], -1),
            name=("eq17", *pair),
        )
        higher = np.flatnonzero(rank)
        each = np.arange(len(higher))
        program.add_rows(
            0 * each,
            (each, earns[higher], 1),
            (each, earns[higher - 1], -1),
            name=("eq17_level", rank[higher], owner[higher]),
        )
        revenue = np.zeros(program.width, dtype=np.int64)
        revenue[earns] = level
        revenue[earns[higher]] -= level[higher - 1]
        return revenue
