"""A table from a file of any kind, or from a frame."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from unfairloc.disk.packed import ZIP, unpacked
from unfairloc.disk.paths import as_path
from unfairloc.disk.source import reading
from unfairloc.errors import InputError
from unfairloc.tables.columnar import read_feather, read_parquet
from unfairloc.tables.delimited import read_delimited
from unfairloc.tables.frames import read_frame
from unfairloc.tables.header import Recognise, Request
from unfairloc.tables.layers import read_geojson, read_layer
from unfairloc.tables.numerals import MARKS
from unfairloc.tables.table import Table
from unfairloc.tables.workbook import read_workbook
from unfairloc.values.limits import MAX_TEXT_BYTES
from unfairloc.values.wording import shown

FILE_KEYS = ("sheet", "layer", "member", "encoding", "decimal", "hidden_rows")
_CHOICES = {"decimal": MARKS, "hidden_rows": ("skip", "read")}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_READERS: dict[bytes, Callable[[Path, Request], Table]] = {
    ZIP: read_workbook,
    b"PAR1\x15": read_parquet,
    b"ARROW1\0": read_feather,
    b"SQLite format 3\0": read_layer,
    b"\0\0\x27\x0a": read_layer,  # a shapefile
    b"fgb\x03": read_layer,
}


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
        start = file.read(100)
    suffix = path.suffix.lower()
    if start.startswith(_OLD_EXCEL) or suffix in (".ods", ".numbers", ".xlsb"):
        raise InputError("save this workbook as .xlsx, without a password, or as CSV")
    if b"".join(start.removeprefix(b"\xef\xbb\xbf").split()).startswith((b'{"', b'[{"', b"[[")):
        return read_geojson
    if suffix == ".dbf" and start[0] == 3:
        return read_layer
    return next((read for mark, read in _READERS.items() if start.startswith(mark)), read_delimited)
