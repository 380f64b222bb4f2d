"""The table of distances: a row for each pair, or a labelled matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from operator import contains
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.reading.checks.rows import no_data
from unfairloc.reading.headings import known_headings
from unfairloc.reading.matrix import NEGATIVE, heads_matrix, read_matrix
from unfairloc.reading.names import Names
from unfairloc.reading.routing import LONG_KEYS, ROLES, Ends, Layout, halves
from unfairloc.tables.cells import Packed, clean, factorised
from unfairloc.tables.header import Request, headings_among
from unfairloc.tables.loading import load_table
from unfairloc.tables.non_data_rows import without_non_data_rows
from unfairloc.tables.numerals import Kind, numbers
from unfairloc.tables.table import Table
from unfairloc.values.arrays import Array, Floats, slices
from unfairloc.values.paths import reading
from unfairloc.values.wording import counted, listed, shown, warn, warn_of


@dataclass(frozen=True)
class _Side:
    """One end of every row: the distinct names, and each row's place among them."""

    column: int
    texts: list[str]
    codes: Array

    def among(self, labels: Names) -> Array:
        return np.asarray(labels.positions(self.texts)[self.codes])


def load_distances(
    source: object, keys: Mapping[str, Any], customers: Names, sites: Names
) -> tuple[Table, Layout | None]:
    """The table, and its layout if it is long."""
    usual = partial(known_headings, "distances")
    request = Request("distances", "distances", keys, usual)
    own = headings_among(h for key in LONG_KEYS for h in request.headings(key) or [key])
    named = not keys.keys().isdisjoint(LONG_KEYS)

    def recognise(cells: list[str]) -> int:
        if named or own(cells) > 1:
            return 10 * own(cells) + usual(cells) + 2
        known = usual(cells)
        if known < 2 and heads_matrix(cells, customers, sites):
            return 2 + any(side.count(cells[1:]) == len(side.names) for side in (customers, sites))
        return known + 1 if known > 1 else known

    table = load_table(source, "distances", keys, recognise)
    if not len(table.rows):
        raise InputError(f"{table.source}: has no rows")
    if not named and own(table.headings) < 2 and heads_matrix(table.headings, customers, sites):
        return table, None
    if not named and usual(table.headings) < 2:
        table.check_header()
    return table, Layout(table, request, customers, sites)


def read_distances(
    source: object, keys: Mapping[str, Any], customers: Names, sites: Names, reach: float
) -> tuple[Any, str, str]:
    """The customers x sites matrix, what messages call the table, and the distances' heading.

    The matrix is sparse if the table may leave out pairs.
    A pair with no route has an infinite distance.
    """
    table, layout = load_distances(source, keys, customers, sites)
    with reading(table.source):
        if layout is None:
            return (
                read_matrix(table, keys.get("decimal"), customers, sites, reach),
                table.source,
                "",
            )
        ends = layout.ends()
        column = layout.distance(ends)
        table = without_non_data_rows(table, [column], partial(layout.names_a_pair, ends))
        lengths = numbers(table, {column: Kind(gaps=True)}, keys.get("decimal"))[column]
        table.refuse(lengths < 0, column, NEGATIVE)
        if np.isnan(lengths).all():
            raise table.error(0, column, "is no distance, and neither is any cell below it")
        lengths = np.where(np.isnan(lengths), np.inf, lengths)
        warn_of(no_data(lengths, partial(table.quoted, column=column), reach))
        sides = _sides(table, ends, customers, sites)
        matrix = _matrix(table, column, lengths, sides, ends, customers, sites)
        return matrix, table.source, table.headings[column]


