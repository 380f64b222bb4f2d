"""The unit of a market's money: which amounts set it, and whether rounding to it matters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from unfairloc._core import MAX_TOTAL, UNAVAILABLE
from unfairloc.errors import InputError
from unfairloc.market.money import DIGITS, PROFITS, Scale, Units
from unfairloc.market.pairs import Pairs, row_maxima
from unfairloc.values.arrays import WHOLE, Array, Floats, check_amounts, slices
from unfairloc.values.wording import shown

_FINEST = -22  # powers of ten are exact doubles up to 1e22
_COARSEST = 22
_NOISE = 2.0**-51
_SPARE_DIGITS = 3  # that costs which are never paid may take from the resolution
_FINE_ENOUGH = -4  # so long as it keeps this power of ten
_REVENUE = {  # what must make up for each cost
    "leader_cost": "leader_profit",
    "protection_cost": "leader_profit",
    "follower_cost": "follower_profit",
    "closing_cost": "follower_profit",
}


class Amounts:
    """A market's profits and costs, ready to become whole units."""

    def __init__(self, pairs: Pairs, costs: Mapping[str, Floats], required: Array) -> None:
        self._values: dict[str, Floats] = {field: getattr(pairs, field) for field in PROFITS}
        # What counts towards the core's total: each customer's best profits, and the costs.
        self._terms = {f: row_maxima(values, pairs.starts) for f, values in self._values.items()}
        for field, best in self._terms.items():
            check_amounts(best, field)
        self._costs, self._required = costs, required
        self._split = pairs.attraction is not None  # shares of an amount need all its digits

    def to_units(self) -> tuple[Scale, dict[str, Units]]:
        """Everything in the coarsest unit that loses nothing that would fit.

        Costs that are never worth paying are made unavailable where they would coarsen it.
        """
        payable = {field: self._payable(field) for field in self._costs}
        scale, units = self.counting(payable)
        if any((payable[field] != cost).any() for field, cost in self._costs.items()):
            spare = min(self._finest(payable).exponent + _SPARE_DIGITS, _FINE_ENOUGH)
            rest = (units[f] if f in PROFITS else units[f] % UNAVAILABLE for f in units)
            nothing_else = not any(map(np.any, rest))
            if nothing_else or self._finest(self._costs).exponent <= max(scale.exponent, spare):
                with suppress(InputError):
                    return self.counting(self._costs)
        return scale, units

    def counting(self, costs: Mapping[str, Floats]) -> tuple[Scale, dict[str, Units]]:
        """The same when every finite one of these costs counts."""
        scale = self._finest(costs)
        values = self._values | {field: _finite(cost) for field, cost in costs.items()}
        units = {field: _convert(amounts, field, scale) for field, amounts in values.items()}
        if not self._split:
            scale = _coarsen(list(units.values()), scale)
        for field, cost in costs.items():
            units[field][np.isinf(cost)] = UNAVAILABLE
        return scale, units

    def loss(self, scale: Scale, units: Mapping[str, Units]) -> str | None:
        """A warning, if rounding changed an amount by enough to matter.

        It does by a ten-thousandth of the usual amount of its kind, or by both a hundredth of
        itself and a hundredth of a unit of currency.
        """
        paid = {f: np.where(units[f] < UNAVAILABLE, cost, 0) for f, cost in self._costs.items()}
        terms = self._terms | paid
        for field, amounts in (self._values | paid).items():
            positive = terms[field][terms[field] > 0]
            slight = 1e-4 * float(np.median(positive)) if len(positive) else math.inf
            if scale.amount(1) < min(slight, 0.01):
                continue
            worst = 0.0, 0.0, 0.0  # the change, the amount and what it counts as
            for part in slices(len(amounts), 1):
                given, kept = amounts[part], _finite(scale.amounts(units[field][part]))
                change = np.abs(kept - given)
                change *= (change > slight) | (change >= 0.01 * np.maximum(given, 1))
                if change[at := np.argmax(change)] > worst[0]:
                    worst = change[at], given[at], kept[at]
            if worst[0]:
                cause = max(terms, key=lambda kind: terms[kind].sum())
                return (
                    f"amounts are rounded to multiples of {scale.amount(1):g}, so "
                    f"{worst[1]:.6g} in {field} counts as {worst[2]:.6g}: no finer unit adds up "
                    f"exactly beside amounts as large as {terms[cause].max():.6g} in {cause}"
                )
        return None

    def _payable(self, field: str) -> Floats:
        """The costs, infinite where one exceeds all that its party can earn and is not forced."""
        never = self._costs[field] > self._terms[_REVENUE[field]].sum() * (1 + 1e-9)
        forced = self._required if field == "leader_cost" else False
        return np.where(never & np.logical_not(forced), math.inf, self._costs[field])

    def _finest(self, costs: Mapping[str, Floats]) -> Scale:
        """The finest scale at which the terms add up to no more than the core allows."""
        terms = np.concatenate([*self._terms.values(), *map(_finite, costs.values())])
        if not (total := float(terms.sum())):
            return Scale(0)
        exponent = max(_FINEST, math.floor(math.log10(total) - math.log10(MAX_TOTAL)))
        while Scale(exponent).nearest(terms).sum() > MAX_TOTAL:
            exponent += 1
        return Scale(exponent)


def _finite(amounts: Floats) -> Floats:
    return np.where(np.isinf(amounts), 0.0, amounts)


def _convert(amounts: Floats, field: str, scale: Scale) -> Units:
    result = np.empty(len(amounts), np.int64)
    for part in slices(len(amounts), 1):
        result[part] = scale.nearest(amounts[part])
        if scale.exponent > 0:
            _check_lossless(amounts[part], scale.amounts(result[part]), field)
    return result


def _check_lossless(amounts: Floats, kept: Floats, field: str) -> None:
    """A unit above 1 is for amounts that are multiples of it: whole currency is never lost."""
    whole = (amounts < WHOLE) & (amounts == np.rint(amounts))
    lost = np.abs(kept - amounts) > np.where(whole, 0, _NOISE * amounts)
    if lost.any():
        raise InputError(
            f"the amounts are too large to add: the costs and each customer's best profits sum "
            f"to more than {MAX_TOTAL:.2g}, so the last digits of {shown(amounts[lost][0])} in "
            f"{field} would be lost; count money in a larger unit"
        )


def _coarsen(arrays: list[Units], scale: Scale) -> Scale:
    """Divides out, in place, the largest power of ten that divides every entry."""
    if not any(array.any() for array in arrays):
        return Scale(0)
    zeros = min(DIGITS, _COARSEST - scale.exponent)
    for array in arrays:
        for part in slices(len(array), 1):
            while zeros and (array[part] // 10**zeros * 10**zeros != array[part]).any():
                zeros -= 1
    if zeros:
        for array in arrays:
            array //= 10**zeros
    return Scale(scale.exponent + zeros)
