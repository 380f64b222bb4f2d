"""A program as a highspy model that users may read and extend, and the way back from it."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from numpy.typing import NDArray

from unfairloc.errors import InputError
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.float_rows import FloatRows
from unfairloc.follower.milp.highs import Contents
from unfairloc.follower.milp.program import DIGIT_BITS, Floats, Ints, Program
from unfairloc.values.arrays import frozen

if TYPE_CHECKING:
    from highspy import Highs


class EditableModel:
    """What the Follower's model and the estimating model share."""

    highs: Highs
    """The model, for reading, exporting and adding to. It maximises money, and prints nothing."""
    columns: Mapping[str, NDArray[np.int32]]
    """For each of the paper's variables that has one value a site, each site's column."""

    def __init__(self, program: Program, objective: Floats, symbols: str, sites: int) -> None:
        """The program's first columns are the ``symbols`` in turn, each with one a site."""
        self.highs = highs.named_model(program, objective, maximise=True)
        self._moves = len(symbols) * sites
        numbers = frozen(np.arange(self._moves, dtype=np.int32).reshape(-1, sites))
        self.columns = MappingProxyType(dict(zip(symbols, numbers, strict=True)))

    def _seal(self) -> None:
        """Notes the model as it is: whatever changes later is the user's doing."""
        self._original = highs.contents(self.highs)

    def _added_rows(self) -> tuple[FloatRows, bool]:
        """The user's rows, and whether they touch more of the paper's columns than the sites'.

        If they do not, a more compact program with the same first columns can take them.
        """
        now = highs.contents(self.highs)
        if change := _forbidden_change(self._original, now):
            raise InputError(
                f"solve: the model has {change}. Its answer can be checked only against added "
                f"rows, added columns without a cost, and tighter bounds; to solve any other "
                f"model, call highs.run()"
            )
        rows = _user_rows(self._original, now)
        return rows, bool((rows.touched >= self._moves).any())

    def __reduce__(self) -> NoReturn:
        raise TypeError("a HiGHS model cannot be pickled or copied; use highs.writeModel(path)")

    def __repr__(self) -> str:
        size = f"{self.highs.getNumCol():,} columns, {self.highs.getNumRow():,} rows"
        return f"<{type(self).__name__}: {size}>"


def add_user_rows(program: Program, rows: FloatRows, on_sales: bool) -> None:
    """Rows on sales may favour fractions, so every column must then be declared whole."""
    if len(rows.lower):
        program.float_rows = rows
        program.ill_conditioned = bool((np.abs(rows.values) > 2**DIGIT_BITS).any())
    if on_sales:
        program.whole = np.ones_like(program.whole)


def _forbidden_change(original: Contents, now: Contents) -> str | None:
    width, height = len(original.costs), len(original.row_lower)
    if len(now.costs) < width or len(now.row_lower) < height:
        return "lost rows or columns"
    costs = np.pad(original.costs, (0, len(now.costs) - width))
    if now.goal != original.goal or not np.array_equal(now.costs, costs):
        return "another objective"
    if not np.array_equal(now.types[:width], original.types):
        return "columns of another type"
    if (now.lower[:width] < original.lower).any() or (now.upper[:width] > original.upper).any():
        return "looser bounds on its columns"
    ours = now.rows < height
    pairs = [
        (now.row_lower[:height], original.row_lower),
        (now.row_upper[:height], original.row_upper),
        (now.rows[ours], original.rows),
        (now.columns[ours], original.columns),
        (now.values[ours], original.values),
    ]
    return None if all(np.array_equal(*pair) for pair in pairs) else "changes to the paper's rows"


def _user_rows(original: Contents, now: Contents) -> FloatRows:
    """The added rows, and one more for each column whose bounds were tightened."""
    width, height = len(original.costs), len(original.row_lower)
    added = now.rows >= height
    tight: Ints = np.flatnonzero(
        (now.lower[:width] > original.lower) | (now.upper[:width] < original.upper)
    )
    columns = np.append(now.columns[added], tight)
    return FloatRows(
        np.append(now.row_lower[height:], now.lower[tight]),
        np.append(now.row_upper[height:], now.upper[tight]),
        np.append(now.rows[added], len(now.row_lower) + np.arange(len(tight))) - height,
        np.where(columns < width, columns, ~(columns - width)),
        np.append(now.values[added], np.ones(len(tight))),
        now.lower[width:],
        now.upper[width:],
        now.types[width:],
    )
