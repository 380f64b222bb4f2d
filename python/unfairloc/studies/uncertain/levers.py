"""Which costs of the worst market recover most when they are put back to their stated values."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from unfairloc import _core
from unfairloc.leader.robust.ranges import corner_of
from unfairloc.leader.subproblem import Subproblem, guess_in
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.results.stress import Lever
from unfairloc.studies.uncertain.harm import Harm, repriced

_Cost: TypeAlias = tuple[int, int]  # its place in UNCERTAIN_COSTS, and its site in the component

_MOST_LEVERS = 10
_MOST_TOGETHER = 4


def levers_of(harm: Harm, worst: _core.Play, seconds: float, threads: int) -> tuple[Lever, ...]:
    """The components that lose most come first. The costs that are tried are those of the moves in
    which the worst response differs from the stated one."""
    end, plays, found = time.monotonic() + seconds, harm.shares_of(worst), []
    losses = {part: harm.stated[part].leader_profit - plays[part].leader_profit for part in plays}
    for part in sorted(plays, key=lambda part: -losses[part])[:_MOST_LEVERS]:
        if losses[part] <= 0 or time.monotonic() >= end or part.market.total > _core.MAX_TOTAL:
            continue
        for costs, units in _Corner(part, plays[part], end, threads).levers(harm.stated[part]):
            named = tuple((UNCERTAIN_COSTS[kind], part.sites[site]) for kind, site in costs)
            found.append(Lever(named, harm.ranges.scale.finite(units)))
    return tuple(sorted(found, key=lambda lever: -lever.recovers)[:_MOST_LEVERS])


def _moves(play: _core.Play) -> set[_Cost]:
    return {(0, site) for site in play.opened} | {(1, site) for site in play.closed}


class _Corner:
    """A component in the worst market."""

    def __init__(self, part: Subproblem, play: _core.Play, end: float, threads: int) -> None:
        self._market, self._play, self._end, self._threads = part.market, play, end, threads
        lowest = np.array([part.market.follower_cost, part.market.closing_cost])
        self._spread = np.array([part.market.opening_spread, part.market.closing_spread])
        self._stated = lowest + self._spread // 2
        self._costs = np.array(corner_of(part.market, play))

    def levers(self, stated: _core.Play) -> Iterator[tuple[Sequence[_Cost], int]]:
        """Single costs, the widest ranges first, and one for each attack: a move that an earlier
        one has undone is passed over. If none recovers anything, the first few together."""
        differing = sorted(_moves(stated) ^ _moves(self._play))
        costs = sorted(filter(self._spread.__getitem__, differing), key=lambda c: -self._spread[c])
        undone: set[_Cost] = set()
        for cost in costs:
            if cost not in undone and (play := self._better([cost])):
                undone |= _moves(play) ^ _moves(self._play)
                yield [cost], play.leader_profit - self._play.leader_profit
        for count in () if undone else range(2, min(len(costs), _MOST_TOGETHER) + 1):
            if play := self._better(costs[:count]):
                yield costs[:count], play.leader_profit - self._play.leader_profit
                return

    def _better(self, restored: Sequence[_Cost]) -> _core.Play | None:
        """The response with these costs as stated, if it leaves the Leader more."""
        if (left := self._end - time.monotonic()) <= 0:
            return None
        costs = self._costs.copy()
        for cost in restored:
            costs[cost] = self._stated[cost]
        market = repriced(self._market, costs[0], costs[1])
        found = _core.respond_from(market, guess_in(market, self._play), left, self._threads)
        play = guess_in(self._market, found)
        return play if found.exact and play.leader_profit > self._play.leader_profit else None
