"""What an instance holds, and what looks wrong in it."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from unfairloc.market.attraction import Attraction
from unfairloc.market.instance import Instance, market_of
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import Geography, Pairs
from unfairloc.market.points import Points
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, cost_shares
from unfairloc.reading.checks.coordinates import misplaced
from unfairloc.reading.checks.distances import detours, tied_steps
from unfairloc.reading.checks.pairs import question_pairs
from unfairloc.results.summary import money_unit
from unfairloc.results.text import WIDTH, fields, listing, money, percent, printable, share
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.wording import counted, listed

_NEVER = {"closing_cost": "none, so nothing can be closed"}
_SHARES = (0.5, 0.9, 1.0)


@dataclass(frozen=True)
class Description:
    """What ``describe`` found. It prints as a page, and its attributes hold the numbers.

    Attributes:
        name: The instance's title.
        num_sites: The number of sites.
        num_customers: The number of customers.
        pairs_in_reach: The number of pairs of customer and site that earn either party anything.
        region_sizes: The number of sites in each region, largest first.
        idle_sites: The names of the sites that earn nothing from any customer.
        unreached_customers: The number of customers with demand whom no site reaches.
        demand: The total demand. Like the next three, it is ``None`` for an instance that was
            not made from such data.
        unreached_demand: The demand that no site reaches.
        reach: The distance beyond which nobody earns anything; ``None`` if there is no limit.
        unit: The unit of distance, in words.
        warnings: Everything that looks wrong, a sentence for each.
        lines: The text of the page, by the label of each line.

    Examples:
        >>> ul.describe(ul.generate("city", 5, 1)).lines["Customers"]
        '50'
    """

    name: str
    num_sites: int
    num_customers: int
    pairs_in_reach: int
    region_sizes: tuple[int, ...]
    idle_sites: tuple[str, ...]
    unreached_customers: int
    demand: float | None
    unreached_demand: float | None
    reach: float | None
    unit: str | None
    warnings: tuple[str, ...]
    lines: Mapping[str, str]

    def __str__(self) -> str:
        doubts = (
            textwrap.fill(printable(doubt), WIDTH, initial_indent="- ", subsequent_indent="  ")
            for doubt in self.warnings
        )
        verdict = f"{counted(len(self.warnings), 'warning')}:" if self.warnings else "No warnings."
        return "\n".join([fields(list(self.lines.items())), "", verdict, *doubts])

    __repr__ = __str__


def describe(instance: Instance) -> Description:
    """Says what an instance holds, and what looks wrong in it. Look at it before a long solve.

    Args:
        instance: The market.

    Returns:
        The sizes, costs, reach and warnings. It prints as the page of ``unfairloc check``.

    Raises:
        InputError: If ``instance`` is not an ``Instance``.

    Examples:
        >>> market = ul.Instance.from_distances([[1, 9], [8, 7]], [10, 30], 5, 5, 5, radius=4)
        >>> found = ul.describe(market)
        >>> found.unreached_demand, found.idle_sites
        (30.0, ('1',))
    """
    market_of(instance)
    pairs, geography = instance.pairs, instance.geography
    earning = (pairs.leader_profit > 0) | (pairs.follower_profit > 0)
    if pairs.attraction:
        earning &= pairs.attraction.weights > 0
    known = instance.demand is not None
    demand = np.ones(instance.num_customers) if instance.demand is None else instance.demand
    counts = np.bincount(pairs.customers[earning], minlength=instance.num_customers)
    unreached = (counts == 0) & (demand > 0)
    idle = np.flatnonzero(np.bincount(pairs.order[earning], minlength=instance.num_sites) == 0)
    sizes = tuple(np.bincount(instance.site_regions).tolist())
    lines = {
        "Market": printable(instance.name),
        "Files": ", ".join(printable(path.name) for path in instance.sources),
        "Sites": _sites(instance),
        "Customers": _customers(instance),
        **_costs(instance),
        "Existing stores": _existing(instance),
        "Limits": _limits(instance),
        "Uncertainty": _uncertainty(instance),
        "Money": money_unit(instance),
        **(_economics(instance, pairs, geography) if geography else {}),
        **(_split(instance, pairs, pairs.attraction) if pairs.attraction else {}),
        "In reach": f"{counted(int(earning.sum()), 'pair')}; a customer has up to "
        f"{counted(int(counts.max(initial=0)), 'site')}",
        "Out of reach": _unreached(instance, unreached),
        "Idle sites": _idle(instance, idle),
        "Regions": _regions(sizes),
    }
    return Description(
        instance.name,
        instance.num_sites,
        instance.num_customers,
        int(earning.sum()),
        sizes,
        tuple(instance.site_names[site] for site in idle),
        int(unreached.sum()),
        float(demand.sum()) if known else None,
        float(demand[unreached].sum()) if known else None,
        geography.terms.reach if geography and geography.terms.reach < math.inf else None,
        _unit(instance, geography) if geography else None,
        (instance.warnings or _doubts(instance, pairs)) + _unlisted(instance),
        {label: text for label, text in lines.items() if text},
    )


def _doubts(instance: Instance, pairs: Pairs) -> tuple[str, ...]:
    """For an instance that came from no tables, the checks that need none."""
    sites, customers = instance.site_coordinates, instance.customer_coordinates
    names, points, doubts = (instance.site_names, instance.customer_names), None, list[str]()
    if sites is not None and customers is not None:
        points = Points(customers, sites, instance.geographic)
        doubts += misplaced(points, *names, instance.demand)
    unit = _unit(instance, instance.geography) if instance.geography else ""
    return (*doubts, *question_pairs(pairs, None if doubts else points, names, unit))


def _unlisted(instance: Instance) -> tuple[str, ...]:
    """Stores of the Follower's that are marked only by their costs use up its limit."""
    theirs = np.isinf(instance.leader_cost) & (instance.follower_cost == 0)
    sites = sorted(set(np.flatnonzero(theirs).tolist()).difference(instance.rival))
    if not sites or instance.follower_limit is None:
        return ()
    return (
        f"follower_limit counts {listed([instance.site_names[site] for site in sites])}, free to "
        f"the Follower and barred to the Leader; list the stores that it has today under rival",
    )


