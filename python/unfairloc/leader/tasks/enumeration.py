"""One new store: the plans are so few that valuing each is the quickest proof."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem, flipped
from unfairloc.leader.tasks.task import Slice
from unfairloc.leader.tasks.valuation import Valuation
from unfairloc.values.params import Params

_WEIGHT = 30  # it closes no gap until it ends, and then closes all


def single_candidates(market: _core.Market) -> list[int] | None:
    """The sites of which a plan may add one to the required ones, if it has no other choice."""
    allowed, required = market.leader_cost < _core.UNAVAILABLE, market.required == 1
    optional, new = allowed & ~required, market.existing == 0
    guarded = np.maximum(market.protection_cost, market.closing_cost) < _core.UNAVAILABLE
    used, spent = _core.usage(market, np.flatnonzero(required).tolist(), ())
    if market.leader_limit != used + 1 or (optional & ~new).any() or (allowed & guarded).any():
        return None
    affordable = market.leader_cost <= market.leader_budget - spent
    return [int(site) for site in np.flatnonzero(optional & affordable)]


class Enumeration(Valuation):
    """Values the required sites alone, and then with each candidate, from that first response."""

    source, phase = "enumeration", "proof"

    def __init__(self, subproblem: Subproblem, params: Params, candidates: Sequence[int]) -> None:
        super().__init__(subproblem, params)
        self._candidates = candidates
        required = np.flatnonzero(subproblem.market.required).tolist()
        self._waiting = [(0, _core.replay(subproblem.market, required, (), (), (), False))]

    def weight(self) -> float:
        return _WEIGHT

    def fold(self, done: Slice, report: _core.Report, state: Sequence[_core.Play]) -> int:
        own, before = self._subproblem, self._subproblem.gap()
        super().fold(done, report, state)
        if not self._waiting and self._candidates:
            self._waiting = [(0, flipped(own.market, state[0], [at])) for at in self._candidates]
            self._candidates = ()
        if not self._waiting:
            own.tighten(own.lower())
        return before - own.gap()
