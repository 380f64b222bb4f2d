"""Parquet, GeoParquet and Feather, read by pyarrow."""

import json
from pathlib import Path
from typing import Any

from unfairloc.disk.source import parsing
from unfairloc.tables.cells import Column, clean, folded
from unfairloc.tables.geometry import from_binary, gis
from unfairloc.tables.header import Request, check_filled
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, check_count

_INDEX = "__index_level_0__"  # where pandas saves an index that has no name


def read_parquet(path: Path, request: Request) -> Table:
    """Rows count from 0, as in a frame."""
    parquet = gis("pyarrow.parquet")
    with parsing("a Parquet file"), parquet.ParquetFile(path) as file:
        check_count(file.metadata.num_rows * file.metadata.num_columns, MAX_TABLE_CELLS, "cells")
        return _table(file.read(), request)


def read_feather(path: Path, request: Request) -> Table:
    """The same for Arrow's own format."""
    feather = gis("pyarrow.feather")
    with parsing("a Feather file"):
        return _table(feather.read_table(path), request)


def _table(frame: Any, request: Request) -> Table:
    headings, rows = list(map(clean, frame.column_names)), range(frame.num_rows)
    check_filled(headings, len(rows))
    columns = [_cells(column) for column in frame.columns]
    if _INDEX in headings:
        named = request.role != "distances" and "name" not in map(folded, headings)
        index = columns.pop(headings.index(_INDEX))
        headings.remove(_INDEX)
        if not isinstance(index[0], str):
            named = False
        headings, columns = ["name" if named else "", *headings], [index, *columns]
    geometry = None
    if request.with_geometry and (stated := (frame.schema.metadata or {}).get(b"geo")):
        layout = json.loads(stated)
        main = layout["primary_column"]
        crs = request.key("crs") or layout["columns"][main].get("crs", "OGC:CRS84")
        geometry = from_binary(frame[main].to_numpy(), rows, crs)
    return Table(request.source, headings, columns, rows, True, geometry)


def _cells(column: Any) -> Column:
    """Text is stored once for each distinct value: a long table repeats its names."""
    types = gis("pyarrow").types
    if types.is_string(column.type) or types.is_large_string(column.type):
        column = column.dictionary_encode()
    if types.is_dictionary(column.type):
        column = column.combine_chunks()
        values = [*column.dictionary.to_pylist(), None]
        codes = column.indices.cast("int64").fill_null(-1).to_numpy()
        return list(map(values.__getitem__, codes.tolist()))
    cells: Column = column.to_numpy()
    return cells
