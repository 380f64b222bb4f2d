"""Distances between customers and sites on a plane or on the globe, and who is near whom."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from unfairloc.market import functions
from unfairloc.values.arrays import Array, Floats, denoised, runs
from unfairloc.values.limits import check_pairs

EARTH_RADIUS = 6371.0088  # the mean, in kilometres
DIGITS = 13  # of a distance as large as the market: the rest is rounded away, so that equals tie

_LAST_BITS = 2.0**-48  # more than any library's functions can be off, as a share of a distance
_FAR_SIDE = 2.2 * EARTH_RADIUS  # from here on the arc sine magnifies that error
_FEW_PAIRS = 500_000  # to measure them all is quicker than to import SciPy


@dataclass(frozen=True, eq=False)
class Points:
    """Where customers and sites are: x, y, or longitude, latitude in degrees."""

    customers: Floats
    sites: Floats
    geographic: bool

    def distances(self, customers: Array, sites: Array) -> Floats:
        """Euclidean distances or great-circle kilometres, for indices that broadcast.

        They are the same on every processor: the few whose rounding could hang on the last bits
        of NumPy's functions are measured again with our own.
        """
        lengths = self.lengths(customers, sites)
        result, doubtful = self.rounded(lengths), self.doubtful(lengths)
        if doubtful.any():
            customers, sites = (index[doubtful] for index in np.broadcast_arrays(customers, sites))
            result[doubtful] = self.rounded(self.lengths(customers, sites, using=functions))
        return result

    def lengths(self, customers: Array, sites: Array, using: Any = np) -> Floats:
        """Distances before rounding, by the ``sin``, ``cos``, ``arcsin`` and ``hypot`` given."""
        ends = self.customers[customers], self.sites[sites]
        dx, dy = (ends[0][..., axis] - ends[1][..., axis] for axis in (0, 1))
        if not self.geographic:
            return np.asarray(using.hypot(dx, dy))
        one, other = (using.cos(np.radians(end[..., 1])) for end in ends)
        north, east = (using.sin(np.radians(angle) / 2) ** 2 for angle in (dy, dx))
        sine = np.sqrt(np.minimum(north + one * other * east, 1))
        return np.asarray(2 * EARTH_RADIUS * using.arcsin(sine))

    def rounded(self, lengths: Floats) -> Floats:
        """Lengths as distances."""
        return denoised(lengths, self._size, DIGITS)

    def doubtful(self, lengths: Floats) -> Array:
        """Whether other last bits could round a length to another distance."""
        low, high = (self.rounded(lengths * (1 + error)) for error in (-_LAST_BITS, _LAST_BITS))
        result: Array = low != high
        return result | (lengths > _FAR_SIDE) if self.geographic else result

    def within(self, radii: Floats, sites: Array) -> Iterator[tuple[Array, Array]]:
        """Blocks of (customer, site) pairs, among them all with a distance up to the customer's
        radius. Customers ascend, and none is in two blocks."""
        everyone = np.arange(len(radii))
        if len(radii) * len(sites) <= _FEW_PAIRS:
            yield np.repeat(everyone, len(sites)), np.tile(sites, len(radii))
            return
        tree, homes, chords = (
            self._tree(sites),
            spots(self.customers, self.geographic),
            self._chords(radii),
        )
        counts = tree.query_ball_point(homes, chords, return_length=True)
        check_pairs(counts.sum())
        for rows in runs(np.append(0, np.cumsum(counts))):
            found = tree.query_ball_point(homes[rows], chords[rows], return_sorted=False)
            flat = np.fromiter(chain.from_iterable(found), np.intp)
            yield np.repeat(everyone[rows], counts[rows]), sites[flat]

    def nearest(self, customers: Array, sites: Array, count: int) -> tuple[Array, Floats]:
        """For each customer, ``count`` near sites and a distance that every other one exceeds."""
        if count >= len(sites) or len(self.customers) * len(sites) <= _FEW_PAIRS:
            return np.tile(sites, (len(customers), 1)), np.full(len(customers), math.inf)
        chords, found = self._tree(sites).query(
            spots(self.customers[customers], self.geographic), count + 1
        )
        return sites[found[:, :-1]], chords[:, -1] - self._slack  # no arc is below its chord

    @cached_property
    def _size(self) -> float:
        if self.geographic:
            return EARTH_RADIUS
        return float(max(np.abs(side).max(initial=0) for side in (self.customers, self.sites)))

    @property
    def _slack(self) -> float:
        """More than the index's arithmetic and our rounding can differ."""
        return max(self._size, 1e-200) * 1e-10

    def _tree(self, sites: Array) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(spots(self.sites[sites], self.geographic))

    def _chords(self, radii: Floats) -> Floats:
        if self.geographic:
            radii = 2 * EARTH_RADIUS * np.sin(np.minimum(radii / (2 * EARTH_RADIUS), math.pi / 2))
        return np.asarray(np.minimum(radii, 3 * self._size) + self._slack)


def spots(points: Floats, geographic: bool) -> Floats:
    """Points in a space in which straight lines order them as distances do."""
    if not geographic:
        return points
    east, north = np.radians(points).T
    axes = np.cos(east) * np.cos(north), np.sin(east) * np.cos(north), np.sin(north)
    return np.asarray(EARTH_RADIUS * np.column_stack(axes))
