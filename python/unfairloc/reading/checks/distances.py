"""Distances that do not suit the reach, that tie too often, or that a table lacks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from unfairloc.market.pairs import Geography, Pairs, owners
from unfairloc.market.points import Points
from unfairloc.reading.checks.coordinates import nearest
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.limits import MAX_AMOUNT
from unfairloc.values.wording import counted, listed, shown

_FIRST_CHOICES = 4
_SAMPLE = 5000


def other_unit(pairs: Pairs, geography: Geography, unit: str) -> Iterator[str]:
    """Most sites reach nobody, or the reach dwarfs every distance."""
    distances, reach = geography.distances, geography.terms.reach
    if not 0 < reach < np.inf or pairs.num_customers < 2:
        return
    setting = "radius" if reach == geography.terms.radius else "margin / travel_cost"
    advice = (
        f"are travel_cost and radius in the distances' unit ({unit})? Metres and kilometres are "
        f"easily mixed, as are seconds and minutes"
    )
    closest = np.full(pairs.num_sites, np.inf)  # a site's own zone says nothing about the unit
    np.minimum.at(closest, pairs.order, np.where(distances > 0, distances, np.inf))
    idle = closest > reach
    filled = np.diff(pairs.starts) > 0
    firsts = distances[pairs.starts[:-1][filled]]
    reached = geography.demand[filled][firsts <= reach].sum()
    most = 0.75 if reached >= 0.03 * geography.demand.sum() else 0.3
    if idle.mean() > most and (pairs.num_sites > 2 or idle.all()):
        usual = np.quantile(closest, 0.5, method="lower")
        seen = f", where the nearest is typically at {usual:,.4g}" if usual < np.inf else ""
        yield (
            f"{int(idle.sum()):,} of {counted(len(idle), 'site')} have no customer within the "
            f"reach of {reach:,.6g} ({setting}){seen}: {advice}"
        )
    elif len(distances) and 10 * (longest := float(distances.max())) < reach < 1e6 * longest:
        usual = float(np.median(firsts[firsts > 0] if firsts.any() else longest))
        if reach > 55 * np.sqrt(usual * longest):  # nearly the 60 between minutes and hours
            yield (
                f"the reach of {reach:,.6g} ({setting}) is far beyond the longest distance, "
                f"{longest:,.4g}, so distance hardly costs anything: {advice}"
            )


def tied_steps(pairs: Pairs, geography: Geography) -> tuple[Array, Array]:
    """The steps from one of a customer's first choices to the next in reach, and which are ties.

    A step is the place in ``pairs.order`` at which it begins.
    """
    lengths = np.diff(pairs.starts)
    served = geography.demand > 0
    steps = np.concatenate(
        [pairs.starts[:-1][served & (lengths > k)] + k - 1 for k in range(1, _FIRST_CHOICES)]
    )
    steps = steps[geography.distances[steps] < geography.terms.reach]
    efforts = (
        geography.preference.effort(geography.distances[at], pairs.order[at])
        for at in (steps, steps + 1)
    )
    return steps, np.equal(*efforts)


def many_ties(pairs: Pairs, geography: Geography, sites: Sequence[str]) -> Iterator[str]:
    """So many equal distances that the order of the sites' rows decides who serves whom."""
    steps, tied = tied_steps(pairs, geography)
    if tied.sum() < 4 or tied.mean() < 0.08:
        return
    step, customers = steps[np.argmax(tied)], np.unique(owners(pairs.starts)[steps[tied]])
    share = geography.demand[customers].sum() / geography.demand.sum()
    one, other = (shown(sites[site]) for site in pairs.order[step : step + 2])
    yield (
        f"{counted(len(customers), 'customer')}, with {share:.0%} of the demand, are equally far "
        f"from two of their nearest sites, such as {one} and {other}, so the order of the sites' "
        f'rows decides; give finer distances, or choose ties = "row", "name" or "straight_line" '
        f"under [distances]"
    )


def shared_points(
    pairs: Pairs, geography: Geography, points: Floats, sites: Sequence[str]
) -> Iterator[str]:
    """Sites on one point, between which customers cannot choose."""
    if len(np.unique(points, axis=0)) == len(points):
        return
    steps, tied = tied_steps(pairs, geography)
    one, other = pairs.order[steps[tied]], pairs.order[steps[tied] + 1]
    if not (same := (points[one] == points[other]).all(axis=1)).any():
        return
    east, north = point = points[one[same][0]]
    here = [sites[site] for site in np.flatnonzero((points == point).all(axis=1)).tolist()]
    more = len(np.unique(points[one[same]], axis=0)) - 1
    others = f", and other sites share {counted(more, 'more point')}" if more else ""
    yield (
        f"the sites {listed(here, 4)} share one point, ({east:.8g}, {north:.8g}){others}, so the "
        f"order of their rows decides which of them customers prefer; mend the coordinates, give "
        f'an attractiveness, or choose ties = "row" or "name" under [distances]'
    )


def missing_pairs(
    table: Any, reach: float, points: Points | None, sites: Sequence[str], customers: Sequence[str]
) -> Iterator[str]:
    """Pairs that a table leaves out, unless they are plainly just those out of reach."""
    size = len(customers) * len(sites)
    if table.nnz == size:
        return
    stored = np.unique(table.row.astype(np.int64) * len(sites) + table.col)
    longest = np.max(table.data, where=np.isfinite(table.data), initial=0)
    lacking = _near_and_lacking(table, stored, points, min(reach, longest)) if points else []
    short = longest < 0.9 * reach
    if points and not short and not lacking and table.nnz < 0.99 * size:
        return
    example = lacking[0] if lacking else np.searchsorted(stored - np.arange(len(stored)), 1)
    customer, site = divmod(int(example), len(sites))
    end = f"; the table stops at {longest:,.4g}" if short and reach < np.inf else ""
    yield (
        f"no distance for {size - table.nnz:,} of {counted(size, 'pair')}, such as customer "
        f"{shown(customers[customer])} and site {shown(sites[site])}{end}; they count as out of "
        f"reach (say so with complete = false under [distances])"
    )


def detours(
    points: Points, customers: Array, sites: Array, distances: Array, share: float
) -> float | None:
    """The ratio of distance to straight line that this share of a sample of the pairs is within."""
    some = slice(None, None, 1 + len(distances) // _SAMPLE)
    with np.errstate(all="ignore"):
        ratios = distances[some] / points.lengths(customers[some], sites[some])
    ratios = ratios[ratios < MAX_AMOUNT]
    return float(np.quantile(ratios, share)) if len(ratios) else None


def _near_and_lacking(table: Any, stored: Array, points: Points, reach: float) -> list[int]:
    """Some pairs that the table lacks, though its own detours would put them well in reach."""
    if (detour := detours(points, table.row, table.col, table.data, 0.9)) is None:
        return []
    homes, shops = np.arange(len(points.customers)), np.arange(len(points.sites))
    for customers, sites in (
        (nearest(points.sites, points.customers, points.geographic)[1], shops),
        (homes[:: 1 + len(homes) * len(shops) // 2_000_000, None], shops),
    ):
        close = points.lengths(customers, sites) * detour < 0.7 * reach
        near = (customers * len(shops) + sites)[close]
        absent = stored[np.minimum(np.searchsorted(stored, near), len(stored) - 1)] != near
        if absent.sum() > 0.005 * len(near):  # a few have a river between them
            return list(near[absent])
    return []
