"""Amounts as whole numbers of a power of ten, so that sums and ties are exact."""

from __future__ import annotations

import math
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
    number,
)
from unfairloc.values.typed import typed_amount
from unfairloc.values.wording import shown

Units = NDArray[np.int64]

PROFITS = ("leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")
DIGITS = 15  # what a double keeps of any decimal; further digits are the noise of arithmetic
_NO_LIMIT = 10**40  # above any total


@dataclass(frozen=True)
class Scale:
    """Converts between the user's amounts and the core's units of ``10 ** exponent``."""

    exponent: int

    def amount(self, units: int) -> float:
        """The nearest float; infinite for what is unavailable."""
        return math.inf if units >= UNAVAILABLE else self.finite(units)

    def finite(self, units: int) -> float:
        """The nearest float to any number of units."""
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
        """The budget as the core takes it."""
        if budget is None:
            return UNAVAILABLE
        units = self.units_within(budget)
        return units if units < MAX_TOTAL else UNAVAILABLE

    def units_within(self, amount: float) -> int:
        """The most units that stay within the amount, as written."""
        return Fraction(repr(amount)) // Fraction(10) ** self.exponent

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
    if isinstance(value, str):
        value = typed_amount(value, "leader_budget")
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
