"""What ``search`` and ``solve`` return."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from unfairloc.errors import InputError
from unfairloc.results import breakdown, change, summary
from unfairloc.results.outcome import Outcome, standstill
from unfairloc.results.regions import Region as Region
from unfairloc.results.regions import region_table
from unfairloc.results.stress import (
    Cheaper,
    Stress,
    cheaper_text,
    error_text,
    stress_rows,
    worst_text,
)
from unfairloc.results.table import Table
from unfairloc.results.text import GLUE, ROOM, listing, money, percent, printable, short
from unfairloc.values.params import Params
from unfairloc.values.wording import counted, shown

_LEADING = ("Uncertainty", "Worst case", "Baseline's worst")
_STATUS = {
    "optimal": "optimal (proved)",
    "gap_limit": "stopped at the gap limit; not proved optimal",
    "time_limit": "stopped at the time limit; not proved optimal",
    "iteration_limit": "stopped at the iteration limit; not proved optimal",
    "interrupted": "interrupted; not proved optimal",
    "evaluated": "a given plan; no better one was looked for",
}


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
    ``plan`` and ``protected`` are the best plan so far; they are empty in ``Result.history``,
    which keeps no plans. ``nodes`` counts the nodes of the Leader's trees so far.
    """

    seconds: float
    lower_bound: float
    upper_bound: float
    phase: str  # "search", "bound" or "proof"; on the command line also "reading"
    regions: int = 1
    proved_regions: int = 0
    # By keyword only, so that a subclass's own fields keep their positions.
    plan: tuple[int, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    protected: tuple[int, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    nodes: int = field(default=0, kw_only=True)

    @property
    def gap(self) -> float:
        """The bounds' relative distance."""
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True)
class Statistics:
    """The work that a run did."""

    seconds: float = 0.0
    iterations: int = 0  # of the search
    evaluations: int = 0  # exact solutions of the Follower's problem
    nodes: int = 0  # of the Leader's tree


@dataclass(frozen=True)
class Change:
    """A store that a plan adds or shuts, and what the Leader would earn without that change.

    Attributes:
        site: The store's index.
        outcome: The outcome of the plan that makes the change.
        undone: The outcome of the same plan with this one change taken back.
        instead: The best plan that does not make the change, with its bound. It is ``None`` if no
            such plan was looked for.
    """

    site: int
    outcome: Outcome
    undone: Outcome
    instead: Result | None = None

    @property
    def worth(self) -> float | None:
        """What taking the change back would lose; ``None`` if time ran out before it was valued."""
        return change.gain(self.outcome, self.undone)


class Changes(tuple[Change, ...]):
    """What ``explain`` gives: a ``Change`` for each store added or shut, the weightiest first."""

    __slots__ = ()


@dataclass(frozen=True)
class Result:
    """The best plan found, how good a plan can be, and how the run went.

    ``outcome`` is the best exactly valued plan; it is inexact only if time ran out before any plan
    had been valued. ``estimate`` is a plan that looks better but could not be valued in time.
    ``regions`` are the parts of the market that were solved apart. ``trusted`` has a sentence for
    each thing that the result rests on and this run did not check, such as a checkpoint's bounds.
    ``baseline`` is the outcome of doing nothing: of the existing and required stores alone.
    ``params`` are the solver's settings.

    If the result is ``robust``, its status, bounds and regions speak of worst cases: ``stress`` has
    the plan's, and ``baseline_stress`` that of doing nothing. ``outcome`` is at the stated costs.
    The commands add ``cheaper``: what the plan earns against a Follower whose costs are 5% lower.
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
    params: Params | None = None
    robust: bool = False
    stress: Stress | None = None
    baseline_stress: Stress | None = None
    cheaper: Cheaper | None = None
    changes: Changes = Changes()  # noqa: RUF009 (it is immutable)

    @classmethod
    def of(cls, subject: Result | Outcome | Stress) -> Result:
        """A result as it is, or a lone outcome as a result that says nothing of the optimum."""
        if isinstance(subject, Result):
            return subject
        if isinstance(subject, Stress):
            return cls(subject.nominal, math.inf, math.inf, Status.EVALUATED, stress=subject)
        if not isinstance(subject, Outcome):
            raise InputError(f"expected a Result or an Outcome, got {shown(subject)}")
        return cls(subject, math.inf, math.inf, Status.EVALUATED)

    @property
    def judged(self) -> Outcome:
        """The outcome that the bound is held against: the worst case if the result is robust."""
        return self.stress.worst if self.robust and self.stress else self.outcome

    @property
    def today(self) -> Outcome:
        """The outcome in which nobody moves: each party has its stores of today, and no others."""
        return standstill(self.outcome.instance)

    @property
    def gain(self) -> float | None:
        """How much more the plan earns than the baseline; ``None`` unless both are exact."""
        return change.gain(self.outcome, self.baseline)

    def site_table(self, *, margins: bool = False, time_limit: float | None = 60) -> Table:
        """The outcome's, with what each store earns in the baseline and takes from our own."""
        return breakdown.site_table(self.outcome, margins, time_limit, self.baseline)

    def customer_table(self) -> Table:
        """The outcome's, with who serves each customer in the baseline."""
        return breakdown.customer_table(self.outcome, self.baseline)

    def region_table(self) -> Table:
        """A row for each region: both parties' sites, demand and profits, and what is proved."""
        sites, profit = tuple(range(self.outcome.instance.num_sites)), self.judged.leader_profit
        whole = Region(sites, profit, self.upper_bound, self.status == Status.OPTIMAL)
        searched = self.status != Status.EVALUATED
        worst = self.stress.worst if self.stress else None
        return region_table(
            self.outcome, self.baseline, self.regions, whole if searched else None, worst
        )

    def __repr__(self) -> str:
        return (
            f"Result(status={str(self.status)!r}, upper_bound={self.upper_bound}, "
            f"gap={self.gap:.4g}, outcome={self.outcome!r})"
        )

    def __str__(self) -> str:
        return summary.as_text(self.outcome, _rows(self))

    def _repr_html_(self) -> str:
        return summary.as_html(self.outcome, _rows(self))


def status(result: Result) -> str:
    """Why the run ended, in words."""
    text = _STATUS[result.status]
    return text.replace("optimal", "best in the worst case") if result.robust else text


def verdict(result: Result) -> str:
    """The status and any gap, as a line of a title."""
    text = status(result).capitalize()
    return text if result.status == "optimal" else f"{text}; {_gap(result)}"


def work(statistics: Statistics) -> str:
    """How long a run took, and what it did."""
    counts = {
        "search iteration": statistics.iterations,
        "exact evaluation": statistics.evaluations,
        "tree node": statistics.nodes,
    }
    done = [counted(number, noun) for noun, number in counts.items() if number]
    return ", ".join([f"{statistics.seconds:.2f} s", *done])


def _gap(result: Result) -> str:
    return f"{'gap' if result.judged.exact else 'estimated gap'} {percent(result.gap)}"


def _rows(result: Result) -> summary.Rows:
    """The outcome, how far from the optimum it can be, and the work done."""
    risks = risk_rows(result)
    rows = [
        ("Status", status(result)),
        *summary.outcome_rows(result.outcome, ROOM, result.baseline),
    ]
    if result.robust:  # what the plan was chosen for comes first
        at = [label for label, _ in rows].index("Leader's profit")
        rows[at] = rows[at][0], f"{rows[at][1]} at the stated costs"
        rows[at + 1 : at + 1] = [row for row in risks if row[0] in _LEADING]
        risks = [row for row in risks if row[0] not in _LEADING]
    if result.status not in ("optimal", "evaluated"):
        of = " on any plan's worst case" if result.robust else ""
        rows.append(("Upper bound", f"{money(result.upper_bound)}{of} ({_gap(result)})"))
    if len(result.regions) > 1:
        rows.append(("Regions", _regions(result)))
    if (estimate := result.estimate) and estimate.leader_profit <= result.upper_bound:
        sites = listing(estimate.instance.site_names, estimate.added, ROOM // 2)
        about = summary.profit(estimate, estimate.leader_profit)
        rows.append(("May be better", f"{about} with {sites}"))
    if result.trusted:
        rows.append(("Taken on trust", printable(" ".join(result.trusted))))
    return [*rows, *risks, ("Run", work(result.statistics))]


def risk_rows(result: Result) -> summary.Rows:
    """What is known of the plan at other costs than the stated ones."""
    rows = []
    if cheaper := result.cheaper:
        lower = error_text(cheaper.share)
        text = f"if the Follower's costs are {lower} lower, the plan "
        text += cheaper_text(result.outcome, cheaper)
        text += "" if result.robust else f"; solve --uncertainty{GLUE}{lower} plans for that"
        rows.append(("Cheaper Follower", text))
    rows += stress_rows(result.stress) if result.stress else []
    if today := result.baseline_stress:
        name = summary.baseline_name(result.outcome.instance)
        rows.append(("Baseline's worst", f"{name} earns {worst_text(today)}"))
    return rows


def _regions(result: Result) -> str:
    left = [region for region in result.regions if not region.proved]
    text = f"{len(result.regions) - len(left):,} of {len(result.regions):,} proved"
    if not left:
        return text
    instance, revenue = result.outcome.instance, result.outcome.trade.revenue
    widest = max(left, key=lambda region: region.upper_bound - region.leader_profit)
    centre = max(widest.sites, key=lambda site: revenue[site])
    name = short(instance.site_names[centre]).replace(" ", GLUE)
    return (
        f"{text}, {len(left):,} open; the widest gap is in region {instance.site_regions[centre]} "
        f"({counted(len(widest.sites), 'site')} around {name})"
    )
