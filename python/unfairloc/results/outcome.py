"""What becomes of a plan once the Follower has answered it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc import _core
from unfairloc.results import breakdown, summary

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from unfairloc.market.instance import Instance
    from unfairloc.results.table import Table

MOVES = ("plan", "protected", "closed", "opened")  # of a play, in the order that the core takes


class Owner(IntEnum):
    """Who holds a customer: the codes in ``Assignment.owner``."""

    NOBODY = 0
    LEADER = 1
    FOLLOWER = 2


@dataclass(frozen=True, eq=False)
class Assignment:
    """Who serves each customer, from where and for how much: read-only arrays over customers.

    ``owner`` holds ``Owner`` codes. ``favourite`` is the open site that the customer likes best,
    which decides the owner; -1 if none is open. ``server`` is the site from which the owner earns
    ``revenue``; -1 if it can earn nothing.
    """

    owner: NDArray[np.int8]
    favourite: NDArray[np.int32]
    server: NDArray[np.int32]
    revenue: NDArray[np.float64]


@dataclass(frozen=True)
class Shares:
    """The parts of the ``total`` demand that each party serves, and that nobody does.

    A customer is served only if it earns its owner something, so one out of reach is not. In an
    instance that was given as matrices, each customer counts as 1.
    """

    leader: float
    follower: float
    unserved: float
    total: float


class Outcome:
    """A plan, the Follower's response, and what both earn. Sites are sorted tuples of indices.

    Outcomes come from ``evaluate``, ``best_responses`` and ``Result.outcome``; they are immutable.
    """

    __slots__ = ("_assigned", "_instance", "_play")

    def __init__(self, instance: Instance, play: _core.Play) -> None:
        self._instance = instance
        self._play = play
        self._assigned: tuple[Assignment, breakdown.Trade] | None = None

    @property
    def instance(self) -> Instance:
        """The market in which the game was played."""
        return self._instance

    @property
    def play(self) -> _core.Play:
        """The same in the core's units."""
        return self._play

    @property
    def plan(self) -> tuple[int, ...]:
        """The sites that the Leader opens (the paper's x), closed ones included."""
        return self._play.plan

    @property
    def protected(self) -> tuple[int, ...]:
        """The sites of the plan that the Leader pays to make unclosable."""
        return self._play.protected

    @property
    def closed(self) -> tuple[int, ...]:
        """The sites of the plan that the Follower pays to close (s)."""
        return self._play.closed

    @property
    def standing(self) -> tuple[int, ...]:
        """The sites of the plan that are not closed."""
        return tuple(sorted(set(self.plan).difference(self.closed)))

    @property
    def opened(self) -> tuple[int, ...]:
        """The sites that the Follower opens (z)."""
        return self._play.opened

    @property
    def exact(self) -> bool:
        """False if a time limit stopped the Follower's problem: both profits are then estimates."""
        return self._play.exact

    @property
    def leader_profit(self) -> float:
        """The Leader's revenue less what it spends on opening and protection (f(x))."""
        return self._instance.profit_of(self._play)

    @property
    def follower_profit(self) -> float:
        """The Follower's revenue less what it spends on opening and closing."""
        return self._instance.scale.amount(self._play.follower_profit)

    @property
    def follower_bound(self) -> float:
        """No response earns the Follower more. Equals ``follower_profit`` when ``exact``."""
        return self._instance.scale.amount(self._play.follower_bound)

    @property
    def opening_cost(self) -> float:
        """What the Leader spends on opening its plan, closed sites included."""
        return self._instance.cost_of("leader_cost", self.plan)

    @property
    def protection_cost(self) -> float:
        """What the Leader spends on protection."""
        return self._instance.cost_of("protection_cost", self.protected)

    @property
    def closing_cost(self) -> float:
        """What the Follower spends on closing the Leader's sites."""
        return self._instance.cost_of("closing_cost", self.closed)

    @property
    def assignment(self) -> Assignment:
        """Who serves each customer, from where and for how much. Computed on first use."""
        return self._assign()[0]

    @property
    def trade(self) -> breakdown.Trade:
        """The assignment summed by site."""
        return self._assign()[1]

    @property
    def shares(self) -> Shares:
        """How much of the demand each party really serves."""
        owner, served = self.assignment.owner, self.assignment.server >= 0
        demand = breakdown.weights(self._instance)
        parts = np.bincount(np.where(served, owner, Owner.NOBODY), demand, minlength=3)
        total = float(parts.sum())
        unserved, leader, follower = (parts / (total or 1)).tolist()
        return Shares(leader, follower, unserved, total)

    def site_table(self, *, margins: bool = False, time_limit: float | None = 60) -> Table:
        """A row for each site that a party opens: its state, customers, revenue and costs.

        ``margins`` adds ``closing_margin``: how much more closing the site would cost the Follower
        than it would gain, with the rest of its response chosen afresh. That takes one Follower's
        problem a site; margins not proved within ``time_limit`` seconds in all are ``None``.
        """
        return breakdown.site_table(self, margins, time_limit)

    def customer_table(self) -> Table:
        """A row for each customer: its owner, its favourite open site, its server and revenue."""
        return breakdown.customer_table(self)

    def _assign(self) -> tuple[Assignment, breakdown.Trade]:
        if self._assigned is None:
            owner, favourite, server, units = self._instance.assign(self._play)
            assignment = Assignment(owner, favourite, server, self._instance.scale.amounts(units))
            trade = breakdown.Trade.of(self._instance, favourite, server, units)
            for array in (*vars(assignment).values(), *vars(trade).values()):
                array.flags.writeable = False
            self._assigned = assignment, trade
        return self._assigned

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
