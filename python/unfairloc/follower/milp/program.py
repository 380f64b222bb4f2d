"""Integer programs with exact data, assembled a block of rows at a time."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unfairloc.errors import SolverError
from unfairloc.follower.milp.float_rows import FloatRows, Term, entries
from unfairloc.follower.milp.float_rows import Floats as Floats
from unfairloc.follower.milp.float_rows import Ints as Ints

Name = tuple[str, *tuple[Ints, ...]]  # of a block: ("z", sites, customers) stands for z_3_7, ...

# HiGHS is trusted to tell whole numbers apart only among coefficients of this many bits.
DIGIT_BITS = 12


def _nothing() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass
class Program:
    """Whole numbers x with ``lower <= x <= upper`` and ``A x <= limits``.

    A is given by its entries, at most one for a row and column. The solver branches only on the
    columns marked ``whole``: given those, whole values are best for the others. The arrays are
    replaced and never changed, so a copy is cheap.

    Attributes:
        ill_conditioned: Whether some row is of a kind that HiGHS now and then gets wrong.
        float_rows: Further rows, in floating point.
        column_names, row_names: The blocks that were given a name, in order.
    """

    lower: Ints = field(default_factory=_nothing)
    upper: Ints = field(default_factory=_nothing)
    whole: Ints = field(default_factory=_nothing)
    limits: Ints = field(default_factory=_nothing)
    rows: Ints = field(default_factory=_nothing)
    columns: Ints = field(default_factory=_nothing)
    values: Ints = field(default_factory=_nothing)
    ill_conditioned: bool = False
    float_rows: FloatRows | None = None
    column_names: tuple[Name, ...] = ()
    row_names: tuple[Name, ...] = ()

    def copy(self) -> Program:
        return replace(self)

    @property
    def width(self) -> int:
        return len(self.lower)

    def add_columns(
        self,
        count: int,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        whole: bool = False,
        name: Name | None = None,
    ) -> Ints:
        """Adds so many columns, and returns their numbers."""
        first = self.width
        self.column_names += (name,) if name else ()
        self.whole = np.append(self.whole, np.full(count, whole, np.int64))
        self.lower = np.append(self.lower, np.full(count, lower, np.int64))
        self.upper = np.append(self.upper, np.full(count, upper, np.int64))
        return np.arange(first, self.width, dtype=np.int64)

    def add_rows(self, limits: ArrayLike, *terms: Term, name: Name | None = None) -> None:
        """Adds a row for each limit. The terms count these rows from 0."""
        self.row_names += (name,) if name else ()
        rows, columns, values = entries(terms)
        self.rows = _join(self.rows, *(row + len(self.limits) for row in rows))
        self.columns = _join(self.columns, *columns)
        self.values = _join(self.values, *values)
        self.limits = _join(self.limits, np.atleast_1d(limits))

    def require(self, form: Ints, least: int) -> None:
        """Adds ``form @ x >= least`` over the first columns, which are binary, in small digits.

        Each row compares the amounts rounded up to a multiple of a power of two, and hands its
        surplus, a whole number, to the row of the next digit. See docs/milp.md.
        """
        free, amounts, least = self._free_part(form, least)
        top = int(np.abs(amounts).max(initial=1) - 1).bit_length()
        if top > DIGIT_BITS:  # or a fraction within the tolerance would grow digit by digit
            self.ill_conditioned = True
            self.whole = self.whole | np.isin(np.arange(self.width), free)
        carry: list[Term] = []
        above, least_above = np.zeros_like(amounts), 0
        for shift in reversed(range(0, max(top, 1), DIGIT_BITS)):
            rounded, least_rounded = -(-amounts >> shift), -(-least >> shift)
            digits = rounded - (above << DIGIT_BITS)
            terms = [(0, free[digits != 0], -digits[digits != 0]), *carry]
            if shift:
                surplus = self.add_columns(1, upper=len(free), whole=True)
                terms.append((0, surplus, 1))
                carry = [(0, surplus, -(1 << DIGIT_BITS))]
            self.add_rows((least_above << DIGIT_BITS) - least_rounded, *terms)
            above, least_above = rounded, least_rounded

    def _free_part(self, form: Ints, least: int) -> tuple[Ints, Ints, int]:
        """The same inequality over the columns that are not fixed, in lowest terms."""
        lower, upper = self.lower[: len(form)], self.upper[: len(form)]
        free = np.flatnonzero((lower < upper) & (form != 0))
        step = int(np.gcd.reduce(form[free])) or 1
        return free, form[free] // step, -((int(form @ lower) - least) // step)

    def forbid(self, values: Ints) -> None:
        """Cuts off this one setting of the first columns, which are binary."""
        self.add_rows(values.sum() - 1, (0, np.arange(len(values)), 2 * values - 1))

    def value(self, form: Ints, point: Ints) -> int:
        """The form at a whole point from HiGHS, which must meet every row and bound."""
        inside = (self.lower <= point).all() and (point <= self.upper).all()
        if not inside or (self._row_sums(self.values * point[self.columns]) > self.limits).any():
            raise SolverError("HiGHS's solution breaks a row once it is rounded")
        return int(form @ point)

    def reduced(self) -> tuple[Program, Ints]:
        """The program without its fixed columns and the rows that cannot bind; the columns kept."""
        free = self.lower < self.upper
        if self.float_rows:  # with the first column, so that HiGHS has one to judge them on
            free[[0, *self.float_rows.touched]] = True
        at_most = np.where(self.values > 0, self.upper[self.columns], self.lower[self.columns])
        binding = self._row_sums(self.values * at_most) > self.limits
        limits = self.limits - self._row_sums(self.values * at_most * ~free[self.columns])
        kept = binding[self.rows] & free[self.columns]
        rows = (np.cumsum(binding) - 1)[self.rows[kept]]
        numbers = np.cumsum(free) - 1
        bounds = self.lower[free], self.upper[free], self.whole[free]
        matrix = rows, numbers[self.columns[kept]], self.values[kept]
        float_rows = self.float_rows and self.float_rows.renumbered(numbers)
        program = Program(*bounds, limits[binding], *matrix, self.ill_conditioned, float_rows)
        return program, np.flatnonzero(free)

    def _row_sums(self, amounts: Ints) -> Ints:
        sums = np.zeros(len(self.limits), dtype=np.int64)
        np.add.at(sums, self.rows, amounts)
        return sums


def spelled(names: tuple[Name, ...]) -> list[str]:
    """The name of each column, or of each row, in these blocks."""
    result = []
    for stem, *indices in names:
        tails = zip(*(np.asarray(index).tolist() for index in indices), strict=True)
        result += ["_".join(map(str, (stem, *tail))) for tail in (tails if indices else [()])]
    return result


def distinct(*keys: NDArray[np.integer]) -> tuple[list[Ints], Ints]:
    """The distinct combinations of the keys, in order, and which of them each position has."""
    order = np.lexsort(keys[::-1])
    new = np.zeros(len(order), dtype=bool)
    for key in keys:
        new |= np.diff(key[order], prepend=-1) != 0
    which = np.empty_like(order)
    which[order] = np.cumsum(new) - 1
    return [key[order[new]].astype(np.int64) for key in keys], which


def _join(*parts: NDArray[np.integer]) -> Ints:
    return np.concatenate(parts, dtype=np.int64)
