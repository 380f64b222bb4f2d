"""The table of distances: a row for each pair, or a labelled matrix."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.inputs.arrays import Array, Floats
from unfairloc.inputs.wording import counted, listed, shown, suggestion, warn
from unfairloc.tabular.header import headings_among
from unfairloc.tabular.loading import load_table, text_key
from unfairloc.tabular.numerals import numbers
from unfairloc.tabular.table import Table, clean

LONG_KEYS = ("customer", "site", "distance")


class _Names:
    """The names of the sites or of the customers, and the position of each."""

    def __init__(self, noun: str, names: list[str]) -> None:
        self.noun, self.names = noun, names
        self.positions = {name: at for at, name in enumerate(names)}

    def unknown(self, name: str) -> str:
        hint = suggestion(name, self.names) or f", which has {listed(self.names, 3)}"
        return f"is not in the table of {self.noun}s{hint}"

    def locate(self, table: Table, column: int) -> Array:
        cells = table.columns[column]
        try:
            found = {cell: self.positions.get(clean(cell), -1) for cell in set(cells)}
            positions = np.fromiter((found.get(cell, -1) for cell in cells), np.int32, len(cells))
        except TypeError:  # a frame's cell that is a list, say
            positions = np.array([self.positions.get(clean(cell), -1) for cell in cells])
        if (positions < 0).any():
            row = int(np.argmax(positions < 0))
            raise table.error(row, column, self.unknown(clean(table.cell(row, column))))
        return positions


def read_distances(
    source: object, keys: Mapping[str, Any], customer_names: list[str], site_names: list[str]
) -> Floats:
    """A customers x sites matrix, infinite where a pair is out of reach."""
    customers, sites = _Names("customer", customer_names), _Names("site", site_names)
    headings = [text_key(keys, key, "distances") or key for key in LONG_KEYS]
    long_headings, labels = headings_among(headings), {*customer_names, *site_names}
    named = not keys.keys().isdisjoint(LONG_KEYS)

    def recognise(cells: list[str]) -> int:
        known = long_headings(cells)
        if named or known > 1:
            return 1 + known
        # Names head a matrix. A long table's row has a name or two, and a distance too.
        after_corner = [cell for cell in cells[1:] if cell]
        return int(3 * sum(cell in labels for cell in after_corner) > 2 * len(after_corner))

    table = load_table(source, "distances", keys, recognise)
    if named or long_headings(table.headings) > 1:
        columns = [
            table.column(heading, f"set {key} under [distances] to a column's heading")
            for key, heading in zip(LONG_KEYS, headings, strict=True)
        ]
        return _from_long(table, columns, keys.get("decimal"), customers, sites)
    return _from_matrix(table, keys.get("decimal"), customers, sites)


def _lengths(table: Table, columns: list[int], decimal: str | None) -> list[Floats]:
    parsed = numbers(table, columns, decimal)
    for column, values in parsed.items():
        table.refuse(values < 0, column, "is negative")
    return list(parsed.values())


def _from_long(
    table: Table, columns: list[int], decimal: str | None, customers: _Names, sites: _Names
) -> Floats:
    pairs = customers.locate(table, columns[0]), sites.locate(table, columns[1])
    [lengths] = _lengths(table, columns[2:], decimal)
    matrix = np.full((len(customers.names), len(sites.names)), np.nan)
    matrix[pairs] = lengths
    if (clashes := matrix[pairs] != lengths).any():
        row = int(np.argmax(clashes))
        same = (pairs[0] == pairs[0][row]) & (pairs[1] == pairs[1][row])
        other = table.rows[int(np.argmax(same & (lengths != lengths[row])))]
        raise table.error(row, columns[2], f"differs from the same pair's distance in row {other}")
    if (missing := np.isnan(matrix)).any():
        customer, site = divmod(int(np.argmax(missing)), len(sites.names))
        warn(
            f"{table.source}: no distance for {int(missing.sum()):,} of "
            f"{counted(matrix.size, 'pair')}, such as customer {shown(customers.names[customer])} "
            f"and site {shown(sites.names[site])}; they count as out of reach"
        )
        matrix[missing] = np.inf
    return matrix


def _matrix_columns(table: Table, known: set[str]) -> tuple[int, list[int]]:
    """The column of labels, and the columns of distances after it."""
    used = [at for at, cells in enumerate(table.columns) if any(map(clean, cells))]
    labels, *columns = used or [0]
    if not any(table.headings[at] in known for at in columns):
        raise InputError(
            f"{table.source}: the headings {listed(table.headings)} are neither site, customer and "
            f"distance nor the names along a matrix; name the three columns of a long table with "
            f"those keys under [distances]"
        )
    counting = list(map(clean, table.columns[labels])) == list(map(str, range(len(table.rows))))
    if counting and not table.headings[labels] and table.headings[columns[0]] not in known:
        labels = columns.pop(0)  # the first column is only a frame's row numbers
    return labels, columns


def _from_matrix(table: Table, decimal: str | None, customers: _Names, sites: _Names) -> Floats:
    labels, columns = _matrix_columns(table, {*customers.names, *sites.names})
    across, down = _orientation({table.headings[at] for at in columns}, customers, sites)
    order = _column_order(table, columns, across)
    table.names(labels)  # refuses a name that appears twice
    rows = down.locate(table, labels)
    _check_complete(table, down, rows.tolist(), "row")
    matrix = np.empty((len(across.names), len(down.names)))
    for position, values in zip(order, _lengths(table, columns, decimal), strict=True):
        matrix[position, rows] = values
    return matrix.T if across is sites else matrix


def _orientation(headings: set[str], customers: _Names, sites: _Names) -> tuple[_Names, _Names]:
    """Which names run across and which down. Where both fit, the sites run across."""
    misfit = [len(headings.symmetric_difference(side.names)) for side in (sites, customers)]
    if headings.isdisjoint(customers.names) or headings.isdisjoint(sites.names):
        misfit = [headings.isdisjoint(side.names) for side in (sites, customers)]
    return (sites, customers) if misfit[0] <= misfit[1] else (customers, sites)


def _column_order(table: Table, columns: list[int], across: _Names) -> list[int]:
    order: dict[int, int] = {}
    for column in columns:
        heading = table.headings[column]
        place = f"{table.source}, column {column + 1}: the heading {shown(heading)}"
        if heading not in across.positions:
            raise InputError(f"{place} {across.unknown(heading)}")
        if order.setdefault(across.positions[heading], column) != column:
            raise InputError(f"{place} appears twice")
    _check_complete(table, across, list(order), "column")
    return list(order)


def _check_complete(table: Table, side: _Names, found: list[int], line: str) -> None:
    if missing := sorted(set(range(len(side.names))).difference(found)):
        names = listed([side.names[at] for at in missing])
        raise InputError(f"{table.source}: the matrix has no {line} for the {side.noun} {names}")
