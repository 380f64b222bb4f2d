"""The Follower's response to a plan, and so the plan's value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args, overload

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance, Sites, valuing_market_of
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
) -> Outcome:
    """The pessimistic outcome of a plan: the paper's f(x).

    Args:
        instance: The market.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        protected: Those of them that it pays to protect.
        method: ``"enumerate"`` tries every response, and refuses where that could not finish;
            ``"branch"`` is Lagrangian branch and bound; ``"milp"`` takes the paper's two steps in
            HiGHS; ``"auto"`` picks the fastest. All give the same profits.
        time_limit: Seconds, after which the outcome is the best response so far, not ``exact``.
    """
    market = valuing_market_of(instance)
    sites, guarded = instance.check_plan(plan, protected)
    seconds = settings.seconds(time_limit)
    check_keys([method], METHODS, "method")
    if method == "milp":
        from unfairloc.follower.milp.steps import respond

        return Outcome(instance, respond(instance, sites, guarded, seconds))
    return Outcome(
        instance, _core.respond(market, sites, guarded, method, seconds, settings.threads(None))
    )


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
    """The outcomes of a batch, in its order. Each ``Outcome`` is made when it is asked for."""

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
    instance: Instance, plans: Iterable[Sites], *, threads: int | None = None
) -> Outcomes:
    """The exact outcomes of many plans, on all cores or on ``threads`` of them.

    ``plans`` may also be a boolean array with a plan a row.
    """
    market = valuing_market_of(instance)
    if isinstance(plans, np.ndarray) and plans.ndim == 2:
        plans = plans.tolist()
    if not isinstance(plans, Iterable) or getattr(plans, "ndim", 1) == 0:
        raise InputError(f"plans: expected a collection of plans, got {shown(plans)}")

    def parse(position: int, plan: Sites) -> tuple[int, ...]:
        try:
            return instance.check_plan(plan, ())[0]
        except InputError as error:
            raise InputError(f"plans[{position}]: {error}") from None

    return Outcomes(instance, _core.respond_many(market, plans, parse, settings.threads(threads)))


@dataclass(frozen=True)
class Responses(Sequence[Outcome]):
    """The Follower's optimal responses, the worst for the Leader first.

    ``truncated`` says that there are more, none of them worse for the Leader than these.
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
    """Up to ``limit`` of the responses that earn the Follower its optimum.

    The first is a pessimistic one; if the list is whole, the last is an optimistic one.
    """
    market = valuing_market_of(instance)
    limit = settings.count(limit, "limit")
    plays = _core.best_responses(market, *instance.check_plan(plan, protected), limit + 1)
    return Responses(tuple(Outcome(instance, play) for play in plays[:limit]), len(plays) > limit)
