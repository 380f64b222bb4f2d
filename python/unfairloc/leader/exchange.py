"""Plans and bounds passing between neighbours in a row of markets with the same sites."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader.component import within
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.subproblem import replayed
from unfairloc.market.instance import Instance

_SAME = (
    *("starts", "flat_order", "flat_leader_profit", "flat_follower_profit", "follower_limit"),
    *("leader_cost", "follower_cost", "closing_cost", "protection_cost"),
    *("required", "existing", "rival"),
)
_GROWTH = 1.5  # of the run's work between two offers of plans that must be valued afresh


def same_but_for_limits(one: Instance, other: Instance) -> bool:
    """Whether they differ at most in the Leader's limit and budget."""
    return one.scale == other.scale and all(
        np.array_equal(getattr(one.market, field), getattr(other.market, field)) for field in _SAME
    )


class Exchange:
    """Between markets that differ only in limits, values and bounds carry over. Else plans do."""

    def __init__(self, problems: Sequence[Decomposition]) -> None:
        pairs = list(pairwise(problems))
        pairs += [(later, earlier) for earlier, later in reversed(pairs)]
        self._pairs = [
            (*pair, same_but_for_limits(pair[0].instance, pair[1].instance)) for pair in pairs
        ]
        self._passed: dict[tuple[Decomposition, Decomposition], int] = {}
        self._due = 0.0

    def __call__(self, work: float) -> None:
        """``work`` is the run's so far."""
        if due := work >= self._due:
            self._due = _GROWTH * work
        for giver, taker, same in self._pairs:
            if same and within(_limits(taker), _limits(giver)):
                taker.tighten(giver.upper())
            news = giver.valued() and self._passed.get((giver, taker)) != giver.lower()
            if news and (same or due):
                self._passed[giver, taker] = giver.lower()
                _pass_plan(giver.best(), taker, same)


def _limits(problem: Decomposition) -> tuple[int, int]:
    return problem.market.leader_limit, problem.market.leader_budget


def _pass_plan(play: _core.Play, taker: Decomposition, same: bool) -> None:
    try:
        _core.usage(taker.market, play.plan, play.protected)
    except InputError:  # it is barred there, or over a limit
        return
    if same:
        taker.adopt(replayed(taker.market, play))
    else:
        taker.suggest((play.plan, play.protected))
