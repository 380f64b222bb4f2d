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
    """A plan, the Follower's response to it, and what both earn.

    Outcomes come from ``evaluate``, ``best_responses``, ``replay`` and ``Result.outcome``. They are
    immutable, print as a summary, and are equal if their games and moves are. Sites are given as
    sorted tuples of indices into ``instance.site_names``.

    Examples:
        >>> profits = [[5, 3], [2, 4]]
        >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, 1, 2, None)
        >>> outcome = ul.evaluate(market, [0])
        >>> outcome.plan, outcome.opened, outcome.leader_profit, outcome.follower_profit
        ((0,), (1,), 4.0, 2.0)
    """

    __slots__ = ()

    def site_table(self, *, margins: bool = False, time_limit: float | None = 60) -> Table:
        """Lists the stores of both parties.

        Args:
            margins: Whether to add the column ``closing_margin``: how much the Follower would lose
                by closing the store, with the rest of its response chosen afresh. That takes one
                Follower's problem for each store.
            time_limit: The seconds for all margins together. A margin that is not proved in time
                is ``None``.

        Returns:
            A row for each store, with its state, customers, revenue and costs. A site that the
            Follower takes over has a row for each party.

        Raises:
            InputError: If margins are asked for and the time limit is not a number of 0 or more.

        Examples:
            >>> profits = [[5, 3], [2, 4]]
            >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, 1, 2, None)
            >>> table = ul.evaluate(market, [0]).site_table()
            >>> table["owner"], table["revenue"]
            (('leader', 'follower'), (5.0, 4.0))
        """
        return breakdown.site_table(self, margins, time_limit)

    def customer_table(self) -> Table:
        """Lists the customers.

        Returns:
            A row for each customer, with its owner, the open site that it likes best, the site
            that serves it, and what it earns its owner. Under split demand, the row has both
            parties' shares and revenues in place of an owner and a server.

        Examples:
            >>> profits = [[5, 3], [2, 4]]
            >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, 1, 2, None)
            >>> ul.evaluate(market, [0]).customer_table()["owner"]
            ('leader', 'follower')
        """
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
