"""Parquet, GeoParquet and Feather, read by pyarrow."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc.disk.source import parsing
from unfairloc.tables.cells import Column, clean
from unfairloc.tables.frames import Headed, with_index
from unfairloc.tables.geometry import (
    LONGITUDE_LATITUDE,
    Geometry,
    from_binary,
    gis,
    located,
    points_of,
)
from unfairloc.tables.header import Request, check_filled
from unfairloc.tables.table import Table
from unfairloc.values.arrays import Array
from unfairloc.values.limits import MAX_TABLE_CELLS, check_count

_UNNAMED = "__index_level_0__"  # where pandas saves an index that has no name


def read_parquet(path: Path, request: Request) -> Table:
    """Rows count from 0, as in a frame. Arrow gets the open file: a path it may take for a URI."""
    parquet = gis("pyarrow.parquet")
    with path.open("rb") as source, parsing("a Parquet file"), parquet.ParquetFile(source) as file:
        check_count(file.metadata.num_rows * file.metadata.num_columns, MAX_TABLE_CELLS, "cells")
        return _table(file.read(use_threads=False), request)


def read_feather(path: Path, request: Request) -> Table:
    """The same for Arrow's own format."""
    feather = gis("pyarrow.feather")
    with path.open("rb") as source, parsing("a Feather file"):
        return _table(feather.read_table(source, use_threads=False), request)


def _table(frame: Any, request: Request) -> Table:
    metadata, rows = frame.schema.metadata or {}, range(frame.num_rows)
    check_filled(frame.column_names, len(rows))
    pairs = list(zip(frame.column_names, map(_cells, frame.columns), strict=True))
    levels = list(_index(json.loads(metadata.get(b"pandas", "{}")), pairs, len(rows)))
    pairs = [pair for pair in pairs if not any(pair[1] is cells for _, cells in levels)]
    pairs = with_index(pairs, levels, request.role)
    geometry = None
    if request.with_geometry and b"geo" in metadata:
        geometry = _geometry(frame, json.loads(metadata[b"geo"]), request)
    headings, columns = [clean(heading) for heading, _ in pairs], [cells for _, cells in pairs]
    return Table(request.source, headings, columns, rows, True, geometry)


def _index(pandas: dict[str, Any], pairs: list[Headed], count: int) -> Iterator[Headed]:
    """The levels of a frame's index. One of evenly spaced numbers is stored only as a range."""
    names = {column.get("field_name"): column.get("name") for column in pandas.get("columns", ())}
    for level in pandas.get("index_columns", [_UNNAMED]):
        if isinstance(level, str):
            yield from ((names.get(level), cells) for field, cells in pairs if field == level)
            continue
        span = range(level["start"], level["stop"], level["step"])
        if len(span) == count and (level["name"] is not None or span != range(count)):
            yield level["name"], np.arange(span.start, span.stop, span.step)


def _cells(column: Any) -> Column:
    """Text is stored once for each distinct value: a long table repeats its names.

    Of a column that holds neither numbers nor text, each cell says its type.
    """
    arrow = gis("pyarrow")
    types = arrow.types
    try:
        if types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        kind = column.type
        if types.is_decimal(kind) or (types.is_integer(kind) and column.null_count):
            return list(column.to_pylist())  # as floats, long identifiers would lose digits
        if types.is_primitive(kind):
            return np.asarray(column.to_numpy())
        column = column.cast(arrow.large_string()).dictionary_encode().combine_chunks()
    except (arrow.ArrowException, ValueError, ImportError):
        return [f"<{column.type}>"] * len(column)
    values = [*column.dictionary.to_pylist(), None]
    codes = column.indices.cast("int64").fill_null(-1).to_numpy()
    return list(map(values.__getitem__, codes.tolist()))


def _geometry(frame: Any, layout: dict[str, Any], request: Request) -> Geometry:
    main, rows = layout["primary_column"], range(frame.num_rows)
    column, described = frame[main].combine_chunks(), layout["columns"][main]
    column = getattr(column, "storage", column)  # of an extension type
    crs = request.key("crs") or described.get("crs", LONGITUDE_LATITUDE)
    if (encoding := described.get("encoding", "WKB").upper()) == "WKB":
        return from_binary(column.to_numpy(zero_copy_only=False), rows, crs)
    return located(points_of(_native_shapes(column, encoding), rows), crs)


def _native_shapes(column: Any, encoding: str) -> Array:
    """GeoArrow's layout: lists within lists of points, each a struct or a short list."""
    shapely, types = gis("shapely"), gis("pyarrow").types
    missing, offsets = column.is_null().to_numpy(zero_copy_only=False), list[Array]()
    while types.is_list(column.type) or types.is_large_list(column.type):
        offsets.insert(0, np.array(column.offsets, np.int64))
        column = column.values
    if types.is_struct(column.type):
        axes = [column.field(axis).to_numpy(zero_copy_only=False) for axis in "xy"]
    else:
        axes = column.values.to_numpy(zero_copy_only=False).reshape(len(column), -1).T[:2]
    points, kind = np.column_stack(axes), shapely.GeometryType[encoding]
    for inner, size in zip(offsets, map(len, [points, *(o[1:] for o in offsets)]), strict=False):
        if inner[0] < 0 or inner[-1] > size or (np.diff(inner) < 0).any():
            raise ValueError("the geometry's offsets are out of order")  # Shapely trusts them
    shapes: Array = shapely.from_ragged_array(kind, points, offsets or None)
    shapes[missing] = None
    return shapes
