"""The one grammar of numbers in text, and money and shares as people type them."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

from unfairloc.errors import InputError
from unfairloc.values.wording import plain, shown, warn

_POWERS = {
    "": 0,
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "million"), 6),
    **dict.fromkeys(("b", "bn", "billion"), 9),
}
_POINT_OR_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@cache
def _grammar(point: str, groups: str) -> re.Pattern[str]:
    return re.compile(
        rf"[+-]?(?=[{point}]?\d)"
        rf"(?:[1-9]\d{{0,2}}(?P<group>[{groups}])(?:\d{{2,3}}(?P=group)){{0,12}}\d{{3}}|\d*)"
        rf"(?:[{point}]\d*)?(?:e[+-]?\d{{1,3}})?",
        re.IGNORECASE,
    )


def numeral(text: str, point: str = ".", groups: str = ", '") -> str | None:
    """The number as Python writes it, or ``None`` if the text is none.

    ``point`` marks the decimals, and one of ``groups`` may stand between thousands.

    >>> numeral("1,200.5"), numeral("1,2")
    ('1200.5', None)
    """
    found = _grammar(point, groups).fullmatch(text)
    return found and text.replace(found["group"] or " ", "").replace(point, ".")


def share_in(text: str, point: str = ".", groups: str = "_") -> float | None:
    """The same for a share, which may end in %."""
    found = numeral(text.removesuffix("%").rstrip(), point, groups)
    return None if found is None else float(Decimal(found).scaleb(-2 * text.endswith("%")))


def currency_sign(text: str) -> str:
    """The sign of a currency with which the text begins or ends; empty if there is none."""
    return next((c for c in text[:1] + text[-1:] if unicodedata.category(c) == "Sc"), "")


def _parts(text: str) -> tuple[str, str] | None:
    """The digits of a typed amount, and the word after them, such as "million"."""
    text = plain(text).lower()
    text = text.replace(currency_sign(text), "", 1).strip()
    digits = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    word, digits = text[len(digits) :], re.sub(r"(?<=\d)_(?=\d)", "", digits.rstrip())
    unsigned = re.sub(r"e[+-]?\d{1,3}$|[.,' ]", "", digits).isdecimal()
    return (digits, word) if unsigned and word in _POWERS else None


def is_typed_amount(text: str) -> bool:
    """Whether the text is meant as an amount, though it may be an ambiguous one."""
    return _parts(text) is not None


def typed_amount(text: str, field: str) -> Decimal:
    """An amount of 0 or more, exactly as written. A currency sign is ignored.

    >>> [int(typed_amount(text, "budget")) for text in ("$20M", "1.5m", "300k", "20,000")]
    [20000000, 1500000, 300000, 20000]
    """
    if (parts := _parts(text)) is None:
        raise InputError(
            f"{field}: expected an amount of 0 or more, such as 20000000, 20,000,000 or 20M, "
            f"got {shown(text)}"
        )
    digits, word = parts
    written = numeral(digits)
    unclear = not word and _POINT_OR_GROUP.fullmatch(digits)
    if written is None or (word and written != digits) or (unclear and currency_sign(plain(text))):
        raise InputError(
            f"{field}: {shown(text)} is ambiguous; use a point for decimals and commas only "
            f"between thousands, as in 1.5M or 1,500,000"
        )
    amount = Decimal(written)
    if unclear and digits.endswith("00"):
        warn(f"{field}: {shown(text)} is read as {float(amount):g}: the point marks decimals")
    sign, figures, exponent = amount.as_tuple()
    return Decimal((sign, figures, int(exponent) + _POWERS[word]))


def typed_share(text: str, field: str) -> float:
    """A share written as ``5%`` or as ``0.05``."""
    if (share := share_in(text.strip())) is None:
        raise InputError(f"{field}: expected a share such as 5% or 0.05, got {shown(text)}")
    return share
