"""The Follower's response to a plan, and so the plan's value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args, overload

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.follower.milp.steps import respond
from unfairloc.market.instance import Instance, Sites, axis_of, valuing_market_of
from unfairloc.market.selection import plans_in_rows
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.values import settings
from unfairloc.values.wording import check_keys, shown

Method = Literal["auto", "enumerate", "branch", "milp"]
METHODS = get_args(Method)


def evaluate(
    instance: Instance,
    plan: Sites,
    *,
    protected: Sites = (),
    method: Method = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
) -> Outcome:
    """The value of a plan, the paper's f(x), with the Follower's pessimistic response to it.

    The Follower takes the response that earns it most and, of several such, the one that is worst
    for the Leader.

    Args:
        instance: The market.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        protected: Those of them that it pays to protect.
        method: ``"enumerate"`` tries every response; ``"branch"`` is Lagrangian branch and bound;
            ``"milp"`` takes the paper's two steps in HiGHS; ``"auto"`` picks the fastest. All give
            the same profits. Under split demand the core has one method, which every name but
            ``"milp"`` stands for, and HiGHS may give up with an outcome that is not ``exact``.
        time_limit: Seconds, after which the outcome is the best response so far, and not
            ``exact``.
        threads: The most threads to use; by default, one for each core. Only a large market uses
            more than one.

    Returns:
        The plan, the response, and what both parties earn.

    Raises:
        InputError: If the plan breaks a planning option, or if ``"enumerate"`` could not finish.

    Examples:
        The Follower pays 3 to close site 0, and takes both customers:

        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 2, 3)
        >>> outcome = ul.evaluate(market, [0])
        >>> outcome.closed, outcome.opened, outcome.leader_profit
        ((0,), (0, 1), -1.0)
    """
    market = valuing_market_of(instance)
    sites, guarded = instance.check_plan(plan, protected)
    seconds, most = settings.seconds(time_limit), settings.threads(threads)
    check_keys([method], METHODS, "method")
    if method == "milp":
        return Outcome(instance, respond(instance, sites, guarded, seconds))
    return Outcome(instance, _core.respond(market, sites, guarded, method, seconds, most))


def with_baseline(subject: Result | Outcome, time_limit: float | None) -> Result:
    """A result with its baseline, which is valued now if it lacks one and the Leader has stores."""
    result = Result.of(subject)
    outcome, today = result.outcome, result.outcome.instance.baseline_plan
    if result.baseline or not today:
        return result
    if (outcome.plan, outcome.protected) != (today, ()):
        outcome = evaluate(outcome.instance, today, time_limit=time_limit)
    return replace(result, baseline=outcome)


class Outcomes(Sequence[Outcome]):
    """What ``evaluate_many`` returns: a sequence of outcomes, in the order of the plans.

    The arrays are the quick way to read a large batch, since each ``Outcome`` is made only when
    it is asked for.
    """

    def __init__(self, instance: Instance, batch: _core.Batch) -> None:
        self._instance = instance
        self._batch = batch

    @property
    def leader_profits(self) -> NDArray[np.float64]:
        """The Leader's profit from each plan."""
        if self._instance.valuing_market is not self._instance.market:
            return np.array([outcome.leader_profit for outcome in self])
        return self._instance.scale.amounts(self._batch.leader_profits())

    @property
    def follower_profits(self) -> NDArray[np.float64]:
        """The Follower's profit against each plan."""
        return self._instance.scale.amounts(self._batch.follower_profits())

    @property
    def exact(self) -> NDArray[np.bool_]:
        """Whether each plan was valued within the time limit. If not, its profits prove nothing."""
        return self._batch.exact()

    def __len__(self) -> int:
        return len(self._batch)

    @overload
    def __getitem__(self, index: int) -> Outcome: ...
    @overload
    def __getitem__(self, index: slice) -> list[Outcome]: ...
    def __getitem__(self, index: int | slice) -> Outcome | list[Outcome]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        return Outcome(self._instance, self._batch[range(len(self))[index]])

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self._instance, [outcome.play for outcome in self])

    def __repr__(self) -> str:
        return f"<Outcomes of {len(self):,} plans>"


def _restore(instance: Instance, plays: list[_core.Play]) -> Outcomes:
    return Outcomes(instance, _core.Batch(plays))


def evaluate_many(
    instance: Instance,
    plans: Iterable[Sites],
    *,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Outcomes:
    """The values of many plans, computed side by side in the compiled core.

    Args:
        instance: The market.
        plans: The plans, each as indices, names or a boolean mask. A boolean matrix has a plan a
            row.
        threads: The most threads to use; by default, one for each core.
        time_limit: Seconds for the whole batch, which is valued in its order. A plan that is cut
            short has the best response found, and one that is not reached has a Follower that
            does nothing. Both flatter the Leader, so check the result's ``exact``.

    Returns:
        An outcome for each plan, and their profits as arrays.

    Raises:
        InputError: If a plan breaks a planning option. The message gives its position.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> ul.evaluate_many(market, [[], [0], [0, 1]]).leader_profits
        array([ 0.,  8., 16.])
    """
    market = valuing_market_of(instance)
    seconds, most = settings.seconds(time_limit), settings.threads(threads)
    plans = plans_in_rows(plans, axis_of(instance))
    if not isinstance(plans, Iterable) or getattr(plans, "ndim", 1) == 0:
        raise InputError(f"plans: expected a collection of plans, got {shown(plans)}")

    def parse(position: int, plan: Sites) -> tuple[int, ...]:
        try:
            return instance.check_plan(plan, ())[0]
        except InputError as error:
            raise InputError(f"plans[{position}]: {error}") from None

    return Outcomes(instance, _core.respond_many(market, plans, parse, most, seconds))


@dataclass(frozen=True)
class Responses(Sequence[Outcome]):
    """The Follower's optimal responses, the worst for the Leader first.

    It is a sequence of outcomes, and is what ``best_responses`` returns.

    Attributes:
        outcomes: The responses.
        truncated: Whether there are more. None of those is worse for the Leader than these.
    """

    outcomes: tuple[Outcome, ...]
    truncated: bool

    def __len__(self) -> int:
        return len(self.outcomes)

    @overload
    def __getitem__(self, index: int) -> Outcome: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Outcome, ...]: ...
    def __getitem__(self, index: int | slice) -> Outcome | tuple[Outcome, ...]:
        return self.outcomes[index]


def best_responses(
    instance: Instance, plan: Sites, *, limit: int = 1000, protected: Sites = ()
) -> Responses:
    """The responses that earn the Follower its optimum, which show how much a tie matters.

    Args:
        instance: The market.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        limit: The most responses to list.
        protected: The sites of the plan that the Leader pays to protect.

    Returns:
        The responses. The first is a pessimistic one and, unless the list is ``truncated``, the
        last is an optimistic one.

    Raises:
        InputError: If the plan breaks a planning option.

    Examples:
        Entering at site 1 just breaks even for the Follower, and costs the Leader a customer:

        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 9, 3)
        >>> [(one.opened, one.leader_profit) for one in ul.best_responses(market, [0])]
        [((1,), 8.0), ((), 9.0)]
    """
    market = valuing_market_of(instance)
    limit = settings.count(limit, "limit")
    plays = _core.best_responses(market, *instance.check_plan(plan, protected), limit + 1)
    return Responses(tuple(Outcome(instance, play) for play in plays[:limit]), len(plays) > limit)
