"""Single cells as text, and columns of them in little memory."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any, TypeAlias, overload

import numpy as np

from unfairloc.values.arrays import Array
from unfairloc.values.wording import plain

Column: TypeAlias = Sequence[Any] | Array

# What spreadsheets, databases, statistics offices and routing tools write for "no value".
MISSING = frozenset(
    {"", "-", "--", "\u2013", "\u2014", ".", "..", "...", "?", ":", "\\n", "#n/a", "#nv", "<na>"}
    | {"<null>", "(null)", "n/a", "n.a.", "na", "nan", "nil", "none", "null", "missing", "unknown"}
    | {"tbc", "tbd", "unreachable", "no route", "no_route", "noroute", "zero_results", "not_found"}
)
UNCALCULATED = "#formula"  # stands for a workbook's formula that has no value


class Formatted(float):
    """A workbook's number that shows as other text, such as a postal code with a leading 0."""

    text: str


def clean(cell: object) -> str:
    """A cell as text, with one form of each accent and space. A missing value is empty."""
    if type(cell) is str and cell.isascii() and "\0" not in cell:
        return " ".join(cell.split())
    if isinstance(cell, Formatted):
        return cell.text
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    if isinstance(cell, datetime | np.datetime64):  # a date is stored as its midnight
        return re.sub(r"[T ]00:00:00(\.0+)?$|^NaT$", "", str(cell))
    return "" if cell is None else plain(str(cell))


def is_missing(cell: object) -> bool:
    """Whether the cell is empty, or says that there is no value."""
    return clean(cell).casefold() in MISSING


def folded(heading: str) -> str:
    """What is compared when a column is looked up: "Leader cost " is ``leader_cost``."""
    text = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"_x000[9ad]_|[\s_.:-]", "", text) or text


class _Codes(dict[Any, int]):
    def __missing__(self, key: Any) -> int:
        code = self[key] = len(self)
        return code


def factorised(cells: Iterable[Any]) -> tuple[list[str], Array]:
    """The distinct cells as text, and for each cell its place among them."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        values, inverse = np.unique(cells, return_inverse=True)
        return list(map(clean, values)), inverse
    if not isinstance(cells, Packed):  # equal numbers may show as different text
        cells = (cell if type(cell) is str else clean(cell) for cell in cells)
    codes = _Codes()
    inverse = np.fromiter(map(codes.__getitem__, cells), np.int32)
    return list(map(clean, codes)), inverse


class Packed(Sequence[str]):
    """A column held as a few long strings: a string for each cell takes ten times the memory."""

    def __init__(self) -> None:
        self._batches: list[str] = []
        self._starts: list[int] = []
        self._span = range(0)

    def extend(self, cells: Sequence[str]) -> None:
        self._batches.append("\0".join(cells))
        self._starts.append(len(self))
        self._span = range(len(self) + len(cells))

    def __len__(self) -> int:
        return len(self._span)

    def __iter__(self) -> Iterator[str]:
        if not self._span:
            return iter(())
        first = bisect_right(self._starts, self._span.start) - 1
        cells = chain.from_iterable(batch.split("\0") for batch in self._batches[first:])
        skipped = self._span.start - self._starts[first]
        return islice(cells, skipped, skipped + len(self))

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> "Packed": ...
    def __getitem__(self, at: int | slice) -> "str | Packed":
        """A cell, or a run of cells that shares this column's memory."""
        part = Packed()
        part._batches, part._starts = self._batches, self._starts
        if isinstance(at, slice):
            part._span = self._span[at.start : at.stop]
            return part
        part._span = range(self._span[at], self._span[at] + 1)
        return next(iter(part))
