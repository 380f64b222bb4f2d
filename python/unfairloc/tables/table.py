"""A table whose cells are not yet interpreted, and that can say where each one came from."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.wording import listed, plain, shown, suggestion

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
_YES = {"1", "1.0", "1,0", "true", "yes", "y", "x", "wahr", "ja", "vrai", "oui"}
_NO = {"", "0", "0.0", "0,0", "false", "no", "n", "falsch", "nein", "faux", "non"}


class Formatted(float):
    """A workbook's number that shows as other text, such as a postal code with a leading 0."""

    text: str


def clean(cell: object) -> str:
    """A cell as text, with one form of each accent and space. A missing value is empty."""
    if isinstance(cell, Formatted):
        return cell.text
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    return "" if cell is None else plain(str(cell))


def folded(heading: str) -> str:
    """What is compared when a column is looked up: "Leader cost " is ``leader_cost``."""
    text = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"[\s_.:-]", "", text) or text


@dataclass(frozen=True)
class Geometry:
    """A GeoPandas frame's points."""

    points: Floats
    projection: object  # None for longitude, latitude


@dataclass(frozen=True)
class Table:
    """Headings and columns. ``rows`` numbers the rows as the user sees them."""

    source: str
    headings: list[str]
    columns: Sequence[Collection[Any]]
    rows: Sequence[int] | Array
    point_is_decimal: bool  # whether 1.234 is near 1 where nothing in the table says otherwise
    geometry: Geometry | None = None

    @cached_property
    def _folded(self) -> list[str]:
        return [folded(heading) for heading in self.headings]

    def find(self, heading: str) -> int | None:
        """The column with that heading, whatever its case and spacing."""
        heading = clean(heading)
        key = folded(heading)
        found = [at for at, known in enumerate(self._folded) if known == key]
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
            known = [name for name in self.headings if name]
            raise InputError(
                f"{self.source}: no column {shown(heading)} among {listed(known, 15)} ({advice})"
                f"{suggestion(heading, known)}"
            )
        return found

    def cell(self, row: int, column: int) -> Any:
        """One cell. This walks the column, so it is for messages."""
        return next(islice(self.columns[column], row, None))

    def error(self, row: int, column: int, cause: str) -> InputError:
        """An error that names the file, row, column and value."""
        heading, text = self.headings[column], clean(self.cell(row, column))
        return InputError(
            f"{self.source}, row {self.rows[row]}, column {shown(heading or column + 1)}: "
            f"{shown(text) if text else 'an empty cell'} {cause}"
        )

    def refuse(self, bad: Array, column: int, cause: str) -> None:
        """Raises for the first row in which ``bad`` is true, if there is one."""
        if bad.any():
            raise self.error(int(np.argmax(bad)), column, cause)

    def names(self, column: int) -> list[str]:
        """A column of distinct names."""
        seen: dict[str, int] = {}
        for row, name in enumerate(map(clean, self.columns[column])):
            if not name:
                raise self.error(row, column, "is not a name")
            if seen.setdefault(name, row) != row:
                raise self.error(row, column, f"is also the name in row {self.rows[seen[name]]}")
        return list(seen)

    def flags(self, column: int) -> list[bool]:
        """A column of yes and no. An empty cell is no."""
        words = [clean(cell).casefold() for cell in self.columns[column]]
        unknown = np.array([word not in _YES and word not in _NO for word in words])
        self.refuse(unknown, column, "is not one of yes, no, true, false, 1, 0")
        return [word in _YES for word in words]
