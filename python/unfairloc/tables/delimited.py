"""Text files: CSV, TSV, and columns with spaces between."""

import csv
import io
import threading
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice, takewhile
from operator import itemgetter
from pathlib import Path

from unfairloc.disk.text import as_utf8
from unfairloc.errors import InputError
from unfairloc.tables.cells import Packed
from unfairloc.tables.header import (
    SEARCHED_ROWS,
    Merit,
    Recognise,
    Request,
    check_filled,
    find_header,
    question_cut_off,
)
from unfairloc.tables.spaced import spaced_header, with_tabs
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, check_count
from unfairloc.values.wording import counted, shown

_SEPARATORS = ",;\t|"
_BATCH_ROWS = 512
_MAX_LINE = 50_000_000
_MAX_UNEVEN = 1000  # so many rows are no notes
_CELL_LIMIT = threading.Lock()

_Numbered = tuple[int, list[str]]


def read_delimited(path: Path, request: Request) -> Table:
    """The table, split at whichever separator gives the best header."""
    data = as_utf8(path.read_bytes(), request.source, request.key("encoding")).replace(b"\0", b"")
    _check_lines(data)
    with _long_cells():
        headers = {mark: _header(data, mark, request.recognise) for mark in _SEPARATORS}
        separator = max(headers, key=lambda mark: headers[mark][0])
        merit, start, headings = headers[separator]
        point_is_decimal = separator == ","
        if line := spaced_header(data, request.recognise, merit):
            data, separator, point_is_decimal = with_tabs(data, line), "\t", True
            _, start, headings = _header(data, separator, request.recognise)
        body = _Body(data, separator, start, headings, request.recognise)
        titles = takewhile(lambda row: row[0] < start, _first_rows(data, separator))
        question_cut_off(request.source, (cells for _, cells in titles))
    check_filled(headings, len(body.numbers))
    return Table(
        request.source,
        body.headings,
        body.columns,
        body.numbers,
        point_is_decimal,
        typed_by_hand=True,
        uneven=body.uneven,
    )


def _check_lines(data: bytes) -> None:
    start = 0
    while start + _MAX_LINE <= len(data):
        if (end := data.rfind(b"\n", start, start + _MAX_LINE)) < 0:
            number = data.count(b"\n", 0, start) + 1
            raise InputError(f"line {number}: is longer than the limit of {_MAX_LINE:,} bytes")
        start = end + 1


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lifts the csv module's limit on a cell, which the whole process shares."""
    with _CELL_LIMIT:
        before = csv.field_size_limit(_MAX_LINE)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _blocks_of_lines(data: bytes) -> Iterator[Iterator[str]]:
    file = io.BytesIO(data)
    while lines := file.readlines(1 << 16):
        yield map(bytes.decode, lines)


def _batches(
    data: bytes, separator: str, titles: int, size: int
) -> Iterator[tuple[int, list[list[str]]]]:
    """Runs of rows, each with the number that a spreadsheet would show for its first.

    The first ``titles`` rows may be free text, which need not be valid CSV.
    """
    lines = chain.from_iterable(_blocks_of_lines(data))
    reader, first = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(islice(reader, size))
        except csv.Error as error:
            batch.append([])
            if (number := first + len(batch) - 1) > titles:
                raise InputError(
                    f"row {number}: a quotation mark is out of place or never closed ({error})"
                ) from None
        if not batch:
            return
        yield first, batch
        first += len(batch)


def _filled(cells: list[str]) -> bool:
    return bool("".join(cells).strip()) and not (len(cells) == 1 and cells[0].startswith("```"))


def _first_rows(data: bytes, separator: str) -> Iterator[_Numbered]:
    with suppress(InputError):  # the wrong separator breaks quoted cells
        for number, (cells,) in _batches(data, separator, SEARCHED_ROWS, 1):
            if _filled(cells):
                yield number, cells


def _header(data: bytes, separator: str, recognise: Recognise) -> tuple[Merit, int, list[str]]:
    return find_header(_first_rows(data, separator), recognise)


class _Body:
    """The rows below the header.

    A row that has gained or lost a cell would shift the others unseen. It is noted in ``uneven``,
    and is an error unless it proves to be a note.
    """

    def __init__(
        self, data: bytes, separator: str, start: int, headings: list[str], recognise: Recognise
    ) -> None:
        self._separator = separator
        top = list(islice(_first_rows(data, separator), 2 * SEARCHED_ROWS))
        self._header = next((cells for number, cells in top if number == start), [])
        sample = [(number, cells) for number, cells in top if number > start]
        self.headings = (
            ["", *headings] if self._lacks_corner(sample, headings, recognise) else headings
        )
        usual = Counter(len(cells) for _, cells in sample if self._fits(cells)).most_common(1)
        self._length = usual[0][0] if usual else len(self.headings)
        self.columns, self.numbers = [Packed() for _ in self.headings], array("i")
        self.uneven: dict[int, str] = {}
        size = _BATCH_ROWS if len(headings) < 1000 else 16
        for first, batch in _batches(data, separator, start, size) if headings else ():
            if first > start and self._is_plain(batch):
                self.numbers.extend(range(first, first + len(batch)))
            else:
                batch = [self._even(*row) for row in enumerate(batch, first) if row[0] > start]
                batch = list(filter(None, batch))
            check_count(len(self.numbers) * len(self.headings), MAX_TABLE_CELLS, "cells")
            for column, cells in zip(self.columns, zip(*batch, strict=False), strict=False):
                column.extend(cells)

    def _lacks_corner(
        self, sample: list[_Numbered], headings: list[str], recognise: Recognise
    ) -> bool:
        """Whether each row begins with its number or name under no heading, as R writes it."""
        longer = [cells for _, cells in sample if len(cells) == len(headings) + 1]
        if (
            longer
            and len(longer) == len(sample)
            and recognise(["", *headings]) > recognise(headings)
        ):
            return True
        counts = (list(map(str, range(first, first + len(sample)))) for first in (0, 1))
        firsts = [cells[0] for cells in longer if cells[-1]]
        return self._separator != "," and len(sample) > 1 and firsts in counts

    def _fits(self, cells: list[str]) -> bool:
        width = len(self.headings)
        return len(cells) >= width and not "".join(cells[width:]).strip()

    def _is_plain(self, batch: list[list[str]]) -> bool:
        """Whether no row needs a look of its own. This is what makes a long table quick."""
        width = len(self.headings)
        return (
            set(map(len, batch)) == {self._length}
            and width > 1
            and all(map(str.strip, map(itemgetter(0), batch)))
            and not any(any(map(itemgetter(at), batch)) for at in range(width, self._length))
            and self._header not in batch
        )

    def _even(self, number: int, cells: list[str]) -> list[str]:
        """The row at the header's width; nothing for an empty row, or the header once more."""
        width = len(self.headings)
        if not _filled(cells) or (cells == self._header and not cells[-1][-1:].isdigit()):
            return []
        self.numbers.append(number)
        if not self._fits(cells) or len(cells) != self._length:
            other = f"the others have {self._length}" if self._fits(cells) else None
            self.uneven[number] = (
                f"row {number}: has {counted(len(cells), 'cell')}, but "
                f"{other or f'the header has {width}'}: {shown(self._separator.join(cells))} "
                f"(a cell with {shown(self._separator)} in it needs quotes)"
            )
            if len(self.uneven) > _MAX_UNEVEN:
                raise InputError(next(iter(self.uneven.values())))
        return [*cells[:width], *[""] * (width - len(cells))]
