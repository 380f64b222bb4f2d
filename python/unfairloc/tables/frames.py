"""pandas, polars and GeoPandas frames, known by what they can do: none of them is imported."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.cells import Column, clean
from unfairloc.tables.geometry import Geometry, located, points_of
from unfairloc.tables.header import Request
from unfairloc.tables.table import Table
from unfairloc.values.labels import Axis, compact, labelled, texts
from unfairloc.values.limits import MAX_CELLS, check_count
from unfairloc.values.wording import listed, shown

Headed = tuple[Any, Column]


def read_frame(frame: Any, request: Request) -> Table:
    """A data frame, or a mapping from headings to columns. Rows count from 0."""
    labels: Sequence[object] = ()
    if request.role == "distances" and hasattr(frame, "iloc") and frame.ndim == 1:
        frame = frame.to_frame("distance")  # as stacking a matrix gives
    if hasattr(frame, "get_columns"):
        pairs = [(series.name, _cells(series, series.is_null())) for series in frame.get_columns()]
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        pairs = _pandas_columns(frame, request.role)
        labels = () if request.role == "distances" else compact(texts(frame.index))
    elif isinstance(frame, Mapping):
        labels = _shared_labels(frame.values())
        rows = Axis("row", labels=labels)
        pairs = [(heading, _plain(cells, heading, rows)) for heading, cells in frame.items()]
    else:
        raise InputError(f"expected a data frame or the path of a table, got {shown(frame)}")
    lengths = {len(cells) for _, cells in pairs}
    if len(lengths) != 1:
        raise InputError(f"expected columns of one length, got {listed(lengths) or 'none'}")
    headings, columns = [clean(heading) for heading, _ in pairs], [cells for _, cells in pairs]
    geometry = _geometry(frame, request) if request.with_geometry else None
    numbers = range(min(lengths))
    return Table(request.source, headings, columns, numbers, True, geometry, labels=labels)


def _shared_labels(columns: Iterable[object]) -> Sequence[object]:
    """The labels of the first column that has any. The others are put in its order."""
    found = [compact(column.sides[0].labels) for column in map(labelled, columns) if column]
    return max(found, key=lambda labels: not isinstance(labels, range), default=())


def _plain(cells: Any, heading: object, rows: Axis) -> Column:
    if (found := labelled(cells)) and len(found.sides) == 1:
        order = rows.rows(found.sides[0], f"column {shown(heading)}")
        cells = found.values if isinstance(cells, Mapping) else _cells(cells, cells.isna())
        cells = cells if order is None else [cells[row] for row in order]
    listlike = isinstance(cells, Collection) and not isinstance(cells, str | bytes | Mapping)
    if not listlike or getattr(cells, "ndim", 1) != 1:
        raise InputError(f"column {shown(heading)}: expected a list of cells, got {shown(cells)}")
    check_count(len(cells), MAX_CELLS, "rows")
    return cells if type(cells) is np.ndarray else list(cells)


def _cells(series: Any, missing: Any) -> Column:
    cells: Column = series.to_numpy()
    if missing.any():
        cells = [None if gap else cell for cell, gap in zip(cells, missing, strict=True)]
    return cells


def _pandas_columns(frame: Any, role: str) -> list[Headed]:
    pairs = [(heading, _cells(series, series.isna())) for heading, series in frame.items()]
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return with_index(pairs, [(level.name, _cells(level, level.isna())) for level in levels], role)


def with_index(pairs: list[Headed], levels: list[Headed], role: str) -> list[Headed]:
    """An index that holds labels is a column too: the names, unless it is called otherwise."""
    taken, index = {clean(heading).casefold() for heading, _ in pairs}, list[Headed]()
    for at, (name, cells) in enumerate(levels):
        numbered = name is None and isinstance(cells, np.ndarray) and cells.dtype.kind in "iu"
        heading = "name" if name is None else name
        if role == "distances" and name is None:
            index.append((f"level_{at}" if len(levels) > 1 else "", cells))
        elif not numbered and clean(heading).casefold() not in taken:
            index.append((heading, cells))
    return [*index, *pairs]


def _geometry(frame: Any, request: Request) -> Geometry | None:
    if not hasattr(type(frame), "to_crs") or not hasattr(frame, "geometry"):
        return None
    crs = request.key("crs") or frame.crs
    geometry = located(points_of(frame.geometry.to_numpy(), range(len(frame))), crs)
    if crs is None and geometry.may_be_degrees:
        raise InputError(
            "the frame has no CRS, and its points may be degrees or a plane; call set_crs, or "
            "name columns for x and y"
        )
    return geometry
