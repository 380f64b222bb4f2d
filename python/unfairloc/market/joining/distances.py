"""The table of distances: a row for each pair, or a labelled matrix."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.market.joining.labels import Labels
from unfairloc.market.joining.matrix import heads_matrix, read_matrix
from unfairloc.tables.header import headings_among
from unfairloc.tables.loading import load_table, text_key
from unfairloc.tables.numerals import numbers
from unfairloc.tables.table import Table
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import counted, shown, warn

LONG_KEYS = ("customer", "site", "distance")


def read_distances(
    source: object, keys: Mapping[str, Any], customer_names: list[str], site_names: list[str]
) -> Floats:
    """A customers x sites matrix, infinite where a pair is out of reach."""
    customers, sites = Labels("customer", customer_names), Labels("site", site_names)
    headings = [text_key(keys, key, "distances") or key for key in LONG_KEYS]
    long_headings = headings_among(headings)
    named = not keys.keys().isdisjoint(LONG_KEYS)

    def recognise(cells: list[str]) -> int:
        known = long_headings(cells)
        return 1 + known if named or known > 1 else heads_matrix(cells, customers, sites)

    table = load_table(source, "distances", keys, recognise)
    if named or long_headings(table.headings) > 1:
        columns = [
            table.column(heading, f"set {key} under [distances] to a column's heading")
            for key, heading in zip(LONG_KEYS, headings, strict=True)
        ]
        return _from_long(table, columns, keys.get("decimal"), customers, sites)
    return read_matrix(table, keys.get("decimal"), customers, sites)


def _from_long(
    table: Table, columns: list[int], decimal: str | None, customers: Labels, sites: Labels
) -> Floats:
    pairs = customers.locate(table, columns[0]), sites.locate(table, columns[1])
    lengths = numbers(table, columns[2:], decimal)[columns[2]]
    table.refuse(lengths < 0, columns[2], "is negative")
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