def _sides(table: Table, ends: Ends, customers: Names, sites: Names) -> list[_Side]:
    if not ends.between:
        return [_Side(at[0], *factorised(table.texts(at))) for at in (ends.customer, ends.site)]
    step, column = -1 if ends.flipped else 1, table.columns[ends.site[0]]
    first, second = (customers, sites)[::step]
    parts = Packed(), Packed()
    for rows in slices(len(column), 1):
        cells = list(column[rows] if isinstance(column, Packed) else map(clean, column[rows]))
        names = "\0".join(cells).replace(ends.between, "\0").split("\0")
        if len(names) != 2 * len(cells) or not all(map(contains, cells, repeat(ends.between))):
            names = [name for cell in cells for name in halves(cell, ends.between, first, second)]
        for at, part in enumerate(parts):
            part.extend(names[at::2])
    return [_Side(ends.site[0], *factorised(part)) for part in parts[::step]]


def _matrix(
    table: Table,
    column: int,
    lengths: Floats,
    sides: list[_Side],
    ends: Ends,
    customers: Names,
    sites: Names,
) -> Any:
    from scipy.sparse import coo_array

    found = sides[0].among(customers), sides[1].among(sites)
    rows, pairs = _by_pair(*found, len(sites.names))
    if not len(rows):
        side, labels = (sides[0], customers) if found[0][0] < 0 else (sides[1], sites)
        raise table.error(0, side.column, labels.unknown(side.texts[side.codes[0]]))
    again = np.flatnonzero(np.diff(pairs) == 0)
    for at in again[lengths[rows[again]] != lengths[rows[again + 1]]][:1]:
        cause = f"differs from the same pair's distance in row {table.rows[rows[at]]}"
        raise table.error(rows[at + 1], column, cause)
    if ends.either_way:
        turned, same = _by_pair(sides[1].among(customers), sides[0].among(sites), len(sites.names))
        if not (np.array_equal(pairs, same) and np.array_equal(lengths[rows], lengths[turned])):
            _question_direction(table, ends)
    if len(rows) < len(lengths):
        _count_skipped(table, sides, found, (customers, sites))
    rows = np.delete(rows, again)
    shape = len(customers.names), len(sites.names)
    return coo_array((lengths[rows], (found[0][rows], found[1][rows])), shape)


def _by_pair(customers: Array, sites: Array, count: int) -> tuple[Array, Array]:
    """The rows whose names are both known, in the order of their pairs, and a number for each."""
    rows = np.flatnonzero((customers >= 0) & (sites >= 0))
    pairs = customers[rows].astype(np.int64) * count + sites[rows]
    order = np.argsort(pairs, kind="stable")
    return rows[order], pairs[order]


def _question_direction(table: Table, ends: Ends) -> None:
    heading = shown(table.headings[ends.customer[0]])
    taken = f"the first name in {heading}" if ends.between else heading
    warn(
        f"{table.source}: the names fit either way round, and {taken} was taken for the customer; "
        f"say which is which with the keys {' and '.join(ROLES)} under [distances]"
    )


def _count_skipped(
    table: Table, sides: list[_Side], found: tuple[Array, Array], ends: tuple[Names, Names]
) -> None:
    """Says what was skipped. A name that is near one with too few pairs may be a slip."""
    skipped, kinds, hint, gaps = (found[0] < 0) | (found[1] < 0), [], "", ""
    for side, positions, labels in zip(sides, found, ends, strict=True):
        if unknown := [side.texts[code] for code in np.unique(side.codes[positions < 0])]:
            kinds.append(f"{counted(len(unknown), labels.noun)} ({listed(unknown, 3)})")
            counts = np.bincount(positions[~skipped], minlength=len(labels.names))
            short = [
                labels.names[at] for at in np.argsort(counts)[:2000] if counts[at] < counts.max()
            ]
            hint = hint or labels.hint(unknown[0], short)
            if absent := [labels.names[at] for at in np.flatnonzero(counts == 0)]:
                gaps += f"no row is left for the {labels.noun} {listed(absent, 3)}; "
    warn(
        f"{table.source}: {gaps}skipped {int(skipped.sum()):,} of {counted(len(skipped), 'row')}, "
        f"from row {table.rows[int(np.argmax(skipped))]}, for {' and '.join(kinds)} that the "
        f"other tables do not have{hint}"
    )
