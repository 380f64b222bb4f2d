"""Units, as headings and settings name them."""

import re
from dataclasses import dataclass

_CURRENCY = r"([€$£]|eur|usd|gbp|chf)"
_MULTIPLIER = re.compile(
    r"\b(thousand|tausend|lakh|crore|(m|b)illion|milliard)\w*|\b(tsd|mio|mrd|mln|bn|teur)\b|"
    r"(?<![\d.,])(?<!\d['\u2019 ])(?<![a-z])000s?\b|"  # '000, but not 2,000
    r"(\bin |\bx ?|\u00d7 ?|[(\[])[€$£]?1([,.' ]?000)+s?\b(?! ?k?m\b)|\b1,?000s\b|"
    rf"(?<![a-z\d])([km] ?{_CURRENCY}|{_CURRENCY} ?(k|mn?))(?![a-z\d²/])|[(\[ ](k|mn)[)\]]?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unit:
    """A unit of distance. ``metres`` is ``None`` for a time."""

    name: str
    metres: float | None = None


KILOMETRES, METRES = Unit("kilometres", 1000), Unit("metres", 1)
_UNITS = {
    "kms?|kilomet(er|re)s?": KILOMETRES,
    "m|met(er|re)s?": METRES,
    "mi|miles?": Unit("miles", 1609.344),
    "ft|foot|feet": Unit("feet", 0.3048),
    "yd|yards?": Unit("yards", 0.9144),
    "s|secs?|seconds?": Unit("seconds"),
    "mins?|minutes?": Unit("minutes"),
    "h|hrs?|hours?": Unit("hours"),
}


def multiplier(text: str) -> str | None:
    """The words by which the text says that numbers are in thousands or the like."""
    found = _MULTIPLIER.search(text[:200].replace("_", " "))
    return found and found[0].strip("([ )]")


def unit_in(text: str) -> Unit | None:
    """The unit that the text ends with, as in ``DIST_KM`` and ``Time (min)``."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text[-200:].replace("ftUS", "ft"))
    last = words[-1].lower() if words else ""
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, last)), None)