def _unit(instance: Instance, geography: Geography) -> str:
    if not geography.preference.measured:
        return instance.distance_unit or "as given"
    return "km" if instance.geographic else instance.distance_unit or "as in x and y"


def _sites(instance: Instance) -> str:
    kinds = {
        "the Leader's already": len(instance.existing),
        "the rival's already": len(instance.rival),
        "required": len(instance.required),
        "barred to the Leader": np.isinf(instance.leader_cost).sum() - len(instance.rival),
        "barred to the Follower": np.isinf(instance.follower_cost).sum(),
    }
    some = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    return f"{instance.num_sites:,}" + (f": {some}" if some else "")


def _customers(instance: Instance) -> str:
    text, demand = f"{instance.num_customers:,}", instance.demand
    if demand is None or not len(demand):
        return text
    largest, empty = int(np.argmax(demand)), np.count_nonzero(demand == 0)
    return (
        f"{text}, with a demand of {money(demand.sum())}; the largest, "
        f"{printable(instance.customer_names[largest])}, has {money(demand[largest])}"
        + (f", and {empty:,} {'has' if empty == 1 else 'have'} none" if empty else "")
    )


def _span(values: Floats) -> str:
    low, high = money(values.min()), money(values.max())
    return low if low == high else f"{low} to {high}, typically {money(float(np.median(values)))}"


def _costs(instance: Instance) -> dict[str, str]:
    lines = {}
    for cost in COSTS:
        values = instance.costs_of_choices(cost)
        finite = values[np.isfinite(values)]
        if len(finite) or cost != "protection_cost":
            text = _span(finite) if len(finite) else _NEVER.get(cost, "not available")
            lines[cost.replace("_", " ").capitalize()] = text
    return lines


def _existing(instance: Instance) -> str:
    """What keeping them is charged: a building cost left in the column would shut good stores."""
    if not instance.existing:
        return ""
    costs, total = instance.leader_cost[list(instance.existing)], len(instance.existing)
    if not costs.any():
        return f"keeping them is charged nothing (leader_cost is 0 at all {total:,})"
    charged = money(instance.cost_of("leader_cost", instance.existing))
    return (
        f"keeping them is charged {charged} in all, at {np.count_nonzero(costs):,} of {total:,} "
        f"({_span(costs[costs > 0])}); their leader_cost should leave out what is already spent"
    )


def _uncertainty(instance: Instance) -> str:
    if instance.uncertainty is None:
        return ""
    shares = cost_shares(instance.uncertainty, instance.num_sites)
    return ", ".join(
        f"{cost} by up to {share(each.max(initial=0))}"
        for cost, each in zip(UNCERTAIN_COSTS, shares, strict=True)
    )


def _limits(instance: Instance) -> str:
    limits = {"Leader": instance.leader_limit, "Follower": instance.follower_limit}
    noun = "new site" if instance.existing or instance.rival else "site"
    parts = [f"{counted(n, noun)} for the {who}" for who, n in limits.items() if n is not None]
    if instance.leader_budget is not None:
        parts.append(f"a budget of {money(instance.leader_budget)}")
    return ", ".join(parts)


