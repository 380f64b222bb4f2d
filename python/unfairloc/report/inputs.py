"""What went into a result, for the foot of the page."""

from __future__ import annotations

import numpy as np

from unfairloc.market.instance import Instance
from unfairloc.results import summary
from unfairloc.results.change import can_close
from unfairloc.results.narration import status, work
from unfairloc.results.result import Result
from unfairloc.results.text import amounts, money, printable
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import counted

_COSTS = {
    "leader_cost": "Your cost to open",
    "follower_cost": "Rival's cost to open",
    "closing_cost": "Rival's cost to close",
    "protection_cost": "Your cost to protect",
}
_LIMITS = {
    "leader_budget": "Your budget",
    "leader_limit": "Most new sites for you",
    "follower_limit": "Most new sites for the rival",
}


def input_rows(instance: Instance) -> summary.Rows:
    """Labels and values. Files go by name alone: the page is sent to other people."""
    costs = list(_COSTS.items())[: None if can_close(instance) else 2]
    rows = [
        ("Files", ", ".join(dict.fromkeys(path.name for path in instance.sources))),
        ("Sites", f"{instance.num_sites:,}"),
        ("Customers", _customers(instance)),
        ("Money", summary.money_unit(instance)),
        *_economics(instance),
        *_stores(instance),
        *((label, _spread(instance.costs_of_choices(cost))) for cost, label in costs),
        ("Required", counted(len(instance.required), "site") if instance.required else ""),
        *(
            (label, money(limit))
            for field, label in _LIMITS.items()
            if (limit := getattr(instance, field)) is not None
        ),
    ]
    return [(label, printable(value)) for label, value in rows if value]


def run_rows(result: Result) -> summary.Rows:
    """How the result was made."""
    settings = (f"{key} {value}" for key, value in result.settings.items() if value is not None)
    rows = [
        ("Status", status(result)),
        ("Settings", ", ".join(settings)),
        ("Run", work(result.statistics) if result.statistics.seconds else ""),
    ]
    return [(label, printable(value)) for label, value in rows if value]


def _customers(instance: Instance) -> str:
    if instance.demand is None:
        return f"{instance.num_customers:,}"
    unit, total = summary.demand_unit(instance), money(instance.demand.sum())
    text = f"{total} {unit} in {counted(instance.num_customers, 'place')}"
    return f"{text}; a unit of demand is counted as a person" if unit == "people" else text


def _stores(instance: Instance) -> summary.Rows:
    keeping = money(instance.cost_of("leader_cost", instance.existing))
    ours, theirs = len(instance.existing), len(instance.rival)
    return [
        ("Your stores today", f"{ours:,}; keeping them costs {keeping}" if ours else ""),
        ("Rival's stores today", f"{theirs:,}" if theirs else ""),
    ]


def _economics(instance: Instance) -> summary.Rows:
    if instance.split_demand and instance.choice is None:
        return [("Choice", "spending is split, by a given weight for each customer and site")]
    if (geography := instance.geography) is None:
        return [("Revenue", "given for each customer and site")]
    terms, pull = geography.terms, geography.preference.attractiveness
    globe = geography.preference.measured and instance.geographic
    unit = "km" if globe else instance.distance_unit
    reach = f"{money(terms.reach)} {unit}" if unit else f"a distance of {money(terms.reach)}"

    def revenue(margin: float) -> str:
        travel = f", less {money(terms.travel_cost)} for each {unit or 'unit of distance'}"
        return f"{money(margin)} for a unit of demand{travel if terms.travel_cost else ''}"

    differs = terms.follower_margin != terms.margin
    huff = vars(instance.choice).items() if instance.choice else ()
    rule = ", ".join(f"{key} {v if isinstance(v, str) else format(v, '.4g')}" for key, v in huff)
    return [
        ("Choice", rule and f"spending is split by Huff's rule: {rule}"),
        ("Revenue", revenue(terms.margin)),
        ("Rival's revenue", revenue(terms.follower_margin) if differs else ""),
        ("Reach", "unlimited" if np.isinf(terms.reach) else reach),
        ("Attractiveness", "" if pull is None else _spread(pull)),
    ]


def _spread(costs: Floats) -> str:
    finite = costs[np.isfinite(costs)]
    if not len(finite):
        return "not possible"
    text = " to ".join(dict.fromkeys(amounts([finite.min(), finite.max()])))
    barred = len(costs) - len(finite)
    return f"{text}; not possible at {counted(barred, 'site')}" if barred else text
