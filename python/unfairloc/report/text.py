"""Names, amounts and aligned columns as safe, plain text."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

WIDTH = 100
_SIGNIFICANT_DIGITS = 7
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
    """Every whole digit, and decimals up to seven digits in all: 1,385,696 or 12.5."""
    if amount == 0 or not math.isfinite(amount):
        return f"{amount + 0:g}"
    decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(amount)))
    if decimals <= 0:
        return f"{amount:,.0f}"
    return f"{amount:,.{decimals}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """A share as a percentage that reads as zero only if it is zero."""
    return "under 0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def count(number: int, noun: str) -> str:
    """``1 site``, ``1,200 sites``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Sequence[str], sites: Iterable[int]) -> str:
    """The sites' names with commas between, or ``none``."""
    return ", ".join(printable(names[site]) for site in sites) or "none"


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
    return textwrap.wrap(cell, width, break_long_words=False, break_on_hyphens=False) or [""]


def fields(rows: Sequence[tuple[str, str]]) -> str:
    """Labels on the left, their values on the right."""
    label_width = max(len(label) for label, _ in rows)
    return columns(rows, (label_width, WIDTH - label_width - 2))
