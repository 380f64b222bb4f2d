"""The Follower's response under split demand, by a MILP that only proposes.

The MILP has the moves and one column a customer: the Follower's share, which tangents hold down.
It never underrates a response. HiGHS cannot tell profits apart as finely as a tie is defined, so it
lists every response that may come near the best, and the formula chooses. See docs/milp.md.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.exact import rounded_up
from unfairloc.follower.milp.float_rows import FloatRows, Term
from unfairloc.follower.milp.incumbent import Incumbent
from unfairloc.follower.milp.program import DIGIT_BITS, Floats
from unfairloc.follower.milp.response import ResponseProgram
from unfairloc.market.pairs import owners
from unfairloc.values.deadline import Deadline

_ROOT_ROUNDS = 12  # of tangents at the linear relaxation's solution
_MOST_LISTED = 200  # responses, after which the best so far is given as not exact
_TINY = 2.0**-20  # a share that HiGHS cannot tell from 0
_HUGE = 1e100  # a weight this many times the present total decides the customer alone


def respond_to_shares(market: _core.Market, best: Incumbent, deadline: Deadline) -> None:
    """Improves the incumbent, and makes it exact if HiGHS runs out of responses that are close."""
    form = ResponseProgram(market, best.play.plan, best.play.protected)
    program, moves = form.program, len(best.moves)
    _make_free_moves(market, form)
    best.offer(program.lower)
    best.descend(program, deadline)
    shares = _Shares(market, form)
    profit: Floats = np.append(-form.costs, shares.worth)
    unit = max(1.0, float(np.abs(profit).max()) / 2**DIGIT_BITS)
    objective, margin = rounded_up(profit / unit), market.tolerance + market.customers

    point: Floats | None = np.append(best.moves, np.ones(market.customers))
    for _ in range(_ROOT_ROUNDS):
        if point is not None and not deadline.expired() and shares.cut_off(point):
            point = highs.relax(program, objective, deadline)[0]
    best.descend(program, deadline, point)

    listed: list[_core.Play] = []
    while len(listed) < _MOST_LISTED and not deadline.expired():
        cutoff = (best.profit.reached - margin) / unit - 0.5
        point, bound = highs.maximise(program, objective, cutoff, deadline)
        if bound < cutoff and not program.ill_conditioned:
            program.ill_conditioned = True  # the last word must be said on two paths
            continue
        if point is not None:
            found = np.rint(point[:moves]).astype(np.int64)
            listed.append(best.offer(found))
            program.forbid(found)
            shares.cut_off(point)
        if bound < math.inf:
            most = math.ceil((max(bound, cutoff) + 0.5) * unit) + margin
            best.profit.bound = min(best.profit.bound, max(most, best.profit.reached))
        if bound < cutoff:
            least = best.profit.reached - market.tolerance
            tied = (play for play in (best.play, *listed) if play.follower_profit >= least)
            best.play, best.exact = min(tied, key=lambda play: play.leader_profit), True
            return


def _make_free_moves(market: _core.Market, form: ResponseProgram) -> None:
    """A move that costs nothing and takes no room cannot harm the Follower, or help the Leader."""
    opens, closes = ((form.costs == 0) & (form.program.upper == 1)).reshape(2, -1)
    opens &= (closes | ~form.leads) & ((market.rival == 1) | (not market.follower_limited))
    form.program.lower = np.append(opens, closes).astype(np.int64)


class _Shares:
    """Adds a column to the program for each customer's share, and rows that bound it from above.

    With u = 1 - s for a store that may be closed, the share is 1 - (rest + sum of a u^2) / total,
    where ``rest`` is the weight that can never be the Follower's. Squaring changes nothing at 0 or
    1, and makes the share concave, so that each of its tangents holds for every response.

    Attributes:
        worth: What each customer's whole spending is worth to the Follower.
    """

    def __init__(self, market: _core.Market, form: ResponseProgram) -> None:
        self._program, self._customers = form.program, market.customers
        site, customer = market.flat_order.astype(np.int64), owners(market.starts)
        weight, bounds = market.flat_weights, (form.program.lower, form.program.upper)
        (opened, closed), (may_open, may_close) = (b.reshape(2, -1)[:, site] > 0 for b in bounds)
        self._theirs = np.bincount(customer, weight * opened, market.customers)
        firm = weight * (form.leads[site] & ~may_close)
        self._rest = market.outside + np.bincount(customer, firm, market.customers)
        self.worth = np.zeros(market.customers)
        self.worth[customer] = market.flat_follower_profit

        # An entry for each free move and each customer whose total it changes.
        free = np.append(may_open & ~opened, may_close & ~closed) & np.tile(weight > 0, 2)
        self._move = np.append(site, market.sites + site)[free]
        self._customer, self._weight = np.tile(customer, 2)[free], np.tile(weight, 2)[free]
        self._closing = self._move >= market.sites
        self._columns = form.program.add_columns(market.customers)
        self._limits = np.zeros(0)
        self._terms: list[Term] = []

        # No store wins more than it would alone, with every closing made.
        sure = self._theirs + self._rest
        alone = self._weight / (self._weight + sure[self._customer]) * ~self._closing
        self._add(self.worth > 0, self._theirs / np.where(sure > 0, sure, 1), alone)

    def cut_off(self, point: Floats) -> bool:
        """Adds the tangents at a solution that it breaks. False if there are none."""
        made = np.round(point[self._move], 6).clip(0, 1)
        present = np.where(self._closing, 1 - made, made)
        total = self._theirs + self._rest + self._sum(self._weight * present)
        scale = np.where(total > 0, total, 1)
        with np.errstate(over="ignore"):
            part = np.minimum(self._weight / scale[self._customer], _HUGE)
        rest, held = self._rest / scale, present * self._closing
        lost = rest + self._sum(part * held**2)
        broken = (total > 0) & (self.worth > 0) & (point[self._columns] > 1 - lost + _TINY)

        # The tangent is a constant plus a slope for each store that is present.
        slope = np.where(part < _HUGE, part * (lost[self._customer] - 2 * held), np.inf)
        constant = 1 - 2 * rest + lost * (self._theirs / scale + rest)
        self._add(broken, constant, slope)
        return bool(broken.any())

    def _add(self, chosen: NDArray[np.bool_], constant: Floats, slope: Floats) -> None:
        """Bounds these customers' shares by the constant plus the slopes of the stores present.

        A slope that alone lifts the bound above 1 is cut down, and a tiny one joins the constant.
        So the row stays valid, and is well scaled whatever the weights.
        """
        slope = np.minimum(
            slope, (1 - constant - self._sum(slope.clip(max=0)))[self._customer].clip(0)
        )
        tiny = np.abs(slope) < _TINY
        limits = constant + self._sum(np.where(tiny, slope.clip(0), slope * self._closing))
        rows, kept = len(self._limits) + np.cumsum(chosen) - 1, chosen[self._customer] & ~tiny
        on_moves = np.where(self._closing, slope, -slope)[kept]
        self._terms += [
            (rows[chosen], self._columns[chosen], 1.0),
            (rows[self._customer[kept]], self._move[kept], on_moves),
        ]
        self._limits = np.append(self._limits, limits[chosen])
        self._program.float_rows = FloatRows.at_most(self._limits, *self._terms)

    def _sum(self, amounts: Floats) -> Floats:
        return np.bincount(self._customer, amounts, self._customers).astype(float)
