"""Given distances, compared with the straight lines between the coordinates.

Nothing is assumed of the distances but that they tend to grow with the straight line, so they may
be winding roads, minutes or costs.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from unfairloc.market.pairs import Geography, Pairs
from unfairloc.market.points import Points
from unfairloc.reading.checks.coordinates import nearest
from unfairloc.tables.units import Unit
from unfairloc.values.arrays import Array, Floats, slices
from unfairloc.values.wording import counted, shown

_SAMPLE = 200_000
_FEWEST = 20  # pairs, for anything to be usual among them
_SHORTCUT = 6  # no motorway is so many times as quick as the usual way
_MISFIT = 0.15  # the mean of |log(distance / usual distance)| from which a place is looked into
_MOST_SUSPECTS = 100
_UNRELATED = 0.3  # a correlation of ranks


class Routes:
    """A sample of the pairs, and the distance that is usual for each length of straight line."""

    def __init__(self, pairs: Pairs, geography: Geography, points: Points) -> None:
        self._pairs, self._distances, self._points = pairs, geography.distances, points
        count = len(self._distances)
        at = np.arange(count)
        if count > _SAMPLE:
            at = np.unique(np.random.default_rng(0).integers(count, size=_SAMPLE))
        given = self._distances[at]
        top = given.max(initial=0)  # where it repeats, it stands for "further" or for no route
        at = at[(given > 0) & ((given < top) | ((given == top).sum() == 1))]
        lines = points.lengths(*self._ends(at))
        self._at, self._lines = at[lines > 0], lines[lines > 0]
        self._given = self._distances[self._at]

    def contradicted(self, sites: Sequence[str], customers: Sequence[str]) -> Iterator[str]:
        """The first sign that some distances belong to other pairs, or to none."""
        values = np.unique(self._given)
        if len(self._given) < _FEWEST or len(values) < 3:
            return
        step = float(np.diff(values, prepend=0).min())  # distances may be rounded to this
        found = [*self._unrelated()] or [*self._shortcuts(step, sites, customers)]
        for side, noun, names in ((1, "site", sites), (0, "customer", customers)):
            found = [*self._mislabelled(side, step, noun, names)] or found
        yield from found[:1]

    def in_another_unit(self, unit: Unit | None, line: Unit | None) -> Iterator[str]:
        """Lengths, said to be in ``unit``, that are below the straight line or far above it."""
        if unit and line and unit.metres and line.metres and len(self._given) >= _FEWEST:
            ratio = np.median(self._given / self._lines) * unit.metres / line.metres
            if not 0.9 < ratio < 10:
                yield (
                    f"as {unit.name}, the distances are typically {ratio:.3g} times the straight "
                    f"line between the coordinates: are they in another unit?"
                )

    def _ends(self, at: Array) -> tuple[Array, Array]:
        return np.searchsorted(self._pairs.starts, at, "right") - 1, self._pairs.order[at]

    def _usual(self, lines: Floats) -> Floats:
        """The distance that has the same rank among the distances as the line among the lines."""
        return np.asarray(np.interp(lines, np.sort(self._lines), np.sort(self._given)))

    def _unrelated(self) -> Iterator[str]:
        """Neither grows with the other, though both vary widely."""
        both = self._lines, self._given
        if all(np.quantile(each, 0.9) > 2 * np.quantile(each, 0.1) for each in both):
            ranks = [np.searchsorted(np.sort(each), each) for each in both]
            if np.asarray(np.corrcoef(ranks))[0, 1] < _UNRELATED - 1 / np.sqrt(len(self._given)):
                yield (
                    "the distances do not grow with the straight lines between the coordinates: "
                    "is this the right column, and are the names in the order of the numbers?"
                )

    def _shortcuts(
        self, step: float, sites: Sequence[str], customers: Sequence[str]
    ) -> Iterator[str]:
        """Far places with next to no distance between them. A site's own zone may have 0."""
        points, ratio = self._points, np.median(self._given / self._lines)
        own = nearest(points.sites, points.customers, points.geographic)[0]
        far, longest = np.maximum(2 * own, np.median(self._lines) / 2), self._given.max()
        found = []
        for part in slices(len(self._distances), 1, cells=1 << 20):
            given = self._distances[part]
            at = part.start + np.flatnonzero((given == 0) | (given < longest / _SHORTCUT))
            ends, given = self._ends(at), self._distances[at]
            lines = points.lengths(*ends)
            short = _SHORTCUT * (given + step) < np.minimum(self._usual(lines), ratio * lines)
            short |= (given == 0) & (_SHORTCUT * step < ratio * lines)
            found.append(at[short & (lines > far[ends[1]])])
        if len(at := np.concatenate(found)):
            (customer,), (site,) = ends = self._ends(at[:1])
            yield (
                f"the coordinates contradict {counted(len(at), 'distance')}: customer "
                f"{shown(customers[customer])} and site {shown(sites[site])} are "
                f"{self._distances[at[0]]:.4g} apart, where their straight line suggests "
                f"{ratio * points.lengths(*ends)[0]:.4g}; where there is no route, write NULL"
            )

    def _mislabelled(
        self, side: int, step: float, noun: str, names: Sequence[str]
    ) -> Iterator[str]:
        """Places whose distances do not fit their own point, but fit that of another such place."""
        ends, floor = self._ends(self._at), step + np.median(self._given) / 10
        ranked = np.sort(self._lines), np.sort(self._given)

        def misfit(at: Array | slice, lines: Floats) -> Floats:
            ratios = (self._given[at] + floor) / (np.interp(lines, *ranked) + floor)
            return np.asarray(np.abs(np.log(ratios)))

        counts = np.bincount(ends[side])
        own = np.bincount(ends[side], misfit(slice(None), self._lines)) / np.maximum(counts, 1)
        own[counts < 5] = 0
        suspects = np.argsort(-own, kind="stable")[: min(_MOST_SUSPECTS, (own > _MISFIT).sum())]
        fits = {}
        for place in suspects:
            at = np.flatnonzero(ends[side] == place)
            at = at[:: 1 + len(at) // 200]
            others = ends[1 - side][at], suspects[:, None]
            misfits = misfit(at, self._points.lengths(*others[:: 1 if side else -1])).mean(axis=1)
            if misfits.min() < own[place] / 2.5:
                fits[place] = suspects[np.argmin(misfits)]
        # Names that change places form a cycle. Places beyond one bridge all point the same way.
        while moved := [place for place, other in fits.items() if other not in fits]:
            fits = {place: fits[place] for place in fits if place not in moved}
        for place, other in list(fits.items())[:1]:
            yield (
                f"the distances of {counted(len(fits), noun)} do not fit their coordinates: those "
                f"of {shown(names[place])} fit the straight lines from {shown(names[other])}; are "
                f"the names in the order of the numbers?"
            )
