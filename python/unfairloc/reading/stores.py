"""What the table of sites says beside its points: whose stores stand today, and the costs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.assembly import RIVAL_COSTS
from unfairloc.market.money import COSTS
from unfairloc.market.rules import STORES
from unfairloc.market.selection import SiteIndex
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.reading.checks.positions import question_positions
from unfairloc.reading.places import Places
from unfairloc.tables.numerals import Kind, is_number, numbers
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import check_keys


def site_terms(sites: Places, names: list[str] | None, uncertainty: object) -> dict[str, Any]:
    """The instance's costs, sets of stores and uncertainty, and any known sales."""
    stores, index, owned = {}, SiteIndex(sites.axis), sites.owned()
    for key in STORES:
        marked = sites.marked(key)
        question_positions(key, sites.keys.get(key), names)
        chosen = () if marked is None else index.select(marked, key)
        stores[key] = sorted({*chosen, *owned.get(key, ())})
    if not (stores["existing"] or stores["rival"]):
        sites.question_owners()
    for cost in COSTS:
        empty = dict.fromkeys(stores["rival"], RIVAL_COSTS.get(cost, math.inf))
        sites.fill(cost, empty | dict.fromkeys(stores["existing"] * (cost == "leader_cost"), 0))
    barred = np.flatnonzero(np.isinf(sites.values["leader_cost"])).tolist()
    for key in ("existing", "required"):
        for others, cause in (
            (stores["rival"], "listed under rival"),
            (barred, "infinite leader_cost"),
        ):
            for site in sorted(set(stores[key]).intersection(others))[:1]:
                raise InputError(
                    f"{sites.table.place(site)}: is marked {key}, but the Leader is barred from "
                    f"{index.named([site])} ({cause})"
                )
    if isinstance(uncertainty, Mapping):
        check_keys(uncertainty, UNCERTAIN_COSTS, "cost in uncertainty:")
        uncertainty = {c: _shares(sites, c, v, stores["rival"]) for c, v in uncertainty.items()}
    rest = {"uncertainty": uncertainty, "sales": _sales(sites, stores)}
    return {cost: sites.values.get(cost) for cost in COSTS} | stores | rest


def _sales(sites: Places, stores: Mapping[str, list[int]]) -> Floats | None:
    """The column that a scenario names for ``calibrate``, with NaN where nothing is known."""
    if (column := sites.named("sales")) is None:
        return None
    sales = numbers(sites.table, {column: Kind(gaps=True)}, sites.keys.get("decimal"))[column]
    today = np.isin(np.arange(sites.count), stores["existing"] + stores["rival"])
    sales = np.where(~today & (sales == 0), np.nan, sales)
    bad = (sales <= 0) | np.isinf(sales)
    sites.table.refuse(bad, column, "is not an amount above 0; leave unknown sales empty")
    sites.table.refuse(~today & (sales > 0), column, "is at a site that is nobody's store today")
    return sales


def _shares(sites: Places, cost: str, given: object, rival: list[int]) -> object:
    """The column that is named, or what was given. Only a cost that is paid needs a share."""
    table = sites.table
    if not isinstance(given, str):
        return sites.axis.in_order(given, f"uncertainty of {cost}")
    if is_number(given.removesuffix("%")) and table.find(given) is None:
        return given
    column = table.column(given, f"named by {cost} under [uncertainty]")
    shares = numbers(table, {column: Kind(gaps=True, percent=True)}, sites.keys.get("decimal"))[
        column
    ]
    amounts = sites.values.get(cost, np.zeros(sites.count))
    paid = (amounts > 0) & (amounts < math.inf)
    paid[rival] = False
    shares = np.where(np.isnan(shares) & ~paid, 0, shares)
    cause = "is not a share from 0 to below 1; five per cent is 0.05 or 5%"
    table.refuse(~((shares >= 0) & (shares < 1)), column, cause)
    return shares
