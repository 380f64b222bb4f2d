"""GeoPackages, shapefiles and FlatGeobuf, read by GDAL through pyogrio.

GDAL is given bytes, never a path: it would read ``!`` or ``;`` in a path as syntax, choose a driver
by the extension, and open other files beside it. The bytes begin with the signature of one of
these formats, which has a zero byte, so that no driver of a text format such as VRT takes them.
"""

import io
import shutil
import tempfile
import warnings
import zipfile
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from unfairloc.disk.source import check_file, parsing
from unfairloc.disk.text import encoding_of
from unfairloc.errors import InputError
from unfairloc.tables.cells import clean, folded
from unfairloc.tables.geometry import from_binary, gis
from unfairloc.tables.header import Request, check_filled, choose_part
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, MAX_TEXT_BYTES, check_count
from unfairloc.values.wording import listed, shown, warn

_DBASE_HEADING = 10
_NO_CODE_PAGE = (b"\0", b"\x57")  # at byte 29 of a dBASE file: none, and "that of this computer"
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SPATIALITE = {"SpatialIndex", "ElementaryGeometries", "KNN", "KNN2"}  # its own virtual tables


def read_flatgeobuf(path: Path, request: Request) -> Table:
    """The file's one layer."""
    return _read_layer(path.read_bytes(), request, request.key("encoding"))


def read_shapefile(path: Path, request: Request) -> Table:
    """From the shapes or from the dBASE file, with the parts of the same name beside it."""
    gis("pyogrio")
    parts = {}
    for suffix in _SHAPEFILE:
        for part in filter(Path.is_file, map(path.with_suffix, (suffix.upper(), suffix))):
            check_count(part.stat().st_size, MAX_TEXT_BYTES, "bytes", part.name)
            parts[suffix] = part.read_bytes()
    if path.suffix.lower() not in _SHAPEFILE:
        parts[".shp"] = path.read_bytes()
    if ".shp" in parts and (missing := [s for s in (".shx", ".dbf") if s not in parts]):
        name = shown(Path(request.source).with_suffix(missing[0]).name)
        if missing[0] == ".shx":
            raise InputError(f"a shapefile is several files, and {name} is not beside it")
        warn(f"{request.source}: has no columns, since {name} is not beside it")
    encoding, cells = request.key("encoding"), parts.get(".dbf", b"")
    if not encoding and not parts.get(".cpg", b"").strip() and cells[29:30] in _NO_CODE_PAGE:
        encoding = encoding_of(_dbase_text(cells), request.source).replace("_", "-")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for suffix, data in parts.items():
            archive.writestr(f"table{suffix}", data)
    # The layer's name is ours here, and a shapefile has no other.
    request = replace(request, keys={**request.keys, "layer": None})
    table = _read_layer(packed.getvalue(), request, encoding, "FID")
    return replace(table, heading_length=_DBASE_HEADING)


def _dbase_text(data: bytes) -> bytes:
    """The headings, and then a line for each record."""
    start, size = (int.from_bytes(data[at : at + 2], "little") for at in (8, 10))
    headings = b" ".join(data[at : at + _DBASE_HEADING] for at in range(32, start - 32, 32))
    records = (data[at : at + size] for at in range(start, len(data), max(size, 1)))
    return b"\n".join([headings, *records]).replace(b"\0", b" ")


def read_database(path: Path, request: Request) -> Table:
    """A GeoPackage or another SQLite file, with the edits that are still in its write-ahead log."""
    import sqlite3  # not every Python is built with it

    gis("pyogrio")
    with tempfile.TemporaryDirectory() as folder, parsing("a GeoPackage"):
        copy = shutil.copyfile(path, Path(folder) / "copy")
        if (log := Path(f"{path.resolve()}-wal")).is_file() and log.stat().st_size:
            check_file(log, MAX_TEXT_BYTES)
            shutil.copyfile(log, f"{copy}-wal")
        with closing(sqlite3.connect(copy, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
            linked = [name for name in _drop_links(database) if name not in _SPATIALITE]
        data = copy.read_bytes()
    if linked and request.key("layer") in (None, *linked):
        warn(
            f"{request.source}: left out the layer {listed(linked)}, which holds no data itself "
            f"but links to it or computes it; save it as a table, or name another with 'layer'"
        )
    return _read_layer(data, request, request.key("encoding"))


def _drop_links(database: Any) -> list[str]:
    """Removes what SQLite alone cannot read. With GDAL's additions it could open any address."""
    query = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
    names = dict.fromkeys(name for (name,) in database.execute(query).fetchall())
    for name in list(names):
        with suppress(database.OperationalError):
            database.execute('SELECT * FROM "{}" LIMIT 0'.format(name.replace('"', '""')))
            del names[name]
    if names:  # SQLite's defensive mode, as on macOS, refuses even to prepare the deletion
        try:
            database.execute("PRAGMA writable_schema = ON")
            database.executemany("DELETE FROM sqlite_master WHERE tbl_name = ?", zip(names))
        except database.OperationalError:
            raise InputError(
                f"the layer {listed(names)} links to data or computes it, and this Python's SQLite "
                f"cannot leave it out; save the layer that you need as a GeoPackage of its own"
            ) from None
    return list(names)


def _read_layer(data: bytes, request: Request, encoding: str | None, fid: str = "") -> Table:
    """The named layer; else the one named after its role, or the one with the best headings.

    ``fid`` is the heading of the features' numbers, where the format has none for them.
    """
    pyogrio = gis("pyogrio")
    with parsing("a GIS file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on types and styles
        layers = [name for name, _ in pyogrio.list_layers(data)]

        def known(layer: str) -> tuple[int, int]:
            fields = pyogrio.read_info(data, layer=layer, encoding=encoding)["fields"]
            return request.recognise(list(map(clean, fields))), 1

        layer = choose_part(layers, layers, known, "layer", request)
        info = pyogrio.read_info(data, layer=layer, encoding=encoding)
        check_count(info["features"] * len(info["fields"]), MAX_TABLE_CELLS, "cells")
        meta, numbers, shapes, columns = pyogrio.raw.read(
            data,
            layer=layer,
            encoding=encoding,
            read_geometry=request.with_geometry,
            return_fids=True,
            datetime_as_string=True,
        )
    headings, rows = list(map(clean, meta["fields"])), range(1, len(numbers) + 1)
    check_filled(headings, len(rows))
    key = clean(info["fid_column"]) or ("" if request.role == "distances" else fid)
    if key and folded(key) not in map(folded, headings):
        headings, columns = [*headings, key], [*columns, numbers]
    source = request.source + (f", layer {shown(layer)}" if len(layers) > 1 else "")
    crs = request.key("crs") or meta["crs"]
    geometry = None if shapes is None else from_binary(shapes, rows, crs)
    return Table(source, headings, list(columns), rows, True, geometry)
