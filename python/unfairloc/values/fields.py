"""Checks of the constructor's fields, one at a time."""

import math
from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import TypeGuard

import numpy as np
from numpy.typing import NDArray

from unfairloc.errors import InputError
from unfairloc.values.arrays import (
    Array,
    Floats,
    blocks,
    check_amounts,
    floats,
    frozen,
    numeric,
    refuse,
)
from unfairloc.values.limits import MAX_CUSTOMERS, check_size
from unfairloc.values.wording import counted, shown

TRANSPOSED = "looks transposed: every matrix has a row a customer and a column a site"


def matrices(given: Mapping[str, object], per_site: list[Array]) -> dict[str, Array]:
    """Matrices of one shape, customers x sites. The vectors tell which way round that is."""
    arrays = {field: numeric(value, field) for field, value in given.items()}
    lengths = [len(vector) for vector in per_site if vector.ndim == 1]
    for field, array in arrays.items():
        if array.shape == (0,):
            arrays[field] = np.zeros((0, lengths[0] if lengths else 0))
        elif array.ndim != 2:
            orientation(array, field, ())
    first = next(iter(arrays))
    orientation(arrays[first], first, per_site)
    customers, sites = arrays[first].shape
    check_size(customers, sites, first)
    for field, array in arrays.items():
        if array.shape != (customers, sites):
            hint = f"; one of them {TRANSPOSED}" if array.shape == (sites, customers) else ""
            raise InputError(
                f"{field}: {_shape(array)}, but {first} has {_shape(arrays[first])}{hint}"
            )
    return arrays


def orientation(matrix: Array, field: str, per_site: Iterable[Array]) -> None:
    """Refuses what is no matrix, dense or sparse, and one that has a row for each site."""
    if matrix.ndim != 2:
        raise InputError(f"{field}: expected a customers x sites matrix, got {_shape(matrix)}")
    customers, sites = matrix.shape
    if customers != sites and {len(v) for v in per_site if v.ndim == 1} == {customers}:
        raise InputError(
            f"{field}: {_shape(matrix)}, with costs for {counted(customers, 'site')}, {TRANSPOSED}"
        )


def _shape(array: Array) -> str:
    return f"shape {array.shape}" if array.ndim else "a single number"


def preferences(matrix: Array) -> NDArray[np.int32]:
    """The matrix, once every row is known to list each site once."""
    row = first_non_permutation(matrix)
    if row is None:
        return np.ascontiguousarray(matrix, np.int32)
    sites, entries = matrix.shape[1], matrix[row].astype(np.float64)
    stray = ~np.isin(entries, np.arange(sites))
    if stray.any():
        cause = f"{entries[stray][0]:.15g} is not a site"
    else:
        cause = f"site {np.argmax(np.bincount(entries.astype(int)))} is listed more than once"
    if len(matrix) > 1 and first_non_permutation(matrix.T) is None:
        cause += f"; the matrix {TRANSPOSED}"
    elif np.array_equal(np.sort(entries), np.arange(1, sites + 1)):
        cause += "; sites count from 0"
    raise InputError(f"preferences[{row}]: not a permutation of 0 to {sites - 1}: {cause}")


def first_non_permutation(matrix: Array) -> int | None:
    """The first row that does not hold each of 0, 1, ... once."""
    sites = np.arange(matrix.shape[1])
    for rows in blocks(matrix):
        wrong = (np.sort(matrix[rows], axis=1) != sites).any(axis=1)
        if wrong.any():
            return int(rows.start + np.argmax(wrong))
    return None


def vector(array: Array, field: str, count: int, noun: str) -> Floats:
    """One amount of 0 or more for each site or customer; a single number stands for all."""
    if array.shape not in ((), (count,)):
        raise InputError(
            f"{field}: expected one number, or one for each of {counted(count, noun)}, "
            f"got {_shape(array)}"
        )
    if array.dtype == bool:
        raise InputError(f"{field}: expected amounts, got true or false")
    values = floats(array, field)
    refuse(values < 0, values, field, "is negative")
    check_amounts(np.where(values == math.inf, 0.0, values), field)
    return np.broadcast_to(values, count)


def is_integer(value: object) -> TypeGuard[int]:
    """Whether the value is an integer, and not one of the types that only derive from it."""
    return isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64)


def whole_number(value: object, field: str) -> int:
    """A count."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    if not is_integer(value) or int(value) < 0:
        raise InputError(f"{field}: expected a whole number of 0 or more, got {shown(value)}")
    return int(value)


def limit(value: object, field: str) -> int | None:
    """A limit on the number of sites; ``None`` for no limit."""
    if value is None or (isinstance(value, float | np.floating) and value == math.inf):
        return None
    count = whole_number(value, field)
    return count if count < 2**31 else None


def text(value: object, field: str) -> str:
    """A string that every file format can hold."""
    if not isinstance(value, str):
        raise InputError(f"{field}: expected text, got {shown(value)}")
    if not value.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"{field}: {shown(value)} is not valid text")
    return str(value)


def names(given: object, field: str, count: int) -> tuple[str, ...]:
    """Distinct names, by default the indices. Whole numbers become text."""
    if given is None:
        return tuple(map(str, range(count)))
    if isinstance(given, np.ndarray) and given.ndim != 1:
        raise InputError(f"{field}: expected a list of names, got {_shape(given)}")
    if isinstance(given, str | bytes | Set | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{field}: expected a list of names, got {shown(given)}")
    entries = list(islice(given, MAX_CUSTOMERS + 1))
    if len(entries) != count:
        found = f"{len(entries):,}" if len(entries) <= MAX_CUSTOMERS else "too many"
        raise InputError(f"{field}: expected {counted(count, 'name')}, got {found}")
    printable = set(map(type, entries)) == {str} and "".join(entries).isprintable()
    if printable and all(map(str.strip, entries)) and len(set(entries)) == count:
        return tuple(entries)
    seen: dict[str, int] = {}
    for index, entry in enumerate(entries):
        whole = is_integer(entry) and abs(int(entry)) < 10**100
        name = str(entry) if whole else text(entry, f"{field}[{index}]")
        if not name.strip():
            raise InputError(f"{field}[{index}]: the name is empty")
        if seen.setdefault(name, index) != index:
            raise InputError(f"{field}[{index}]: {shown(name)} is also the name of {seen[name]}")
    return tuple(seen)


def coordinates(given: object, field: str, count: int, geographic: bool) -> Floats | None:
    """A point for each site or customer: x, y or longitude, latitude."""
    if given is None:
        return None
    array = numeric(given, field)
    if array.shape != (count, 2) and not count == array.size == 0:
        hint = "; it looks transposed" if array.shape == (2, count) else ""
        raise InputError(f"{field}: expected shape ({count}, 2), got {_shape(array)}{hint}")
    points = np.array(floats(array, field), order="C").reshape(count, 2)
    refuse(~np.isfinite(points), points, field, "is not a finite number")
    if geographic:
        cause = "is out of range: the columns are longitude (to 180) and latitude (to 90)"
        refuse(np.abs(points) > (180, 90), points, field, cause)
    return frozen(points)


def flag(value: object, field: str) -> bool:
    """True or false, and nothing that merely converts to one."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: expected true or false, got {shown(value)}")
    return bool(value)
