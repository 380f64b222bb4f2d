"""The Lagrangian price of a limit and a budget, as far as the known plays tell it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.leader.component import PARTS, Component, Price, Usage, within

_LEANING = 1e-3  # of prices that are equally good, the highest leaves the fewest sites in question


def dual_value(components: Sequence[Component], limits: Usage, price: Price) -> int:
    """What the Lagrangian bound at this price is, at the least."""
    return price.of(limits) + sum(
        max(
            play.leader_profit - price.of(usage)
            for usage, play in one.plays.items()
            if within(usage, limits)
        )
        for one in components
    )


def best_price(components: Sequence[Component], limits: Usage) -> Price:
    """The one with the least ``dual_value``. Any price gives a valid bound, so this only steers."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack

    rows = [
        (at, *usage, play.leader_profit)
        for at, one in enumerate(components)
        for usage, play in one.plays.items()
        if within(usage, limits)
    ]
    owner, table = [row[0] for row in rows], np.array(rows, float)
    unit, room = max(1.0, np.abs(table[:, 3]).max()), np.maximum(1.0, np.array(limits, float))
    own = coo_array((np.ones(len(rows)), (range(len(rows)), owner)))
    priced = limits[0] > 0, 0 < limits[1] < _core.UNAVAILABLE
    found = linprog(
        [1 - _LEANING] * 2 + [1] * len(components),
        -hstack([coo_array(table[:, 1:3] / room), own]),
        -table[:, 3] / unit,
        bounds=[(0, len(components) * on) for on in priced] + [(None, None)] * len(components),
    )
    site, money = found.x[:2] * unit / room if found.success else (0, 0)
    return Price(max(0, int(site)), max(0, int(money * PARTS)))
