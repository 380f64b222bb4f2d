"""The check of a cutoff: an amount below which the caller has no use for an answer."""

import math
from numbers import Real

from unfairloc.errors import InputError
from unfairloc.values.wording import shown

_HUGE = 1e300


def real(value: object, field: str) -> float:
    """Any number but NaN. A float passes at once, since a search gives one with every move."""
    if type(value) is float and value == value:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{field}: expected a number, got {shown(value)}")
    return -math.inf if value < -_HUGE else float(value) if value < _HUGE else math.inf


def checked_cutoff(cutoff: object) -> float:
    """The cutoff as a float, which is minus infinity for ``None``."""
    return -math.inf if cutoff is None else real(cutoff, "cutoff")