def _economics(instance: Instance, pairs: Pairs, geography: Geography) -> dict[str, str]:
    terms, preference = geography.terms, geography.preference
    globe = preference.measured and instance.geographic
    unit = "km" if globe else printable(instance.distance_unit or "")
    km = unit and f" {unit}"
    profit = f"{money(terms.margin)} a unit of demand"
    if terms.follower_margin != terms.margin:
        profit += f" (the Follower {money(terms.follower_margin)})"
    if terms.travel_cost:
        length = "a km" if globe else f"per {unit}" if unit else "a unit of distance"
        profit += f", less {money(terms.travel_cost)} {length}"
    source = "as given" + _against_lines(instance, pairs, geography)
    if preference.measured:
        source = "great-circle kilometres" if globe else "straight lines, in the unit of x and y"
    steps, tied = tied_steps(pairs, geography)
    return {
        "Profit": profit,
        "Distances": source,
        "Reach": f"{_length(terms.reach)}{km}" if terms.reach < math.inf else "no limit",
        "Nearest site": _nearest(pairs, geography, km),
        "Attractiveness": ""
        if preference.attractiveness is None
        else _span(preference.attractiveness),
        "Ties": f"{percent(tied.mean())} of customers' first few choices; decided by "
        f"{preference.ties.replace('_', ' ')}"
        if len(steps) and tied.any()
        else "",
    }


def _split(instance: Instance, pairs: Pairs, attraction: Attraction) -> dict[str, str]:
    """The rule, and who gets the demand today, which shows a decay in the wrong unit."""
    choice, today = "customers split their spending, by the weights that were given", ""
    if rule := attraction.rule:
        choice = (
            f"customers split their spending by Huff's rule: {rule.form} decay {rule.decay:g}, "
            f"exponent {rule.exponent:g}, outside {rule.outside:g}"
        )
    if (instance.existing or instance.rival) and attraction.demand.any():
        ours, theirs = (
            np.bincount(
                pairs.customers,
                attraction.weights * np.isin(pairs.order, stores),
                pairs.num_customers,
            )
            for stores in (instance.existing, instance.rival)
        )
        with np.errstate(all="ignore"):
            shares = np.nan_to_num([ours, theirs] / (ours + theirs + attraction.outside))
        leader, follower = map(share, np.average(shares, axis=1, weights=attraction.demand))
        today = f"the Leader's stores get {leader} of the demand, and the rival's {follower}"
    return {"Choice": choice, "Shares today": today, "Ties": ""}


def _length(value: float) -> str:
    return money(float(f"{value:.3g}") if value < 1000 else round(value))


def _against_lines(instance: Instance, pairs: Pairs, geography: Geography) -> str:
    """The ratio to straight lines, which tells metres from kilometres and miles."""
    sites, customers = instance.site_coordinates, instance.customer_coordinates
    if sites is None or customers is None:
        return ""
    points = Points(customers, sites, instance.geographic)
    if (ratio := detours(points, pairs.customers, pairs.order, geography.distances, 0.5)) is None:
        return ""
    unit = "kilometre" if instance.geographic else "unit of x and y"
    return f"; typically {_length(ratio)} for each {unit} in a straight line"


def _nearest(pairs: Pairs, geography: Geography, km: str) -> str:
    """How far the demand is from its nearest site, as far as the distances are stored."""
    stored = np.flatnonzero((np.diff(pairs.starts) > 0) & (geography.demand > 0))
    if not len(stored):
        return ""
    filled = np.flatnonzero(np.diff(pairs.starts))
    nearest = np.full(pairs.num_customers, np.inf)
    nearest[filled] = np.minimum.reduceat(geography.distances, pairs.starts[filled])
    if geography.preference.measured:
        nearest[nearest > geography.terms.reach] = np.inf
    order = np.argsort(nearest)
    shares = np.cumsum(geography.demand[order]) / geography.demand.sum()
    parts: list[str] = []
    for part in _SHARES:
        length = nearest[order[min(int(np.searchsorted(shares, part - 1e-12)), len(order) - 1)]]
        if length < np.inf:
            parts.append(f"{part:.0%}{'' if parts else ' of demand'} within {_length(length)}{km}")
    return ", ".join(parts) or "out of reach for most of the demand"


def _unreached(instance: Instance, unreached: Array) -> str:
    if not unreached.any():
        return "no customer"
    text, demand = counted(int(unreached.sum()), "customer"), instance.demand
    if demand is None:
        return text
    lost = demand[unreached].sum()
    return f"{text}, with a demand of {money(lost)} ({percent(lost / demand.sum())})"


def _idle(instance: Instance, sites: Array) -> str:
    if not len(sites):
        return "none"
    return f"{listing(instance.site_names, sites.tolist())} (reaching nobody)"


def _regions(sizes: tuple[int, ...]) -> str:
    if len(sizes) == 1:
        return "1"
    largest, alone = counted(sizes[0], "site"), sizes.count(1)
    text = f"{len(sizes):,} that share no customer; the largest has {largest}"
    return text + (
        f", and {alone:,} {'has' if alone == 1 else 'have'} one" if 0 < alone < len(sizes) else ""
    )
