"""The best response seen so far, and a local search that spares HiGHS most of its tree."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, cycle

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError, SolverError
from unfairloc.follower.milp.exact import Bracket
from unfairloc.follower.milp.program import Floats, Ints, Program
from unfairloc.follower.milp.response import most_revenue
from unfairloc.values.deadline import Deadline

_PAIRED = 32  # the most moves that the local search changes two at a time


class Incumbent:
    """Holds, at every moment, a legal response and a valid bound on the Follower's profit.

    Moves are 0/1 vectors: the sites opened (z), then the sites closed (s).
    """

    def __init__(self, market: _core.Market, plan: Sequence[int], protected: Sequence[int]) -> None:
        self._market, self._plan, self._protected = market, list(plan), list(protected)
        self.play = _core.replay(market, plan, protected, (), (), False)
        self.moves = np.zeros(2 * market.sites, dtype=np.int64)
        self.profit = Bracket(0, most_revenue(market))
        self.exact, self._new = False, market.rival == 0
        self._outlay = int(market.leader_cost[self._plan].sum())
        self._outlay += int(market.protection_cost[self._protected].sum())

    def revenue(self, play: _core.Play) -> int:
        """The Leader's, before its costs."""
        return play.leader_profit + self._outlay

    def follower_profit(self, moves: Ints) -> int:
        return self.offer(moves).follower_profit

    def replay(self, moves: Ints) -> _core.Play:
        """The play with these moves, its profits computed in the core's integers."""
        opened, closed = (half.nonzero()[0].tolist() for half in moves.reshape(2, -1))
        try:
            return _core.replay(self._market, self._plan, self._protected, closed, opened, False)
        except InputError as error:
            raise SolverError(f"HiGHS's response breaks a rule: {error}") from error

    def offer(self, moves: Ints) -> _core.Play:
        """Replays the moves, and keeps them if they are the best yet."""
        play = self.replay(moves)
        if play.follower_profit > self.profit.bound:
            raise SolverError("a response earns more than the bound that HiGHS proved")
        if merit(play) > merit(self.play):
            self.play, self.moves, self.profit.reached = play, moves, play.follower_profit
        return play

    def descend(self, program: Program, deadline: Deadline, relaxed: Floats | None = None) -> None:
        """Changes a move at a time while that helps. Nothing that is proved depends on it.

        Given a point of the relaxation, starts from its rounding, and also changes pairs of the
        moves that it leaves in most doubt.
        """
        moves, free = self.moves, (program.lower < program.upper)[: len(self.moves)]
        changes: list[tuple[int, ...]] = [(move,) for move in np.flatnonzero(free).tolist()]
        if relaxed is not None:
            relaxed = np.where(free, relaxed[: len(moves)], program.lower[: len(moves)])
            moves, doubt = (relaxed > 0.5).astype(np.int64), np.minimum(relaxed, 1 - relaxed)
            undecided = np.argsort(-doubt, kind="stable")[: min(_PAIRED, (doubt > 1e-6).sum())]
            changes += combinations(undecided.tolist(), 2)
        reached, idle = self._appraise(moves), 0
        for change in cycle(changes):
            if idle == len(changes) or deadline.expired():
                return
            trial = moves.copy()
            for move in change:
                trial[move] ^= 1
            found = self._appraise(trial)
            idle += 1
            if found > reached:
                moves, reached, idle = trial, found, 0

    def _appraise(self, moves: Ints) -> tuple[int, int]:
        opened, closed = moves.reshape(2, -1)
        if (
            opened[self._new].sum() > self._market.follower_limit
            or (opened > closed)[self._plan].any()
        ):
            return -_core.UNAVAILABLE, 0
        return merit(self.offer(moves))


def merit(play: _core.Play) -> tuple[int, int]:
    """The Follower takes the response for which this is greatest."""
    return play.follower_profit, -play.leader_profit
