"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from unfairloc.disk.source import open_archive, parsing
from unfairloc.errors import InputError
from unfairloc.tables.header import Recognise, Row, check_filled, find_header
from unfairloc.tables.table import Formatted, Table, clean, folded
from unfairloc.values.limits import MAX_XLSX_BYTES, MAX_XLSX_CELLS, check_count
from unfairloc.values.wording import listed, shown

_MAX_ROWS = 1 << 20  # Excel's own limit
_MAX_PACKING = 100  # sheets shrink about tenfold


def read_workbook(path: Path, recognise: Recognise, sheet: str | None, role: str) -> Table:
    """The named sheet; else the one named after its role, or the one with the best header."""
    from openpyxl import load_workbook

    with parsing("an xlsx workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        _check_packing(path)
        with (
            path.open("rb") as file,
            closing(load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book,
        ):
            page = _choose(book.worksheets, recognise, sheet, role)
            _, start, headings = find_header(_rows(page), recognise)
            rows = [row for row in _rows(page) if row[0] > start]
    check_filled(headings, len(rows))
    check_count(len(rows) * len(headings), MAX_XLSX_CELLS, "cells for a workbook")
    columns = [
        [cells[at] if at < len(cells) else None for _, cells in rows] for at in range(len(headings))
    ]
    source = f"{path}, sheet {shown(page.title)}"
    return Table(source, headings, columns, [row[0] for row in rows], point_is_decimal=False)


def _check_packing(path: Path) -> None:
    with open_archive(path, MAX_XLSX_BYTES) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limit = max(MAX_XLSX_BYTES // _MAX_PACKING, _MAX_PACKING * path.stat().st_size)
    check_count(unpacked, limit, "bytes when unpacked, for a workbook of this size")


def _choose(pages: list[Any], recognise: Recognise, sheet: str | None, role: str) -> Any:
    named = [page for page in pages if folded(clean(page.title)) == folded(clean(sheet or role))]
    if sheet and not named:
        raise InputError(f"no sheet {shown(sheet)} among {listed([page.title for page in pages])}")
    pages = named or [page for page in pages if page.sheet_state == "visible"]
    headers = [(find_header(_rows(page), recognise)[0], page) for page in pages]
    known = max((merit[0] for merit, _ in headers), default=0)
    best = [page for merit, page in headers if merit[0] == known and merit[1]]
    if not best:
        raise InputError("has no rows")
    if len(best) > 1:
        raise InputError(
            f"the {role} may be on any of the sheets {listed([page.title for page in best])}; "
            f"say which with the table's key 'sheet'"
        )
    return best[0]


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # the size that a sheet states is often wrong
    total = 0
    for number, row in enumerate(page.iter_rows(), 1):
        total += len(row)
        check_count(number, _MAX_ROWS, "rows")
        check_count(total, MAX_XLSX_CELLS, "cells for a workbook")
        cells = [_value(cell) for cell in row]
        if any(map(clean, cells)):
            yield number, cells


def _value(cell: Any) -> object:
    """The cell's value. Zeros that its format adds are kept, since they may be part of a name."""
    value = cell.value
    if type(value) in (int, float) and re.fullmatch(r"0{1,30}(\.0{1,30})?", cell.number_format):
        decimals = len(cell.number_format.partition(".")[2])
        text = f"{value:0{len(cell.number_format)}.{decimals}f}"
        if float(text) == value:
            value = Formatted(value)
            value.text = text
    return value
