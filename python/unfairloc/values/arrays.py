"""Numeric arrays from whatever the caller has: any dtype or layout, lists, frames, scalars."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise, starmap
from numbers import Real
from typing import Any, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

from unfairloc.errors import InputError
from unfairloc.values.limits import MAX_AMOUNT, MAX_PAIRS, SPARSE_WAY
from unfairloc.values.wording import shown

Floats = NDArray[np.float64]
Array = NDArray[Any]
_A = TypeVar("_A", bound=Array)

WHOLE = 2**53  # floats hold every integer up to here
_BLOCK_CELLS = 1 << 16
_LISTS = (list, tuple, range)
_POWERS = np.array([float(10**power) for power in range(309)])  # np.power varies by processor


def numeric(value: object, field: str, none: float | None = None) -> Array:
    """The value as an array of bools, integers or floats; an array like that is not copied.

    ``none`` is the number that ``None`` stands for, where it is allowed.
    """
    if isinstance(value, _LISTS):
        return _from_list(value, field, none)
    if isinstance(value, np.ma.MaskedArray):
        refuse(np.ma.getmaskarray(value), value.data, field, "is masked")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{field}: not an array of numbers ({error})") from None
    _check_entries(array.size, field)
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind != "O" and array.ndim:
        raise InputError(f"{field}: expected numbers, got an array of {array.dtype}")
    if array.ndim == 0:
        return np.array(number(array[()], field, none))
    return _from_list(array.tolist(), field, none) if array.size else np.zeros(array.shape)


def _check_entries(count: int, field: str) -> None:
    if count > MAX_PAIRS:
        raise InputError(f"{field}: too many entries for a dense array: {count:,}; {SPARSE_WAY}")


def _is_row(value: object) -> bool:
    return isinstance(value, _LISTS) or getattr(value, "ndim", 0) == 1


def _from_list(rows: Sequence[Any], field: str, none: float | None) -> Floats:
    _check_entries(len(rows), field)
    if not rows or not _is_row(rows[0]):
        return _row(rows, field, none)
    width = len(rows[0])
    _check_entries(len(rows) * width, field)
    matrix = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        if not _is_row(row) or len(row) != width:
            found = f"{len(row)} entries" if _is_row(row) else shown(row)
            raise InputError(f"{field}[{index}]: expected {width} entries as in row 0, got {found}")
        matrix[index] = _row(row, f"{field}[{index}]", none)
    return matrix


def _row(row: Any, field: str, none: float | None) -> Floats:
    if isinstance(row, np.ndarray) and row.ndim == 1:
        return floats(numeric(row, field, none), field)
    if set(map(type, row)) <= {int, float}:
        array = np.array(row)
        if array.dtype != object and array.max(initial=0) < WHOLE:
            return floats(array, field)
    return np.array([number(entry, f"{field}[{at}]", none) for at, entry in enumerate(row)])


def is_real(value: object) -> TypeGuard[float]:
    """Whether the value is a real number, and not one of the types that only derive from one."""
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def number(value: object, field: str, none: float | None = None) -> float:
    """One number as the float whose shortest decimal is what was written."""
    if value is None and none is not None:
        return none
    if isinstance(value, np.floating):
        return float(floats(np.array([value]), field)[0])
    if not (is_real(value) or isinstance(value, Decimal)):
        kind = "the text " if isinstance(value, str) else ""
        raise InputError(f"{field}: expected a number, got {kind}{shown(value)}")
    try:
        result = float(value)
    except ValueError:  # a signalling NaN
        return math.nan
    except OverflowError:
        result = math.inf
    if math.isinf(result) and value != result:
        raise InputError(f"{field}: {shown(value)} is too large")
    if WHOLE <= result < math.inf and not isinstance(value, float):
        exact = int(value) if isinstance(value, np.integer) else value
        if Decimal(f"{result:.15g}") != exact:
            raise InputError(f"{field}: {shown(value)} is too large to add exactly")
    return result


def floats(array: Array, field: str) -> Floats:
    """A numeric array as doubles. A narrower float is read as its shortest decimal."""
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        return _shortest_decimals(array)
    if array.dtype.kind in "iu" and array.size and int(array.max()) > WHOLE:
        for value in np.unique(array[array > WHOLE]):
            number(value, field)
    with np.errstate(over="ignore"):
        return array.astype(np.float64, copy=False)


def _shortest_decimals(array: Array) -> Floats:
    narrow = array.ravel()
    with np.errstate(all="ignore"):
        result = narrow.astype(np.float64)
        pending = np.flatnonzero(np.isfinite(result) & (result != 0))
        for digits in range(np.finfo(array.dtype).precision, 10):
            values = result[pending]
            guess = rounded(values, digits - 1 - np.floor(np.log10(np.abs(values))))
            found = guess.astype(array.dtype) == narrow[pending]
            result[pending[found]] = guess[found]
            pending = pending[~found]
    return result.reshape(array.shape)


def rounded(values: Floats, decimals: Floats | float) -> Floats:
    """``np.round`` with a number of decimals for each value."""
    places = np.asarray(decimals, np.intp)
    up, down = _POWERS[np.maximum(places, 0)], _POWERS[np.maximum(-places, 0)]
    result: Floats = np.rint(values * up / down) / up * down
    return result


def denoised(values: Floats, size: float, digits: int) -> Floats:
    """Differences of numbers of the given size, less the digits that subtraction made up."""
    return rounded(values, digits - 1 - math.floor(math.log10(max(size, 1e-200))))


def blocks(matrix: Array) -> Iterator[slice]:
    """Runs of rows whose temporaries stay in the cache, so that no copy of the whole is made."""
    return slices(*matrix.shape)


def slices(rows: int, width: int, cells: int = _BLOCK_CELLS) -> Iterator[slice]:
    """``blocks`` of a matrix of this shape."""
    step = max(1, cells // max(1, width))
    return (slice(start, min(rows, start + step)) for start in range(0, rows, step))


def runs(starts: Array) -> Iterator[slice]:
    """``blocks`` of ragged rows, of which row j lies from ``starts[j]`` to ``starts[j + 1]``."""
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], _BLOCK_CELLS))
    return starmap(slice, pairwise(sorted({0, *cuts.tolist(), len(starts) - 1})))


def refuse(bad: Array, values: Array, field: str, cause: str) -> None:
    """Raises, naming the first place where ``bad`` is true, if there is one."""
    if bad.any():
        at = np.unravel_index(np.argmax(bad), bad.shape)
        place = f"[{', '.join(map(str, at))}]" if at else ""
        raise InputError(f"{field}{place}: {shown(values[at])} {cause}")


def check_amounts(values: Array, field: str) -> None:
    """Refuses NaN and amounts past the limit."""
    refuse(np.isnan(values), values, field, "is not a number")
    too_large = values > np.float64(MAX_AMOUNT)
    refuse(too_large, values, field, f"is too large to add; the limit is {MAX_AMOUNT:g}")


def frozen(array: _A) -> _A:
    """The same array, made read-only."""
    array.setflags(write=False)
    return array
