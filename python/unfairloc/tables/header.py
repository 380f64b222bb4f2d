"""Finding a table in a file: its sheet or layer, and its header below any title."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from unfairloc.errors import InputError
from unfairloc.tables.cells import clean, folded
from unfairloc.tables.table import GLOBE, PLANE
from unfairloc.values.limits import MAX_TABLE_COLUMNS, check_count
from unfairloc.values.wording import listed, shown, warn

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells
Merit = tuple[int, int]  # how many headings are known, and how many there are
Recognise = Callable[[list[str]], int]  # how many of a row's cells are headings that we look for

SEARCHED_ROWS = 50
_CUT_OFF = re.compile(
    r"\b(rows?|results?|records?|data|export|output|download|list|table|file)\b.{0,30}"
    r"\b(truncated|cut off|incomplete|exceed(s|ed)|limited to \d)|^\W*truncated\b|"
    r"\b(showing|only|first)\b.{0,20}\d (of [\d,. ]+)?(rows|results|records)\b|"
    r"\b(row|export) limit",
    re.IGNORECASE,
)
_ALL_SHOWN = re.compile(r"\b(\d[\d,.]*) of \1\b")


@dataclass(frozen=True)
class Request:
    """The table that a reader is asked for."""

    source: str  # what messages call the file
    role: str
    keys: Mapping[str, Any]
    recognise: Recognise

    def key(self, key: str) -> str | None:
        """The value of a key that takes only text, if it is given."""
        value = self.keys.get(key)
        if value is not None and not isinstance(value, str):
            raise InputError(f"[{self.role}] {key}: expected text in quotes, got {shown(value)}")
        return value

    def headings(self, key: str) -> list[str]:
        """The value of a key that takes a heading or a list of them; empty if it is not given."""
        value = self.keys.get(key)
        if isinstance(value, list | tuple) and value and all(isinstance(v, str) for v in value):
            return list(value)
        return [] if value is None else [self.key(key) or ""]

    @property
    def with_geometry(self) -> bool:
        """Whether a file's own shapes are wanted: columns that the keys name come first."""
        named = (*PLANE, *GLOBE, "geometry")
        return self.role != "distances" and self.keys.keys().isdisjoint(named)


def headings_among(wanted: Iterable[str]) -> Recognise:
    """Counts the wanted headings in a row."""
    keys = {folded(clean(heading)) for heading in wanted}
    return lambda cells: len(keys.intersection(folded(cell[:1000]) for cell in cells))


def find_header(rows: Iterable[Row], recognise: Recognise) -> tuple[Merit, int, list[str]]:
    """The merit, number and headings of the first row that is best known, and then widest."""
    best: tuple[Merit, int, list[str]] = ((0, 0), 0, [])
    for number, cells in islice(rows, SEARCHED_ROWS):
        check_count(len(cells), MAX_TABLE_COLUMNS, "columns", f"row {number}")
        headings = [clean(cell) for cell in cells]
        while headings and not headings[-1]:
            headings.pop()
        merit = recognise(headings), len(headings)
        if merit > best[0]:
            best = merit, number, headings
    return best


def choose_part(
    names: list[str], visible: list[str], merit: Callable[[str], Merit], key: str, request: Request
) -> str:
    """The sheet or layer that ``key`` names; else the role's, or the one with the best header."""
    given = request.key(key)
    named = [name for name in names if folded(clean(name)) == folded(clean(given or request.role))]
    if given and not named:
        raise InputError(f"no {key} {shown(given)} among {listed(names)}")
    merits = {name: merit(name) for name in named or visible}
    most = max((known for known, _ in merits.values()), default=0)
    best = [name for name, (known, width) in merits.items() if known == most and width]
    if not best:
        raise InputError("has no rows")
    if len(best) > 1:
        raise InputError(
            f"the {request.role} may be on any of the {key}s {listed(best)}; say which with the "
            f"table's key {shown(key)}"
        )
    return best[0]


def question_cut_off(source: str, remarks: Iterable[Sequence[Any]]) -> None:
    """Warns if one of these rows, from above or below the data, says that it is not all."""
    for cells in remarks:
        text = " ".join(filter(None, map(clean, cells[:50])))[:1000]
        if _CUT_OFF.search(text) and not _ALL_SHOWN.search(text):
            warn(f"{source}: may be incomplete, for it says {shown(text)}; export all of its rows")


def check_filled(headings: list[str], rows: int) -> None:
    """Refuses a table with nothing in it, as a failed export leaves."""
    if not rows:
        raise InputError("has no rows below its header" if headings else "has no rows")
