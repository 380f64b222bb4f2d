"""A table from a file of any kind, or from a frame."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from unfairloc.disk.packed import ZIP, unpacked
from unfairloc.errors import InputError
from unfairloc.tables.columnar import read_feather, read_parquet
from unfairloc.tables.delimited import read_delimited
from unfairloc.tables.frames import read_frame
from unfairloc.tables.geojson import read_geojson
from unfairloc.tables.header import Recognise, Request
from unfairloc.tables.kml import read_kml
from unfairloc.tables.layers import read_database, read_flatgeobuf, read_shapefile
from unfairloc.tables.numerals import MARKS
from unfairloc.tables.table import Table
from unfairloc.tables.workbook import read_workbook
from unfairloc.values.limits import MAX_TEXT_BYTES
from unfairloc.values.paths import as_path, reading
from unfairloc.values.wording import shown

FILE_KEYS = ("sheet", "layer", "member", "encoding", "decimal", "hidden_rows")
_CHOICES = {"decimal": MARKS, "hidden_rows": ("skip", "read")}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_BINARY: dict[bytes, Callable[[Path, Request], Table]] = {
    ZIP: read_workbook,
    rb"PAR1\x15": read_parquet,
    rb"ARROW1\0": read_feather,
    rb"SQLite format 3\0": read_database,
    rb"\0\0\x27\x0a": read_shapefile,
    rb"fgb\x03fgb.{0,4}\0": read_flatgeobuf,
}
_JSON = re.compile(r'[\s\x1e]*(\{\s*"|\[\s*\{\s*"|\[\s*\[)')
_XML = re.compile(r"\s*(<[?!]|<[\w:]+(\s+[\w:]+\s*=|>\s*<))")


def load_table(source: object, role: str, keys: Mapping[str, Any], recognise: Recognise) -> Table:
    """The table of the sites, customers or distances. A file's content tells its kind."""
    path = as_path(source) if isinstance(source, str | os.PathLike) else None
    request = Request(str(path or role), role, keys, recognise)
    for key in (*FILE_KEYS, "crs", "geometry"):
        value, choices = request.key(key), _CHOICES.get(key)
        if choices and value not in (None, *choices):
            raise InputError(
                f'[{role}] {key}: expected "{choices[0]}" or "{choices[1]}", got {shown(value)}'
            )
    with reading(request.source):
        if path is None:
            return read_frame(source, request)
        with unpacked(path, request.key("member"), MAX_TEXT_BYTES) as file:
            return _reader(file)(file, request)


def _reader(path: Path) -> Callable[[Path, Request], Table]:
    with path.open("rb") as file:
        start = file.read(1000)
    suffix = path.suffix.lower()
    if start.startswith(_OLD_EXCEL) or suffix in (".ods", ".numbers", ".xlsb"):
        raise InputError("save this workbook as .xlsx, without a password, or as CSV")
    for signature, read in _BINARY.items():
        if re.match(signature, start, re.DOTALL):
            return read
    if suffix == ".dbf" and start[0] == 3 and b"\0" in start[:16]:
        return read_shapefile
    text = start.replace(b"\0", b"").decode("ascii", "ignore")  # whichever Unicode it is in
    return read_geojson if _JSON.match(text) else read_kml if _XML.match(text) else read_delimited
