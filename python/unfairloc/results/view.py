"""What an outcome tells about itself: the moves, the amounts, and who serves whom."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.market.instance import Instance
from unfairloc.results.spending import Spending, without_dust
from unfairloc.values.arrays import Array, Floats


class Owner(IntEnum):
    """Who holds a customer: the codes in ``Assignment.owner``.

    Attributes:
        NOBODY: No site is open.
        LEADER: The open site that the customer likes best is the Leader's.
        FOLLOWER: That site is the Follower's.

    Examples:
        >>> ul.Owner(1).name
        'LEADER'
    """

    NOBODY = 0
    LEADER = 1
    FOLLOWER = 2


@dataclass(frozen=True, eq=False)
class Assignment:
    """Who serves each customer, from where and for how much, as read-only arrays over customers.

    Under split demand a customer spends at many sites. Its favourite is then the open site where it
    spends most, which counts as its server too, and ``revenue`` is what that site's owner earns
    from it at all of its sites. The customer table has both parties' shares.

    Attributes:
        owner: The ``Owner`` code of the party that holds the customer.
        favourite: The open site that the customer likes best, which decides the owner. It is -1 if
            no site is open.
        server: The site from which the owner serves the customer. It is -1 if the owner can earn
            nothing.
        revenue: What the owner earns from the customer.

    Examples:
        >>> profits = [[5, 3], [2, 4]]
        >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, 1, 2, None)
        >>> assignment = ul.evaluate(market, [0]).assignment
        >>> assignment.server.tolist(), assignment.revenue.tolist()
        ([0, 1], [5.0, 4.0])
    """

    owner: NDArray[np.int8]
    favourite: NDArray[np.int32]
    server: NDArray[np.int32]
    revenue: NDArray[np.float64]


@dataclass(frozen=True)
class Shares:
    """How much of the demand each party serves.

    A customer is served only if it earns its owner something, so one that is out of reach is not.
    Under split demand these are the parts of all spending, and what goes elsewhere is unserved.

    Attributes:
        leader: The part of the total that the Leader serves, from 0 to 1.
        follower: The part that the Follower serves.
        unserved: The part that nobody serves.
        total: The whole demand. In an instance given as matrices, each customer counts as 1.

    Examples:
        >>> profits = [[5, 3], [2, 4]]
        >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, 1, 2, None)
        >>> ul.evaluate(market, [0]).shares
        Shares(leader=0.5, follower=0.5, unserved=0.0, total=2.0)
    """

    leader: float
    follower: float
    unserved: float
    total: float


@dataclass(frozen=True, eq=False)
class Trade:
    """Arrays over all sites: customers held and served, demand served, revenue in exact units."""

    held: NDArray[np.int64]
    served: NDArray[np.int64]
    demand: Floats
    revenue: NDArray[np.int64]

    @classmethod
    def of(cls, instance: Instance, favourite: Array, server: Array, revenue: Array) -> Trade:
        """The totals of an assignment."""

        def total(sites: Array, amounts: Array) -> Array:
            totals = np.zeros(instance.num_sites + 1, amounts.dtype)  # index -1 takes "no site"
            np.add.at(totals, sites, amounts)
            return totals[:-1]

        ones = np.ones(len(server), np.int64)
        counts = total(favourite, ones), total(server, ones)
        return cls(*counts, total(server, weights(instance)), total(server, revenue))

    @classmethod
    def of_spending(cls, instance: Instance, favourite: Array, spending: Spending) -> Trade:
        """The totals under split demand. A site serves all who spend anything there."""
        held = np.bincount(favourite[favourite >= 0], minlength=instance.num_sites)
        served = spending.by_site(spending.shares > 0).astype(np.int64)
        demand = spending.by_site(spending.shares * weights(instance)[spending.customers])
        revenue = np.rint(without_dust(spending.by_site(spending.revenues))).astype(np.int64)
        return cls(held, served, without_dust(demand), revenue)


def weights(instance: Instance) -> Floats:
    """Each customer's demand; 1 where the instance was given as matrices and so has none."""
    return np.ones(instance.num_customers) if instance.demand is None else instance.demand


