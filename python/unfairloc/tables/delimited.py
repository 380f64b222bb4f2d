"""CSV and TSV files."""

import csv
import io
from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count, islice
from pathlib import Path

from unfairloc.disk.text import read_utf8
from unfairloc.errors import InputError
from unfairloc.tables.header import SEARCHED_ROWS, Recognise, Row, check_filled, find_header
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, MAX_TEXT_BYTES, check_count
from unfairloc.values.wording import counted, shown

_SEPARATORS = ",;\t|"
_BATCH_ROWS = 256
_MAX_LINE = 10_000_000


class _Packed(Collection[str]):
    """A column held as a few long strings: a string for each cell takes ten times the memory."""

    def __init__(self) -> None:
        self._batches: list[str] = []
        self._count = 0

    def extend(self, cells: Sequence[str]) -> None:
        self._batches.append("\0".join(cells))
        self._count += len(cells)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(batch.split("\0") for batch in self._batches)

    def __len__(self) -> int:
        return self._count

    def __contains__(self, cell: object) -> bool:
        return any(cell == own for own in self)


def read_delimited(path: Path, recognise: Recognise, encoding: str | None) -> Table:
    """The table, split at whichever separator gives the best header."""
    data = read_utf8(path, MAX_TEXT_BYTES, encoding).replace(b"\0", b"")
    headers = {mark: find_header(_readable_rows(data, mark), recognise) for mark in _SEPARATORS}
    separator = max(headers, key=lambda mark: headers[mark][0])
    _, start, headings = headers[separator]
    below = (row for row in _rows(data, separator, start) if row[0] > start)
    rows = _even(below, headings, separator)
    columns, numbers = [_Packed() for _ in headings], array("i")
    while batch := list(islice(rows, _BATCH_ROWS if len(headings) < 10_000 else 16)):
        numbers.extend(number for number, _ in batch)
        check_count(len(numbers) * len(headings), MAX_TABLE_CELLS, "cells")
        for at, column in enumerate(columns):
            column.extend([cells[at] for _, cells in batch])
    check_filled(headings, len(numbers))
    return Table(str(path), headings, columns, numbers, point_is_decimal=separator == ",")


def _lines(data: bytes) -> Iterator[str]:
    file = io.BytesIO(data)
    while line := file.readline(_MAX_LINE):
        if len(line) == _MAX_LINE:
            raise InputError(f"has a line of more than {_MAX_LINE:,} bytes")
        yield line.decode()


def _rows(data: bytes, separator: str, titles: int) -> Iterator[Row]:
    """The rows that hold anything, numbered as a spreadsheet would show them.

    The first ``titles`` rows may be free text, which need not be valid CSV.
    """
    reader = csv.reader(_lines(data), delimiter=separator, skipinitialspace=True, strict=True)
    for number in count(1):
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if number <= titles:
                continue
            raise InputError(
                f"row {number}: a quotation mark is out of place or never closed ({error})"
            ) from None
        if "".join(cells).strip() and not (len(cells) == 1 and cells[0].startswith("```")):
            yield number, cells


def _readable_rows(data: bytes, separator: str) -> Iterator[Row]:
    with suppress(InputError):  # the wrong separator breaks quoted cells
        yield from _rows(data, separator, SEARCHED_ROWS)


def _even(rows: Iterator[Row], headings: list[str], separator: str) -> Iterator[Row]:
    """The rows, unless one has gained or lost a cell, which would shift the others unseen."""
    width, first = len(headings), None
    for number, cells in rows:
        first = first or (number, len(cells))
        if len(cells) < width or "".join(cells[width:]).strip():
            other = f"the header has {width}"
        elif len(cells) != first[1]:
            other = f"row {first[0]} has {first[1]}"
        else:
            yield number, cells
            continue
        raise InputError(
            f"row {number}: has {counted(len(cells), 'cell')}, but {other}: "
            f"{shown(separator.join(cells))} (a cell with {shown(separator)} in it needs quotes)"
        )
