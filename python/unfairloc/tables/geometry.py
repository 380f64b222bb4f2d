"""Shapes as points, and coordinate systems. The libraries are those of the ``gis`` extra."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.units import KILOMETRES, Unit, unit_in
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.extras import optional_module
from unfairloc.values.wording import shown

DEGREES, FLAT, UNKNOWN = "longitude, latitude", "x, y", "an unknown coordinate system"
LONGITUDE_LATITUDE = "OGC:CRS84"
_STEP = 100  # metres on the map, over which its scale is measured
WELL_KNOWN = re.compile(
    r"(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING) ?(Z|M|ZM)? ?\(|01\d{2}0\w{3}[\dA-F]{32}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Geometry:
    """A point for each row."""

    points: Floats
    system: Any  # DEGREES, FLAT, UNKNOWN, or the pyproj.CRS of a projection

    @property
    def name(self) -> str:
        """The coordinate system, for messages."""
        return self.system if isinstance(self.system, str) else str(self.system.name)

    @property
    def may_be_degrees(self) -> bool:
        """Whether every point is in the range of longitude and latitude."""
        return bool((np.abs(self.points) <= (180, 90)).all())

    @property
    def is_web_map(self) -> bool:
        """Whether this is the projection in which web maps store the whole world."""
        return bool(re.search("(Pseudo|Web|World).Mercator", self.name))

    @property
    def is_projected(self) -> bool:
        """Whether the points are on a map of the earth."""
        return not isinstance(self.system, str) and bool(self.system.is_projected)

    @property
    def unit(self) -> Unit | None:
        """That of distances between the points, if it is known."""
        if isinstance(self.system, str):
            return KILOMETRES if self.system == DEGREES else None
        if not (axes := self.system.axis_info):
            return None
        return unit_in(axes[0].unit_name) or Unit(axes[0].unit_name, axes[0].unit_conversion_factor)

    def scales(self) -> Floats:
        """For a sample of the points, lengths on the map over true ones, in four directions."""
        if not (self.is_projected and self.unit and self.unit.metres):
            return np.ones((1, 4))
        points, angles = self.points[:: 1 + len(self.points) // 200], np.radians([0, 45, 90, 135])
        steps = np.column_stack([np.cos(angles), np.sin(angles)]) * _STEP / self.unit.metres / 2
        ends = ((points[:, None] + way * steps).reshape(-1, 2) for way in (-1, 1))
        try:
            start, end = (_unprojected(end, self.system).points.T for end in ends)
        except InputError:  # a map of which PROJ cannot say where it lies
            return np.ones((1, 4))
        true = gis("pyproj").Geod(ellps="WGS84").inv(*start, *end)[2]
        return np.asarray(_STEP / np.maximum(true, 1e-9).reshape(-1, 4))

    def shares_system(self, other: "Geometry") -> bool:
        """Whether the two are in one system, whichever axis each calls its first."""
        if isinstance(self.system, str) or isinstance(other.system, str):
            return str(self.system) == str(other.system)
        return bool(self.system.equals(other.system, ignore_axis_order=True))

    def in_degrees(self) -> "Geometry":
        """The same points as longitude and latitude."""
        return self if self.system == DEGREES else _unprojected(self.points, self.system)


def gis(name: str) -> ModuleType:
    """A library of the ``gis`` extra."""
    return optional_module(name, "unfairloc[gis]")


def located(points: Floats, crs: Any) -> Geometry:
    """Points in a system that pyproj knows by name or description; ``None`` if it is not known."""
    if crs is None or crs == "plane":
        return Geometry(points, UNKNOWN if crs is None else FLAT)
    pyproj = gis("pyproj")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'crs: expected "plane" or a coordinate system such as "EPSG:27700", got {shown(crs)}'
        ) from None
    if system.name.casefold().startswith("undefined"):  # what a GeoPackage has in place of none
        return Geometry(points, UNKNOWN)
    if system.is_geocentric or (system.is_vertical and not system.is_compound):
        raise InputError(f"{shown(system.name)} is neither a map nor degrees; save it in one")
    system = system.to_2d()  # heights make no difference
    return _unprojected(points, system) if system.is_geographic else Geometry(points, system)


@contextmanager
def _offline(pyproj: ModuleType) -> Iterator[None]:
    """PROJ may be set to download the grids that a system names."""
    before = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(before)


def _unprojected(points: Floats, system: Any) -> Geometry:
    pyproj = gis("pyproj")
    try:
        with _offline(pyproj):
            transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
            result = Geometry(np.array(transformer.transform(*points.T.tolist())).T, DEGREES)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{shown(system.name)} has no longitude and latitude") from None
    if not result.may_be_degrees:
        point = points[np.argmin((np.abs(result.points) <= (180, 90)).all(axis=1))]
        raise InputError(
            f"the point {tuple(point.tolist())} is not in {shown(system.name)}; name the true "
            f"coordinate system with the table's key 'crs'"
        )
    return result


def from_binary(cells: Array, rows: Sequence[int], crs: Any) -> Geometry:
    """The geometry of a file, which is stored as well-known binary."""
    return located(points_of(gis("shapely").from_wkb(cells, on_invalid="ignore"), rows), crs)


def from_text(texts: list[str], rows: Sequence[int] | Array, crs: Any) -> Geometry:
    """A column of well-known text, or of well-known binary in hexadecimal as PostGIS writes it."""
    shapely = gis("shapely")
    if texts[0].startswith("01"):
        shapes = shapely.from_wkb(np.array(texts, object), on_invalid="ignore")
        code = int(shapely.get_srid(shapes[0]))
    else:
        bare = np.array([text.rpartition(";")[2] for text in texts], object)
        shapes = shapely.from_wkt(bare, on_invalid="ignore")
        code = int(stated[1]) if (stated := re.match(r"SRID=(\d{1,9});", texts[0])) else 0
    return located(points_of(shapes, rows), crs or (f"EPSG:{code}" if code > 0 else None))


def points_of(shapes: Array, rows: Sequence[int] | Array) -> Floats:
    """Each point itself, and for an area or a line a point that lies on it."""
    shapely = gis("shapely")
    with np.errstate(invalid="ignore"):
        bad = ~np.isfinite(shapely.bounds(shapes)).all(axis=1)
        if not bad.any():
            try:
                inside = shapely.point_on_surface(shapes)
            except shapely.errors.ShapelyError as error:
                raise InputError(f"the geometry is damaged ({error})") from None
            bad = shapely.is_empty(inside)
    if bad.any():
        raise InputError(f"row {rows[int(np.argmax(bad))]}: the geometry is missing or damaged")
    return np.asarray(shapely.get_coordinates(inside))
