"""Rows that are the sum of other rows, and so count everything twice."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from unfairloc.tables.table import Table
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.wording import counted, shown, warn

_TOTAL = re.compile(
    r"\b(grand ?|sub-?)?total(s|e|es|t)?\b|\bsum(me|ma)?\b|gesamt|ergebnis|totaal|razem|ogółem|"
    r"celkem|yhteensä|итого|всего|合计|合計|総数|总计|합계",
    re.IGNORECASE,
)
_MOST_READ = 50
_BY_CHANCE = 0.003  # the share of clean tables in which a coincidence may pass for a total


def question_totals(table: Table, amounts: Mapping[int, Floats]) -> None:
    """Refuses a row that is called the total and is, and warns of one that only adds up."""
    found: list[tuple[int, list[int]]] = []
    for column, given in amounts.items():
        values = np.where(np.isfinite(given) & (given > 0), given, 0)
        with np.errstate(all="ignore"):
            refuse_totals(table, _grand_total(values, 1e-3, 2))
            runs = _sums_of_runs(values)
            rows = _grand_total(values, 2e-5, 4) or _subtotals(values, runs)
        largest = sorted(sorted(runs, key=lambda row: -values[row])[:_MOST_READ])
        if rows := rows or [row for row in largest if _label(table, row) is not None]:
            found.append((column, rows))
    for column, (row, *others) in found[:1]:
        name = next(filter(None, table.row(row)))
        more = f", as do {counted(len(others), 'more row')}" if others else ""
        warn(
            f"{table.place(row)}: {shown(name)} looks like a total{more}: its "
            f"{shown(table.headings[column])} is the sum of other rows; if so, delete it"
        )


def refuse_totals(table: Table, suspects: Iterable[int]) -> None:
    """Refuses the first of the rows that is called a total. A store may be, so that is no proof."""
    for row in islice(suspects, _MOST_READ):
        if (column := _label(table, row)) is not None:
            raise table.error(row, column, "marks a row of totals; delete it")


def _label(table: Table, row: int) -> int | None:
    return next((at for at, text in enumerate(table.row(row)) if _TOTAL.search(text[:200])), None)


def _grand_total(values: Floats, tolerance: float, fewest: int) -> list[int]:
    """The row that equals all the others, or half or a third of them if those have subtotals."""
    if np.count_nonzero(values) <= fewest:
        return []
    row = int(np.argmax(values))
    times = (values.sum() - values[row]) / values[row]
    uniform = np.count_nonzero(values == values[row]) > 1
    nested = np.count_nonzero(values) >= 10 and min(abs(times - 2), abs(times - 3)) < 1e-9
    return [row] if not uniform and (abs(times - 1) <= tolerance or nested) else []


def _sums_of_runs(values: Floats) -> dict[int, tuple[int, int]]:
    """For each row that equals the two or more rows after it or before it, how many of each."""
    after, before = _run_after(values), _run_after(values[::-1])[::-1]
    rows = np.flatnonzero((after > 1) | (before > 1))
    return {row: (int(after[row]), int(before[row])) for row in rows.tolist()}


def _run_after(values: Floats) -> Array:
    """The number of following rows that add up to each row, or 0."""
    sums = np.cumsum(values)
    slack = sums[-1:] * 1e-13 + values * 1e-9
    ends = np.searchsorted(sums, sums + values + slack, "right") - 1
    exact = (np.abs(sums[ends] - sums - values) <= slack) & (values > slack)
    filled = np.cumsum(values > 0)
    return np.where(exact & (filled[ends] - filled > 1), ends - np.arange(len(values)), 0)


def _subtotals(values: Floats, runs: Mapping[int, tuple[int, int]]) -> list[int]:
    """Rows that are sums of groups of others in a way that chance does not explain."""
    if len(np.unique(values)) < 8:
        return []
    for side in (0, 1):  # most of the table is groups, each with its sum
        rows = [row for row, lengths in runs.items() if lengths[side]]
        covered, share = sum(runs[row][side] + 1 for row in rows), values[rows].sum() / values.sum()
        if len(rows) > 1 and covered >= 0.9 * len(values) and 0.45 < share < 0.55:
            return rows
    usual = np.median(values[values > 0])
    step = np.gcd.reduce(np.rint(np.minimum(values, 1e15) * 100).astype(np.int64)) / 100
    chance = max(step / usual, 1e-6)  # that a running sum meets a given amount
    large = np.argsort(-values)[: int(_BY_CHANCE / chance)].tolist()
    rows = [row for row in large if max(runs.get(row, [0])) >= 4 and values[row] > 3 * usual]
    return sorted(rows) or (_block_of_totals(values) if chance <= _BY_CHANCE else [])


def _block_of_totals(values: Floats) -> list[int]:
    """A few rows at the top or at the bottom that add up to all the others."""
    sums = np.cumsum(values)
    cut = int(np.argmin(np.abs(sums - sums[-1] / 2))) + 1
    rows = min(range(cut), range(cut, len(values)), key=len)
    exact = abs(2 * sums[cut - 1] - sums[-1]) <= 1e-12 * sums[-1]
    return list(rows) if exact and 1 < len(rows) < len(values) / 4 else []
