"""The state of a part of the market that is solved on its own. Money is in the core's units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from unfairloc import _core
from unfairloc.market.instance import Instance
from unfairloc.market.money import Scale
from unfairloc.results.outcome import MOVES
from unfairloc.values.params import Params

ENDLESS = 2**62
_QUICK_ROOTS = 1000  # of the Follower's work, in multiples of its root's


@dataclass(frozen=True)
class Model:
    """An instance, and the market that is solved for it: its own, or one with uncertain costs."""

    instance: Instance
    market: _core.Market
    scale: Scale


class Subproblem:
    """Its market, its incumbent, its bound, and what its tasks pass to one another.

    Attributes:
        sites: The whole market's, by their numbers here.
        best: The best exactly valued play.
        estimate: A play that may be better, and has not been valued.
        starts: Plans for the search to look at.
        cuts: What the search has learnt of the Follower, until the tree takes it.
        uses: For each site, those that a better play than the incumbent may have, as in a node.
    """

    def __init__(self, sites: Sequence[int], market: _core.Market) -> None:
        self.sites, self.market, self.core = sites, market, _core.Subproblem(market)
        self.best: _core.Play | None = None
        self.estimate: _core.Play | None = None
        self.starts: list[_core.Plan] = []
        self.cuts: _core.CutPool | None = None
        self.searched = False
        self._answers: dict[tuple[tuple[int, ...], tuple[int, ...]], _core.Play] = {}
        self._numbers = {site: at for at, site in enumerate(sites)}
        self._upper, self.all_uses = _core.root_node(market)
        self.uses = self.all_uses
        # Whatever the Follower does, the required sites alone lose only their cost.
        self._required = np.flatnonzero(market.required).tolist()
        self._floor = self._lower = -int(market.leader_cost[self._required].sum())

    def lower(self) -> int:
        """Some plan surely earns this much."""
        return self._lower

    def upper(self) -> int:
        """No plan earns more."""
        return max(self._upper, self._lower)

    def gap(self) -> int:
        """What is left to do: 0 once an exactly valued plan meets the bound."""
        return max(self._upper - self._lower, not self.valued())

    def valued(self) -> bool:
        """Whether an exactly valued plan earns ``lower``."""
        return self.best is not None and self.best.leader_profit >= self._floor

    def tighten(self, upper: int) -> None:
        """Notes that no plan earns more, other than the incumbent."""
        self._upper = min(self._upper, upper)

    def offer(self, play: _core.Play | None) -> None:
        """Keeps the play if it is the best exact one, or the best-looking estimate."""
        if play is None:
            return
        if not play.exact:
            if not self.estimate or play.leader_profit > self.estimate.leader_profit:
                self.estimate = play
        elif not self.best or play.leader_profit > self.best.leader_profit:
            self.best, self._lower = play, max(self._floor, play.leader_profit)

    def remember(self, play: _core.Play) -> None:
        """Keeps an exact play that other problems may ask for, such as that of doing nothing."""
        if play.exact:
            self._answers[play.plan, play.protected] = play

    def recall(self, guess: _core.Play) -> _core.Play:
        """The exact play with the guess's plan if one is remembered, or else the guess."""
        return self._answers.get((guess.plan, guess.protected), guess)

    def prefer(self, guess: _core.Play, params: Params, seconds: float) -> None:
        """Makes the guess's plan the incumbent if it is soon seen to earn no less."""
        play = _core.respond_from(self.market, guess, seconds, 1, _QUICK_ROOTS)
        if play.exact and play.leader_profit >= self.lower():
            self.best, self._lower = play, play.leader_profit

    def shown(self) -> _core.Play:
        """The best play. It is exact unless time ran out before any was valued."""
        if self.best and self.valued():
            return self.best
        guess = _core.replay(self.market, self._required, (), (), (), False)
        play = _core.respond_from(self.market, guess, 0, 1, 0)
        return play if play.leader_profit <= self.upper() else self._all_out(play)

    def _all_out(self, play: _core.Play) -> _core.Play:
        """The same plan against a Follower that closes and opens all that it may."""
        market = self.market
        closed = [site for site in play.plan if market.closing_cost[site] < _core.UNAVAILABLE]
        free = market.follower_cost < _core.UNAVAILABLE
        free[sorted(set(play.plan).difference(closed))] = False
        new = np.flatnonzero(free & (market.rival == 0))[: market.follower_limit]
        opened = sorted([*new.tolist(), *np.flatnonzero(market.rival).tolist()])
        return _core.replay(market, play.plan, (), closed, opened, False, play.follower_bound)

    def hope(self) -> _core.Play:
        """The best-looking play that the bound does not rule out."""
        shown, estimate = self.shown(), self.estimate
        better = estimate and shown.leader_profit < estimate.leader_profit <= self.upper()
        return estimate if estimate and better else shown

    def own(self, sites: Iterable[int]) -> list[int]:
        """Those of the whole market's sites that are here, by their numbers here."""
        return [self._numbers[site] for site in sites if site in self._numbers]

    def share_of(self, play: _core.Play) -> _core.Play:
        """A play of the whole market as far as it lies here. An exact one stays exact."""
        plan, protected, closed, opened = (self.own(getattr(play, move)) for move in MOVES)
        return _core.replay(self.market, plan, protected, closed, opened, play.exact)


