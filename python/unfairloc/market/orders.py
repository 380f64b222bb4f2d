"""Customers' orders of preference, from distances."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.values.cores import usable_cores

_CORE_TYPES = {"b": np.int64, "i": np.int64, "u": np.uint64, "f": np.float64}
_EXACT_IN_FLOAT = 2**53


def preference_orders(distances: ArrayLike) -> NDArray[np.int32]:
    """Orders each customer's sites by distance, as ``Instance`` takes its ``preferences``.

    Args:
        distances: A customers x sites matrix. Infinite distances are allowed.

    Returns:
        A matrix of the same shape, whose row for a customer lists the sites' indices, nearest
        first. Of equal distances the lower index comes first.

    Raises:
        InputError: If ``distances`` is no matrix of real numbers, or holds NaN.

    Examples:
        >>> ul.preference_orders([[5, 2, 2], [0, 9, 4]]).tolist()
        [[1, 2, 0], [0, 2, 1]]
    """
    matrix = _matrix(distances)
    if matrix.dtype.kind == "O" or matrix.dtype.itemsize > 8:
        matrix = _ranks(matrix)
    matrix = np.require(matrix, _CORE_TYPES[matrix.dtype.kind], ["C", "ALIGNED", "ENSUREARRAY"])
    return _core.preference_orders(matrix, usable_cores())


def _matrix(distances: ArrayLike) -> NDArray[Any]:
    if isinstance(distances, np.ma.MaskedArray) and distances.mask.any():
        raise InputError("distances: has masked entries; fill them, with inf for out of reach")
    try:
        matrix = np.asarray(distances)
    except ValueError as error:
        raise InputError("distances: the rows differ in length") from error
    if matrix.ndim != 2:
        raise InputError(f"distances: expected customers x sites, got the shape {matrix.shape}")
    if matrix.dtype.kind not in "biufO":
        raise InputError(f"distances: expected real numbers, got {matrix.dtype}")
    if matrix.dtype == np.float64 and isinstance(distances, list | tuple):
        # NumPy rounds large integers that share a list with floats.
        finite = matrix[np.isfinite(matrix)]
        if (np.abs(finite) >= _EXACT_IN_FLOAT).any():
            return np.array(distances, dtype=object)
    return matrix


def _ranks(matrix: NDArray[Any]) -> NDArray[np.intp]:
    """Integers in the same order, for numbers that no machine type holds exactly."""
    for (customer, site), value in np.ndenumerate(matrix):
        try:
            ordered = bool(value <= np.inf)
        except (TypeError, ValueError, ArithmeticError):
            ordered = False
        if not ordered:
            raise InputError(f"distances[{customer}, {site}] is {value!r}, not a number")
    return np.unique(matrix, return_inverse=True)[1].reshape(matrix.shape)
