"""Numbers as people write them. The decimal mark is taken from evidence, never from a guess."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.table import Table, clean
from unfairloc.values.arrays import Floats, floats, number
from unfairloc.values.wording import shown

MARKS = (".", ",")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u221e": "inf"})
_TYPOGRAPHY |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_NUMERAL = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{2,3}}(?P=group)){{0,12}}\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?(?:e[+-]?\d+)?|[+-]?inf(?:inity)?",
        re.IGNORECASE,
    )
    for mark, other in (MARKS, MARKS[::-1])
}


def numbers(table: Table, columns: Iterable[int], decimal: str | None) -> dict[int, Floats]:
    """The columns as numbers, none of them NaN.

    A column that can be read with either decimal mark, to different values, follows the others.
    """
    readings = {column: _readings(table, column, decimal) for column in columns}
    evidence = {mark for found in readings.values() if len(found) == 1 for mark in found}
    return {column: _choose(table, column, found, evidence) for column, found in readings.items()}


def _readings(table: Table, column: int, decimal: str | None) -> dict[str, Floats]:
    """The column's values under each mark that can read all of it."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        values = floats(cells, f"{table.source}, column {shown(table.headings[column])}")
        table.refuse(np.isnan(values), column, "is not a number")
        return dict.fromkeys(MARKS, values)
    if decimal or any(isinstance(cell, str) and ("." in cell or "," in cell) for cell in cells):
        attempts = {mark: _read(cells, mark) for mark in ([decimal] if decimal else MARKS)}
    else:
        attempts = dict.fromkeys(MARKS, _read(cells, "."))
    if whole := {mark: values for mark, values in attempts.items() if len(values) == len(cells)}:
        return whole
    stops = sorted(map(len, attempts.values()))
    cause = "is not a number"
    if is_number(table.cell(stops[-1], column)):
        if decimal:
            cause = f"is not a number with the decimal mark {shown(decimal)}"
        else:
            cause = "has another decimal mark or currency than the rows above"
    elif not clean(table.cell(stops[-1], column)):
        cause += "; write 0 for nothing, and inf for a cost or distance that rules the choice out"
    raise table.error(stops[-1], column, cause)


def _choose(table: Table, column: int, found: dict[str, Floats], evidence: set[str]) -> Floats:
    first, *other = found.values()
    if not other or np.array_equal(first, other[0]):
        return first
    if len(evidence) == 1:
        return found[min(evidence)]
    if table.point_is_decimal and not any("," in str(cell) for cell in table.columns[column]):
        return found["."]
    row = int(np.argmax(first != other[0]))
    raise table.error(
        row,
        column,
        f"may mean {first[row]:.15g} or {other[0][row]:.15g}; say which with the table's key "
        f'decimal = "." or decimal = ","',
    )


def is_number(cell: object) -> bool:
    """Whether either decimal mark makes the cell a number."""
    return any(len(_read([cell], mark)) for mark in MARKS)


def _read(cells: Collection[Any], mark: str) -> Floats:
    """The values up to the first cell that is not a number."""
    if mark == "." and all(type(cell) is str and "_" not in cell for cell in cells):
        with suppress(ValueError):
            plain = np.fromiter(map(float, cells), np.float64, len(cells))
            if not np.isnan(plain).any():
                return plain
    return np.fromiter(_values(cells, mark), np.float64)


def _values(cells: Iterable[Any], mark: str) -> Iterable[float]:
    currency = ""
    for cell in cells:
        if isinstance(cell, str):
            text = cell.strip()
            if not text.isascii():
                text = clean(text).translate(_TYPOGRAPHY)
            ends = text[:1] + text[-1:]
            currency = currency or next((c for c in ends if unicodedata.category(c) == "Sc"), "")
            value = _parse(text.strip(currency + " "), mark)
        else:
            value = _typed(cell)
        if math.isnan(value):
            return
        yield value


def _parse(text: str, mark: str) -> float:
    match = _NUMERAL[mark].fullmatch(text)
    if match:
        with suppress(ValueError):
            return float(text.replace(match["group"] or " ", "").replace(mark, "."))
    return math.nan


def _typed(cell: object) -> float:
    try:
        return number(cell, "")
    except InputError:
        return math.nan
