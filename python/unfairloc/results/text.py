"""Names, amounts and aligned columns as safe, plain text."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

WIDTH = 100
GLUE = "\0"  # in a cell of `columns`, a space at which the line does not break
_WHOLE_FROM = 5  # amounts from 10**5 up are shown without decimals
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}  # controls, lone surrogates, line and paragraph breaks
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """The text with whatever could steer a terminal, or reorder a line, spelled out as escapes."""
    if text.isprintable():
        return text
    return "".join(ascii(letter)[1:-1] if _steers(letter) else letter for letter in text)


def _steers(letter: str) -> bool:
    return (
        unicodedata.category(letter) in _UNPRINTABLE
        or unicodedata.bidirectional(letter) in _REORDERING
    )


def money(amount: float) -> str:
    """An amount as a summary shows it: 1,385,696 or 1,200.25 or 0.00125."""
    return amounts([amount])[0]


def amounts(values: Sequence[float]) -> list[str]:
    """The amounts with one number of decimals: what the largest deserves, less unused ones."""
    finite = [value for value in values if math.isfinite(value)]
    magnitude = math.floor(math.log10(max(map(abs, finite), default=0) or 1))
    decimals = 0 if magnitude >= _WHOLE_FROM else max(2, _WHOLE_FROM - magnitude)
    while decimals and all(f"{value:.{decimals}f}".endswith("0") for value in finite):
        decimals -= 1
    return [f"{value:z,.{decimals}f}" for value in values]


def percent(share: float) -> str:
    """A share as a percentage that reads as zero only if it is zero."""
    if math.isinf(share):
        return "unknown"
    return "under 0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def listing(names: Sequence[str], sites: Iterable[int]) -> str:
    """The sites' names with commas between, or ``none``: a cell for ``columns``."""
    return ", ".join(printable(names[site]).replace(" ", GLUE) for site in sites) or "none"


def columns(rows: Sequence[Sequence[str]], widths: Sequence[int]) -> str:
    """Left-aligned columns; a cell wider than its column continues on the next lines."""
    cells = [
        [_wrapped(cell, width) for cell, width in zip(row, widths, strict=True)] for row in rows
    ]
    used = [
        max(len(line) for cell in column for line in cell) for column in zip(*cells, strict=True)
    ]
    return "\n".join(
        "  ".join(
            (cell[at] if at < len(cell) else "").ljust(width)
            for cell, width in zip(row, used, strict=True)
        ).rstrip()
        for row in cells
        for at in range(max(map(len, row)))
    )


def _wrapped(cell: str, width: int) -> list[str]:
    lines = textwrap.wrap(cell, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace(GLUE, " ") for line in lines] or [""]


def fields(rows: Sequence[tuple[str, str]]) -> str:
    """Labels on the left, their values on the right."""
    label_width = max(len(label) for label, _ in rows)
    return columns(rows, (label_width, WIDTH - label_width - 2))
