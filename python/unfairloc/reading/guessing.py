"""Which column of the sites or the customers holds what, by its heading and its cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.rules import STORES
from unfairloc.reading.checks.coordinates import look_like_degrees
from unfairloc.reading.headings import forms, rank
from unfairloc.reading.owners import holds_owners
from unfairloc.tables.cells import clean, folded, is_missing
from unfairloc.tables.numerals import Kind, is_number, numbers
from unfairloc.tables.table import GLOBE, PLANE, Table

_PARTS = r"(statefp|countyfp|tractce|blkgrpce|blockce)\d*$"  # of a US census identifier
# What makes a heading that of a part of the people, or of a ratio. A census year is no age.
_SUBGROUP = re.compile(
    r"pop[a-z]*[ _]?(?!(19|20)\d\d|[12][01]\b|100\b)\d|\d ?\+|%|"
    r"[(\[].*(male|men\b|over|under|age[ds]|\d ?(-|to) ?\d|dens|per\b|km)",
    re.IGNORECASE,
)
_SAMPLE = 50


def candidates(table: Table, role: str, key: str) -> list[int]:
    """The columns whose headings and cells suit the key, the likeliest first."""
    found = sorted(
        (place, form != folded(heading), column)
        for column, heading in enumerate(table.headings[:1000])
        for form in forms(heading)
        if (place := rank(role, key, form)) is not None
    )
    columns = dict.fromkeys(column for *_, column in found)
    return [column for column in columns if _suits(table, key, column)]


def _suits(table: Table, key: str, column: int) -> bool:
    if key == "name":
        return True
    if key == "demand" and _SUBGROUP.search(table.headings[column][:200]):
        return False
    if key == "owner":
        return holds_owners(table, column)
    if key in STORES:
        with suppress(InputError):
            return len(table.flags(column)) > 0
        return False
    cells = [cell for cell in table.columns[column][:_SAMPLE] if not is_missing(cell)]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def name_columns(table: Table, role: str) -> Iterator[tuple[int, ...]]:
    """The columns, or failing that the pairs of columns, that tell every row from the others."""
    headed = candidates(table, role, "name")
    middle = len(table.rows) // 2
    words = [
        column
        for column, heading in enumerate(table.headings[:40])
        if heading and not is_number(cell := table.cell(middle, column)) and len(clean(cell)) < 80
    ]
    columns = list(dict.fromkeys([*headed[:10], *words[:10]]))
    codes = [at for at, text in enumerate(table.headings) if re.match(_PARTS, folded(text))]
    for option in (*zip(columns), *combinations(columns[:6], 2), *([codes] if codes else [])):
        with suppress(InputError):
            table.names(option)
            yield tuple(option)


def point_columns(table: Table, role: str) -> dict[str, int]:
    """The two keys of the coordinates, with their columns. Degrees under x and y are found out."""
    for axes in (GLOBE, PLANE):
        found = [candidates(table, role, axis) for axis in axes]
        if all(found):
            columns = [some[0] for some in found]
            return dict(zip(GLOBE if _in_degrees(table, columns) else axes, columns, strict=True))
    return {}


def _in_degrees(table: Table, columns: list[int]) -> bool:
    kinds = dict.fromkeys(columns, Kind(gaps=True, degrees=180))
    try:
        points = np.column_stack(list(numbers(table, kinds, None).values()))
    except InputError:
        return False
    points = points[np.isfinite(points).all(axis=1)]
    return look_like_degrees(np.tile(points, (4, 1))) and np.abs(points[:, 1]).max() <= 90
