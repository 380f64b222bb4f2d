"""Rows in floating point beside a program: those that a user adds, and those of split demand."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unfairloc.values.arrays import Array

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns, coefficients; scalars repeat

# A row may be broken by the larger of these: an amount, and a share of its terms' sizes. That
# covers the rounding of decimals such as 0.1, and is far less than HiGHS would let through.
_SLACK, _RELATIVE_SLACK = 1e-9, 2.0**-50


def entries(terms: Iterable[Term]) -> Iterator[tuple[Array, ...]]:
    """The terms' rows, then their columns and then their coefficients, with scalars repeated."""
    return zip(*(np.broadcast_arrays(*np.atleast_1d(*term)) for term in terms), strict=True)


@dataclass(frozen=True)
class FloatRows:
    """Rows ``lower <= A x <= upper`` in floating point.

    Attributes:
        rows, columns, values: The entries of A, row by row. The user's own column k is ``~k``,
            so that it keeps its number while the program gains columns.
        own_lower, own_upper, own_types: The bounds of those columns, and their types in HiGHS.
    """

    lower: Floats
    upper: Floats
    rows: Ints
    columns: Ints
    values: Floats
    own_lower: Floats
    own_upper: Floats
    own_types: Ints

    @classmethod
    def at_most(cls, limits: Floats, *terms: Term) -> FloatRows:
        """A row for each limit, over the program's columns alone."""
        rows, columns, values = map(np.concatenate, entries(terms))
        order, none = np.argsort(rows, kind="stable"), np.zeros(0)
        sorted_entries = rows[order], columns[order], values[order]
        return cls(limits - np.inf, limits, *sorted_entries, none, none, none.astype(np.int64))

    @property
    def touched(self) -> Ints:
        """The program's columns that appear in the rows."""
        return np.unique(self.columns[self.columns >= 0])

    @property
    def starts(self) -> Ints:
        """Where each row's entries start, and where the last one's end."""
        return np.searchsorted(self.rows, np.arange(len(self.lower) + 1))

    def renumbered(self, numbers: Ints) -> FloatRows:
        """The same rows over a program whose columns have these new numbers."""
        moved = numbers[np.maximum(self.columns, 0)]
        return replace(self, columns=np.where(self.columns < 0, self.columns, moved))

    def admit(self, point: Ints) -> bool:
        """Whether whole values of the touched columns meet the rows.

        A row with one of the user's own columns cannot be checked here, and is left to HiGHS.
        """
        terms, starts = self.values * point[np.maximum(self.columns, 0)], self.starts
        for row in np.setdiff1d(self.rows, self.rows[self.columns < 0]):
            own = terms[starts[row] : starts[row + 1]]
            slack = max(_SLACK, _RELATIVE_SLACK * float(np.abs(own).sum()))
            if not self.lower[row] - slack <= math.fsum(own) <= self.upper[row] + slack:
                return False
        return True
