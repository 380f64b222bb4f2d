"""Distances as a matrix with names along two sides, either way round."""

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.joining.labels import Labels
from unfairloc.tables.numerals import is_number, numbers
from unfairloc.tables.table import Table, clean
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import listed, shown


def heads_matrix(cells: list[str], customers: Labels, sites: Labels) -> bool:
    """Whether a row is mostly names of one kind, the corner aside."""
    found = max(_known(cells[1:], side) for side in (customers, sites))
    return 2 * found >= sum(map(bool, cells[1:])) > 0


def read_matrix(table: Table, decimal: str | None, customers: Labels, sites: Labels) -> Floats:
    """The customers x sites matrix. Where the names fit both ways, the sites run across."""
    if not heads_matrix(table.headings, customers, sites):
        raise InputError(
            f"{table.source}: the headings {listed(table.headings)} are neither site, customer and "
            f"distance nor the names along a matrix; name the three columns of a long table with "
            f"those keys under [distances]"
        )
    across, down = sorted((sites, customers), key=lambda side: _misfit(table.headings, side))
    labels = _label_column(table, across, down)
    columns = _distance_columns(table, labels, across)
    table.names(labels)  # refuses a name that appears twice
    rows = down.locate(table, labels)
    _check_complete(table, down, set(rows.tolist()), "row")
    matrix = np.empty((len(across.names), len(down.names)))
    for column, values in numbers(table, columns, decimal).items():
        table.refuse(values < 0, column, "is negative")
        matrix[columns[column], rows] = values
    return matrix.T if across is sites else matrix


def _known(texts: list[str], side: Labels) -> int:
    return len({side.heading(text) for text in texts} - {None})


def _misfit(headings: list[str], side: Labels) -> tuple[int, int]:
    found = _known(headings[1:], side)
    return -found, len(side.names) - found


def _label_column(table: Table, across: Labels, down: Labels) -> int:
    """Of the first column and those that no name heads, the one with the most names in it."""
    free = [at for at, text in enumerate(table.headings) if not at or across.heading(text) is None]

    def merit(column: int) -> tuple[int, bool]:
        return _known(list(map(clean, table.columns[column])), down), not _counts(table, column)

    return max(free, key=merit)


def _counts(table: Table, column: int) -> bool:
    """Whether the column is only the row numbers that a data frame adds."""
    cells = enumerate(map(clean, table.columns[column]))
    return not table.headings[column] and all(cell == str(row) for row, cell in cells)


def _distance_columns(table: Table, labels: int, across: Labels) -> dict[int, int]:
    """For each column of distances, the position of its name. Columns of remarks are left out."""
    found: dict[int, int] = {}
    for column, heading in enumerate(table.headings):
        place = f"{table.source}, column {column + 1}: the heading {shown(heading)}"
        position = across.heading(heading)
        if column == labels or _counts(table, column):
            continue
        if position is None:
            if is_number(table.cell(0, column)):
                raise InputError(f"{place} {across.unknown(heading)}")
        elif found.setdefault(position, column) != column:
            raise InputError(f"{place} appears twice")
    _check_complete(table, across, set(found), "column")
    return {column: position for position, column in found.items()}


def _check_complete(table: Table, side: Labels, found: set[int], line: str) -> None:
    if missing := [name for at, name in enumerate(side.names) if at not in found]:
        raise InputError(
            f"{table.source}: the matrix has no {line} for the {side.noun} {listed(missing)}"
        )
