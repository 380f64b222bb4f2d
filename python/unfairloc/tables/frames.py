"""pandas, polars and GeoPandas frames, known by what they can do: none of them is imported."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.table import Geometry, Table, clean
from unfairloc.values.limits import MAX_CELLS, check_count
from unfairloc.values.wording import listed, shown, warn


def read_frame(frame: Any, role: str, with_geometry: bool) -> Table:
    """A data frame, or a mapping from headings to columns. Rows count from 0."""
    if hasattr(frame, "get_columns"):
        pairs = [(series.name, _cells(series, series.is_null())) for series in frame.get_columns()]
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        pairs = _pandas_columns(frame, role)
    elif isinstance(frame, Mapping):
        pairs = [(heading, _plain(cells, heading)) for heading, cells in frame.items()]
    else:
        raise InputError(f"expected a data frame or the path of a table, got {shown(frame)}")
    lengths = {len(cells) for _, cells in pairs}
    if len(lengths) != 1:
        raise InputError(f"expected columns of one length, got {listed(lengths) or 'none'}")
    headings, columns = [clean(heading) for heading, _ in pairs], [cells for _, cells in pairs]
    geometry = _geometry(frame, role) if with_geometry else None
    return Table(role, headings, columns, range(min(lengths)), True, geometry)


def _plain(cells: Any, heading: object) -> Collection[Any]:
    listlike = isinstance(cells, Collection) and not isinstance(cells, str | bytes | Mapping)
    if not listlike or getattr(cells, "ndim", 1) != 1:
        raise InputError(f"column {shown(heading)}: expected a list of cells, got {shown(cells)}")
    check_count(len(cells), MAX_CELLS, "rows")
    return cells if type(cells) is np.ndarray else list(cells)


def _cells(series: Any, missing: Any) -> Collection[Any]:
    cells: Collection[Any] = series.to_numpy()
    if missing.any():
        cells = [None if gap else cell for cell, gap in zip(cells, missing, strict=True)]
    return cells


def _pandas_columns(frame: Any, role: str) -> list[tuple[Any, Collection[Any]]]:
    """An index that holds labels is a column too: the names, unless it is called otherwise."""
    pairs = [(heading, _cells(series, series.isna())) for heading, series in frame.items()]
    taken = {clean(heading).casefold() for heading, _ in pairs}
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    for level in reversed(levels):
        numbered = level.name is None and level.dtype.kind in "iu"
        heading = "name" if level.name is None else level.name
        if role == "distances" and level.name is None:
            pairs.insert(0, ("", _cells(level, level.isna())))
        elif not numbered and clean(heading).casefold() not in taken:
            pairs.insert(0, (heading, _cells(level, level.isna())))
    return pairs


def _geometry(frame: Any, role: str) -> Geometry | None:
    if not hasattr(type(frame), "to_crs") or not hasattr(frame, "geometry"):
        return None
    shapes, crs = frame.geometry, frame.crs
    others = np.flatnonzero((shapes.geom_type != "Point") | shapes.is_empty)
    if others.size:
        raise InputError(
            f"row {others[0]}: the geometry {shown(shapes.iloc[others[0]])} is not a point; "
            f"use centroid or representative_point()"
        )
    if crs is not None and crs.is_geographic:
        shapes = shapes.to_crs("EPSG:4326")
    points = np.column_stack([shapes.x, shapes.y])
    if crs is None and (np.abs(points) <= (180, 90)).all():
        raise InputError(
            "the frame has no CRS, and its points may be degrees or a plane; call set_crs, or "
            "name columns for x and y"
        )
    if crs is not None and "Pseudo-Mercator" in crs.name:
        warn(f"{role}: Web Mercator stretches distances away from the equator; use to_crs(4326)")
    return Geometry(points, None if crs is not None and crs.is_geographic else crs or "no CRS")
