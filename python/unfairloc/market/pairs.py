"""The pairs of customer and site that an instance stores, and the geography behind them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from unfairloc.market.attraction import Attraction
from unfairloc.market.money import DIGITS, PROFITS
from unfairloc.market.preference import PreferenceRule
from unfairloc.values import fields as checked
from unfairloc.values.arrays import Array, Floats, blocks, check_amounts, denoised, floats, slices
from unfairloc.values.limits import MAX_AMOUNT

MATRICES = ("preferences", *PROFITS)


@dataclass(frozen=True)
class ProfitTerms:
    """profit = demand x max(0, margin - travel_cost x distance), and 0 beyond the radius."""

    margin: float
    follower_margin: float
    travel_cost: float
    radius: float

    @property
    def reach(self) -> float:
        """The distance beyond which neither party earns anything; it may be infinite."""
        most = max(self.margin, self.follower_margin)
        return min(self.radius, most / self.travel_cost if self.travel_cost else math.inf)

    def profits(self, demand: Floats, distances: Floats, margin: float) -> Floats:
        """What pairs at finite distances earn the party with this margin."""
        with np.errstate(over="ignore"):
            unit = np.maximum(0, margin - self.travel_cost * distances)
        return demand * denoised(unit, margin, DIGITS) * (distances <= self.radius)


@dataclass(frozen=True, eq=False)
class Geography:
    """What a market was made from, if it was made from distances.

    ``distances`` has an entry for each of ``Pairs.order``. From a table or a matrix, every finite
    distance is stored; from coordinates, those in reach and any that a customer prefers to them.
    """

    demand: Floats
    distances: Floats
    terms: ProfitTerms
    preference: PreferenceRule

    def __setstate__(self, state: dict[str, object]) -> None:
        """Pickles of earlier releases call the preference rule ``taste``."""
        vars(self).update({"preference" if k == "taste" else k: v for k, v in state.items()})


@dataclass(frozen=True, eq=False)
class Pairs:
    """Customers' orders as far as they are stored, and what each pair earns each party.

    Customer j's best sites are ``order[starts[j]:starts[j + 1]]``, and the profits lie alike. Its
    other sites follow as ``geography.preference`` says, and earn nothing. Under split demand there
    is an ``attraction``, and a pair's profit is what all of the customer's spending would earn.
    """

    num_sites: int
    starts: Array
    order: Array
    leader_profit: Floats
    follower_profit: Floats
    geography: Geography | None = None
    attraction: Attraction | None = None

    @property
    def num_customers(self) -> int:
        """The number of rows."""
        return len(self.starts) - 1

    @property
    def customers(self) -> Array:
        """The customer of each pair."""
        return owners(self.starts)


def owners(starts: Array) -> Array:
    """The row of each entry of ragged rows."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def running_counts(marked: Array, starts: Array) -> Array:
    """For each entry of ragged rows, how many are marked in its row up to and including it."""
    running = np.append(0, np.cumsum(marked))
    return np.asarray(running[1:] - np.repeat(running[starts[:-1]], np.diff(starts)))


def row_maxima(values: Array, starts: Array) -> Array:
    """The largest value of each ragged row; 0 for an empty one."""
    result, filled = np.zeros(len(starts) - 1, values.dtype), np.diff(starts) > 0
    result[filled] = np.maximum.reduceat(values, starts[:-1][filled])
    return result


def pairs_from_matrices(given: Mapping[str, object], per_site: list[Array]) -> Pairs:
    """Every pair, from the constructor's three matrices."""
    matrices = checked.matrices(given, per_site)
    order = checked.preferences(matrices.pop("preferences"))
    leader, follower = (_ranked(matrix, order, field) for field, matrix in matrices.items())
    (customers, sites), flat = order.shape, order.astype(np.uint16).ravel()
    return Pairs(sites, np.arange(customers + 1) * sites, flat, leader, follower)


def _ranked(matrix: Array, order: Array, field: str) -> Floats:
    if not floats(matrix.max(initial=0, keepdims=True), field) <= MAX_AMOUNT:
        check_amounts(matrix, field)
    result = np.empty(order.shape)
    for rows in blocks(order):
        result[rows] = np.take_along_axis(floats(np.asarray(matrix[rows]), field), order[rows], 1)
    return np.maximum(result, 0, out=result).ravel()


def whole_orders(
    starts: Array, order: Array, sites: int, preference: PreferenceRule | None
) -> Iterator[tuple[slice, Array]]:
    """Blocks of customers, each with the matrix of their whole orders."""
    everyone, lengths = np.arange(len(starts) - 1), np.diff(starts)
    for rows in slices(len(everyone), sites, cells=1 << 20):
        stored = order[starts[rows.start] : starts[rows.stop]]
        if preference is None or len(stored) == sites * len(lengths[rows]):
            yield rows, stored.reshape(-1, sites)
            continue
        if preference.points is not None and preference.measured:
            distances = preference.points.distances(everyone[rows, None], np.arange(sites))
            rest = preference.orders(everyone[rows], distances)
        else:
            rest = np.tile(preference.priority, (len(lengths[rows]), 1))
        unlisted = np.ones(rest.shape, bool)
        unlisted[owners(starts[rows.start : rows.stop + 1]), stored] = False
        head, block = np.arange(sites) < lengths[rows, None], np.empty(rest.shape, np.int32)
        block[head], block[~head] = stored, rest[np.take_along_axis(unlisted, rest, axis=1)]
        yield rows, block


def padded(starts: Array, values: Array, sites: int, rows: slice) -> Array:
    """These ragged rows as a matrix, with 0 after the end of each."""
    lengths = np.diff(starts[rows.start : rows.stop + 1])
    block = np.zeros((len(lengths), sites), values.dtype)
    block[np.arange(sites) < lengths[:, None]] = values[starts[rows.start] : starts[rows.stop]]
    return block
