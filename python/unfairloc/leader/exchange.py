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

_RESPONSE_RULES = ("starts", "flat_order", "flat_weights", "outside", "follower_limit", "rival")
_RESPONSE_MONEY = ("flat_leader_profit", "flat_follower_profit", "follower_cost", "closing_cost")
_LEADER_TERMS = ("leader_cost", "protection_cost", "required", "existing")
_GROWTH = 1.5  # of the run's work between two offers of plans that must be valued afresh


def same_but_for_limits(one: Instance, other: Instance) -> bool:
    """Whether they differ at most in the Leader's limit and budget."""
    fields = (*_LEADER_TERMS, *_RESPONSE_RULES, *_RESPONSE_MONEY)
    return one.scale == other.scale and _equal(one, other, fields)


def _same_responses(one: Instance, other: Instance) -> bool:
    """Whether only the Leader's terms differ, which the Follower's answer does not depend on."""
    fine, coarse = sorted((one, other), key=lambda instance: instance.scale.exponent)
    factor = min(_core.UNAVAILABLE, 10 ** (coarse.scale.exponent - fine.scale.exponent))

    def same_amounts(field: str) -> bool:
        units, others = getattr(fine.market, field), getattr(coarse.market, field)
        finite = units < _core.UNAVAILABLE
        quotient, rest = np.divmod(units, np.where(finite, factor, 1))
        return np.array_equal(quotient, others) and not rest.any()

    return _equal(one, other, _RESPONSE_RULES) and all(map(same_amounts, _RESPONSE_MONEY))


def _equal(one: Instance, other: Instance, fields: Sequence[str]) -> bool:
    return all(np.array_equal(getattr(one.market, at), getattr(other.market, at)) for at in fields)


class Exchange:
    """Each market offers its best plan to its neighbours.

    Where only the Leader's terms differ, the Follower's answer comes along and the plan needs no
    new valuation. Where only the limits differ, the looser market's bound holds in the other too.
    """

    def __init__(self, problems: Sequence[Decomposition]) -> None:
        self._pairs: list[tuple[Decomposition, Decomposition, bool, bool]] = []
        for one, other in pairwise(problems):
            same = same_but_for_limits(one.instance, other.instance)
            self._pairs.append(
                (one, other, same, same or _same_responses(one.instance, other.instance))
            )
        self._pairs += [(pair[1], pair[0], *pair[2:]) for pair in reversed(self._pairs)]
        self._passed: dict[tuple[Decomposition, Decomposition], int] = {}
        self._due = 0.0

    def __call__(self, work: float) -> None:
        """``work`` is the run's so far."""
        if due := work >= self._due:
            self._due = _GROWTH * work
        for giver, taker, same, answered in self._pairs:
            if same and within(_limits(taker), _limits(giver)):
                taker.tighten(giver.upper())
            news = giver.valued() and self._passed.get((giver, taker)) != giver.lower()
            if news and (answered or due):
                self._passed[giver, taker] = giver.lower()
                _pass_plan(giver.best(), taker, answered)


def _limits(problem: Decomposition) -> tuple[int, int]:
    return problem.market.leader_limit, problem.market.leader_budget


def _pass_plan(play: _core.Play, taker: Decomposition, answered: bool) -> None:
    try:
        _core.usage(taker.market, play.plan, play.protected)
    except InputError:  # it is barred there, or over a limit
        return
    if answered:
        taker.adopt(replayed(taker.market, play))
    else:
        taker.suggest((play.plan, play.protected))
