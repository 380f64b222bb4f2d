"""What the threat of sabotage costs the Leader."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

from unfairloc.errors import Interrupted
from unfairloc.follower.evaluation import evaluate
from unfairloc.leader.solving import solve
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.change import gain
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Result, Status, status
from unfairloc.results.summary import heading, outcome_rows, priced
from unfairloc.results.text import columns, fields, money
from unfairloc.values import settings

_MOMENT = 0.05  # seconds
_ROOM = 64  # letters for a list of sites, in a column
_CASES = (
    "Best plan if no site could be closed",
    "That plan under sabotage",
    "Best plan under sabotage",
)
_COMPARED = (
    *("Leader's profit", "Leader opens", "Leader shuts", "Leader protects", "Follower closes"),
    *("Follower opens", "Follower's profit", "Demand served", "Customers served", "Status"),
)
_Answer = TypeVar("_Answer", bound=Result | Outcome)


@dataclass(frozen=True)
class Comparison:
    """Three cases side by side.

    Attributes:
        unthreatened: The best plan if nobody could close a site; its instance has no closing.
        exposed: What becomes of that plan under sabotage.
        defended: The best plan under sabotage, with protection where it is priced.
    """

    unthreatened: Result
    exposed: Outcome
    defended: Result

    @property
    def threat_cost(self) -> float:
        """The profit lost to the threat by a Leader who plans for it; NaN if either profit is
        only an estimate."""
        return _difference(self.unthreatened.outcome, self.defended.outcome)

    @property
    def planning_gain(self) -> float:
        """How much more that Leader earns than one who ignores the threat; NaN likewise."""
        return _difference(self.defended.outcome, self.exposed)

    @property
    def proved(self) -> bool:
        """Whether both plans are proved optimal and every profit is exact."""
        statuses = {self.unthreatened.status, self.defended.status}
        return statuses == {Status.OPTIMAL} and self.exposed.exact

    def __str__(self) -> str:
        return _summary(self)


def _difference(one: Outcome, other: Outcome) -> float:
    found = gain(one, other)
    return math.nan if found is None else found


def compare(
    instance: Instance,
    *,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], bool | None] | None = None,
) -> Comparison:
    """Solves the game without sabotage and with it, and plays the first plan in the second game.

    The arguments are those of ``solve``. ``time_limit`` covers all three steps; ``progress`` is
    called for each of the two games in turn. Ctrl-C raises ``Interrupted``, which then also has a
    ``comparison`` of the best plans so far.
    """
    market_of(instance)
    steps = _Steps(settings.seconds(time_limit))
    best = partial(solve, gap=gap, seed=seed, threads=threads, progress=progress)
    peace = instance.replace(closing_cost=None, protection_cost=None)
    unthreatened = steps.run(partial(best, peace), 0.45)
    exposed = steps.run(partial(evaluate, instance, unthreatened.outcome.plan), 0.25)
    defended = steps.run(partial(best, instance, initial=exposed), 1)
    if not steps.interrupted:
        return Comparison(unthreatened, exposed, defended)
    if defended.status == Status.TIME_LIMIT:
        defended = replace(defended, status=Status.INTERRUPTED)
    raise ComparisonInterrupted(Comparison(unthreatened, exposed, defended))


class ComparisonInterrupted(Interrupted):
    """Ctrl-C during ``compare``. ``comparison`` holds the best plans so far."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.defended)
        self.args = (comparison,)  # from which it is rebuilt when unpickled
        self.comparison = comparison


class _Steps:
    """Shares the time among the steps. After Ctrl-C those that remain get only a moment each."""

    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self.interrupted = False

    def run(self, step: Callable[..., _Answer], share: float) -> _Answer:
        if self.interrupted:
            return step(time_limit=_MOMENT)
        left = max(0.0, self._deadline - time.monotonic())
        try:
            return step(time_limit=None if left == math.inf else share * left)
        except Interrupted as interruption:
            self.interrupted = True
            return cast(_Answer, interruption.result)
        except KeyboardInterrupt:
            self.interrupted = True
            return step(time_limit=_MOMENT)


def _summary(comparison: Comparison) -> str:
    """The three cases in columns, and the two differences that matter."""
    first, last = comparison.unthreatened, comparison.defended
    instance = last.outcome.instance
    outcomes = (first.outcome, comparison.exposed, last.outcome)
    cases = [dict(outcome_rows(outcome, _ROOM)) for outcome in outcomes]
    for case, state in zip(cases, (status(first), "", status(last)), strict=True):
        case["Status"] = state
    rows: list[tuple[str, ...]] = [("", *_CASES)]
    rows += [
        (label, *(case.get(label, "none") for case in cases))
        for label in _COMPARED
        if any(label in case for case in cases)
    ]
    caveat = "" if comparison.proved else " (not proved: from the plans found so far)"
    differences = {
        "Cost of the threat": comparison.threat_cost,
        "Gain from planning for it": comparison.planning_gain,
    }
    unknown = "unknown (not proved: time ran out before both plans were valued)"
    verdict = [
        (label, unknown if math.isnan(amount) else priced(instance, money(amount)) + caveat)
        for label, amount in differences.items()
    ]
    table = columns(rows, (17, 25, 25, 25))
    return f"{heading(instance)}\n{table}\n\n{fields(verdict)}"
