"""One option from each group, within a limit and a budget, by dynamic programming."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unfairloc.leader.component import Usage

Option = tuple[int, int, int]  # sites, money spent, value
_States = NDArray[np.int64]  # such triples, one a row


def choose(
    groups: Sequence[Sequence[Option]], limits: Usage, most: int, *, bounding: bool
) -> tuple[int, list[int]] | None:
    """The greatest total value, and the option taken from each group. ``None`` if none fit.

    It is exact unless all groups together leave over ``most`` totals. Neighbouring ones are then
    merged: if ``bounding``, so that the value is an upper bound; otherwise, so that the choice
    still fits.
    """
    states = np.zeros((1, 3), np.int64)
    trail = []
    for group in groups:
        sums = (states[:, None] + np.array(group, np.int64).reshape(-1, 3)).reshape(-1, 3)
        kept = _undominated(sums, np.flatnonzero((sums[:, :2] <= limits).all(axis=1)))
        if not len(kept):
            return None
        states, kept = _thinned(sums, kept, max(2, most // len(groups)), bounding)
        trail.append(np.divmod(kept, len(group)))
    at = int(np.argmax(states[:, 2]))
    value, chosen = int(states[at, 2]), []
    for before, option in reversed(trail):
        chosen.append(int(option[at]))
        at = before[at]
    return value, chosen[::-1]


def _undominated(states: _States, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """The rows that earn more than any cheaper one with as many sites; by sites, then money."""
    rows = rows[np.lexsort((-states[rows, 2], states[rows, 1], states[rows, 0]))]
    merit = np.unique(states[rows, 2], return_inverse=True)[1] + states[rows, 0] * len(rows)
    return rows[np.diff(np.maximum.accumulate(merit), prepend=-1) > 0]


def _thinned(
    states: _States, rows: NDArray[np.intp], most: int, bounding: bool
) -> tuple[_States, NDArray[np.intp]]:
    """Each run of neighbours becomes its cheapest, or its best at the cheapest one's price."""
    step = -(-len(rows) // most)
    new = (np.arange(len(rows)) % step == 0) | (np.diff(states[rows, 0], prepend=-1) != 0)
    first = rows[new]
    if not bounding:
        return states[first], first
    last = rows[np.append(new[1:], True)]
    return np.column_stack([states[first, :2], states[last, 2]]), last