class Store(NamedTuple):
    """A site in one party's hands. ``old`` says that the party has it today."""

    site: int
    owner: str
    state: str
    old: bool

    @property
    def role(self) -> str:
        """The state, with the Leader's stores of today told from its new ones."""
        kept = {"standing": "kept", "protected": "kept-protected"}
        return kept.get(self.state, self.state) if self.old else self.state

    def rank(self, revenue: float) -> tuple[bool, bool, bool, float]:
        """A key that sorts changes first, then the Leader's stores, and then by revenue."""
        return self.role in ("kept", "existing"), self.owner != "leader", self.old, -revenue


class OutcomeView:
    """The facts of an ``Outcome``, which adds their tables and text."""

    __slots__ = ("_assigned", "_instance", "_play")

    def __init__(self, instance: Instance, play: _core.Play) -> None:
        self._instance = instance
        self._play = play
        self._assigned: tuple[Assignment, Trade] | None = None

    @property
    def instance(self) -> Instance:
        """The market in which the game was played."""
        return self._instance

    @property
    def play(self) -> _core.Play:
        """The moves and profits as the compiled core holds them, in whole units of money."""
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
        return _without(self.plan, self.closed)

    @property
    def opened(self) -> tuple[int, ...]:
        """The sites that the Follower opens (z), its stores of today included."""
        return self._play.opened

    @property
    def added(self) -> tuple[int, ...]:
        """The sites of the plan that are not among the Leader's ``existing`` stores."""
        return _without(self.plan, self._instance.existing)

    @property
    def shut(self) -> tuple[int, ...]:
        """The Leader's ``existing`` stores that the plan gives up."""
        return _without(self._instance.existing, self.plan)

    @property
    def entered(self) -> tuple[int, ...]:
        """The sites that the Follower opens anew: those that are not in ``rival``."""
        return _without(self.opened, self._instance.rival)

    @property
    def stores(self) -> list[Store]:
        """The plan, the stores that it shuts, and the Follower's: the rows of the site table."""
        ours, theirs = set(self._instance.existing), set(self._instance.rival)
        states = dict.fromkeys(self.plan, "standing") | dict.fromkeys(self.shut, "shut")
        states |= dict.fromkeys(self.protected, "protected") | dict.fromkeys(self.closed, "closed")
        return [Store(site, "leader", state, site in ours) for site, state in states.items()] + [
            Store(site, "follower", "existing" if site in theirs else "opened", site in theirs)
            for site in sorted(theirs.union(self.opened))
        ]

    @property
    def exact(self) -> bool:
        """Whether the response is proved to be the Follower's best.

        It is false if a time limit stopped the Follower's problem, or if the response was given.
        The profits are still those of the moves, but the plan's true value may be higher or lower.
        """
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
        """What the Leader spends on opening or keeping the plan's sites, closed ones included."""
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
    def trade(self) -> Trade:
        """Each site's customers, demand and revenue, with the revenue in the core's units."""
        return self._assign()[1]

    @property
    def shares(self) -> Shares:
        """How much of the demand each party really serves."""
        demand = weights(self._instance)
        parts: Array
        if spending := spending_of(self):
            parts = np.array([spending.elsewhere, spending.leader, spending.follower]) @ demand
        else:
            owner, served = self.assignment.owner, self.assignment.server >= 0
            parts = np.bincount(np.where(served, owner, Owner.NOBODY), demand, minlength=3)
        total = float(parts.sum())
        unserved, leader, follower = (parts / (total or 1)).tolist()
        return Shares(leader, follower, unserved, total)

    def _assign(self) -> tuple[Assignment, Trade]:
        if self._assigned is None:
            owner, favourite, server, units = self._instance.assign(self._play)
            if spending := spending_of(self):
                earned = np.where(owner == Owner.LEADER, *spending.customer_revenues())
                units = np.rint(earned).astype(np.int64)
                server, trade = favourite, Trade.of_spending(self._instance, favourite, spending)
            else:
                trade = Trade.of(self._instance, favourite, server, units)
            assignment = Assignment(owner, favourite, server, self._instance.scale.amounts(units))
            for array in (*vars(assignment).values(), *vars(trade).values()):
                array.flags.writeable = False
            self._assigned = assignment, trade
        return self._assigned


def spending_of(outcome: OutcomeView) -> Spending | None:
    """The customers' shares; ``None`` unless demand is split."""
    instance = outcome.instance
    return Spending(instance, outcome.standing, outcome.opened) if instance.split_demand else None


def _without(sites: tuple[int, ...], others: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(sites).difference(others)))
