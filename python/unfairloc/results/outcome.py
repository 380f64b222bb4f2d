"""What becomes of a plan once the Follower has answered it."""

from __future__ import annotations

from typing import Any

from unfairloc import _core
from unfairloc.market.instance import Instance
from unfairloc.results import breakdown, summary
from unfairloc.results.table import Table
from unfairloc.results.view import Assignment, OutcomeView, Owner, Shares

__all__ = ["MOVES", "Assignment", "Outcome", "Owner", "Shares"]  # pickles look for them here

MOVES = ("plan", "protected", "closed", "opened")  # of a play, in the order that the core takes


class Outcome(OutcomeView):
    """A plan, the Follower's response, and what both earn. Sites are sorted tuples of indices.

    Outcomes come from ``evaluate``, ``best_responses`` and ``Result.outcome``; they are immutable.
    """

    __slots__ = ()

    def site_table(self, *, margins: bool = False, time_limit: float | None = 60) -> Table:
        """A row for each store of either party: its state, customers, revenue and costs.

        ``margins`` adds ``closing_margin``: how much more closing the site would cost the Follower
        than it would gain, with the rest of its response chosen afresh. That takes one Follower's
        problem a site; margins not proved within ``time_limit`` seconds in all are ``None``.
        """
        return breakdown.site_table(self, margins, time_limit)

    def customer_table(self) -> Table:
        """A row for each customer: its owner, its favourite open site, its server and revenue."""
        return breakdown.customer_table(self)

    def _key(self) -> tuple[object, ...]:
        moves = (self.plan, self.protected, self.closed, self.opened)
        return (*moves, self.exact, self._play.follower_bound)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Outcome):
            return NotImplemented
        ours, theirs = self._instance, other._instance
        return self._key() == other._key() and (
            ours is theirs or ours.fingerprint == theirs.fingerprint
        )

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcome, (self._instance, self._play)

    def __repr__(self) -> str:
        about = "=" if self.exact else "~"
        return (
            f"Outcome(plan={self.plan}, protected={self.protected}, closed={self.closed}, "
            f"opened={self.opened}, leader_profit{about}{self.leader_profit}, "
            f"follower_profit{about}{self.follower_profit}, exact={self.exact})"
        )

    def __str__(self) -> str:
        return summary.as_text(self, summary.outcome_rows(self))

    def _repr_html_(self) -> str:
        return summary.as_html(self, summary.outcome_rows(self))


def standstill(instance: Instance) -> Outcome:
    """The play in which both parties keep their stores of today and do nothing else.

    A required site that is not open yet makes that play illegal, so it is then played in a copy of
    the instance that does not require the site.
    """
    if not set(instance.required) <= set(instance.existing):
        instance = instance.replace(required=set(instance.required) & set(instance.existing))
    market = instance.valuing_market
    return Outcome(instance, _core.replay(market, instance.existing, (), (), instance.rival, False))