def stays_whole(market: _core.Market) -> bool:
    """Whether a ``follower_limit`` ties the regions together. One of 0 ties nothing."""
    return market.follower_limited and market.follower_limit > 0


def subproblems_of(market: _core.Market) -> list[Subproblem]:
    """One for each component, unless the market stays whole."""
    groups = [] if stays_whole(market) else _core.components(market)
    return [Subproblem(sites, _core.submarket(market, sites)) for sites in groups] or [
        whole_subproblem(market)
    ]


def whole_subproblem(market: _core.Market) -> Subproblem:
    """The market as one subproblem."""
    sites = range(market.sites)
    return Subproblem(sites, _core.submarket(market, sites) if market.rival.any() else market)


def unlimited(market: _core.Market) -> _core.Market:
    """The market without the Leader's limit and budget."""
    limits = _core.MAX_SITES, _core.UNAVAILABLE
    if (market.leader_limit, market.leader_budget) == limits:
        return market
    return _core.with_terms(market, market.leader_cost, market.protection_cost, *limits)


def flipped(market: _core.Market, play: _core.Play, sites: Sequence[int]) -> _core.Play:
    """A guess at the play once its plan drops those of the sites that it has, and adds the rest.

    The Follower closes each added site that it can, and otherwise gives way there.
    """
    plan, dropped = set(play.plan).symmetric_difference(sites), set(play.plan).intersection(sites)
    added = set(sites) - dropped
    lost = {site for site in added if market.closing_cost[site] < _core.UNAVAILABLE}
    protected, closed = set(play.protected) - dropped, set(play.closed) - dropped | lost
    opened = set(play.opened) - (added - lost)
    return _core.replay(
        market, sorted(plan), sorted(protected), sorted(closed), sorted(opened), False
    )


def replayed(market: _core.Market, play: _core.Play) -> _core.Play:
    """The same moves on other terms for the Leader, which do not change the response."""
    return _core.replay(market, play.plan, play.protected, play.closed, play.opened, play.exact)


def guess_in(market: _core.Market, play: _core.Play) -> _core.Play:
    """The same moves in another market with the same sites, as a guess at the response."""
    return _core.replay(market, play.plan, play.protected, play.closed, play.opened, False)


def joined(market: _core.Market, plays: Sequence[tuple[Subproblem, _core.Play]]) -> _core.Play:
    """A play of each subproblem as one of the whole market, with its profits recomputed there."""
    plan, protected, closed, opened = (
        sorted({own.sites[site] for own, play in plays for site in getattr(play, move)})
        for move in MOVES
    )
    opened = sorted({*opened, *np.flatnonzero(market.rival).tolist()})
    exact = all(play.exact for _, play in plays)
    whole = _core.replay(market, plan, protected, closed, opened, exact)
    if exact:
        return whole
    room = sum(play.follower_bound - play.follower_profit for _, play in plays)
    bound = min(whole.follower_profit + room, _core.MAX_TOTAL)
    return _core.replay(market, plan, protected, closed, opened, False, bound)
