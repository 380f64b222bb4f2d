"""Money and shares as people type them."""

import math
import re
from decimal import Decimal

from unfairloc.errors import InputError
from unfairloc.values.wording import plain, shown, warn

_POWERS = {
    "": 0,
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "million"), 6),
    **dict.fromkeys(("b", "bn", "billion"), 9),
}
_AMOUNT = re.compile(
    r"(?P<before>[$€£¥₹]?) ?(?P<digits>[\d.](?:[\d,._ ']*[\d.])?)(?P<exponent>e[-+]?\d{1,3})? ?"
    r"(?P<word>[a-z]*) ?(?P<after>[$€£¥₹]?)",
    re.ASCII,
)
_PLAIN = re.compile(r"(\d+(_\d+)*)(\.\d*)?|\.\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([, '])\d{3}(\1\d{3})*(\.\d*)?")
_POINT_OR_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def typed_amount(text: str, field: str) -> Decimal:
    """An amount of 0 or more, exactly as written. A currency sign is ignored.

    >>> [int(typed_amount(text, "budget")) for text in ("$20M", "1.5m", "300k", "20,000")]
    [20000000, 1500000, 300000, 20000]
    """
    found = _AMOUNT.fullmatch(plain(text).lower())
    if not found or found["word"] not in _POWERS or (found["before"] and found["after"]):
        raise InputError(
            f"{field}: expected an amount of 0 or more, such as 20000000, 20,000,000 or 20M, "
            f"got {shown(text)}"
        )
    digits, word = found["digits"], found["word"]
    unclear = not word and _POINT_OR_GROUP.fullmatch(digits)
    readable = _PLAIN.fullmatch(digits) or (_GROUPED.fullmatch(digits) and not word)
    if not readable or (unclear and (found["before"] or found["after"])):
        raise InputError(
            f"{field}: {shown(text)} is ambiguous; use a point for decimals and commas only "
            f"between thousands, as in 1.5M or 1,500,000"
        )
    amount = Decimal(re.sub("[,_ ']", "", digits) + (found["exponent"] or ""))
    if unclear and digits.endswith("00") and not found["exponent"]:
        warn(f"{field}: {shown(text)} is read as {float(amount):g}: the point marks decimals")
    sign, figures, exponent = amount.as_tuple()
    return Decimal((sign, figures, int(exponent) + _POWERS[word]))


def typed_share(text: str, field: str) -> float:
    """A share written as ``5%`` or as ``0.05``."""
    number = text.strip().removesuffix("%")
    try:
        if math.isfinite(float(number)):
            return float(Decimal(number).scaleb(-2 if "%" in text else 0))
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"{field}: expected a share such as 5% or 0.05, got {shown(text)}")
