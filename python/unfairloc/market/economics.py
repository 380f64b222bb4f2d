"""Preferences and profits from distances, and distances from coordinates."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.money import DIGITS
from unfairloc.market.orders import preference_orders
from unfairloc.values.arrays import Array, Floats, blocks, floats, number, numeric, refuse, rounded
from unfairloc.values.fields import TRANSPOSED, matrices, vector
from unfairloc.values.limits import MAX_AMOUNT
from unfairloc.values.wording import counted, shown

PROFIT_KEYS = ("margin", "follower_margin", "travel_cost", "radius")
EARTH_RADIUS = 6371.0088  # the mean, in kilometres


def market_matrices(
    distances: object, demand: object, profit: Mapping[str, Any], costs: list[Array]
) -> dict[str, Array]:
    """Nearest first, and profit = demand x max(0, margin - travel_cost x distance) in reach."""
    margin = _rate(profit, "margin", 1)
    follower_margin = _rate(profit, "follower_margin", margin)
    travel_cost, radius = _rate(profit, "travel_cost", 0), _rate(profit, "radius", math.inf)
    matrix = matrices({"distances": distances}, costs)["distances"]
    refuse(~(matrix >= 0), matrix, "distances", "is not a distance of 0 or more")
    weights = _demand(numeric(demand, "demand"), matrix)
    profits = {
        rate: _profits(matrix, weights, rate, travel_cost, radius)
        for rate in {margin, follower_margin}
    }
    return {
        "preferences": preference_orders(matrix),
        "leader_profit": profits[margin],
        "follower_profit": profits[follower_margin],
    }


def _rate(profit: Mapping[str, Any], key: str, default: float) -> float:
    given = profit.get(key)
    value = number(given, key, none=default)
    if not (0 <= value <= MAX_AMOUNT or value == default):
        raise InputError(f"{key}: expected a number from 0 to {MAX_AMOUNT:g}, got {shown(given)}")
    return value


def _demand(demand: Array, distances: Array) -> Floats:
    customers, sites = distances.shape
    if customers != sites and demand.shape == (sites,):
        raise InputError(
            f"distances: shape {distances.shape}, with demand for {counted(sites, 'customer')}, "
            f"{TRANSPOSED}"
        )
    weights = vector(demand, "demand", customers, "customer")
    refuse(np.isinf(weights), weights, "demand", "is not finite")
    return weights


def _profits(
    distances: Array, demand: Floats, margin: float, travel_cost: float, radius: float
) -> Floats:
    result = np.empty(distances.shape)
    for rows in blocks(distances):
        block = floats(distances[rows], "distances")
        in_reach = np.isfinite(block) & (block <= radius)
        with np.errstate(over="ignore"):
            unit = np.maximum(0, margin - travel_cost * np.where(in_reach, block, 0))
        result[rows] = demand[rows, None] * _denoised(unit, margin, DIGITS) * in_reach
    return result


def _denoised(values: Floats, size: float, digits: int) -> Floats:
    """Differences of numbers of the given size, less the digits that subtraction made up."""
    return rounded(values, digits - 1 - math.floor(math.log10(max(size, 1e-200))))


def distances_between(customers: Floats, sites: Floats, geographic: bool) -> Floats:
    """Euclidean distances, or great-circle kilometres, rounded so that equal ones tie."""
    result = np.empty((len(customers), len(sites)))
    size = EARTH_RADIUS if geographic else max(np.abs(p).max(initial=0) for p in (customers, sites))
    for rows in blocks(result):
        dx, dy = (customers[rows, axis, None] - sites[:, axis] for axis in (0, 1))
        if geographic:
            widths = np.cos(np.radians(customers[rows, 1, None])) * np.cos(np.radians(sites[:, 1]))
            haversine = np.sin(np.radians(dy) / 2) ** 2 + widths * np.sin(np.radians(dx) / 2) ** 2
            block = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        else:
            block = np.hypot(dx, dy)
        result[rows] = _denoised(block, size, DIGITS - 2)
    return result
