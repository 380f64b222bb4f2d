"""Where a table's places are, and one coordinate system for the two tables."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.reading.checks.coordinates import look_like_degrees
from unfairloc.reading.checks.systems import beside_its_columns
from unfairloc.reading.headings import rank
from unfairloc.tables.cells import clean, folded
from unfairloc.tables.geometry import (
    DEGREES,
    FLAT,
    UNKNOWN,
    WELL_KNOWN,
    Geometry,
    from_text,
    located,
)
from unfairloc.tables.numerals import Kind, numbers
from unfairloc.tables.table import GLOBE, PLANE, Table
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import listed, warn

RANGE = {"longitude": 180, "latitude": 90}


def axes_of(table: Table, role: str, keys: Mapping[str, Any]) -> tuple[str, ...]:
    """The keys of the two columns of coordinates, if the points come from such columns."""
    chosen = [axes for axes in (GLOBE, PLANE, ("geometry",)) if not keys.keys().isdisjoint(axes)]
    if len(chosen) > 1:
        one, other = (" and ".join(axes) for axes in chosen[1::-1])
        raise InputError(f"[{role}]: give {one}, or {other}, not both")
    if not chosen and not table.geometry:
        chosen = [axes for axes in (GLOBE, PLANE) if _has(table, axes)]
    return chosen[0] if chosen and len(chosen[0]) == 2 else ()


def _spells(angle: str, heading: str) -> bool:
    """Whether the heading is nothing but a word for longitude, or for latitude."""
    return rank("sites", angle, folded(heading)) == 0


def _has(table: Table, axes: tuple[str, ...]) -> bool:
    return all(table.find(axis) is not None for axis in axes)


def geometry_of(
    table: Table,
    role: str,
    keys: Mapping[str, Any],
    axes: tuple[str, ...],
    values: list[Floats],
    needed: bool,
) -> Geometry | None:
    """The points. ``needed`` says that distances are to be measured between them."""
    if axes:
        if needed:
            _check_axes(table, role, keys, axes)
        points = np.column_stack(values)
        if axes == GLOBE:
            return Geometry(points, DEGREES)
        return located(points, keys.get("crs") or "plane")
    if table.geometry:
        return table.geometry
    if keys.get("geometry"):
        column = table.column(keys["geometry"], f"named by geometry under [{role}]")
        return _from_column(table, column, keys)
    if (found := shape_column(table)) is not None:
        try:
            return _from_column(table, found, keys)
        except (InputError, ModuleNotFoundError):
            if needed:
                raise
    elif needed:
        table.check_header()
        raise InputError(
            f"{table.source}: no columns of coordinates; name them with x and y, or longitude and "
            f"latitude, under [{role}], or give a table of distances"
        )
    return None


def question_geometry(table: Table, geometry: Geometry, decimal: str | None) -> Iterator[str]:
    """Compares points that came from shapes with any columns of longitude and latitude."""
    found = [at for axis in GLOBE for at, text in enumerate(table.headings) if _spells(axis, text)]
    if len(found) == 2 and all(map(_spells, GLOBE, [table.headings[at] for at in found])):
        with suppress(InputError):
            read = numbers(table, dict.fromkeys(found, Kind(gaps=True, degrees=180)), decimal)
            headings = listed([table.headings[at] for at in found])
            yield from beside_its_columns(geometry, np.column_stack([*read.values()]), headings)


def shape_column(table: Table) -> int | None:
    """The column of well-known text, if there is one. Points come before outlines."""
    row = len(table.rows) // 2
    texts = [str(column[row])[:200].strip() for column in table.columns[:1000] if len(column)]
    found = [at for at, text in enumerate(texts) if WELL_KNOWN.match(text)]
    return min(found, key=lambda at: "POINT" not in texts[at].upper(), default=None)


def _from_column(table: Table, column: int, keys: Mapping[str, Any]) -> Geometry:
    return from_text(list(map(clean, table.columns[column])), table.rows, keys.get("crs"))


def _check_axes(table: Table, role: str, keys: Mapping[str, Any], axes: tuple[str, ...]) -> None:
    """Refuses points between which distances would be a guess."""
    if axes == GLOBE and keys.keys().isdisjoint(axes) and _has(table, PLANE):
        raise InputError(
            f"{table.source}: has both x, y and longitude, latitude; name one pair under [{role}]"
        )
    degrees = all(any(_spells(angle, str(keys.get(axis))) for axis in axes) for angle in GLOBE)
    if axes == PLANE and degrees and not keys.get("crs"):
        raise InputError(
            f"[{role}] x, y: degrees are not a plane; use the keys longitude and latitude"
        )


def in_one_system(sides: Mapping[str, Geometry], from_frames: bool) -> dict[str, Geometry]:
    """The points of each table, by role. Two systems that differ meet in degrees."""
    sides = _with_known_systems(sides)
    systems = [side.system for side in sides.values()]
    if FLAT in map(str, systems):
        if DEGREES in map(str, systems):
            raise _mismatch(sides)
        return sides
    alike = all(map(Geometry.shares_system, sides.values(), reversed([*sides.values()])))
    web_map = any(side.is_web_map for side in sides.values())
    if not alike or (web_map and not from_frames):
        if not web_map and DEGREES not in map(str, systems):
            warn(f"{_systems(sides)}, so both became degrees, and distances are in kilometres")
        return {role: side.in_degrees() for role, side in sides.items()}
    return sides


def _with_known_systems(sides: Mapping[str, Geometry]) -> dict[str, Geometry]:
    """A table that does not state its system is in that of the other, or in what its values fit."""
    unknown = {role: side for role, side in sides.items() if side.name == UNKNOWN}
    if not unknown:
        return dict(sides)
    system = next((side.system for role, side in sides.items() if role not in unknown), None)
    in_range = all(side.may_be_degrees for side in unknown.values())
    if system is None:
        points = np.concatenate([side.points for side in unknown.values()])
        system = DEGREES if in_range and look_like_degrees(points) else FLAT
        doubtful = in_range
    elif str(system) == DEGREES and not in_range:
        raise _mismatch(sides)
    else:
        doubtful = not isinstance(system, str)
    result = {**sides, **{role: Geometry(side.points, system) for role, side in unknown.items()}}
    if doubtful:
        warn(
            f"the {' and '.join(unknown)} state no coordinate system, and were taken to be in "
            f'{result[min(unknown)].name}; set crs, such as "EPSG:4326" for degrees or "plane"'
        )
    return result


def _systems(sides: Mapping[str, Geometry]) -> str:
    return ", but ".join(f"the {role} are in {side.name}" for role, side in sides.items())


def _mismatch(sides: Mapping[str, Geometry]) -> InputError:
    other = next(side for side in sides.values() if side.name != DEGREES)
    if other.may_be_degrees:
        advice = "if x and y hold degrees, name those columns with the keys longitude and latitude"
    else:
        advice = 'name the other coordinate system with the key crs, such as "EPSG:27700"'
    return InputError(f"{_systems(sides)}; {advice}")
