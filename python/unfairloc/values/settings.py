"""Checks of the arguments that steer a computation."""

import math

from unfairloc.errors import InputError
from unfairloc.values.arrays import is_real
from unfairloc.values.cores import usable_cores
from unfairloc.values.fields import whole_number
from unfairloc.values.wording import shown

MOST_THREADS = 1024


def not_negative(value: object, field: str) -> float:
    """A number from 0 up."""
    if not is_real(value) or value < 0 or value != value:
        raise InputError(f"{field}: expected a number from 0 up, got {shown(value)}")
    return float(value) if value < 1e300 else math.inf


def seconds(time_limit: object) -> float:
    """A time limit; infinite for ``None``."""
    return math.inf if time_limit is None else not_negative(time_limit, "time_limit")


def count(value: object, field: str) -> int:
    """A whole number from 1 up, capped at what the core can hold."""
    if (number := whole_number(value, field)) < 1:
        raise InputError(f"{field}: expected at least 1, got {number}")
    return min(number, 2**62)


def check_progress(progress: object) -> None:
    """Refuses what is neither ``None`` nor a function."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function, got {shown(progress)}")


def threads(value: object) -> int:
    """A number of threads; every usable core for ``None``."""
    return min(usable_cores() if value is None else count(value, "threads"), MOST_THREADS)
