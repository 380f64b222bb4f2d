"""Names, amounts and aligned columns as safe, plain text."""

from __future__ import annotations

import io
import math
import unicodedata
from collections.abc import Collection, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context
from typing import Any

from unfairloc.values.wording import counted

WIDTH = 100
ROOM = 120  # letters for a list of sites: two lines of a summary
GLUE = "\uf8f0"  # in a cell of `columns`, a space at which the line does not break
_ENDLESS = 10**9
_MOST_NAMED = 5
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
        letter == GLUE
        or unicodedata.category(letter) in _UNPRINTABLE
        or unicodedata.bidirectional(letter) in _REORDERING
    )


def money(amount: float) -> str:
    """An amount as a summary shows it: 1,385,696 or 1,200.25 or 0.00125."""
    return amounts([amount])[0]


def rounded(amount: float, *, up: bool = False) -> str:
    """An amount as a reader would say it: 64.6 million, 346,000, 3,706 or 12.25.

    With ``up`` it is never less than the amount, as an upper bound must be.
    """
    if not math.isfinite(amount):
        return money(amount)
    digits = 4 if abs(amount) < 100 or 1000 <= abs(amount) < 10_000 else 3
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_HALF_UP)
    amount = float(context.create_decimal(repr(float(amount))))
    for power, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if power <= abs(amount) < power * 1000:
            return f"{amount / power:.3g} {word}"
    return money(amount)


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


def share(part: float) -> str:
    """A part of a whole as a percentage that reads as none or all only if it is."""
    if 0 < part < 0.0005 or 0.9995 <= part < 1:
        return "under 0.1%" if part < 0.5 else "over 99.9%"
    return f"{part:.1%}".replace(".0%", "%")


def short(name: str, most: int = 40) -> str:
    """A name as printable text of at most so many letters."""
    text = printable(name)
    return text if len(text) <= most else text[: most - 3] + "..."


def fits(names: Sequence[str], sites: Sequence[int], room: int) -> bool:
    """Whether ``listing`` names every site."""
    return sum(len(printable(names[site])) + 2 for site in sites) - 2 <= room


def listing(
    names: Sequence[str], sites: Sequence[int], room: int = ROOM, first: str = "among them"
) -> str:
    """The sites' names with commas between, or ``none``: a cell for ``columns``.

    If they need more than ``room`` letters: their number, and the first few under ``first``.
    """
    if fits(names, sites, room):
        return ", ".join(printable(names[site]).replace(" ", GLUE) for site in sites) or "none"
    text, joint = counted(len(sites), "site"), f"; {first}: "
    for site in sites[:_MOST_NAMED]:
        name = short(names[site]).replace(" ", GLUE)
        if len(text + joint + name) > room:
            break
        text, joint = text + joint + name, ", "
    return text


def columns(
    rows: Sequence[Sequence[str]], widths: Sequence[int] = (), right: Collection[int] = ()
) -> str:
    """Aligned columns of text, in which nothing is read as markup.

    A cell wider than its column's entry in ``widths`` continues on the next lines. The columns at
    the positions in ``right`` align right.
    """
    from rich.console import Console  # not before it is needed: it takes a while to import
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    for at in range(len(rows[0])):
        most = widths[at] if widths else None
        table.add_column(
            justify="right" if at in right else "left", max_width=most, overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    page = io.StringIO()
    plain: dict[str, Any] = {"color_system": None, "force_jupyter": False, "legacy_windows": False}
    Console(file=page, width=_ENDLESS, height=_ENDLESS, **plain).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().replace(GLUE, " ").splitlines())


def fields(rows: Sequence[tuple[str, str]]) -> str:
    """Labels on the left, their values on the right."""
    label_width = max(len(label) for label, _ in rows)
    return columns(rows, (label_width, WIDTH - label_width - 2))
