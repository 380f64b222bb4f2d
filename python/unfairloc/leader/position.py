"""A plan that can change, with the quick estimates on which the solver's own search runs."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.follower.evaluation import evaluate
from unfairloc.leader.cutoffs import checked_cutoff, real
from unfairloc.market.game import require_orders
from unfairloc.market.instance import Instance, Sites, market_of
from unfairloc.results.outcome import Outcome
from unfairloc.values.arrays import Floats, frozen
from unfairloc.values.wording import counted, listed, shown

_Move = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...], tuple[int, ...]]


class Estimate(NamedTuple):
    """What a plan seems to be worth. Nothing here is proved."""

    profit: float
    """The Leader's profit if none of its stores falls; minus infinity for an illegal plan."""
    stable: bool
    """Whether the plan is legal and no store is seen to fall. If not, ``profit`` is too high."""
    violation: float
    """About what the Follower would gain by closing stores. It is 0 if none is seen to fall."""
    threatened: tuple[int, ...]
    """The stores that are seen to fall."""


@dataclass(frozen=True, eq=False)
class Flips:
    """The estimates of adding or dropping each site, as read-only arrays over the sites.

    Attributes:
        profit: The Leader's profit if none of its stores falls; minus infinity where the planning
            options forbid the flip.
        stable: Whether the flip is allowed and no store is seen to fall after it.
        violation: About what the Follower would then gain by closing stores.
    """

    profit: Floats
    stable: NDArray[np.bool_]
    violation: Floats


_ILLEGAL = Estimate(-math.inf, False, 0.0, ())


