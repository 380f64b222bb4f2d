"""Numbers as people write them. The decimal mark is taken from evidence, never from a guess."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.cells import MISSING, Column, clean, is_missing
from unfairloc.tables.table import Table
from unfairloc.values.arrays import Floats, floats, number
from unfairloc.values.typed import currency_sign, numeral, share_in
from unfairloc.values.wording import shown

MARKS = (".", ",")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u221e": "inf"})
_TYPOGRAPHY |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_GROUPS = {".": ", '", ",": ". '"}  # what may stand between thousands, by the decimal mark
_ANGLE = re.compile(
    r"(?P<before>[NSEW-]?) ?(?P<degrees>[\d.,]+) ?[°º]? ?(?:(?P<minutes>[\d.,]+) ?['\u2032] ?)?"
    r"""(?:(?P<seconds>[\d.,]+) ?(?:["\u2033]|'') ?)?(?P<after>[NSEW]?)"""
)
_AS_NAN = {text: "nan" for word in MISSING for text in (word, word.upper(), word.title())}
_BATCH = 4096
NO_NUMBER = "is not a number; write 0 for nothing, and inf for a cost that rules the choice out"


@dataclass(frozen=True)
class Kind:
    """What a column may hold besides plain numbers."""

    gaps: bool = False  # missing values, which become NaN
    degrees: float | None = None  # angles up to this, also as 47°07'30"N
    percent: bool = False  # shares, also as 5%


def numbers(table: Table, columns: Mapping[int, Kind], decimal: str | None) -> dict[int, Floats]:
    """The columns as numbers.

    A column that can be read with either decimal mark, to different values, follows the others.
    """
    readings = {at: _readings(table, at, kind, decimal) for at, kind in columns.items()}
    evidence = {mark for found in readings.values() if len(found) == 1 for mark in found}
    return {column: _choose(table, column, found, evidence) for column, found in readings.items()}


def _readings(table: Table, column: int, kind: Kind, decimal: str | None) -> dict[str, Floats]:
    """The column's values under each mark that can read all of it."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        values = floats(cells, f"{table.source}, column {shown(table.headings[column])}")
        table.refuse(np.isnan(values) & (not kind.gaps), column, NO_NUMBER)
        return dict.fromkeys(MARKS, values)
    if decimal or any(map(_has_mark, _batches(cells))):
        attempts = {mark: _read(cells, mark, kind) for mark in ([decimal] if decimal else MARKS)}
    else:
        attempts = dict.fromkeys(MARKS, _read(cells, ".", kind))
    if whole := {mark: values for mark, values in attempts.items() if len(values) == len(cells)}:
        most = kind.degrees or math.inf
        return {m: values for m, values in whole.items() if not (abs(values) > most).any()} or whole
    stop = max(map(len, attempts.values()))
    cause = "is not a number"
    if is_number(cells[stop]):
        if decimal:
            cause = f"is not a number with the decimal mark {shown(decimal)}"
        else:
            cause = "has another decimal mark or currency than the rows above"
    elif not clean(cells[stop]) and not kind.degrees:
        cause = NO_NUMBER
    raise table.error(stop, column, cause)


def _choose(table: Table, column: int, found: dict[str, Floats], evidence: set[str]) -> Floats:
    first, *other = found.values()
    if not other or np.array_equal(first, other[0], equal_nan=True):
        return first
    if len(evidence) == 1:
        return found[min(evidence)]
    if table.point_is_decimal and not any("," in str(cell) for cell in table.columns[column]):
        return found["."]
    row = int(np.argmax((first != other[0]) & ~np.isnan(first)))
    raise table.error(
        row,
        column,
        f"may mean {first[row]:.15g} or {other[0][row]:.15g}; say which with the table's key "
        f'decimal = "." or decimal = ","',
    )


def is_number(cell: object) -> bool:
    """Whether either decimal mark makes the cell a number or an angle."""
    return any(not math.isnan(_value(cell, mark, Kind(degrees=180), [])) for mark in MARKS)


def _batches(cells: Iterable[Any]) -> Iterator[list[Any]]:
    rest = iter(cells)
    return iter(lambda: list(islice(rest, _BATCH)), [])


def _has_mark(cells: list[Any]) -> bool:
    text = "".join([cell for cell in cells if isinstance(cell, str)])
    return "." in text or "," in text


def _read(cells: Column, mark: str, kind: Kind) -> Floats:
    """The values up to the first cell that is not a number."""
    parts, currency = [np.empty(0)], list[str]()
    for batch in _batches(cells):
        plain = _plain(batch, mark, kind)
        parts.append(np.array(list(_each(batch, mark, kind, currency))) if plain is None else plain)
        if len(parts[-1]) < len(batch):
            break
    return np.concatenate(parts)


def _plain(cells: Collection[Any], mark: str, kind: Kind) -> Floats | None:
    """The quick way, for text with no thousands separator or currency."""
    with suppress(TypeError, ValueError):
        texts: Any = list(map(_AS_NAN.get, cells, cells)) if kind.gaps else cells
        joined = "\0".join(texts)
        if "_" in joined or (mark == "," and "." in joined):
            return None
        if mark == ",":
            texts = joined.replace(",", ".").split("\0")
        values = np.fromiter(map(float, texts), np.float64)
        if len(values) == len(cells) and (kind.gaps or not np.isnan(values).any()):
            return values
    return None


def _each(cells: Iterable[Any], mark: str, kind: Kind, currency: list[str]) -> Iterator[float]:
    for cell in cells:
        value = _value(cell, mark, kind, currency)
        if math.isnan(value) and not (kind.gaps and is_missing(cell)):
            return
        yield value


def _value(cell: object, mark: str, kind: Kind, currency: list[str]) -> float:
    """NaN for what is no number. ``currency`` gathers the column's sign: the first one met."""
    if not isinstance(cell, str):
        return _typed(cell)
    text = cell.strip()
    if not text.isascii():
        text = clean(text).translate(_TYPOGRAPHY)
    if not any(currency):
        currency[:] = [currency_sign(text)]
    if kind.percent and text.endswith("%"):
        return math.nan if (share := share_in(text, mark, _GROUPS[mark])) is None else share
    value = _parse(text.strip("".join(currency) + " "), mark)
    return _angle(text, mark) if kind.degrees and math.isnan(value) else value


def _angle(text: str, mark: str) -> float:
    match = _ANGLE.fullmatch(text) if len(text) < 50 else None
    if not match or (match["before"] and match["after"]):
        return math.nan
    whole, minutes, seconds = (_parse(part or "0", mark) for part in match.groups()[1:4])
    if not (minutes < 60 and seconds < 60) or not re.search("[°ºNSEW]", text):
        return math.nan
    sign = -1 if (match["before"] or match["after"]) in ("S", "W", "-") else 1
    return sign * (whole + minutes / 60 + seconds / 3600)


def _parse(text: str, mark: str) -> float:
    if (found := numeral(text, mark, _GROUPS[mark])) is not None:
        return float(found)
    return float(text) if re.fullmatch(r"[+-]?inf(inity)?", text.lower()) else math.nan


def _typed(cell: object) -> float:
    try:
        return number(cell, "")
    except InputError:
        return math.nan
