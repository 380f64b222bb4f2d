"""Checking parsed JSON against the types of a ``msgspec.Struct``."""

import math
import sys
from typing import Annotated, TypeAlias, TypeVar

import msgspec

from unfairloc.errors import InputError

Number: TypeAlias = Annotated[float, msgspec.Meta(ge=-sys.float_info.max, le=sys.float_info.max)]
Count: TypeAlias = Annotated[int, msgspec.Meta(ge=0)]
Text: TypeAlias = Annotated[str, msgspec.Meta(pattern="^[^\0\ud800-\udfff]*$")]

T = TypeVar("T")


def decoded(data: object, record: type[T]) -> T:
    """The data as that record. Fields that the record does not know are ignored.

    Raises:
        InputError: With the place first, as in ``history[2].seconds: expected `float`, got `str```.
    """
    try:
        return msgspec.convert(data, record)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        cause = cause[0].lower() + cause[1:]
        raise InputError(f"{place.strip('.`')}: {cause}" if place else cause) from None
    except OverflowError:
        raise InputError("holds a number that is too large") from None
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object[:80]!a} is not valid text") from None


def or_infinite(amount: float | None, sign: int = 1) -> float:
    """JSON has no infinity, so files hold ``null`` for it."""
    return sign * math.inf if amount is None else amount
