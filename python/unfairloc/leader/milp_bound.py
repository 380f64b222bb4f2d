"""The estimating problem in HiGHS, independent of the core's branch and bound."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.exact import Bracket, Maximiser
from unfairloc.follower.milp.program import Ints, Program, distinct
from unfairloc.values.cores import usable_cores
from unfairloc.values.deadline import Deadline


def milp_bound(market: _core.Market, seconds: float) -> tuple[int, tuple[int, ...], bool]:
    """A valid bound in the core's units, a plan that obeys the options, and whether it is B(X0).

    The market's orders are whole.
    """
    deadline = Deadline(seconds)
    problem = _EstimatingProblem(market)
    member, complete = _core.estimating_subsets(market, deadline.remaining(), usable_cores())
    if complete:
        supervise(lambda: problem.solve(member, deadline), deadline)
    bound = problem.known.bound
    value, plan = problem.best
    return bound, plan, complete and value == bound


class _EstimatingProblem:
    def __init__(self, market: _core.Market) -> None:
        self._market = market
        self._allowed = market.leader_cost < _core.UNAVAILABLE
        self._costs = market.leader_cost * self._allowed
        shape = market.customers, market.sites
        self._order = market.flat_order.reshape(shape)
        self._profits = market.flat_leader_profit.reshape(shape)
        self._counts = (market.existing == 0).astype(np.int64)
        self._investments = self._costs * self._counts
        sunk = int(self._costs @ market.required)
        self.known = Bracket(-sunk, int(self._profits.max(axis=1).sum()) - sunk)
        self.best = -sunk, tuple(np.flatnonzero(market.required).tolist())

    def solve(self, member: NDArray[np.bool_], deadline: Deadline) -> None:
        program, objective = self._model(member)
        judge = partial(self._value, member)
        Maximiser(program, objective, self._market.sites, judge, deadline).close(self.known)

    def _model(self, member: NDArray[np.bool_]) -> tuple[Program, Ints]:
        """The paper's model with one column for each customer and positive profit."""
        market, program = self._market, Program()
        opens = program.add_columns(market.sites, market.required, self._allowed, whole=True)
        offers = np.nonzero(self._profits > 0)
        (customer, profit), sale = distinct(offers[0], self._profits[offers])
        sales = program.add_columns(len(profit))
        each = np.arange(len(sales))
        program.add_rows(0 * each, (each, sales, 1), (sale, self._order[offers], -1))
        ones = np.ones(market.customers, dtype=np.int64)
        program.add_rows(ones, (customer, sales, 1))
        covered, by = np.nonzero(member)
        program.add_rows(0 * ones, (customer, sales, 1), (covered, by, -1))  # (21)
        program.add_rows(market.leader_limit, (0, opens[self._counts > 0], 1))
        if market.leader_budget < self._investments.sum():
            program.require(-self._investments, -market.leader_budget)
        return program, np.concatenate([-self._costs, profit])

    def _value(self, member: NDArray[np.bool_], opens: Ints) -> int | None:
        """B(X) in integers, or None for sites that break the limit or the budget."""
        market, plan = self._market, np.flatnonzero(opens)
        outlay = int(self._costs[plan].sum())
        count, spent = self._counts[plan].sum(), self._investments[plan].sum()
        if count > market.leader_limit or spent > market.leader_budget:
            return None
        best = (self._profits * opens[self._order]).max(axis=1)
        value = int(best @ member[:, plan].any(axis=1)) - outlay
        if value > self.best[0]:
            self.best = value, tuple(plan.tolist())
        return value
