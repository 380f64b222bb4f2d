"""Preferences and profits from distances."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market import reach
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import Geography, Pairs, ProfitTerms
from unfairloc.market.points import Points
from unfairloc.market.preference import TIES, PreferenceRule
from unfairloc.values import fields as checked
from unfairloc.values.arrays import Array, Floats, floats, frozen, number, numeric, refuse, slices
from unfairloc.values.limits import MAX_AMOUNT, check_places
from unfairloc.values.typed import typed_amount
from unfairloc.values.wording import check_keys, counted, shown

PROFIT_KEYS = ("margin", "follower_margin", "travel_cost", "radius")


def pairs_from_distances(
    distances: Any,
    demand: object,
    profit: Mapping[str, Any],
    fields: Mapping[str, Any],
    *,
    attractiveness: object = None,
    ties: object = "row",
) -> Pairs:
    """What ``restore`` takes as the field ``"pairs"``, in place of the three matrices.

    Args:
        distances: A customers x sites matrix, dense or SciPy's sparse. ``None`` measures them
            between the coordinates in ``fields``.
        demand: One number, or one a customer.
        profit: Those of ``PROFIT_KEYS`` that are given.
        fields: The instance's other fields. The coordinates, ``geographic`` and ``site_names``
            are used, and the costs tell whether a matrix is transposed.
        attractiveness: ``None``, one positive number, or one a site.
        ties: One of ``TIES``.
    """
    terms = profit_terms(profit)
    if distances is None:
        points = points_of(fields, None, "distances: without them")
        shape = len(points.customers), len(points.sites)
    else:
        distances = _matrix(distances, fields)
        shape = distances.shape
    weights = demand_of(demand, shape)
    preference = _preference_rule(fields, shape, attractiveness, ties, measured=distances is None)
    blocks: Iterable[reach.Block]
    if distances is None:
        blocks = reach.from_points(points, terms.reach, preference)
    elif reach.is_sparse(distances):
        blocks = reach.from_sparse(distances, preference)
    else:
        blocks = reach.from_matrix(distances, preference)
    customers, order, lengths = reach.joined(blocks)
    starts = np.append(0, np.cumsum(np.bincount(customers, minlength=shape[0])))
    return priced(starts, order, Geography(weights, frozen(lengths), terms, preference))


def priced(starts: Array, order: Array, geography: Geography) -> Pairs:
    """The pairs with the profits that the geography gives them."""
    terms, distances = geography.terms, geography.distances
    demand = np.repeat(geography.demand, np.diff(starts))
    profits = {margin: np.empty(len(order)) for margin in (terms.margin, terms.follower_margin)}
    for margin, result in profits.items():
        for part in slices(len(order), 1):
            result[part] = terms.profits(demand[part], distances[part], margin)
    leader, follower = profits[terms.margin], profits[terms.follower_margin]
    return Pairs(len(geography.preference.priority), starts, order, leader, follower, geography)


def profit_terms(profit: Mapping[str, Any]) -> ProfitTerms:
    """The terms among the keys, checked and with their defaults."""
    margin = _rate(profit, "margin", 1)
    return ProfitTerms(
        margin,
        _rate(profit, "follower_margin", margin),
        _rate(profit, "travel_cost", 0),
        _rate(profit, "radius", math.inf),
    )


def _rate(profit: Mapping[str, Any], key: str, default: float) -> float:
    given = profit.get(key)
    money = isinstance(given, str) and key != "radius"
    value = number(typed_amount(str(given), key) if money else given, key, none=default)
    if not (0 <= value <= MAX_AMOUNT or value == default):
        raise InputError(f"{key}: expected a number from 0 to {MAX_AMOUNT:g}, got {shown(given)}")
    return value


def _matrix(distances: Any, fields: Mapping[str, Any]) -> Any:
    costs = [numeric(fields.get(cost), cost, none=math.inf) for cost in COSTS[:3]]
    if reach.is_sparse(distances):
        checked.orientation(distances, "distances", costs)
        check_places(distances.shape[0], distances.shape[1], "distances")
        return distances
    matrix = checked.matrices({"distances": distances}, costs)["distances"]
    if matrix.dtype == bool:
        raise InputError(
            "distances: expected numbers, got true or false; for a matrix of coverage, give "
            "np.where(covered, 0, np.inf)"
        )
    refuse(~(matrix >= 0), matrix, "distances", reach.NOT_A_DISTANCE)
    return matrix


def demand_of(given: object, shape: tuple[int, int]) -> Floats:
    """A finite amount for each customer of a market of this shape."""
    demand, (customers, sites) = numeric(given, "demand"), shape
    if customers != sites and demand.shape == (sites,):
        raise InputError(
            f"distances: shape {shape}, with demand for {counted(sites, 'customer')}, "
            f"{checked.TRANSPOSED}"
        )
    weights = checked.vector(demand, "demand", customers, "customer")
    refuse(np.isinf(weights), weights, "demand", "is not finite")
    return frozen(weights.copy())


def points_of(fields: Mapping[str, Any], shape: tuple[int, int] | None, need: str) -> Points:
    """The checked coordinates among the fields. ``need`` begins the message if there are none."""
    geographic = checked.flag(fields.get("geographic", False), "geographic")
    sides = []
    for axis, field in enumerate(("customer_coordinates", "site_coordinates")):
        given = fields.get(field)
        count = shape[axis] if shape else len(np.atleast_1d(numeric(given, field, none=0)))
        if (side := checked.coordinates(given, field, count, geographic)) is None:
            raise InputError(f"{need}, both the sites and the customers need coordinates")
        refuse(np.abs(side) > MAX_AMOUNT, side, field, "is too large to measure from")
        sides.append(side)
    check_places(len(sides[0]), len(sides[1]), "the coordinates")
    return Points(sides[0], sides[1], geographic)


def _preference_rule(
    fields: Mapping[str, Any], shape: tuple[int, int], pull: object, ties: object, measured: bool
) -> PreferenceRule:
    rule, priority, names = tie_rule(ties), np.arange(shape[1]), fields.get("site_names")
    if rule != "row" and names is not None:
        names = checked.names(names, "site_names", shape[1])
        priority = np.array(sorted(range(len(names)), key=names.__getitem__))
    elif rule == "name":
        raise InputError('ties: "name" needs names of the sites')
    located = measured or rule == "straight_line"
    points = points_of(fields, shape, 'ties: for "straight_line"') if located else None
    return PreferenceRule(rule, priority, attractiveness_of(pull, shape[1]), points, measured)


def tie_rule(given: object) -> str:
    """One of ``TIES``."""
    check_keys([rule := checked.text(given, "ties")], TIES, "rule for ties")
    return rule


def attractiveness_of(given: object, sites: int) -> Floats | None:
    """A positive number a site; ``None`` where they are all alike."""
    if given is None:
        return None
    array = numeric(given, "attractiveness")
    values = floats(array, "attractiveness")
    ordinary = (values >= 1 / MAX_AMOUNT) & (values <= MAX_AMOUNT)
    refuse(~ordinary, values, "attractiveness", "is not a positive number of ordinary size")
    values = checked.vector(array, "attractiveness", sites, "site")
    return None if (values == values[0]).all() else frozen(values.copy())
