"""The pessimistic response by the paper's two steps, independent of the core's search."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from unfairloc import _core
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.exact import Bracket, LinearBound, Maximiser
from unfairloc.follower.milp.incumbent import Incumbent, merit
from unfairloc.follower.milp.program import Ints
from unfairloc.follower.milp.response import ResponseProgram, most_revenue
from unfairloc.follower.milp.shares import respond_to_shares
from unfairloc.follower.milp.shortening import needed_lengths, shortened
from unfairloc.values.deadline import Deadline

if TYPE_CHECKING:
    from unfairloc.market.instance import Instance

_TIES = 5  # responses as good as the best that are listed before step two is cheaper
_MANY_PAIRS = 2000
_SHORT_ENOUGH = 0.6  # of the pairs


def respond(
    instance: Instance, plan: Sequence[int], protected: Sequence[int], seconds: float
) -> _core.Play:
    """The pessimistic response; when time runs out, the best one found, marked inexact.

    Regions are answered one by one, unless a ``follower_limit`` ties them.
    """
    market, deadline = instance.valuing_market, Deadline(seconds)
    labels = 0 * instance.site_regions if market.follower_limited else instance.site_regions
    parts: list[tuple[Ints, _core.Market, Incumbent]] = []
    finished = threading.Event()

    def work() -> None:
        for label in reversed(range(labels.max() + 1)):  # the smallest first
            sites = np.flatnonzero(labels == label)
            part = _core.submarket(market, sites.tolist()) if labels.any() else market
            moves = (np.flatnonzero(np.isin(sites, given)).tolist() for given in (plan, protected))
            if part.customers:
                parts.append((sites, part, best := Incumbent(part, *moves)))
                (respond_to_shares if part.split else _by_shortening)(part, best, deadline)
                if not best.exact:
                    return
        finished.set()

    supervise(work, deadline)
    exact = finished.is_set()  # read first: work that is late may still improve the play
    closed, opened, bound = [], [], most_revenue(market)
    for sites, part, best in list(parts):
        play = best.play
        closed += sites[list(play.closed)].tolist()
        opened += sites[list(play.opened)].tolist()
        bound -= most_revenue(part) - best.profit.bound
    # A free store never lowers the Follower's profit nor raises the Leader's: exact stays exact.
    opened = sorted({*opened, *instance.rival})
    return _core.replay(market, plan, protected, sorted(closed), opened, exact, bound)


def _by_shortening(market: _core.Market, best: Incumbent, deadline: Deadline) -> None:
    """Answers markets with shortened orders, longer each time, until one is not flattered."""
    plan, protected = best.play.plan, best.play.protected
    lengths, pairs = np.zeros(market.customers, np.int64), len(market.flat_order)
    if pairs > _MANY_PAIRS and not market.follower_limited and market.sites < _core.MAX_SITES:
        best.descend(ResponseProgram(market, plan, protected).program, deadline)
        longer = needed_lengths(market, best.play)
        while (longer > lengths).any() and not deadline.expired():
            short = shortened(market, lengths := np.maximum(lengths, longer))
            if len(short.flat_order) > _SHORT_ENOUGH * pairs:
                break
            guess = Incumbent(short, plan, protected)
            guess.offer(np.c_[best.moves.reshape(2, -1), [1, 0]].ravel())
            _two_steps(short, guess, deadline)
            play = best.offer(guess.moves.reshape(2, -1)[:, :-1].ravel())
            best.profit.bound = min(best.profit.bound, guess.profit.bound)
            if guess.exact and merit(play) == merit(guess.play):
                best.exact = True
                return
            longer = needed_lengths(market, play)
    _two_steps(market, best, deadline)


def _two_steps(market: _core.Market, best: Incumbent, deadline: Deadline) -> None:
    model = ResponseProgram(market, best.play.plan, best.play.protected)
    program = model.program
    best.descend(program, deadline)
    if deadline.expired():
        return
    profit = model.add_follower()
    if deadline.expired():
        return
    relaxation = LinearBound(program, profit, deadline)
    best.profit.bound = min(best.profit.bound, relaxation.bound)
    best.descend(program, deadline, relaxation.point)
    relaxation.narrow(program, best.profit.reached)

    search = Maximiser(program, profit, len(best.moves), best.follower_profit, deadline)
    if list_ties(search, best, deadline):
        best.exact = True
        return
    search.close(best.profit)
    if not deadline.expired():
        relaxation.narrow(program, best.profit.reached)
        best.exact = break_ties(model, profit, best, deadline)


def list_ties(search: Maximiser, best: Incumbent, deadline: Deadline) -> bool:
    """Step one, (6)-(11): judges the responses that are as good as the best, one by one.

    True if that has seen them all, which leaves step two nothing to choose from.
    """
    search.program.forbid(best.moves)
    for _ in range(_TIES):
        if best.profit.closed and best.revenue(best.play) == 0:
            return True
        if deadline.expired():
            break
        if not search.probe(best.profit, best.profit.reached):
            return True
    return False


def break_ties(model: ResponseProgram, profit: Ints, best: Incumbent, deadline: Deadline) -> bool:
    """Step two, (12)-(20): the least revenue for the Leader at the Follower's optimum."""
    revenue = model.add_leader()
    model.program.require(profit, best.profit.reached)  # (18)

    def judge(moves: Ints) -> int | None:
        play = best.offer(moves)
        return -best.revenue(play) if play.follower_profit == best.profit.reached else None

    known = Bracket(-best.revenue(best.play), 0)
    Maximiser(model.program, -revenue, len(best.moves), judge, deadline).close(known)
    return known.closed
