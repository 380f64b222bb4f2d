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
_OCEAN_KM = 2000  # a lone point this far from them is, however wide they spread


def look_like_degrees(points: Floats) -> bool:
    """Whether the points have degrees' range and decimals, and lie well away from the origin."""
    if len(points) < 4 or np.abs(points).max() > 180 or np.abs(points).max(axis=0).min() > 90:
        return False
    low, high = np.quantile(points, [0.05, 0.95], axis=0, method="nearest")
    offset = np.hypot(*np.maximum(0, np.maximum(low, -high)))
    fine = np.abs(points * 10 - np.rint(points * 10)) > 1e-6
    return bool(fine.mean() > 0.5 and offset > max(3, 0.4 * np.hypot(*(high - low))))


def degrees_on_a_plane(points: Points, reach: float) -> Iterator[str]:
    """Longitude and latitude under the headings x and y, beside which the reach is vast."""
    if points.geographic or not look_like_degrees(np.concatenate([points.sites, points.customers])):
        return
    if reach > 20 * np.median(nearest(_some(points.customers, 1000), points.sites, False)[0]):
        yield (
            f"x and y, such as {_shown(points.sites[0])}, look like degrees, but distances were "
            f"measured on a plane; name the columns with the keys longitude and latitude, or set "
            f'crs = "plane"'
        )


def misplaced(
    points: Points, sites: Sequence[str], customers: Sequence[str], demand: Floats | None
) -> Iterator[str]:
    """A whole table in the wrong place; failing that, single points."""
    if len(points.customers) + len(points.sites) >= _FEWEST and len(points.customers):
        whole = [*_slipped_table(points), *_at_a_pole(points)]
        yield from whole[:1] or _strays(points, sites, customers, demand)


def nearest(points: Floats, among: Floats, geographic: bool) -> tuple[Floats, Array]:
    """For each point the nearest of the others, or one nearly so: its chord and its index."""
    here, there = spots(points, geographic), spots(among, geographic)
    if len(here) * len(there) <= 500_000:  # quicker than to import SciPy
        gaps = np.linalg.norm(here[:, None] - there, axis=2)
        return gaps.min(axis=1), gaps.argmin(axis=1)
    from scipy.spatial import cKDTree

    lengths, found = cKDTree(there, balanced_tree=False).query(here, eps=0.1)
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
    slips = _SLIPS if points.geographic else _ON_A_PLANE
    after = {slip: gap(undo(sites)) for slip, undo in slips.items()}
    if 4 * after[slip := min(after, key=after.__getitem__)] < now:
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


def _strays(
    points: Points, sites: Sequence[str], customers: Sequence[str], demand: Floats | None
) -> Iterator[str]:
    """Islands and remote villages are far too, so distance alone must be very great."""
    every, causes = np.concatenate([points.sites, points.customers]), _causes(points, demand)
    for noun, names, first in (("site", sites, 0), ("customer", customers, len(sites))):
        if rows := sorted(at for at in causes if first <= at < first + len(names)):
            at, others = rows[0], [names[row - first] for row in rows[1:]]
            yield (
                f"the {noun} {shown(names[at - first])} at {_shown(every[at])} lies far from the "
                f"other places ({causes[at]})" + (f"; also {listed(others, 4)}" if others else "")
            )


def _causes(points: Points, demand: Floats | None) -> dict[int, str]:
    """For each stray among the sites and then the customers, what may have happened to it."""
    every, geographic = np.concatenate([points.sites, points.customers]), points.geographic
    space, floor = spots(every, geographic), _NEAR_KM if geographic else 0
    groups, apart, link = _outskirts(space, floor)
    if not len(rows := np.flatnonzero(apart)):
        return {}
    extent = max(float(np.linalg.norm(np.ptp(space[~apart], axis=0))), link)
    main, is_site = _some(every[~apart], _SAMPLE), np.arange(len(every)) < len(points.sites)
    gaps = nearest(every[rows], main, geographic)[0]
    peopled, stocked = (np.isin(groups[rows], groups[apart & side]) for side in (~is_site, is_site))
    remote = gaps > 2 * extent
    if geographic:
        towns = np.concatenate([main, every[apart & (np.bincount(groups)[groups] > _FEWEST)]])
        alone = nearest(every[rows], towns, geographic)[0]
        spacing = extent / np.sqrt(len(main))  # among few points, wide gaps are usual
        remote |= alone > np.clip(0.8 * extent + 3 * spacing, 4 * floor, _OCEAN_KM)
        remote |= ~peopled & (gaps > max(extent / 4 + 3 * spacing, 2 * floor))
    remote &= ~(peopled & stocked & _spans(space[rows], groups[rows]))  # a market of its own
    if demand is not None:
        remote &= np.append(np.ones(len(points.sites)), demand)[rows] > 0  # a desert island
    failed = (remote | (geographic & (every[rows] == 0).any(axis=1))) & (gaps > floor)
    causes = dict.fromkeys(rows[failed].tolist(), "a failed geocode?")
    for slip, undo in (_SLIPS if geographic else _ON_A_PLANE).items():
        back = nearest(undo(every[rows]), main, geographic)[0]
        far = gaps > (max(extent / 2, floor) if geographic else 2 * extent)
        undone = far & (back < np.minimum(gaps / 10, 3 * link))
        causes |= dict.fromkeys(rows[undone].tolist(), f"perhaps {slip}")
    return causes


def _outskirts(space: Floats, floor: float) -> tuple[Array, Array, float]:
    """The points' groups, which points are in small ones, and the step that joins a group.

    The step grows until most of the points are in large groups.
    """
    sample = _some(space, _SAMPLE)
    radius = np.quantile(np.linalg.norm(sample - np.median(sample, axis=0), axis=1), 0.6)
    for link in max(radius / 4, floor / 2) * 2.0 ** np.arange(4 if radius or floor else 0):
        groups = _groups(space, link)
        apart = np.bincount(groups)[groups] < max(2, 0.25 * len(space))
        if apart.mean() < 0.25:
            return groups, apart, link
    return np.zeros(len(space), int), np.zeros(len(space), bool), 0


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