class Position:
    """A plan that can change, for a local search of your own.

    A position **estimates** a move in microseconds, where ``evaluate`` takes milliseconds. It lets
    the Follower open, give up and move one site at a time, and then looks for closings that would
    pay. A Follower that changes several sites at once may do better, so an estimate can be wrong,
    and is mostly too hopeful when it is. Call ``evaluate`` on every plan that you mean to keep.
    The manual's page on the primitives says how often estimates are right.

    Threads may share a position, and then take turns. A copy or a pickle keeps the plan, and
    forgets what ``evaluate`` has taught it.

    Args:
        instance: The market.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        protected: Those of them that it pays to protect.

    Raises:
        InputError: If the plan breaks a planning option, or customers split their spending.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> position = ul.Position(market, [0])
        >>> position.flips().profit
        array([ 0., 16.])
        >>> position.move(add=[1])
        Estimate(profit=16.0, stable=True, violation=0.0, threatened=())
        >>> position.evaluate().leader_profit
        16.0
    """

    def __init__(self, instance: Instance, plan: Sites, *, protected: Sites = ()) -> None:
        market = market_of(instance)
        require_orders(market, "Position")
        self._instance, self._lock = instance, threading.RLock()
        guess = _core.replay(market, *self._checked(plan, protected), (), (), False)
        self._core = _core.Position(market, _core.respond_from(market, guess, math.inf, 1, 1))

    @property
    def instance(self) -> Instance:
        """The market."""
        return self._instance

    @property
    def plan(self) -> tuple[int, ...]:
        """The sites that the Leader opens now, in ascending order."""
        with self._lock:
            return self._core.plan()[0]

    @property
    def protected(self) -> tuple[int, ...]:
        """The sites of the plan that the Leader pays to protect."""
        with self._lock:
            return self._core.plan()[1]

    def estimate(
        self,
        add: Sites = (),
        drop: Sites = (),
        *,
        protect: Sites = (),
        unprotect: Sites = (),
        cutoff: float | None = None,
        penalty: float = 1.0,
    ) -> Estimate:
        """Estimates the plan after a move, without making it. With no move, the present plan.

        Args:
            add: Sites to add to the plan, as indices, names or a boolean mask.
            drop: Sites to take out of it. They lose their protection.
            protect: Sites to protect, from the plan or from ``add``.
            unprotect: Sites that stay in the plan, and lose their protection.
            cutoff: The work stops as soon as ``profit - penalty * violation`` is seen to be below
                this, and the violation is then given as infinite. A search refuses most of its
                moves, and this refuses them several times as fast.
            penalty: The weight of the violation in that score, above 0.

        Returns:
            The estimate. Its profit is minus infinity if the planning options forbid the new plan.

        Raises:
            InputError: If a site is unknown, or the move does not fit the plan, as when it adds a
                site that is there already.
        """
        move = self._move(add, drop, protect, unprotect)
        least = checked_cutoff(cutoff) / self._instance.resolution
        if not 0 < (weight := real(penalty, "penalty")) < math.inf:
            raise InputError(f"penalty: expected a finite number above 0, got {shown(penalty)}")
        with self._lock:
            try:
                return self._estimate(self._core.estimate(*move, weight, least))
            except InputError:
                raise self._refusal(move) from None

    def move(
        self, add: Sites = (), drop: Sites = (), *, protect: Sites = (), unprotect: Sites = ()
    ) -> Estimate:
        """Changes the plan.

        Args:
            add: Sites to add to the plan, as indices, names or a boolean mask.
            drop: Sites to take out of it. They lose their protection.
            protect: Sites to protect, from the plan or from ``add``.
            unprotect: Sites that stay in the plan, and lose their protection.

        Returns:
            The estimate of the new plan. It looks a little further than ``estimate`` does, so it
            may see a store fall that ``estimate`` did not.

        Raises:
            InputError: If a site is unknown, the move does not fit the plan, or the planning
                options forbid the new plan. The position then stays as it was.
        """
        move = self._move(add, drop, protect, unprotect)
        with self._lock:
            try:
                found = self._core.make(*move)
            except InputError:
                found = None
            if found is None:
                raise self._refusal(move)
        return self._estimate(found)

    def flips(self) -> Flips:
        """Estimates every single flip: dropping each site of the plan, and adding each other one.

        Returns:
            Arrays with an entry for each site. The plan stays as it is.
        """
        with self._lock:
            units, violation = self._core.flips()
        legal, scale = units > -_core.UNAVAILABLE, self._instance.scale
        profit = np.where(legal, scale.amounts(units), -math.inf)
        stable = legal & (violation == 0)
        return Flips(frozen(profit), frozen(stable), frozen(scale.amounts(violation)))

    def evaluate(self, *, time_limit: float | None = None, threads: int | None = None) -> Outcome:
        """Values the present plan exactly, and learns from the response for later estimates.

        Args:
            time_limit: Seconds, after which the outcome is the best response so far, and not
                ``exact``.
            threads: The most threads to use; by default, one for each core.

        Returns:
            The outcome that ``unfairloc.evaluate`` gives.
        """
        with self._lock:
            plan, protected = self._core.plan()
            outcome = evaluate(
                self._instance, plan, protected=protected, time_limit=time_limit, threads=threads
            )
            self._core.learn(outcome.play)
        return outcome

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            return _restore, (self._instance, *self._core.plan())

    def __repr__(self) -> str:
        return f"<Position: {len(self.plan):,} of {counted(self._instance.num_sites, 'site')}>"

    def _move(self, add: Sites, drop: Sites, protect: Sites, unprotect: Sites) -> _Move:
        select = self._instance.select_sites
        return (
            select(add, "add"),
            select(drop, "drop"),
            select(protect, "protect"),
            select(unprotect, "unprotect"),
        )

    def _estimate(self, found: tuple[int, int, tuple[int, ...]] | None) -> Estimate:
        if found is None:
            return _ILLEGAL
        amount = self._instance.scale.amount
        return Estimate(amount(found[0]), not found[1], amount(found[1]), found[2])

    def _refusal(self, move: _Move) -> InputError:
        """Why the core refused a move, with the sites' names."""
        add, drop, protect, unprotect = map(set, move)
        plan, protected = map(set, self._core.plan())
        after = (plan | add) - drop
        for field, sites, fault in (
            ("add", add & plan, "the plan already has"),
            ("drop", drop - plan, "the plan does not have"),
            ("protect", protect - after, "the new plan does not have"),
            ("protect", protect & protected, "the plan already protects"),
            ("unprotect", unprotect - after, "the new plan does not have"),
            ("unprotect", unprotect - protected, "the plan does not protect"),
        ):
            if sites:
                return InputError(f"{field}: {fault} {self._names(sites)}")
        try:
            self._checked(after, (protected | protect) - unprotect - drop)
        except InputError as error:
            return error
        return InputError("move: the planning options forbid it")

    def _checked(self, plan: Sites, protected: Sites) -> _core.Plan:
        """A legal plan, without the costs that the market leaves out as never worth paying."""
        sites, guarded = self._instance.check_plan(plan, protected)
        kept, safe = self._instance.worth_paying((sites, guarded))
        if dear := {*sites} - {*kept} or {*guarded} - {*safe}:
            raise InputError(f"plan: {self._names(dear)} costs more than the market could earn")
        return sites, guarded

    def _names(self, sites: set[int]) -> str:
        return listed([self._instance.site_names[site] for site in sorted(sites)])


def _restore(instance: Instance, plan: Sites, protected: Sites) -> Position:
    return Position(instance, plan, protected=protected)
