"""The sales that Huff's rule gives today's stores, and the least squares that fit it to known ones.

Errors are differences of logarithms, so that a small store counts as much as a large one. The
margin only shifts them all alike, so it is their mean, and the search is over three numbers: the
decay, the exponent and the logarithm of the outside option. Each is measured against a store of
typical size at a typical distance, which makes the search the same in any unit.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product

import numpy as np

from unfairloc.market.attraction import Form, Huff
from unfairloc.market.pairs import row_maxima
from unfairloc.values.arrays import Array, Floats

BOUNDS = np.array([[0, 0, -25], [20, 5, 10]], float)
_STARTS = tuple(product((0.3, 1.5), (-3, 0)))  # of the decay and the outside option
_PULL = 1e-5  # towards the first guess: it decides only what the sales leave open


class SalesModel:
    """The pairs of a customer and a store that is open today, by customer.

    A *point* is an array of the three numbers that are searched.
    """

    def __init__(
        self, pairs: tuple[Array, Array, Floats], demand: Floats, sizes: Floats, form: Form
    ) -> None:
        customers, self._sites, distances = pairs
        served, first, self._customers = np.unique(
            customers, return_index=True, return_inverse=True
        )
        self._starts, self._demand = np.append(first, len(customers)), demand[served]
        self._form, self._count = form, len(sizes)
        nearest = np.minimum.reduceat(np.where(distances > 0, distances, np.inf), first)
        nearest = nearest[nearest < np.inf]
        self._length = float(np.median(nearest)) if len(nearest) else 1.0
        self._size = float(np.log(sizes[np.unique(self._sites)]).mean())
        ratios = distances / self._length
        remoteness = np.log(ratios) if form == "power" else ratios - 1
        self._features = np.array([-remoteness, np.log(sizes)[self._sites] - self._size])

    def _offset(self, decay: float, exponent: float) -> float:
        """The logarithm of a typical store's weight."""
        return exponent * self._size - decay * (
            math.log(self._length) if self._form == "power" else 1
        )

    @property
    def _unit(self) -> float:
        return 1 if self._form == "power" else self._length

    def rule_at(self, point: Floats) -> Huff:
        """The rule, in the user's units and to six digits."""
        decay, exponent, outside = point.tolist()
        numbers = (
            decay / self._unit,
            exponent,
            math.exp(min(outside + self._offset(decay, exponent), 700)),
        )
        decay, exponent, outside = (float(f"{number:.6g}") for number in numbers)
        return Huff(decay, exponent, outside, self._form)

    def point_of(self, rule: Huff) -> Floats:
        """The nearest point to a rule."""
        decay = rule.decay * self._unit
        outside = math.log(rule.outside or 1e-300) - self._offset(decay, rule.exponent)
        return np.asarray(np.clip([decay, rule.exponent, outside], *BOUNDS))

    def log_sales(self, point: Floats) -> tuple[Floats, Floats]:
        """The logarithm of the demand that each site gets, and its slopes in the three numbers."""
        own, logs = self._customers, point[:2] @ self._features
        top = np.maximum(row_maxima(logs, self._starts), point[2])
        weights, outside = np.exp(logs - top[own]), np.exp(point[2] - top)
        total = np.bincount(own, weights) + outside
        shares = weights / total[own]
        spent = shares * self._demand[own]
        slopes = [feature - np.bincount(own, shares * feature)[own] for feature in self._features]
        slopes.append(-(outside / total)[own])
        sold = np.bincount(self._sites, spent, self._count) + 1e-300
        changes = [np.bincount(self._sites, spent * slope, self._count) / sold for slope in slopes]
        return np.log(sold), np.column_stack(changes)


def fit(model: SalesModel, stores: Array, targets: Floats, guess: Floats) -> Floats:
    """The point at which these stores' sales are nearest the logarithms ``targets``."""
    starts = [guess, *(np.array([decay, guess[1], outside]) for decay, outside in _STARTS)]
    found = [refit(model, stores, targets, guess, start) for start in starts]
    return min(found, key=lambda pair: pair[0])[1]


def refit(
    model: SalesModel, stores: Array, targets: Floats, guess: Floats, start: Floats
) -> tuple[float, Floats]:
    """The least sum of squares that is near ``start``, and its point."""
    from scipy.optimize import least_squares

    @lru_cache(1)
    def at(*point: float) -> tuple[Floats, Floats]:
        logs, slopes = (part[stores] for part in model.log_sales(np.array(point)))
        errors = logs - targets
        return (
            np.append(errors - errors.mean(), _PULL * (point - guess)),
            np.vstack([slopes - slopes.mean(axis=0), _PULL * np.eye(3)]),
        )

    found = least_squares(
        lambda point: at(*point)[0],
        start,
        lambda point: at(*point)[1],
        BOUNDS,
        "dogbox",
        gtol=1e-14,
    )
    return float(found.cost), found.x


def spreads(slopes: Floats, errors: Floats) -> Floats:
    """Two standard errors of the three numbers, and of the margin's logarithm.

    No sales are taken to be truer than to 1%, so that a perfect fit does not hide what is open.
    """
    design = np.column_stack([slopes, np.ones(len(errors))])
    noise = max(0.01, math.sqrt(errors @ errors / max(1, len(errors) - 4)))
    _, values, directions = np.linalg.svd(
        np.vstack([design, 1e-7 * np.eye(4)]), full_matrices=False
    )
    return np.asarray(2 * noise * np.linalg.norm(directions / values[:, None], axis=0))
