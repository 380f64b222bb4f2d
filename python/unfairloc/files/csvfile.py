"""A ``Table`` as a CSV file that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.results.table import Cell, Table, save_csv
from unfairloc.values.paths import PathLike

# Where a spreadsheet would see a formula begin: it may split cells at ";", tabs and line ends too.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


@save_csv.implement
def write_csv(table: Table, path: PathLike, inputs: Sequence[Path]) -> None:
    """Saves the table as UTF-8. Text that starts like a formula gets a leading apostrophe."""
    check_writable(path, inputs)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_defused, table))
    writer.writerows(map(_defused, row) for row in zip(*table.values(), strict=True))
    text = buffer.getvalue()
    with atomic_write(path) as file:  # Excel reads UTF-8 only after a byte-order mark
        file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _defused(cell: Cell) -> Cell:
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
