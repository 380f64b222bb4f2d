"""Finding the header among the first rows of a file, below any title."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

from unfairloc.errors import InputError
from unfairloc.tables.table import clean, folded
from unfairloc.values.limits import MAX_TABLE_COLUMNS, check_count

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells
Recognise = Callable[[list[str]], int]  # how many of a row's cells are headings that we look for

SEARCHED_ROWS = 50


def headings_among(wanted: Iterable[str]) -> Recognise:
    """Counts the wanted headings in a row."""
    keys = {folded(clean(heading)) for heading in wanted}
    return lambda cells: len(keys.intersection(map(folded, cells)))


def find_header(
    rows: Iterable[Row], recognise: Recognise
) -> tuple[tuple[int, int], int, list[str]]:
    """The merit, number and headings of the first row that is best known, and then widest."""
    best: tuple[tuple[int, int], int, list[str]] = ((0, 0), 0, [])
    for number, cells in islice(rows, SEARCHED_ROWS):
        check_count(len(cells), MAX_TABLE_COLUMNS, "columns", f"row {number}")
        headings = [clean(cell) for cell in cells]
        while headings and not headings[-1]:
            headings.pop()
        merit = recognise(headings), len(headings)
        if merit > best[0]:
            best = merit, number, headings
    return best


def check_filled(headings: list[str], rows: int) -> None:
    """Refuses a table with nothing in it, as a failed export leaves."""
    if not rows:
        raise InputError("has no rows below its header" if headings else "has no rows")
