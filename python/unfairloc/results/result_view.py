"""The data of a result and of its changes. ``Result`` and ``Change`` add tables and text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from unfairloc.results import change
from unfairloc.results.outcome import Outcome, standstill
from unfairloc.results.progress import Progress, Statistics, Status
from unfairloc.results.regions import Region
from unfairloc.results.stress import Cheaper, Stress
from unfairloc.values.params import Params


@dataclass(frozen=True, repr=False)
class ResultView:
    """The fields that ``Result`` describes, and what follows from them."""

    outcome: Outcome
    upper_bound: float
    gap: float
    status: Status
    statistics: Statistics = field(default_factory=Statistics)
    history: tuple[Progress, ...] = ()
    settings: Mapping[str, float | int | str | None] = field(default_factory=dict)
    estimate: Outcome | None = None
    regions: tuple[Region, ...] = ()  # plain defaults: older pickles lack these
    trusted: tuple[str, ...] = ()
    baseline: Outcome | None = None
    params: Params | None = None
    robust: bool = False
    stress: Stress | None = None
    baseline_stress: Stress | None = None
    cheaper: Cheaper | None = None
    changes: tuple[ChangeView, ...] = ()

    @property
    def judged(self) -> Outcome:
        """The outcome that the bound is held against: the worst case if the result is robust."""
        return self.stress.worst if self.robust and self.stress else self.outcome

    @cached_property
    def today(self) -> Outcome:
        """The outcome in which nobody moves: each party has its stores of today, and no others.

        Its profits are exact amounts. Its ``exact`` is false all the same, because standing still
        is not claimed to be the Follower's best response. A required site that is not open yet is
        no part of it.
        """
        return standstill(self.outcome.instance)

    @property
    def gain(self) -> float | None:
        """How much more the plan earns than the baseline, or ``None`` unless both are exact."""
        return change.gain(self.outcome, self.baseline)


@dataclass(frozen=True, repr=False)
class ChangeView:
    """The fields that ``Change`` describes, and what follows from them."""

    site: int
    outcome: Outcome
    undone: Outcome
    instead: ResultView | None = None

    @property
    def opens(self) -> bool:
        """Whether the plan opens a store at the site. If not, it shuts one."""
        return self.site not in self.outcome.instance.existing

    @property
    def worth(self) -> float | None:
        """What the Leader would lose by taking the change back, once the Follower has answered.

        It is ``None`` if time ran out before both plans were valued.
        """
        return change.gain(self.outcome, self.undone)

    @property
    def shortfall(self) -> float | None:
        """How much less the plan of ``instead`` earns than the plan that makes the change.

        It is ``None`` if there is no such plan, or time ran out before it was valued.
        """
        return change.gain(self.outcome, self.instead.outcome if self.instead else None)
