"""The estimating problem in HiGHS, independent of the core's branch and bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.exact import Bracket, LinearBound, Maximiser
from unfairloc.follower.milp.program import Ints, Program, distinct
from unfairloc.values.deadline import Deadline


def milp_bound(
    market: _core.Market,
    partial: tuple[Sequence[int], Sequence[int]],
    cutoff: int,
    deadline: Deadline,
    threads: int,
) -> _core.PlanBound:
    """What ``_core.Estimator`` gives, for a market with whole orders and a legal partial plan."""
    member, complete = _core.estimating_subsets(market, deadline.remaining(), threads)
    problem = EstimatingProblem(market, member, partial)
    best = BestSolution(problem)
    best.judge(problem.least)
    best.known.reached = max(best.known.reached, min(cutoff, best.known.bound))
    if complete:
        supervise(lambda: best.improve(*problem.program(), market.sites, deadline), deadline)
    bound, plan, exact, shares = best.report()
    return bound, plan, exact and complete, shares


class EstimatingProblem:
    """The estimating problem over the completions of a partial plan, in the core's units.

    Attributes:
        least, allowed: 1 at the sites that every completion has, and at those that some may have.
        investments: What each site takes from the budget.
        budget: The budget, or ``None`` if it cannot bind.
    """

    def __init__(
        self,
        market: _core.Market,
        member: NDArray[np.bool_],
        partial: tuple[Sequence[int], Sequence[int]] = ((), ()),
    ) -> None:
        self._market, self._member = market, member
        self.least = market.required.astype(np.int64)
        self.allowed = market.leader_cost < _core.UNAVAILABLE
        self.least[list(partial[0])], self.allowed[list(partial[1])] = 1, False
        self._costs = market.leader_cost * self.allowed
        self._order = market.flat_order.reshape(member.shape)
        self._profits = market.flat_leader_profit.reshape(member.shape)
        self._counts = (market.existing == 0).astype(np.int64)
        self.investments = self._costs * self._counts
        binds = market.leader_budget < self.investments.sum()
        self.budget = market.leader_budget if binds else None

    def range(self) -> Bracket:
        """A value below that of every solution, and one that none exceeds."""
        most = self._profits.max(axis=1).sum() - self._costs @ self.least
        return Bracket(-int(self._costs.sum()) - 1, int(most))

    def program(self, literal: bool = False) -> tuple[Program, Ints]:
        """The program, without the budget, and its objective. The first columns are x.

        If ``literal``, every sale has its own column, as in the paper. Otherwise the sites at
        which a customer pays the same share one.
        """
        market, program = self._market, Program()
        sites, everyone = np.arange(market.sites), np.arange(market.customers)
        program.add_columns(market.sites, self.least, self.allowed, whole=True, name=("x", sites))
        offers = np.nonzero(self._profits > 0)
        servers = self._order[offers].astype(np.int64)
        (customer, profit, site), sale = distinct(
            offers[0], self._profits[offers], servers * literal
        )
        sales = program.add_columns(len(profit), name=("x", site, customer))
        each, ones = np.arange(len(sales)), np.ones_like(everyone)
        program.add_rows(
            0 * each, (each, sales, 1), (sale, servers, -1), name=("eq3", site, customer)
        )
        program.add_rows(ones, (customer, sales, 1), name=("eq2", everyone))
        covered, by = np.nonzero(self._member)
        program.add_rows(0 * ones, (customer, sales, 1), (covered, by, -1), name=("eq21", everyone))
        if market.leader_limit < self._counts.sum():
            new = sites[self._counts > 0]
            program.add_rows(market.leader_limit, (0, new, 1), name=("leader_limit",))
        return program, np.concatenate([-self._costs, profit])

    def value(self, opens: Ints) -> int | None:
        """B(X) in integers, or ``None`` for sites that break the limit or the budget."""
        market, plan = self._market, np.flatnonzero(opens)
        count, spent = self._counts[plan].sum(), self.investments[plan].sum()
        if count > market.leader_limit or spent > market.leader_budget:
            return None
        best = (self._profits * opens[self._order]).max(axis=1)
        return int(best @ self._member[:, plan].any(axis=1)) - int(self._costs[plan].sum())


class BestSolution:
    """Holds, at every moment, the best solution seen and a valid bound.

    Attributes:
        solution: Its value and its open sites, or ``None`` if there is none yet.
    """

    def __init__(self, problem: EstimatingProblem) -> None:
        self._problem, self._shares = problem, problem.least.astype(float)
        self.known = problem.range()
        self.solution: tuple[int, tuple[int, ...]] | None = None

    def judge(self, opens: Ints, claimed: int | None = None) -> int | None:
        """The value of these sites, which is ``claimed`` if the sales are given too."""
        value = self._problem.value(opens)
        if value is None:
            return None
        value = value if claimed is None else claimed
        if self.solution is None or value > self.solution[0]:
            self.solution = value, tuple(np.flatnonzero(opens).tolist())
            self.known.reached = max(self.known.reached, value)
        return value

    def improve(
        self, program: Program, objective: Ints, decisions: int, deadline: Deadline
    ) -> None:
        """Solves the program, whose first ``decisions`` columns are x, or are all that it has."""
        problem, given, sites = self._problem, program.copy(), len(self._shares)
        if problem.budget is not None:
            program.require(-problem.investments, -problem.budget)
        padded = np.pad(objective, (0, program.width - len(objective)))
        relaxed = LinearBound(program, padded, deadline)
        self._shares = relaxed.point[:sites].clip(0, 1)
        self.known.bound = min(self.known.bound, relaxed.bound)

        def judge(point: Ints) -> int | None:
            claimed = given.value(objective, point) if decisions > sites else None
            return self.judge(point[:sites], claimed)

        Maximiser(program, objective, decisions, judge, deadline).close(self.known)

    def report(self) -> _core.PlanBound:
        """The bound, the best plan, whether that plan is worth the bound, and the fractional x."""
        bound = self.known.bound  # read first: work that is late may still improve the solution
        value, plan = self.solution or (None, ())
        return bound, plan, value == bound, self._shares
