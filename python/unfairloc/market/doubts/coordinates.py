"""Coordinates that are not what their headings say, and points that have gone astray."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from unfairloc.market.points import Points, spots
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.wording import listed, shown

# Slips that move a point far, each with what undoes it.
_SLIPS: dict[str, Callable[[Floats], Floats]] = {
    "longitude and latitude are swapped": lambda points: points[:, ::-1],
    "the longitude has the wrong sign": lambda points: points * (-1, 1),
    "the latitude has the wrong sign": lambda points: points * (1, -1),
}
_ON_A_PLANE = {"x and y are swapped": _SLIPS["longitude and latitude are swapped"]}
_SAMPLE = 20_000
_FEWEST = 8  # points, for one to be told from the rest
_NEAR_KM = 50  # no point this close to the others is astray


def look_like_degrees(points: Floats) -> bool:
    """Whether the points have degrees' range and decimals, and lie well away from the origin."""
    if len(points) < 4 or np.abs(points).max() > 180 or np.abs(points).max(axis=0).min() > 90:
        return False
    low, high = np.quantile(points, [0.05, 0.95], axis=0, method="nearest")
    offset = np.hypot(*np.maximum(0, np.maximum(low, -high)))
    fine = np.abs(points * 10 - np.rint(points * 10)) > 1e-6
    return bool(fine.mean() > 0.5 and offset > max(3, 0.4 * np.hypot(*(high - low))))


def degrees_on_a_plane(points: Points) -> Iterator[str]:
    """Longitude and latitude under the headings x and y."""
    if not points.geographic and look_like_degrees(
        np.concatenate([points.sites, points.customers])
    ):
        yield (
            f"x and y, such as {_shown(points.sites[0])}, look like degrees, but distances were "
            f"measured on a plane; name the columns with the keys longitude and latitude, or set "
            f'crs = "plane"'
        )


def misplaced(points: Points, sites: Sequence[str], customers: Sequence[str]) -> Iterator[str]:
    """A whole table in the wrong place; failing that, single points."""
    if len(points.customers) + len(points.sites) >= _FEWEST and len(points.customers):
        whole = [*_slipped_table(points), *_at_a_pole(points)]
        yield from whole[:1] or _strays(points, sites, customers)


def nearest(points: Floats, among: Floats, geographic: bool) -> tuple[Floats, Array]:
    """For each point the nearest of the others: its distance, as a chord, and its index."""
    here, there = spots(points, geographic), spots(among, geographic)
    if len(here) * len(there) <= 500_000:  # quicker than to import SciPy
        gaps = np.linalg.norm(here[:, None] - there, axis=2)
        return gaps.min(axis=1), gaps.argmin(axis=1)
    from scipy.spatial import cKDTree

    lengths, found = cKDTree(there, balanced_tree=False).query(here)
    return lengths, found


