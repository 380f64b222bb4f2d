"""GeoJSON, GeoPackages, shapefiles and their like, read by GDAL through pyogrio."""

import re
import warnings
from pathlib import Path

from unfairloc.disk.source import parsing
from unfairloc.errors import InputError
from unfairloc.tables.cells import clean, folded
from unfairloc.tables.geometry import from_binary, gis
from unfairloc.tables.header import Request, check_filled, choose_part
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, check_count
from unfairloc.values.wording import shown

_DBASE_HEADING = 10
_LINKED_CRS = re.compile(rb'(?i)"type"\s*:\s*"(link|url)[^{}]*\{\s*"(href|url|type)"')


def read_layer(path: Path, request: Request) -> Table:
    """The named layer; else the one named after its role, or the one with the best headings."""
    pyogrio, path = gis("pyogrio"), path.absolute()  # so that no name reads as an address
    with parsing("a GIS file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on types and styles
        layers = [name for name, _ in pyogrio.list_layers(path)]

        def known(layer: str) -> tuple[int, int]:
            fields = pyogrio.read_info(path, layer=layer)["fields"]
            return request.recognise(list(map(clean, fields))), 1

        layer = choose_part(layers, layers, known, "layer", request)
        info = pyogrio.read_info(path, layer=layer)
        check_count(info["features"] * len(info["fields"]), MAX_TABLE_CELLS, "cells")
        meta, numbers, shapes, columns = pyogrio.raw.read(
            path,
            layer=layer,
            encoding=request.key("encoding"),
            read_geometry=request.with_geometry,
            return_fids=True,
            datetime_as_string=True,
        )
    headings, rows = list(map(clean, meta["fields"])), range(1, len(numbers) + 1)
    check_filled(headings, len(rows))
    key = clean(info["fid_column"])
    if key and folded(key) not in map(folded, headings):
        headings, columns = [*headings, key], [*columns, numbers]
    source = request.source + (f", layer {shown(layer)}" if len(layers) > 1 else "")
    crs = request.key("crs") or meta["crs"]
    geometry = None if shapes is None else from_binary(shapes, rows, crs)
    cut = _DBASE_HEADING if info["driver"] == "ESRI Shapefile" else None
    return Table(source, headings, list(columns), rows, True, geometry, heading_length=cut)


def read_geojson(path: Path, request: Request) -> Table:
    """The same, for JSON that holds features and does not send GDAL to another address."""
    data = path.read_bytes()
    if b'"features"' not in data and b'"Feature"' not in data:
        raise InputError(
            "this JSON is not GeoJSON; save it as CSV, with a row for each place or for each pair"
        )
    if _LINKED_CRS.search(data):
        raise InputError("its coordinate system is a link, which is not followed; use an EPSG code")
    return read_layer(path, request)
