"""The keys with which version 2 of the instance format holds stored pairs and their geography."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.economics import (
    PROFIT_KEYS,
    attractiveness_of,
    demand_of,
    points_of,
    profit_terms,
    tie_rule,
)
from unfairloc.market.instance import Instance
from unfairloc.market.pairs import Geography, Pairs, owners
from unfairloc.market.points import Points
from unfairloc.market.preference import PreferenceRule
from unfairloc.market.reach import NOT_A_DISTANCE
from unfairloc.values import fields as checked
from unfairloc.values.arrays import Array, Floats, check_amounts, floats, frozen, numeric, refuse
from unfairloc.values.limits import MAX_PAIRS, check_places
from unfairloc.values.wording import counted

_PLACES = ("customer_coordinates", "site_coordinates", "geographic")
NEEDED = (
    *("site_priority", "starts", "pair_site", "pair_distance", "pair_leader_profit"),
    *("demand", "ties", "measured"),
)
KEYS = (
    *NEEDED,
    *("pair_follower_profit", "attractiveness", *PROFIT_KEYS),
    *(f"original_{field}" for field in _PLACES),
)


def keys_of(instance: Instance, geography: Geography) -> dict[str, Any]:
    """What stands for the three matrices. ``None`` is a key to leave out."""
    preference = geography.preference
    return {
        **{key: rate for key, rate in asdict(geography.terms).items() if rate < math.inf},
        "ties": preference.ties,
        "measured": preference.measured,
        "site_priority": preference.priority,
        "attractiveness": preference.attractiveness,
        **_original_places(instance, preference.points),
        "demand": geography.demand,
        "pair_distance": geography.distances,
        **row_keys(instance.pairs),
    }


def row_keys(pairs: Pairs) -> dict[str, Any]:
    """Each customer's sites, and what they earn."""
    alike = pairs.follower_profit is pairs.leader_profit
    return {
        "starts": pairs.starts,
        "pair_site": pairs.order,
        "pair_leader_profit": pairs.leader_profit,
        "pair_follower_profit": None if alike else pairs.follower_profit,
    }


def _original_places(instance: Instance, points: Points | None) -> dict[str, Any]:
    """``replace`` can change the coordinates on the map, and leaves the orders as they were."""
    used: tuple[Any, ...] = (points.customers, points.sites, points.geographic) if points else ()
    return {
        f"original_{field}": value
        for field, value in zip(_PLACES, used, strict=False)
        if not np.array_equal(value, getattr(instance, field))
    }


def pairs_of(document: dict[str, Any]) -> Pairs:
    """The pairs that a document holds, checked."""
    priority = _indices(document, "site_priority", MAX_PAIRS)
    pairs = rows_of(document, len(priority))
    if checked.first_non_permutation(priority[None]) is not None:
        raise InputError("site_priority: expected each site once")
    distances, shape = (
        per_pair(document, "pair_distance", pairs.order),
        (pairs.num_customers, pairs.num_sites),
    )
    refuse(distances < 0, distances, "pair_distance", NOT_A_DISTANCE)
    demand, rule = demand_of(document["demand"], shape), _preference_rule(document, priority, shape)
    return replace(
        pairs, geography=Geography(demand, frozen(distances), profit_terms(document), rule)
    )


def rows_of(document: dict[str, Any], sites: int) -> Pairs:
    """What ``row_keys`` saved, checked."""
    starts = _indices(document, "starts", MAX_PAIRS + 1)
    check_places(len(starts) - 1, sites, "starts and the sites")
    order = _indices(document, "pair_site", sites)
    if not len(starts) or starts[0] or starts[-1] != len(order) or (np.diff(starts) < 0).any():
        raise InputError(f"starts: expected to rise from 0 to {len(order):,}, the number of pairs")
    keys = np.sort(owners(starts) * sites + order)
    for key in keys[1:][np.diff(keys) == 0][:1]:
        raise InputError(f"pair_site: customer {key // sites} has site {key % sites} twice")
    leader = follower = _profits(document, "pair_leader_profit", order)
    if "pair_follower_profit" in document:
        follower = _profits(document, "pair_follower_profit", order)
    return Pairs(sites, starts, order, leader, follower)


def _preference_rule(
    document: dict[str, Any], priority: Array, shape: tuple[int, int]
) -> PreferenceRule:
    ties, measured = tie_rule(document["ties"]), checked.flag(document["measured"], "measured")
    points = None
    if measured or ties == "straight_line":
        originals = {f: document[f"original_{f}"] for f in _PLACES if f"original_{f}" in document}
        points = points_of(document | originals, shape, "for these orders")
    pull = attractiveness_of(document.get("attractiveness"), len(priority))
    return PreferenceRule(ties, priority, pull, points, measured)


def _list(document: dict[str, Any], key: str) -> Floats:
    array = numeric(document[key], key)
    if array.ndim != 1:
        raise InputError(f"{key}: expected a list of numbers")
    return floats(array, key)


def _indices(document: dict[str, Any], key: str, end: int) -> Array:
    values = _list(document, key)
    whole = (values >= 0) & (values < end) & (values == np.rint(values))
    refuse(~whole, values, key, f"is not a whole number from 0 to {end - 1:,}")
    return values.astype(np.int64)


def per_pair(document: dict[str, Any], key: str, order: Array) -> Floats:
    """A number below infinity for each pair."""
    if len(values := _list(document, key)) != len(order):
        raise InputError(f"{key}: expected {counted(len(order), 'number')}, got {len(values):,}")
    refuse(np.isnan(values), values, key, "is not a number")
    refuse(values == math.inf, values, key, "is not finite")
    return values


def _profits(document: dict[str, Any], key: str, order: Array) -> Floats:
    check_amounts(values := per_pair(document, key, order), key)
    return np.maximum(values, 0)
