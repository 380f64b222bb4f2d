"""The Lagrangian price of a limit and a budget, as far as the known plays tell it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.program import Floats, Program
from unfairloc.leader.component import PARTS, Component, Price, Usage, within
from unfairloc.values.deadline import Deadline

_STEPS = 2**16
_NEAR = 0.999, 1, 1.001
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
    program, objective, unit = _mixing_program(components, limits)
    deadline = Deadline()
    prices: list[float] = []
    supervise(lambda: prices.extend(highs.relax(program, objective, deadline)[1]), deadline)
    site, money = (
        price * _STEPS * unit / limit if 0 < limit < _core.UNAVAILABLE else 0
        for price, limit in zip(prices, limits, strict=False)
    )
    # The program rounds usage, so its price can lie just past the range of the best ones.
    near = (Price(int(site * factor), int(money * factor * PARTS)) for factor in _NEAR)
    return min(near, key=lambda price: dual_value(components, limits, price))


def _mixing_program(
    components: Sequence[Component], limits: Usage
) -> tuple[Program, Floats, float]:
    """The best mixture of each component's known plays, with its objective and that one's unit.

    Its first two rows are the limits, each in ``_STEPS`` steps, and their duals are the prices.
    A limit may be passed at a cost above any profit, so the program is always feasible.
    """
    table = np.array(
        [
            (at, *usage, play.leader_profit)
            for at, one in enumerate(components)
            for usage, play in one.plays.items()
            if within(usage, limits)
        ],
        float,
    )
    program, count = Program(), len(components)
    shares, excess = program.add_columns(len(table), upper=2), program.add_columns(2, upper=count)
    for axis in (0, 1):
        steps = (_STEPS * table[:, 1 + axis] / max(1, limits[axis])).astype(np.int64)
        room = int(_STEPS * (1 - _LEANING))
        program.add_rows(room, (0, shares, steps), (0, excess[axis], -_STEPS))
    for sign in (1, -1):  # a component's shares add up to 1
        program.add_rows(np.full(count, sign), (table[:, 0].astype(np.int64), shares, sign))
    unit = max(1.0, np.abs(table[:, 3]).max())
    return program, np.append(table[:, 3] / unit, [-count, -count]), unit