def _some(points: Floats, most: int) -> Floats:
    return points[:: 1 + len(points) // most]


def _slipped_table(points: Points) -> Iterator[str]:
    """The sites lie away from the customers, and among them once a slip is undone."""
    sites, customers = _some(points.sites, 200), _some(points.customers, 2000)

    def gap(moved: Floats) -> float:
        ways = ((moved, customers), (customers[::10], moved))
        return float(min(np.median(nearest(*way, points.geographic)[0]) for way in ways))

    now = gap(sites)
    if now <= (10 if points.geographic else np.ptp(customers, axis=0).max() or np.inf):
        return
    for slip, undo in (_SLIPS if points.geographic else _ON_A_PLANE).items():
        if 4 * gap(undo(sites)) < now:
            yield (
                f"the sites, such as {_shown(sites[0])}, lie far from the customers, such as "
                f"{_shown(customers[0])}: it seems that in one of the two tables {slip}"
            )


def _at_a_pole(points: Points) -> Iterator[str]:
    """Both tables swapped, where that shows."""
    if points.geographic and not -60 < np.median(points.customers[:, 1]) < 80:
        yield (
            f"the customers, such as {_shown(points.customers[0])}, lie in the polar ice: are "
            f"longitude and latitude swapped in both tables?"
        )


def _strays(points: Points, sites: Sequence[str], customers: Sequence[str]) -> Iterator[str]:
    """Islands and remote villages are far too, so distance alone must be very great."""
    every, geographic = np.concatenate([points.sites, points.customers]), points.geographic
    is_site = np.arange(len(every)) < len(sites)
    causes = _causes(every, is_site, geographic)
    for noun, names, first in (("site", sites, 0), ("customer", customers, len(sites))):
        if rows := sorted(at for at in causes if first <= at < first + len(names)):
            at, others = rows[0], [names[row - first] for row in rows[1:]]
            yield (
                f"the {noun} {shown(names[at - first])} at {_shown(every[at])} lies far from the "
                f"other places ({causes[at]})" + (f"; also {listed(others, 4)}" if others else "")
            )


def _causes(every: Floats, is_site: Array, geographic: bool) -> dict[int, str]:
    """For each stray point, what may have happened to it."""
    space = spots(every, geographic)
    sample = _some(space, _SAMPLE)
    spread = 2 * np.quantile(np.linalg.norm(sample - np.median(sample, axis=0), axis=1), 0.7)
    floor = _NEAR_KM if geographic else 0
    if not (link := max(spread / 4, floor / 2)):
        return {}
    groups = _groups(space, link)
    apart = np.bincount(groups)[groups] < max(2, 0.2 * len(every))
    main, rows = _some(every[~apart], _SAMPLE), np.flatnonzero(apart)
    if not len(rows) or len(rows) > len(every) / 2:
        return {}
    extent = max(np.linalg.norm(np.ptp(space[~apart], axis=0)), spread)
    gaps = nearest(every[rows], main, geographic)[0]
    causes: dict[int, str] = {}

    def blame(suspect: Array, cause: str) -> None:
        causes.update(dict.fromkeys(rows[suspect & (gaps > floor)].tolist(), cause))

    # Where a site has customers around it, there is a market.
    peopled = np.isin(groups[rows], groups[apart & ~is_site])
    served = peopled & np.isin(groups[rows], groups[apart & is_site])
    served &= _spans(space[rows], groups[rows])
    blame(~served & (gaps > 2 * extent), "a failed geocode?")
    if geographic:
        blame(~peopled & (gaps > max(extent / 4, 2 * floor)), "a failed geocode?")
    for slip, undo in (_SLIPS if geographic else _ON_A_PLANE).items():
        back = nearest(undo(every[rows]), main, geographic)[0]
        blame((back < np.minimum(gaps / 10, link)) & (gaps > extent / 2), f"perhaps {slip}")
    zeros = every[rows] == 0
    blame(
        zeros.any(axis=1) if geographic else zeros.all(axis=1) & (gaps > extent),
        "a failed geocode?",
    )
    return causes


def _groups(space: Floats, link: float) -> Array:
    """A label for each point, shared by those that steps of about ``link`` connect."""
    cells = np.clip(np.rint((space - np.median(_some(space, _SAMPLE), axis=0)) / link), -1e5, 1e5)
    weights = 300_000 ** np.arange(space.shape[1])
    keys, inverse = np.unique(cells.astype(np.int64) @ weights, return_inverse=True)
    steps = (np.indices([3] * len(weights)).reshape(len(weights), -1).T - 1) @ weights
    near = np.minimum(np.searchsorted(keys, keys[:, None] + steps), len(keys) - 1)
    labels = np.arange(len(keys))
    near = np.where(keys[near] == keys[:, None] + steps, near, labels[:, None])
    while ((lower := labels[near].min(axis=1)) < labels).any():
        labels = lower[lower]
    return np.asarray(labels[inverse])


def _spans(space: Floats, groups: Array) -> Array:
    """Whether each point's group holds more than one spot: failed geocodes fall on the same."""
    _, first, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return np.isin(groups, groups[(space != space[first[inverse]]).any(axis=1)])


def _shown(point: Floats) -> str:
    return f"({point[0]:.8g}, {point[1]:.8g})"
