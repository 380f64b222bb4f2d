"""What a plan can lose when the Follower's costs are off."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from unfairloc.market.uncertainty import Uncertainty
from unfairloc.results import markup, summary
from unfairloc.results.change import can_close, net
from unfairloc.results.outcome import Outcome
from unfairloc.results.stress_parts import DRAWS_FOR_MEAN, DRAWS_FOR_PERCENTILE
from unfairloc.results.stress_parts import Cheaper as Cheaper  # pickles look for these four here
from unfairloc.results.stress_parts import Draws as Draws
from unfairloc.results.stress_parts import Fall as Fall
from unfairloc.results.stress_parts import Lever as Lever
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import ROOM, fields, listing, money, share, short
from unfairloc.values.wording import counted

COST_WORDS = {"follower_cost": "opening", "closing_cost": "closing"}

_MOST_LEVERS = 3  # in a summary


@dataclass(frozen=True, repr=False)
class Stress:
    """A plan's prospects when the Follower's costs may be off. Printing it gives a summary.

    Attributes:
        nominal: The outcome at the stated costs.
        worst: The outcome in the most harmful market found. That market is ``worst.instance``.
        exact: Whether it is proved that no costs in the range do more harm.
        uncertainty: The share by which each cost may be off, or a mapping from the names of the
            costs to their shares.
        draws: The plan's profits at random costs in the range.
        falls: For each site of the plan, the error at which it is closed. The first to fall comes
            first.
        levers: The costs that matter most in the worst market, the weightiest first.

    Example:
        >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
        >>> test = ul.stress(market, [0], "20%")
        >>> test.loss, test.at_risk, test.worst.instance.closing_cost
        (9.0, (0,), array([8.]))
    """

    nominal: Outcome
    worst: Outcome
    exact: bool
    uncertainty: Uncertainty
    draws: Draws = Draws()  # noqa: RUF009 (it is immutable)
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
        found.update(() if self.draws.demand else compress(self.nominal.plan, self.draws.closings))
        return tuple(sorted(found.difference(self.nominal.closed)))

    def store_table(self) -> Table:
        """Tabulates when each store falls, with which others, and how often in the draws.

        Returns:
            A row for each site of the plan, the first to fall first. ``closed_in_draws`` is a
            share, and is empty with fewer than 30 draws.

        Example:
            >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
            >>> ul.stress(market, [0], "20%").store_table()["falls_at"]
            (0.1,)
        """
        nominal, names, falls = self.nominal, self.nominal.instance.site_names, self.falls
        closings = _closing_shares(self)
        columns: dict[str, list[Cell]] = {
            "site": [names[fall.site] for fall in falls],
            "falls_at": [fall.error if fall.error < math.inf else None for fall in falls],
            "proof": [_proof(fall) for fall in falls],
            "loss": [fall.loss if 0 < fall.error < math.inf else None for fall in falls],
            "closed_in_draws": [closings.get(fall.site) for fall in falls],
            "in_worst_case": [
                "closed" if fall.site in self.worst.closed else "standing" for fall in falls
            ],
            "falls_with": [", ".join(names[site] for site in fall.together) for fall in falls],
        }
        return Table(columns, nominal.instance.sources)

    def cost_table(self) -> Table:
        """Tabulates the levers.

        Returns:
            A row for each cost, with its ``stated`` value, its value in the ``worst`` market, and
            what putting it back ``recovers``. Costs of one ``rank`` recover that only together.

        Example:
            >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
            >>> table = ul.stress(market, [0], "20%").cost_table()
            >>> table["cost"], table["stated"], table["worst"]
            (('closing_cost',), (10.0,), (8.0,))
        """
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


def _closing_shares(stress: Stress) -> dict[int, float]:
    """In what share of the draws each store is closed, if there are enough of them."""
    draws = stress.draws
    counts = zip(stress.nominal.plan, draws.closings, strict=False)
    return {site: count / len(draws) for site, count in counts if len(draws) >= DRAWS_FOR_MEAN}


def largest_share(uncertainty: Uncertainty) -> float:
    """Of any cost at any site."""
    shares = uncertainty.values() if isinstance(uncertainty, Mapping) else [uncertainty]
    return max(float(np.max(one, initial=0)) for one in shares)


def error_text(error: float) -> str:
    """A share with the digits that it has: 5% or 0.25%."""
    return f"{100 * error:.4g}%"


def range_text(stress: Stress) -> str:
    """Which costs may be off, and by how much. Closing is left out where nothing can be closed."""
    uncertainty, closable = stress.uncertainty, can_close(stress.nominal.instance)
    if not isinstance(uncertainty, Mapping):
        kinds = "opening and closing" if closable else "opening"
        return f"{kinds} costs may each be off by {error_text(uncertainty)}"
    spans = {
        COST_WORDS[cost]: " to ".join(dict.fromkeys(map(error_text, (np.min(own), np.max(own)))))
        for cost, own in uncertainty.items()
        if closable or cost != "closing_cost"
    }
    said = ", and ".join(f"{word} costs may be off by {span}" for word, span in spans.items())
    return said or "opening costs are certain"


def worst_text(stress: Stress) -> str:
    """The worst profit, and whether it is proved."""
    amount = summary.profit(stress.worst, stress.worst.leader_profit)
    return f"{amount} (proved)" if stress.exact else f"{amount}, the worst found; not proved"


def draws_made(draws: Draws) -> str:
    """How many draws were made, and how."""
    made = counted(len(draws), "draw")
    made += f" (the run ended before {draws.asked:,})" if len(draws) < draws.asked else ""
    return made + (f", with demand off by up to {error_text(draws.demand)}" if draws.demand else "")


def _draws_text(stress: Stress) -> str:
    draws, instance = stress.draws, stress.nominal.instance
    if not draws:
        return "none was made in the time"
    if draws.mean is None or len(draws) < DRAWS_FOR_MEAN:
        return f"{draws_made(draws)}; a mean needs {DRAWS_FOR_MEAN}"
    mean = f"mean {summary.priced(instance, money(draws.mean))}"
    if (low := draws.fifth_percentile) is None or len(draws) < DRAWS_FOR_PERCENTILE:
        return f"{mean}, in {draws_made(draws)}; a percentile needs {DRAWS_FOR_PERCENTILE}"
    return f"{mean}, 5th percentile {summary.priced(instance, money(low))}, in {draws_made(draws)}"


def _lever_text(stress: Stress, lever: Lever) -> str:
    """Which costs, and what they recover."""
    instance = stress.nominal.instance
    costs = [
        f"{COST_WORDS[cost]} at {short(instance.site_names[site], 30)}"
        for cost, site in lever.costs
    ]
    recovers = summary.priced(instance, money(lever.recovers))
    effect = f"if as stated, {recovers} less is lost in the worst market"
    return f"the cost of {' and of '.join(costs)}: {effect}"


def first_fall(stress: Stress) -> tuple[Fall, bool] | None:
    """Of the stores that stand at the stated costs; and whether surely none falls sooner."""
    falls = [fall for fall in stress.falls if fall.error > 0]
    if not (falls and largest_share(stress.uncertainty) and can_close(stress.nominal.instance)):
        return None
    return falls[0], all(fall.proved for fall in falls)


def stress_rows(stress: Stress) -> summary.Rows:
    """The worst case, the draws, the first store to fall, and what to find out."""
    nominal, names = stress.nominal, stress.nominal.instance.site_names
    rows = [
        ("Uncertainty", f"the Follower's {range_text(stress)}"),
        ("Worst case", worst_text(stress)),
    ]
    if lost := sorted(set(stress.worst.closed).difference(nominal.closed)):
        rows.append(("Stores then lost", listing(names, lost)))
    if stress.draws.asked:
        rows.append(("Random draws", _draws_text(stress)))
    if often := most_often_closed(stress)[:_MOST_LEVERS]:
        parts = (f"{short(names[site], 30)} in {share(part)}" for site, part in often)
        rows.append(("Most often closed", ", ".join(parts)))
    if set(stress.at_risk).difference(lost):
        rows.append(("Stores at risk", listing(names, stress.at_risk)))
    if first := first_fall(stress):
        rows.append(("First to fall", _fall_text(stress, *first)))
    for at, lever in enumerate(stress.levers[:_MOST_LEVERS]):
        rows.append(("" if at else "Worth finding out", _lever_text(stress, lever)))
    return rows


def most_often_closed(stress: Stress) -> list[tuple[int, float]]:
    """The stores that stand at the stated costs and not in all draws, each with its share."""
    standing = set(stress.nominal.standing)
    often = [pair for pair in _closing_shares(stress).items() if pair[1] and pair[0] in standing]
    return sorted(often, key=lambda pair: -pair[1])


def fall_error(stress: Stress, fall: Fall) -> str:
    """The error at which a store falls, and whether that is more than the uncertainty."""
    beyond = ", beyond the range" if fall.error > largest_share(stress.uncertainty) else ""
    return f"an error of {error_text(fall.error)}{beyond}"


def _fall_text(stress: Stress, fall: Fall, proved: bool) -> str:
    names = stress.nominal.instance.site_names
    if fall.error == math.inf:
        none = "no further store" if stress.nominal.closed else "no store"
        return f"{none} falls in the range (proved)" if proved else "none was found"
    others = f", with {listing(names, fall.together, ROOM // 2)}" if fall.together else ""
    sure = "proved" if proved else "the smallest found"
    return f"{short(names[fall.site])} at {fall_error(stress, fall)} ({sure}){others}"


def cheaper_text(nominal: Outcome, cheaper: Cheaper) -> str:
    """What the plan then earns, and how many stores it loses that otherwise stand."""
    amount = summary.priced(nominal.instance, money(cheaper.leader_profit))
    lost: Sequence[int] = sorted(set(cheaper.closed).difference(nominal.closed))
    noun = "more store" if nominal.closed else "store"
    closes = f" and loses {counted(len(lost), noun)}" if lost else ""
    return f"earns {amount if cheaper.exact else f'about {amount} (estimate)'}{closes}"
