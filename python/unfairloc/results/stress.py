"""What a plan can lose when the Follower's costs are off."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from unfairloc.market.uncertainty import Uncertainty
from unfairloc.results import markup, summary
from unfairloc.results.change import net
from unfairloc.results.outcome import Outcome
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import ROOM, fields, listing, money, share, short
from unfairloc.values.wording import counted

COST_WORDS = {"follower_cost": "opening", "closing_cost": "closing"}

_MOST_LEVERS = 3  # in a summary


@dataclass(frozen=True)
class Draws:
    """Random markets in the range, each with the Follower's exact response.

    Attributes:
        profits: The Leader's in each. Time may allow fewer than were ``asked`` for.
        closings: For each site of the plan, in how many it is closed.
        demand: The share by which each customer's demand varied.
    """

    profits: tuple[float, ...] = ()
    closings: tuple[int, ...] = ()
    asked: int = 0
    seed: int = 0
    demand: float = 0.0

    def __len__(self) -> int:
        return len(self.profits)

    @property
    def mean(self) -> float | None:
        """The Leader's mean profit; ``None`` without a draw."""
        return math.fsum(self.profits) / len(self) if self else None

    @property
    def fifth_percentile(self) -> float | None:
        """The least profit that one draw in twenty does not exceed."""
        return sorted(self.profits)[(len(self) - 1) // 20] if self else None


@dataclass(frozen=True)
class Fall:
    """The smallest error at which a store was found to be closed.

    Attributes:
        error: A share; where the shares differ, the largest, with the others in proportion. It is
            0 if the store is closed at the stated costs, and infinite if no fall was found.
        proved: Whether the store surely stands at the next smaller error that is tried.
        together: The other stores of its component that fall with it, and not at the stated costs.
        loss: What the Leader then loses in that component.
    """

    site: int
    error: float
    proved: bool
    together: tuple[int, ...] = ()
    loss: float = 0.0


@dataclass(frozen=True)
class Lever:
    """Costs of the worst market, each a field and a site, and what the Leader ``recovers`` there
    when these alone are put back to their stated values."""

    costs: tuple[tuple[str, int], ...]
    recovers: float


@dataclass(frozen=True)
class Cheaper:
    """The Leader's profit and lost stores when all of the Follower's costs are a ``share`` lower.

    Unless it is ``exact``, time ran out and the response is the best that was found.
    """

    share: float
    leader_profit: float
    closed: tuple[int, ...]
    opened: tuple[int, ...]
    exact: bool


@dataclass(frozen=True, repr=False)
class Stress:
    """A plan's prospects when the Follower's costs may be off.

    Attributes:
        nominal: The outcome at the stated costs.
        worst: The outcome in the most harmful market found, which is ``worst.instance``.
        exact: Whether it is proved that no costs in the range do more harm.
        falls: One for each site of the plan, the first to fall first.
        levers: The costs that matter most, the weightiest first.
    """

    nominal: Outcome
    worst: Outcome
    exact: bool
    uncertainty: Uncertainty
    draws: Draws = Draws()
    falls: tuple[Fall, ...] = ()
    levers: tuple[Lever, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.uncertainty, Mapping):  # an instance's own cannot be pickled
            object.__setattr__(self, "uncertainty", dict(self.uncertainty))

    @property
    def loss(self) -> float:
        """How much less the Leader earns in the worst case than at the stated costs."""
        return net(self.nominal.leader_profit, self.worst.leader_profit)

    @property
    def at_risk(self) -> tuple[int, ...]:
        """The stores that stand at the stated costs, and were found to fall within the range."""
        most = largest_share(self.uncertainty)
        found = {*self.worst.closed, *(fall.site for fall in self.falls if fall.error <= most)}
        return tuple(sorted(found.difference(self.nominal.closed)))

    def store_table(self) -> Table:
        """A row for each site of the plan: when it falls, with which others, and how often."""
        nominal, names, falls = self.nominal, self.nominal.instance.site_names, self.falls
        closings = dict(zip(nominal.plan, self.draws.closings, strict=False))
        columns: dict[str, list[Cell]] = {
            "site": [names[fall.site] for fall in falls],
            "falls_at": [fall.error if fall.error < math.inf else None for fall in falls],
            "proof": [_proof(fall) for fall in falls],
            "loss": [fall.loss if 0 < fall.error < math.inf else None for fall in falls],
            "closed_in_draws": [
                closings[fall.site] / len(self.draws) if self.draws else None for fall in falls
            ],
            "in_worst_case": [
                "closed" if fall.site in self.worst.closed else "standing" for fall in falls
            ],
            "falls_with": [", ".join(names[site] for site in fall.together) for fall in falls],
        }
        return Table(columns, nominal.instance.sources)

    def cost_table(self) -> Table:
        """A row for each cost that matters most. Those of one ``rank`` recover only together."""
        stated, worst = self.nominal.instance, self.worst.instance
        rows: list[tuple[Cell, ...]] = [
            (rank, stated.site_names[site], cost, *values, lever.recovers)
            for rank, lever in enumerate(self.levers, 1)
            for cost, site in lever.costs
            for values in [[float(getattr(one, cost)[site]) for one in (stated, worst)]]
        ]
        names = "rank", "site", "cost", "stated", "worst", "recovers"
        columns = {name: [row[at] for row in rows] for at, name in enumerate(names)}
        return Table(columns, stated.sources)

    def __repr__(self) -> str:
        return (
            f"Stress(plan={self.nominal.plan}, nominal={self.nominal.leader_profit}, "
            f"worst={self.worst.leader_profit}, exact={self.exact})"
        )

    def _rows(self) -> summary.Rows:
        nominal = self.nominal
        return [
            ("Plan", listing(nominal.instance.site_names, nominal.plan)),
            ("At stated costs", summary.profit(nominal, nominal.leader_profit)),
            *stress_rows(self),
        ]

    def __str__(self) -> str:
        return f"{summary.heading(self.nominal.instance)}\n{fields(self._rows())}"

    def _repr_html_(self) -> str:
        return markup.grid(summary.heading(self.nominal.instance), (), self._rows())


def _proof(fall: Fall) -> str:
    if fall.error == math.inf:
        return "stands, proved" if fall.proved else "none found"
    return "proved" if fall.proved else "found"


def largest_share(uncertainty: Uncertainty) -> float:
    """Of any cost at any site."""
    shares = uncertainty.values() if isinstance(uncertainty, Mapping) else [uncertainty]
    return max(float(np.max(one, initial=0)) for one in shares)


def error_text(error: float) -> str:
    """A share with the digits that it has: 5% or 0.25%."""
    return f"{100 * error:.4g}%"


def range_text(uncertainty: Uncertainty) -> str:
    """Which costs may be off, and by how much."""
    if not isinstance(uncertainty, Mapping):
        return f"opening and closing costs may each be off by {error_text(uncertainty)}"
    spans = {
        COST_WORDS[cost]: " to ".join(dict.fromkeys(map(error_text, (np.min(own), np.max(own)))))
        for cost, own in uncertainty.items()
    }
    return ", and ".join(f"{word} costs may be off by {span}" for word, span in spans.items())


def worst_text(stress: Stress) -> str:
    """The worst profit, and whether it is proved."""
    amount = summary.profit(stress.worst, stress.worst.leader_profit)
    return f"{amount} (proved)" if stress.exact else f"{amount}, the worst found; not proved"


def draws_text(stress: Stress) -> str:
    """The mean and the 5th percentile, and of how many draws."""
    draws, instance = stress.draws, stress.nominal.instance
    if draws.mean is None or draws.fifth_percentile is None:
        return "none was made in the time"
    mean, low = (summary.priced(instance, money(x)) for x in (draws.mean, draws.fifth_percentile))
    made = counted(len(draws), "draw")
    made += f" (time ran out before {draws.asked:,})" if len(draws) < draws.asked else ""
    made += f", with demand off by up to {error_text(draws.demand)}" if draws.demand else ""
    return f"mean {mean}, 5th percentile {low}, in {made}"


def lever_text(stress: Stress, lever: Lever) -> str:
    """Which costs, and what they recover."""
    instance = stress.nominal.instance
    costs = [
        f"{COST_WORDS[cost]} at {short(instance.site_names[site], 30)}"
        for cost, site in lever.costs
    ]
    recovers = summary.priced(instance, money(lever.recovers))
    return f"the cost of {' and of '.join(costs)}: if as stated, {recovers} less is lost"


def first_fall(stress: Stress) -> tuple[Fall, bool] | None:
    """Of the stores that stand at the stated costs; and whether surely none falls sooner."""
    falls = [fall for fall in stress.falls if fall.error > 0]
    if not falls or not largest_share(stress.uncertainty):
        return None
    return falls[0], all(fall.proved for fall in falls)


def stress_rows(stress: Stress) -> summary.Rows:
    """The worst case, the draws, the first store to fall, and what to find out."""
    nominal, names = stress.nominal, stress.nominal.instance.site_names
    rows = [
        ("Uncertainty", f"the Follower's {range_text(stress.uncertainty)}"),
        ("Worst case", worst_text(stress)),
    ]
    if lost := sorted(set(stress.worst.closed).difference(nominal.closed)):
        rows.append(("Stores then lost", listing(names, lost)))
    if stress.draws.asked:
        rows.append(("Random draws", draws_text(stress)))
    if often := most_often_closed(stress)[:_MOST_LEVERS]:
        parts = (f"{short(names[site], 30)} in {share(part)}" for site, part in often)
        rows.append(("Most often closed", ", ".join(parts)))
    if set(stress.at_risk).difference(lost):
        rows.append(("Stores at risk", listing(names, stress.at_risk)))
    if first := first_fall(stress):
        rows.append(("First to fall", _fall_text(stress, *first)))
    for at, lever in enumerate(stress.levers[:_MOST_LEVERS]):
        rows.append(("" if at else "Worth finding out", lever_text(stress, lever)))
    return rows


def most_often_closed(stress: Stress) -> list[tuple[int, float]]:
    """The stores that stand at the stated costs and not in all draws, each with its share."""
    draws, standing = stress.draws, set(stress.nominal.standing)
    counts = zip(stress.nominal.plan, draws.closings, strict=False)
    often = [(site, count / len(draws)) for site, count in counts if count and site in standing]
    return sorted(often, key=lambda pair: -pair[1])


def _fall_text(stress: Stress, fall: Fall, proved: bool) -> str:
    names = stress.nominal.instance.site_names
    if fall.error == math.inf:
        return "no store falls in the range (proved)" if proved else "none was found"
    others = f", with {listing(names, fall.together, ROOM // 2)}" if fall.together else ""
    sure = "proved" if proved else "the smallest found"
    return f"{short(names[fall.site])} at an error of {error_text(fall.error)} ({sure}){others}"


def cheaper_text(nominal: Outcome, cheaper: Cheaper) -> str:
    """What the plan then earns, and how many more stores it loses."""
    amount = summary.priced(nominal.instance, money(cheaper.leader_profit))
    lost: Sequence[int] = sorted(set(cheaper.closed).difference(nominal.closed))
    closes = f" and loses {counted(len(lost), 'more store')}" if lost else ""
    return f"earns {amount if cheaper.exact else f'about {amount} (estimate)'}{closes}"
