"""Amounts as whole numbers of a power of ten, so that sums and ties are exact."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unfairloc._core import MAX_TOTAL, UNAVAILABLE
from unfairloc.errors import InputError
from unfairloc.values.arrays import (
    WHOLE,
    Array,
    Floats,
    blocks,
    check_amounts,
    floats,
    number,
)
from unfairloc.values.limits import MAX_AMOUNT
from unfairloc.values.wording import shown

Units = NDArray[np.int64]

DIGITS = 15  # what a double keeps of any decimal; further digits are the noise of arithmetic
_FINEST = -22  # powers of ten are exact doubles up to 1e22
_COARSEST = 22
_NOISE = 2.0**-51
_NO_LIMIT = 10**40  # above any total


@dataclass(frozen=True)
class Scale:
    """Converts between the user's amounts and the core's units of ``10 ** exponent``."""

    exponent: int

    def amount(self, units: int) -> float:
        """The nearest float; infinite for what is unavailable."""
        if units >= UNAVAILABLE:
            return math.inf
        power: int = 10 ** abs(self.exponent)
        return int(units) / power if self.exponent < 0 else float(int(units) * power)

    def amounts(self, units: Array) -> Floats:
        """``amount`` of each entry."""
        power = float(10 ** abs(self.exponent))
        result = np.asarray(units / power if self.exponent < 0 else units * power)
        result[units >= UNAVAILABLE] = math.inf
        return result

    def units(self, amount: float) -> int:
        """The nearest whole number of units."""
        if math.isinf(amount):
            return UNAVAILABLE if amount > 0 else -UNAVAILABLE
        return round(Fraction(amount) / Fraction(10) ** self.exponent)

    def budget_units(self, budget: float | None) -> int:
        """The most units that stay within the budget."""
        if budget is None:
            return UNAVAILABLE
        units = Fraction(repr(budget)) // Fraction(10) ** self.exponent
        return units if units < MAX_TOTAL else UNAVAILABLE

    def nearest(self, amounts: Floats) -> Floats:
        """The nearest whole units of finite amounts, as floats."""
        power = float(10 ** abs(self.exponent))
        if self.exponent >= 0:
            return np.rint(amounts / power)
        scaled = amounts * power
        units: Floats = np.rint(scaled)
        if units.size and units.max() >= 10**DIGITS:
            units = np.where(units < 10**DIGITS, units, np.rint(scaled / 10) * 10)
        return units


def budget(value: Any) -> float | None:
    """A budget as a float whose shortest decimal is not above it; ``None`` for no limit."""
    if isinstance(value, np.integer) and not isinstance(value, np.timedelta64):
        value = int(value)
    exact = isinstance(value, int | Fraction) or (isinstance(value, Decimal) and value.is_finite())
    if exact and value >= 0:
        amount = float(min(value, _NO_LIMIT))
    else:
        amount = number(value, "leader_budget", none=math.inf)
    if isinstance(value, bool) or not amount >= 0:
        raise InputError(f"leader_budget: expected an amount of 0 or more, got {shown(value)}")
    if amount >= float(_NO_LIMIT):
        return None
    if not exact and amount.is_integer() and amount <= WHOLE:
        return amount
    if not exact:
        return float(f"{amount:.{DIGITS}g}")
    if 10 ** (DIGITS - 1) <= value <= WHOLE:
        return float(math.floor(value))
    ratio = (value, 1) if isinstance(value, Decimal) else value.as_integer_ratio()
    return float(Context(DIGITS, ROUND_FLOOR).divide(*ratio))


def to_units(
    profits: Mapping[str, Array], costs: Mapping[str, Floats]
) -> tuple[Scale, dict[str, Units]]:
    """Profit matrices and cost vectors in the coarsest unit that loses nothing that would fit."""
    finite = {field: np.where(np.isinf(cost), 0.0, cost) for field, cost in costs.items()}
    terms = [_best_profits(matrix, field) for field, matrix in profits.items()]
    scale = _finest_scale(np.concatenate([*terms, *finite.values()]))
    matrices = {**profits, **{field: cost[:, None] for field, cost in finite.items()}}
    units = {field: _convert(matrix, field, scale) for field, matrix in matrices.items()}
    scale = _coarsen(list(units.values()), scale)
    for field, cost in costs.items():
        units[field] = np.where(np.isinf(cost), UNAVAILABLE, units[field][:, 0])
    return scale, units


def _best_profits(matrix: Array, field: str) -> Floats:
    best = floats(matrix.max(axis=1, initial=0), field)
    if not (best <= MAX_AMOUNT).all():
        check_amounts(matrix, field)
    return best


def _finest_scale(terms: Floats) -> Scale:
    """The finest scale at which the terms add up to no more than the core allows."""
    total = float(terms.sum())
    exponent = max(_FINEST, math.floor(math.log10(total) - math.log10(MAX_TOTAL))) if total else 0
    while Scale(exponent).nearest(terms).sum() > MAX_TOTAL:
        exponent += 1
    return Scale(exponent)


def _convert(matrix: Array, field: str, scale: Scale) -> Units:
    result = np.empty(matrix.shape, np.int64)
    for rows in blocks(matrix):
        amounts = np.maximum(floats(matrix[rows], field), 0)
        result[rows] = scale.nearest(amounts)
        if scale.exponent > 0:
            _check_lossless(amounts, scale.amounts(result[rows]), field)
    return result


def _check_lossless(amounts: Floats, kept: Floats, field: str) -> None:
    """A unit above 1 is for amounts that are multiples of it: whole currency is never lost."""
    whole = (amounts < WHOLE) & (amounts == np.rint(amounts))
    lost = np.abs(kept - amounts) > np.where(whole, 0, _NOISE * amounts)
    if lost.any():
        raise InputError(
            f"the amounts are too large to add: the costs and each customer's best profits sum "
            f"to more than {MAX_TOTAL:.2g}, so the last digits of {shown(amounts[lost][0])} in "
            f"{field} would be lost; count money in a larger unit, and write an action that is "
            f"not available as None or inf, not as a huge cost"
        )


def _coarsen(matrices: list[Units], scale: Scale) -> Scale:
    """Divides out, in place, the largest power of ten that divides every entry."""
    if not any(matrix.any() for matrix in matrices):
        return Scale(0)
    zeros = min(DIGITS, _COARSEST - scale.exponent)
    for matrix in matrices:
        for rows in blocks(matrix):
            while zeros and (matrix[rows] // 10**zeros * 10**zeros != matrix[rows]).any():
                zeros -= 1
    if zeros:
        for matrix in matrices:
            matrix //= 10**zeros
    return Scale(scale.exponent + zeros)
