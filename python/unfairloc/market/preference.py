"""How customers order sites by distance, also the sites for which no pair is stored."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np

from unfairloc.market.keywords import Ties
from unfairloc.market.orders import preference_orders
from unfairloc.market.points import Points
from unfairloc.values.arrays import Array, Floats, rounded

TIES = get_args(Ties)
_DIGITS = 12  # of distance / attractiveness, so that 0.3 / 0.1 ties with 3 / 1
_CUSTOMERS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class PreferenceRule:
    """Customers like the site with the least distance / attractiveness best.

    Attributes:
        ties: The rule at equal values. ``"straight_line"`` first asks ``points``.
        priority: All sites, in the order that decides what is still tied.
        attractiveness: A positive number a site; ``None`` if all are alike.
        points: The coordinates, if the distances or the ties come from them.
        measured: Whether the distances come from ``points``. Otherwise a pair without one is
            liked least.
    """

    ties: str
    priority: Array
    attractiveness: Floats | None
    points: Points | None
    measured: bool

    def effort(self, distances: Floats, sites: Array) -> Floats:
        """What a customer minimises."""
        if self.attractiveness is None:
            return distances
        with np.errstate(all="ignore"):
            ratio = distances / self.attractiveness[sites]
            ordinary = (ratio > 1e-200) & (ratio < 1e200)
            decimals = _DIGITS - 1 - np.floor(np.log10(np.where(ordinary, ratio, 1)))
            return np.where(ordinary, rounded(ratio, decimals), ratio)

    def sorting(self, customers: Array, sites: Array, distances: Floats) -> Array:
        """The permutation that puts pairs by customer, and each one's best first."""
        return np.lexsort([*self._keys(customers, sites, distances), customers])

    def orders(self, customers: Array, distances: Floats) -> Array:
        """These customers' whole orders, from their distances to every site."""
        if self.ties == "straight_line":
            sites = np.arange(distances.shape[1])[None]
            return np.lexsort(self._keys(customers[:, None], sites, distances))
        if self.ties == "row":
            return preference_orders(self.effort(distances, self.priority))
        efforts = self.effort(distances[:, self.priority], self.priority)
        return np.asarray(self.priority[preference_orders(efforts)])

    def favourites(self, customers: Array, sites: Array) -> Array:
        """Which of these sites each customer likes best, given that none is stored for it."""
        result = np.full(len(customers), sites[np.argmin(self._ranks()[sites])])
        if self.points is not None and self.measured:
            for start in range(0, len(customers), _CUSTOMERS_AT_ONCE):
                rows = slice(start, start + _CUSTOMERS_AT_ONCE)
                result[rows] = self._best(self.points, customers[rows], sites, 2)
        return result

    def _best(self, points: Points, customers: Array, sites: Array, count: int) -> Array:
        """Looks at the nearest few, and at more of them where a further one could still win."""
        near, beyond = points.nearest(customers, sites, count)
        keys = self._keys(customers[:, None], near, points.distances(customers[:, None], near))
        best = np.arange(len(near)), np.lexsort(keys)[:, 0]
        pull = 1 if self.attractiveness is None else self.attractiveness[sites].max()
        result: Array = near[best]
        unsure = np.flatnonzero(keys[-1][best] * pull * (1 + 1e-9) >= beyond)
        if near.shape[1] < len(sites):
            for part in np.array_split(unsure, 4 if len(unsure) * count > 50_000 else 1):
                if len(part):
                    result[part] = self._best(points, customers[part], sites, 4 * count)
        return result

    def _keys(self, customers: Array, sites: Array, distances: Floats) -> list[Array]:
        """What decides between sites, the weightiest last."""
        keys = [np.broadcast_to(self._ranks()[sites], distances.shape)]
        if self.ties == "straight_line" and self.points is not None:
            line = distances if self.measured else self.points.distances(customers, sites)
            keys.append(np.where(np.isinf(distances), 0, line))
        return [*keys, self.effort(distances, sites)]

    def _ranks(self) -> Array:
        return np.argsort(self.priority)
