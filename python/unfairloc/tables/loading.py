"""A table from a file of any kind, or from a frame."""

import os
from collections.abc import Mapping
from typing import Any

from unfairloc.disk.paths import as_path
from unfairloc.disk.source import check_file, reading
from unfairloc.errors import InputError
from unfairloc.tables.delimited import read_delimited
from unfairloc.tables.frames import read_frame
from unfairloc.tables.header import Recognise
from unfairloc.tables.numerals import MARKS
from unfairloc.tables.table import GLOBE, PLANE, Table
from unfairloc.tables.workbook import read_workbook
from unfairloc.values.limits import MAX_TEXT_BYTES
from unfairloc.values.wording import shown

FILE_KEYS = ("sheet", "encoding", "decimal")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load_table(source: object, role: str, keys: Mapping[str, Any], recognise: Recognise) -> Table:
    """The table of the sites, customers or distances. A file's content tells its kind."""
    sheet, encoding, decimal = (text_key(keys, key, role) for key in FILE_KEYS)
    if decimal not in (None, *MARKS):
        raise InputError(f'[{role}] decimal: expected "." or ",", got {shown(decimal)}')
    if not isinstance(source, str | os.PathLike):
        with reading(role):
            with_geometry = role != "distances" and keys.keys().isdisjoint((*PLANE, *GLOBE))
            return read_frame(source, role, with_geometry)
    path = as_path(source)
    with reading(path):
        check_file(path, MAX_TEXT_BYTES)
        with path.open("rb") as file:
            start = file.read(4)
        if start == _OLD_EXCEL or path.suffix.lower() in (".ods", ".numbers", ".xlsb"):
            raise InputError("save this workbook as .xlsx, without a password, or as CSV")
        if start == _ZIP:
            return read_workbook(path, recognise, sheet, role)
        return read_delimited(path, recognise, encoding)


def text_key(keys: Mapping[str, Any], key: str, role: str) -> str | None:
    """The value of a key that takes only text, if it is given."""
    value = keys.get(key)
    if value is not None and not isinstance(value, str):
        raise InputError(f"[{role}] {key}: expected text in quotes, got {shown(value)}")
    return value
