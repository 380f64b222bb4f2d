"""Distances as a matrix with names along two sides, either way round."""

from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.reading.checks.rows import no_data
from unfairloc.reading.names import Names
from unfairloc.tables.cells import Column, clean, factorised
from unfairloc.tables.non_data_rows import without_non_data_rows
from unfairloc.tables.numerals import Kind, is_number, numbers
from unfairloc.tables.table import Table
from unfairloc.values.arrays import Floats
from unfairloc.values.limits import check_size
from unfairloc.values.wording import counted, listed, shown, warn, warn_of

NEGATIVE = "is negative; leave the cell empty, or write NULL or inf, where there is no route"


def heads_matrix(cells: list[str], customers: Names, sites: Names) -> bool:
    """Whether a row is mostly names of one kind, or all of them, the corner aside."""
    filled = sum(map(bool, cells[1:]))
    for across, down in ((customers, sites), (sites, customers)):
        if 4 * filled < len(across.names):
            continue
        found = across.count(cells[1:])
        if found == 1 < filled and down.position(cells[0]) >= 0:
            continue  # a row of a long table
        if 2 * found >= filled > 0 or found == len(across.names) > 1:
            return True
    return False


def read_matrix(
    table: Table, decimal: str | None, customers: Names, sites: Names, reach: float
) -> Any:
    """The customers x sites matrix. Where the names fit both ways, the sites run across.

    An empty cell is a pair that is left out, as in a long table, and makes the matrix sparse.
    """
    check_size(len(customers.names), len(sites.names), table.source)
    across, down = _directions(table, customers, sites)
    labels = _label_column(table, across, down)
    _check_row_names(table, labels, across, down)
    columns, other_columns = _distance_columns(table, labels, across)
    table = without_non_data_rows(table, columns)
    names = table.names([labels])
    rows = down.positions(names)
    known = rows >= 0
    other_rows = [name for name, at in zip(names, rows, strict=True) if at < 0]
    _check_complete(table, down, rows[known].tolist(), "row", other_rows)
    read = numbers(table, dict.fromkeys(columns, Kind(gaps=True)), decimal)
    cells = np.empty((len(columns), len(rows)))
    for at, column in enumerate(columns):
        table.refuse(read[column] < 0, column, NEGATIVE)
        cells[at] = _stated(table.columns[column], read.pop(column))

    def quoted(cell: int) -> str:
        return table.quoted(cell % len(rows), list(columns)[cell // len(rows)])

    warn_of(no_data(cells.ravel(), quoted, reach, "cell"))
    matrix = np.empty((len(across.names), len(down.names)))
    matrix[np.ix_(np.array([*columns.values()]), rows[known])] = cells[:, known]
    for line, side, others in (("column", across, other_columns), ("row", down, other_rows)):
        if others:
            warn(
                f"{table.source}: skipped {counted(len(others), line)} ({listed(others, 3)}) that "
                f"the table of {side.noun}s does not have"
            )
    return _without_gaps(matrix.T if across is sites else matrix)


def _stated(cells: Column, values: Floats) -> Floats:
    """The values, with infinity where a word says that there is no route, and NaN where empty."""
    if np.isnan(values).any():
        words, codes = factorised(cells)
        return np.where(np.isnan(values) & np.array(list(map(bool, words)))[codes], np.inf, values)
    return values


def _without_gaps(matrix: Floats) -> Any:
    if (filled := ~np.isnan(matrix)).all():
        return matrix
    from scipy.sparse import coo_array

    return coo_array((matrix[filled], np.nonzero(filled)), matrix.shape)


def _check_row_names(table: Table, labels: int, across: Names, down: Names) -> None:
    """Refuses a matrix whose first column holds distances, like all the others."""
    names = down.count(map(clean, table.columns[labels]))
    if across.position(table.headings[labels]) >= 0 and 2 * names < len(down.names):
        raise InputError(
            f"{table.source}: the rows of the matrix have no names; add a first column with those "
            f"of the {down.noun}s"
        )


def _directions(table: Table, customers: Names, sites: Names) -> tuple[Names, Names]:
    """What runs across, and what down."""

    def misfit(sides: tuple[Names, Names]) -> tuple[bool, int, int]:
        across, down = sides
        lacking = len(across.names) - (found := across.count(table.headings[1:]))
        if lacking or down.count(map(clean, table.columns[_label_column(table, *sides)])) < len(
            down.names
        ):
            return True, -found, lacking
        return False, 0, 0

    return min((sites, customers), (customers, sites), key=misfit)


def _label_column(table: Table, across: Names, down: Names) -> int:
    """Of the first column and those that no name heads, the one with the most names in it."""
    free = [at for at, text in enumerate(table.headings) if not at or across.position(text) < 0]

    def merit(column: int) -> tuple[int, bool]:
        return down.count(map(clean, table.columns[column])), not _counts(table, column)

    return max(free if len(free) <= 20 else [*free[:10], *free[-10:]], key=merit)


def _counts(table: Table, column: int) -> bool:
    """Whether the column is only row numbers, from 0 or from 1."""
    cells = table.columns[column]
    return any(all(clean(c) == str(row) for row, c in enumerate(cells, first)) for first in (0, 1))


def _distance_columns(table: Table, labels: int, across: Names) -> tuple[dict[int, int], list[str]]:
    """For each column of distances the position of its name, and the headings of other numbers."""
    columns, others = {}, []
    for column, heading in enumerate(table.headings):
        if column == labels or (not heading and _counts(table, column)):
            continue
        if (position := across.position(heading)) >= 0:
            columns[column] = position
        elif is_number(table.cell(0, column)):
            others.append(heading)
    _check_complete(table, across, list(columns.values()), "column", others)
    return columns, others


def _check_complete(
    table: Table, side: Names, found: list[int], line: str, others: list[str]
) -> None:
    counts = np.bincount(np.array(found, int), minlength=len(side.names))
    if (counts > 1).any():
        raise InputError(f"{table.source}: {shown(side.names[np.argmax(counts)])} appears twice")
    if missing := [side.names[at] for at in np.flatnonzero(counts == 0)]:
        instead = f", but has one for {listed(others, 3)}" if others else ""
        raise InputError(
            f"{table.source}: the matrix has no {line} for the {side.noun} "
            f"{listed(missing)}{instead}"
        )
