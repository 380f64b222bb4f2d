"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from unfairloc.disk.source import open_archive, parsing
from unfairloc.tables.cells import UNCALCULATED, Formatted, clean
from unfairloc.tables.header import (
    Merit,
    Request,
    Row,
    check_filled,
    choose_part,
    find_header,
    question_cut_off,
)
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_XLSX_BYTES, MAX_XLSX_CELLS, check_count
from unfairloc.values.wording import counted, listed, shown, warn

_MAX_ROWS = 1 << 20  # Excel's own limit
_MAX_PACKING = 100  # sheets shrink about tenfold
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^<>]*\bhidden=["'][1t])[^<>]*?\br=["'](\d{1,7})""")
_FORMULA = re.compile(  # a cell's attributes, and the value that was saved with its formula
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})""")
_STALE = re.compile(rb"""fullCalcOnLoad=["'][1t]""")
_ESCAPED_SPACE = re.compile("_x000[9AD]_", re.IGNORECASE)  # how a workbook stores a line break


def read_workbook(path: Path, request: Request) -> Table:
    """The named sheet; else the one named after its role, or the one with the best header."""
    from openpyxl.reader.excel import ExcelReader

    with parsing("an xlsx workbook"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        _check_packing(path)
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        reader.read()
        page = _choose(reader.wb.worksheets, request)
        _, start, headings = find_header(_rows(page), request.recognise)
        # A read-only sheet tells neither its hidden rows nor its formulas, so its XML is searched.
        parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
        sheet, book = map(
            reader.archive.read, (parts[page.title], reader.parser.workbook_part_name)
        )
        hidden = set(map(int, _HIDDEN_ROW.findall(sheet)))
        rows = list(_rows(page, _uncalculated(sheet, bool(_STALE.search(book)))))
    source = f"{request.source}, sheet {shown(page.title)}"
    question_cut_off(source, (cells for number, cells in rows if number < start))
    rows = _wanted(
        [row for row in rows if row[0] > start], hidden, source, request.key("hidden_rows")
    )
    check_filled(headings, len(rows))
    check_count(len(rows) * len(headings), MAX_XLSX_CELLS, "cells for a workbook")
    columns = [
        [cells[at] if at < len(cells) else None for _, cells in rows] for at in range(len(headings))
    ]
    return Table(source, headings, columns, [row[0] for row in rows], False, typed_by_hand=True)


def _wanted(rows: list[Row], hidden: set[int], source: str, choice: str | None) -> list[Row]:
    unseen = [number for number, _ in rows if number in hidden]
    if unseen and choice is None:
        warn(
            f"{source}: read {counted(len(unseen), 'hidden row')} ({listed(unseen, 5)}), such as a "
            f'filter leaves; set hidden_rows = "skip" or "read" for this table'
        )
    return [row for row in rows if row[0] not in hidden] if choice == "skip" else rows


def _uncalculated(sheet: bytes, stale: bool) -> dict[int, list[int]]:
    """By row, the columns of formulas that have no value, or the 0 that stands in for one.

    ``stale`` says that the workbook's writer left its formulas to the next program that opens it.
    """
    from openpyxl.utils import column_index_from_string

    formulas = []
    for attributes, value in _FORMULA.findall(sheet):
        if (address := _ADDRESS.search(attributes)) and (
            value or stale or b"str" not in attributes
        ):
            formulas.append((int(address[2]), address[1].decode(), value))
    calculated = {column for _, column, value in formulas if value not in (b"", b"0")}
    result: dict[int, list[int]] = {}
    for row, column, value in formulas:
        if not value or (stale and column not in calculated):
            result.setdefault(row, []).append(column_index_from_string(column) - 1)
    return result


def _check_packing(path: Path) -> None:
    with open_archive(path, MAX_XLSX_BYTES) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limit = max(MAX_XLSX_BYTES // _MAX_PACKING, _MAX_PACKING * path.stat().st_size)
    check_count(unpacked, limit, "bytes when unpacked, for a workbook of this size")


def _choose(sheets: list[Any], request: Request) -> Any:
    pages = {page.title: page for page in sheets}
    visible = [title for title, page in pages.items() if page.sheet_state == "visible"]

    def merit(title: str) -> Merit:
        return find_header(_rows(pages[title]), request.recognise)[0]

    return pages[choose_part(list(pages), visible, merit, "sheet", request)]


def _rows(page: Any, uncalculated: dict[int, list[int]] | None = None) -> Iterator[Row]:
    page.reset_dimensions()  # the size that a sheet states is often wrong
    total = 0
    for number, row in enumerate(page.iter_rows(), 1):
        total += len(row)
        check_count(number, _MAX_ROWS, "rows")
        check_count(total, MAX_XLSX_CELLS, "cells for a workbook")
        cells = [_value(cell) for cell in row]
        for column in (uncalculated or {}).get(number, ()):
            cells[column] = UNCALCULATED
        if any(map(clean, cells)):
            yield number, cells


def _value(cell: Any) -> object:
    """The cell's value. Zeros that its format adds are kept, since they may be part of a name."""
    value = cell.value
    if isinstance(value, str):
        return _ESCAPED_SPACE.sub(" ", value)
    if type(value) in (int, float) and re.fullmatch(r"0{1,30}(\.0{1,30})?", cell.number_format):
        decimals = len(cell.number_format.partition(".")[2])
        text = f"{value:0{len(cell.number_format)}.{decimals}f}"
        if float(text) == value:
            value = Formatted(value)
            value.text = text
    return value
