"""A table whose cells are not yet interpreted, and that can say where each one came from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.cells import UNCALCULATED, Column, clean, factorised, folded
from unfairloc.tables.geometry import Geometry
from unfairloc.values.arrays import Array
from unfairloc.values.wording import listed, shown, suggestion

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui"}
_NO = {"", "0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "nein", "faux", "non"}
_NUMBER = re.compile(r"[+-]?\d[\d.,]*")
_YEAR = re.compile(r"(19|20)\d\d")
_ROUNDED = re.compile(r"\d[.,]?\d{0,5}E\+\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Headings and columns. ``rows`` numbers the rows as the user sees them."""

    source: str
    headings: list[str]
    columns: Sequence[Column]
    rows: Sequence[int] | Array
    point_is_decimal: bool  # whether 1.234 is near 1 where nothing in the table says otherwise
    geometry: Geometry | None = None
    typed_by_hand: bool = False  # whether units and notes may stand among the rows
    uneven: Mapping[int, str] = field(default_factory=dict)  # by row number, what is wrong
    heading_length: int | None = None  # where the format cuts headings short
    labels: Sequence[object] = ()  # of the rows, in the index of a frame

    @cached_property
    def _folded(self) -> list[str]:
        return [folded(heading) for heading in self.headings]

    def find(self, heading: str) -> int | None:
        """The column with that heading, whatever its case and spacing."""
        heading = clean(heading)
        keys = {folded(heading), folded(heading[: self.heading_length])}
        found = [at for at, known in enumerate(self._folded) if known in keys]
        if len(found) > 1:
            exact = [at for at in found if self.headings[at] == heading]
            if len(exact) != 1:
                raise InputError(
                    f"{self.source}: columns {found[0] + 1} and {found[1] + 1} are both called "
                    f"{shown(heading)}"
                )
            found = exact
        return found[0] if found else None

    def column(self, heading: str, advice: str) -> int:
        """The same for a column that must be there."""
        found = self.find(heading)
        if found is None:
            self.check_header()
            known = [name for name in self.headings if name]
            raise InputError(
                f"{self.source}: no column {shown(heading)} among {listed(known, 15)} ({advice})"
                f"{suggestion(heading, known)}"
            )
        return found

    def check_header(self) -> None:
        """Refuses a table whose first row has a number wherever the second has one."""
        if not (self.typed_by_hand and len(self.rows)):
            return
        pairs = zip(self.headings, self.row(0), strict=True)
        above = [heading for heading, text in pairs if heading and _NUMBER.fullmatch(text)]
        if all(map(_NUMBER.fullmatch, above)) and not all(map(_YEAR.fullmatch, above)):
            raise InputError(
                f"{self.source}: has no header: it begins with the values {listed(self.headings)}; "
                f"add a first row that names each column"
            )

    def cell(self, row: int, column: int) -> Any:
        """One cell. This is slow, so it is for messages and samples."""
        return self.columns[column][row]

    def row(self, row: int) -> list[str]:
        """One row as text. It is as slow as ``cell``."""
        return [clean(column[row]) for column in self.columns]

    def part(self, start: int, stop: int) -> "Table":
        """A run of the rows."""
        columns = [column[start:stop] for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[start:stop])

    def place(self, row: int) -> str:
        """The file and row, with which a message begins."""
        return f"{self.source}, row {self.rows[row]}"

    def quoted(self, row: int, column: int) -> str:
        """The file, row, column and value, with which a message about a cell begins."""
        heading, text = self.headings[column], clean(self.cell(row, column))
        value = shown(text) if text else "an empty cell"
        return f"{self.place(row)}, column {shown(heading or column + 1)}: {value}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        """An error about one cell."""
        if clean(self.cell(row, column)) == UNCALCULATED:
            cause = (
                "is a formula that was never calculated; open the workbook in a spreadsheet, "
                "recalculate it and save it"
            )
        return InputError(f"{self.quoted(row, column)} {cause}")

    def refuse(self, bad: Array, column: int, cause: str) -> None:
        """Raises for the first row in which ``bad`` is true, if there is one."""
        if bad.any():
            raise self.error(int(np.argmax(bad)), column, cause)

    def texts(self, columns: Sequence[int]) -> Iterable[Any]:
        """One column, or the cells of several with a space between."""
        if len(columns) == 1:
            return self.columns[columns[0]]
        return map(" ".join, zip(*(map(clean, self.columns[at]) for at in columns), strict=True))

    def names(self, columns: Sequence[int], advice: str = "") -> list[str]:
        """Distinct names, from one column or from several."""
        names = list(map(clean, self.texts(columns)))
        if all(names) and len({*names, UNCALCULATED}) > len(names):
            return names
        seen: dict[str, int] = {}
        none = ("", UNCALCULATED)
        row = next(at for at, n in enumerate(names) if n in none or seen.setdefault(n, at) < at)
        if names[row] in none:
            raise self.error(row, columns[0], "is not a name")
        cause = f"is also the name in row {self.rows[seen[names[row]]]}"
        if self.row(row) == self.row(seen[names[row]]):
            advice = ", which this row repeats: were rows pasted twice?"
        raise self.error(row, columns[0], cause + (lost_digits(names[row]) or advice))

    def flags(self, column: int) -> Array:
        """A column of yes and no. An empty cell is no."""
        words, codes = factorised(self.columns[column])
        yes, no = (np.array([w.casefold() in some for w in words], bool) for some in (_YES, _NO))
        self.refuse(~(yes | no)[codes], column, "is not one of yes, no, true, false, 1, 0")
        return np.asarray(yes[codes])


def lost_digits(name: str) -> str:
    """The end of a message about an identifier that a spreadsheet has rounded, or nothing."""
    hint = "; a spreadsheet has rounded away its digits, so export the column again as text"
    return hint if _ROUNDED.fullmatch(name) else ""
