"""One plan in a market with ranges, and the most harmful response seen in each component."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.subproblem import Subproblem, guess_in, joined, subproblems_of
from unfairloc.market.game import rows_of
from unfairloc.market.uncertainty import Uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.values.arrays import Array


def repriced(
    market: _core.Market, opening: Array, closing: Array, rows: Sequence[Array] = ()
) -> _core.Market:
    """The Follower's problem at other costs, or with other profits too. The Leader pays nothing."""
    starts, order, leader, follower = rows or rows_of(market)
    free = (
        np.where(cost < _core.UNAVAILABLE, 0, cost)
        for cost in (market.leader_cost, market.protection_cost)
    )
    return _core.Market.from_orders(
        starts,
        order,
        leader,
        follower,
        leader_cost=next(free),
        follower_cost=opening,
        closing_cost=closing,
        protection_cost=next(free),
        required=market.required.astype(bool),
        existing=market.existing.astype(bool),
        rival=market.rival.astype(bool),
        leader_limit=_core.MAX_SITES,
        follower_limit=market.follower_limit,
        leader_budget=_core.UNAVAILABLE,
    )


class Harm:
    """Money is in the units of ``ranges``.

    Attributes:
        stated: Each component's response at the stated costs.
        worst: Its most harmful one seen at any costs in the range.
    """

    def __init__(self, nominal: Outcome, uncertainty: Uncertainty) -> None:
        self.nominal, self.uncertainty = nominal, uncertainty
        self.ranges = Ranges(nominal.instance, uncertainty, valuing=True)
        self.parts = subproblems_of(self.ranges.market)
        self.stated = self.shares_of(nominal.play)
        self.worst = dict(self.stated)

    def shares_of(self, play: _core.Play) -> dict[Subproblem, _core.Play]:
        """A play of the whole market, in each component."""
        return {part: guess_in(part.market, part.share_of(play)) for part in self.parts}

    def note(self, play: _core.Play) -> None:
        """Takes in a response of the whole market that is optimal somewhere in the range."""
        for part, own in self.shares_of(play).items():
            self.note_in(part, own)

    def note_in(self, part: Subproblem, play: _core.Play) -> None:
        """The same for one component."""
        if play.leader_profit < self.worst[part].leader_profit:
            self.worst[part] = play

    def play(self) -> _core.Play:
        """The most harmful responses together."""
        return joined(self.ranges.market, list(self.worst.items()))
