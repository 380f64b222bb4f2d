"""The Follower's response under split demand, by a compact MILP that only proposes.

Shares are linear in one over their denominator, which gives the MILP. HiGHS cannot tell profits
apart as finely as a tie is defined, so it lists every response that comes near the best, and the
formula chooses among those. Where weights are too far apart for HiGHS, the MILP overrates the
Follower, which makes the list longer and leaves the answer right. See docs/milp.md.
"""

from __future__ import annotations

import math

import numpy as np

from unfairloc import _core
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.exact import rounded_up
from unfairloc.follower.milp.float_rows import FloatRows
from unfairloc.follower.milp.incumbent import Incumbent
from unfairloc.follower.milp.program import DIGIT_BITS, Floats
from unfairloc.follower.milp.response import ResponseProgram
from unfairloc.market.pairs import owners
from unfairloc.values.deadline import Deadline

_WIDEST = 2.0**DIGIT_BITS  # the largest coefficient of a row; its inverse squared is the smallest
_MOST_LISTED = 200  # responses, after which the best so far is given as not exact


def respond_to_shares(market: _core.Market, best: Incumbent, deadline: Deadline) -> None:
    """Improves the incumbent, and makes it exact if HiGHS runs out of responses that are close."""
    form = ResponseProgram(market, best.play.plan, best.play.protected)
    program, moves = form.program, len(best.moves)
    _make_free_moves(market, form)
    best.offer(program.lower)
    best.descend(program, deadline)
    profit: Floats = np.append(-form.costs, _add_shares(market, form))
    unit = max(1.0, float(np.abs(profit).max()) / _WIDEST)
    objective, margin = rounded_up(profit / unit), market.tolerance + market.customers
    listed = [best.play]
    program.forbid(best.moves)
    while len(listed) < _MOST_LISTED and not deadline.expired():
        cutoff = (best.profit.reached - margin) / unit - 0.5
        point, bound = highs.maximise(program, objective, cutoff, deadline)
        if point is not None:
            found = np.rint(point[:moves]).astype(np.int64)
            listed.append(best.offer(found))
            program.forbid(found)
        if bound < math.inf:
            most = math.ceil((max(bound, cutoff) + 0.5) * unit) + margin
            best.profit.bound = min(best.profit.bound, max(most, best.profit.reached))
        if bound < cutoff:
            least = best.profit.reached - market.tolerance
            tied = (play for play in listed if play.follower_profit >= least)
            best.play, best.exact = min(tied, key=lambda play: play.leader_profit), True
            return


def _make_free_moves(market: _core.Market, form: ResponseProgram) -> None:
    """A move that costs nothing and takes no room cannot harm the Follower, or help the Leader."""
    opens, closes = ((form.costs == 0) & (form.program.upper == 1)).reshape(2, -1)
    opens &= (closes | ~form.leads) & ((market.rival == 1) | (not market.follower_limited))
    form.program.lower = np.append(opens, closes).astype(np.int64)


def _add_shares(market: _core.Market, form: ResponseProgram) -> Floats:
    """Adds columns from 0 to 1 with their rows, and returns what each earns the Follower.

    A customer's denominator is never below ``least``, and v is ``least`` over it. A site that may
    open takes t times the most that it could take; one that may be closed takes h.
    """
    program = form.program
    site, customer = market.flat_order.astype(np.int64), owners(market.starts)
    weight, everyone = market.flat_weights, np.arange(market.customers)
    may_open, may_close = program.upper.reshape(2, -1)[:, site] * (weight > 0) > 0
    opened, closed = program.lower.reshape(2, -1)[:, site] > 0
    firm = form.leads[site] & ~may_close
    theirs = np.bincount(customer, weight * opened, market.customers)
    sure = market.outside + theirs + np.bincount(customer, weight * firm, market.customers)
    least, worth = np.full(market.customers, np.inf), np.zeros(market.customers)
    np.minimum.at(least, customer[weight > 0], weight[weight > 0])
    least, worth[customer] = np.where(sure > 0, sure, least), market.flat_follower_profit

    new, held = np.flatnonzero(may_open & ~opened), np.flatnonzero(may_close & ~closed)
    v, t, h = (program.add_columns(len(each)) for each in (everyone, new, held))
    most = weight[new] / (weight[new] + sure[customer[new]])
    with np.errstate(over="ignore"):
        reach = (weight[new] + sure[customer[new]]) / least[customer[new]]
        hold = np.minimum(weight[held] / least[customer[held]], _WIDEST)
    # Leaving out a row or a term, or lowering `hold`, only overrates the Follower.
    tame, seen, felt = reach <= _WIDEST, most > _WIDEST**-2, hold > _WIDEST**-2
    each = np.arange(len(new))
    program.add_rows(0 * each, (each, t, 1), (each, site[new], -1))
    first, second = np.split(market.customers + np.arange(tame.sum() + felt.sum()), [tame.sum()])
    program.float_rows = FloatRows.at_most(
        np.append(np.ones(market.customers), np.zeros(len(first) + len(second))),
        # The shares add up to at most 1.
        (everyone[sure > 0], v[sure > 0], 1.0),
        (customer[new][seen], t[seen], most[seen]),
        (customer[held], h, 1.0),
        # A new store takes at most its weight over the denominator.
        (first, t[tame], 1.0),
        (first, v[customer[new][tame]], -reach[tame]),
        # A Leader's store takes at least that, unless it is closed.
        (second, h[felt], -1.0),
        (second, v[customer[held][felt]], hold[felt]),
        (second, market.sites + site[held][felt], -hold[felt]),
    )
    program.ill_conditioned = True
    return np.concatenate([worth * (theirs / least), worth[customer[new]] * most, 0.0 * h])
