"""Coordinate systems that do not suit their points, and units of distance that disagree."""

from collections.abc import Iterator

import numpy as np

from unfairloc.market.points import spots
from unfairloc.tables.geometry import DEGREES, Geometry
from unfairloc.tables.units import KILOMETRES, METRES, Unit
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import shown

_STRETCH = 0.02  # national and continental grids stay within this where they are meant to be used
_NEAR_KM = 1


def degrees_as_projected(side: Geometry) -> Iterator[str]:
    """A projection in which a whole market lies within a few steps of the origin."""
    if side.is_projected and side.may_be_degrees:
        east, north = side.points[0]
        yield (
            f"its coordinate system is {shown(side.name)}, but its points, such as ({east:.8g}, "
            f'{north:.8g}), look like degrees; if they are, set crs = "EPSG:4326"'
        )


def stretched(side: Geometry) -> Iterator[str]:
    """A projection whose scale is wrong where the points lie."""
    scales = side.scales()
    if np.quantile(np.abs(scales - 1).max(axis=1), 0.9) > _STRETCH:
        low, high = (f"{scale:.2f}" for scale in (scales.min(), scales.max()))
        yield (
            f"{shown(side.name)} stretches or shrinks lengths where the places lie, to "
            f"{low if low == high else f'between {low} and {high}'} times the true ones; save the "
            f'points in degrees or in a local projection, or set crs = "plane" to keep this map'
        )


def unexpected_unit(found: Unit | None, source: str, stated: Unit | None) -> Iterator[str]:
    """Distances in another unit than ``distance_unit`` says."""
    if found and stated and found.name != stated.name:
        yield (
            f"distance_unit says {stated.name}, but distances are in {found.name}, as {source}, "
            f"and are not converted; give distance_unit, travel_cost and radius in {found.name}"
        )


def not_metric(side: Geometry) -> Iterator[str]:
    """A projection's unit is seen nowhere in a table, and is mostly the metre."""
    if side.unit and side.unit not in (METRES, KILOMETRES):
        yield (
            f"{shown(side.name)} measures in {side.unit.name}, and so do travel_cost and radius; "
            f'if that is meant, set distance_unit = "{side.unit.name}"'
        )


def beside_its_columns(side: Geometry, columns: Floats, headings: str) -> Iterator[str]:
    """A file's own geometry, far from where its columns of longitude and latitude put the rows."""
    known = (np.abs(columns) <= (180, 90)).all(axis=1) & columns.any(axis=1)
    if not (side.system == DEGREES or side.is_projected) or known.mean() <= 0.5:
        return
    points, there = side.in_degrees().points[known], spots(columns[known], True)
    gap, swapped = (
        np.median(np.linalg.norm(spots(some, True) - there, axis=1))
        for some in (points, points[:, ::-1])
    )
    # An area's own point may be anywhere in it, but not half the market away.
    if gap > max(_NEAR_KM, np.linalg.norm(np.ptp(there, axis=0)) / 2) and len(there) > 3:
        cause = "has the two swapped" if swapped < gap / 10 else "may be in another system"
        yield (
            f"its geometry, which is used, lies some {gap:,.0f} km from the columns {headings}, "
            f"and {cause}; name the columns with the keys longitude and latitude, or confirm the "
            f"geometry's system with crs"
        )
