"""What ``search`` and ``solve`` return."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from unfairloc.errors import InputError
from unfairloc.results import summary
from unfairloc.results.outcome import Outcome
from unfairloc.results.regions import region_table
from unfairloc.results.table import Table
from unfairloc.values.wording import shown


class Status(StrEnum):
    """Why a run ended. Only ``OPTIMAL`` means that the plan is proved to be the best."""

    OPTIMAL = "optimal"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"
    EVALUATED = "evaluated"  # a saved outcome: nothing was searched, and the bound is infinite


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    """The bounds' distance as a share of the larger one in size: 0 when they meet, at most 2.

    It is infinite while either bound is.
    """
    if upper_bound <= lower_bound:
        return 0.0
    if math.isinf(upper_bound - lower_bound):
        return math.inf
    return (upper_bound - lower_bound) / max(abs(lower_bound), abs(upper_bound))


@dataclass(frozen=True)
class Progress:
    """Both bounds on the Leader's optimal profit, ``seconds`` after the call.

    The market falls into ``regions`` that share no customer; ``proved_regions`` of them are done.
    """

    seconds: float
    lower_bound: float
    upper_bound: float
    phase: str  # "search", "bound" or "proof"; on the command line also "reading"
    regions: int = 1
    proved_regions: int = 0

    @property
    def gap(self) -> float:
        """The bounds' relative distance."""
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True)
class Region:
    """Sites that share no customer with any others, and the Leader's prospects among them.

    ``leader_profit`` is what the result's plan earns there, and no plan earns more there than
    ``upper_bound``. ``proved`` says that the region's part of the plan is the best. Under a
    leader limit or budget, both may hold only for what the rest of the plan leaves of it.
    """

    sites: tuple[int, ...]
    leader_profit: float
    upper_bound: float
    proved: bool


@dataclass(frozen=True)
class Statistics:
    """The work that a run did."""

    seconds: float = 0.0
    iterations: int = 0  # of the search
    evaluations: int = 0  # exact solutions of the Follower's problem
    nodes: int = 0  # of the Leader's tree


@dataclass(frozen=True)
class Result:
    """The best plan found, how good a plan can be, and how the run went.

    ``outcome`` is the best exactly valued plan; it is inexact only if time ran out before any plan
    had been valued. ``estimate`` is a plan that looks better but could not be valued in time.
    ``regions`` are the parts of the market that were solved apart. ``trusted`` has a sentence for
    each thing that the result rests on and this run did not check, such as a checkpoint's bounds.
    ``baseline`` is the outcome of doing nothing: of the existing and required stores alone.
    """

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

    @classmethod
    def of(cls, subject: Result | Outcome) -> Result:
        """A result as it is, or a lone outcome as a result that says nothing of the optimum."""
        if isinstance(subject, Result):
            return subject
        if not isinstance(subject, Outcome):
            raise InputError(f"expected a Result or an Outcome, got {shown(subject)}")
        return cls(subject, math.inf, math.inf, Status.EVALUATED)

    def region_table(self) -> Table:
        """A row for each region: both parties' sites, demand and profits, and what is proved."""
        return region_table(self)

    def __repr__(self) -> str:
        return (
            f"Result(status={str(self.status)!r}, upper_bound={self.upper_bound}, "
            f"gap={self.gap:.4g}, outcome={self.outcome!r})"
        )

    def __str__(self) -> str:
        return summary.as_text(self.outcome, summary.result_rows(self))

    def _repr_html_(self) -> str:
        return summary.as_html(self.outcome, summary.result_rows(self))
