"""The one rule by which a labelled argument is matched to the sites or to the customers.

A pandas series or frame is labelled by its index and its headings, a polars frame by a first column
of text and its headings, and a mapping by its keys. Such an argument is put in the market's order,
or it is refused. The row numbers 0, 1, 2, ... are no labels, so they count by position, as lists
and arrays do. Neither pandas nor polars is imported.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.values.arrays import Array
from unfairloc.values.fields import is_integer
from unfairloc.values.wording import listed, plain, shown, warn

BY_POSITION = "to match by position, pass a list or .to_numpy()"


@dataclass(frozen=True)
class Side:
    """The labels along the rows or the columns of an argument.

    ``numbered`` says that they are integers under no name, so they may be old row numbers.
    ``indices`` says that they are the integer keys of a mapping, so they may be indices.
    """

    labels: list[str]
    numbered: bool = False
    indices: bool = False


@dataclass(frozen=True)
class Labelled:
    """An argument's values, with the labels of its rows and, in a frame, of its columns."""

    values: Array
    sides: tuple[Side, ...]

    def along(self, dimension: int, axis: Axis, field: str) -> Labelled:
        """The same with its rows (0) or its columns (1) in the order of the axis."""
        rows = axis.rows(self.sides[dimension], field)
        return self if rows is None else replace(self, values=self.values.take(rows, dimension))

    def vector(self) -> Array:
        """The values, of which a frame may have one column."""
        return self.values[:, 0] if self.values.shape[1:] == (1,) else self.values


def labelled(value: Any) -> Labelled | None:
    """The values and labels of a series, frame or mapping; ``None`` for anything else."""
    if isinstance(value, Mapping) and not hasattr(value, "nnz"):  # SciPy's DOK matrix is a dict
        keys = Side(texts(value), indices=all(map(is_integer, value)))
        return Labelled(np.fromiter(value.values(), object), (keys,))
    if hasattr(value, "iloc") and hasattr(value, "axes"):
        return Labelled(np.asarray(value), tuple(map(side_of, value.axes)))
    if not hasattr(value, "get_columns") or not value.width:
        return None
    rows = Side(texts(range(value.height)), numbered=True)
    if value.width > 1 and value.height and isinstance(value[0, 0], str):
        rows, value = Side(texts(value.to_series(0))), value[:, 1:]
    unnamed = value.columns == [f"column_{at}" for at in range(value.width)]
    columns = Side(texts(range(value.width) if unnamed else value.columns), unnamed)
    return Labelled(value.to_numpy(), (rows, columns))


def side_of(index: Any) -> Side:
    """The labels of a pandas index."""
    return Side(texts(index), index.name is None and index.dtype.kind in "iu")


def compact(labels: list[str]) -> Sequence[object]:
    """Labels to keep with a market. Row numbers take no memory."""
    return range(len(labels)) if are_row_numbers(labels) else labels


def texts(labels: Iterable[object]) -> list[str]:
    """Labels as text, since a heading that was read from a file is text even if it is a number."""
    return [
        str(label) if type(label) is int and abs(label) < 1e99 else _text(label) for label in labels
    ]


def _text(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(texts(label))
    if isinstance(label, float | np.floating):
        return str(label).removesuffix(".0")
    return shown(label) if isinstance(label, int) else plain(str(label))


def are_row_numbers(labels: Sequence[str]) -> bool:
    """Whether these are only 0, 1, 2, ..., which pandas gives to what has no labels."""
    return all(label == str(row) for row, label in enumerate(labels))


@dataclass(frozen=True)
class Axis:
    """The sites or the customers of a market, with the labels by which arguments may know them.

    Attributes:
        noun: ``"site"`` or ``"customer"``.
        names: Their names, in order.
        labels: The labels that they had in the frames from which the market was made.

    >>> sites = Axis("site", ("Mill", "Quay"))
    >>> sites.in_order({"Quay": 7, "Mill": 5}, "leader_cost").tolist()
    [5, 7]
    """

    noun: str
    names: Sequence[str] = ()
    labels: Sequence[object] = ()

    def in_order(self, value: Any, field: str, missing: float | None = None) -> Any:
        """A labelled value as an array in this order. Any other value is returned as it is.

        With ``missing``, labels may be left out, and that number stands for them.
        """
        if (found := labelled(value)) is None:
            return value
        rows, values = self.rows(found.sides[0], field, missing is not None), found.vector()
        if rows is None:
            return values
        if min(rows, default=0) < 0:
            values = np.append(values, np.array([missing]))
        return values[rows]

    def knows(self, side: Side) -> bool:
        """Whether these are labels, and just those of the sites or of the customers."""
        fits = {*side.labels} in ({*texts(self.labels)}, {*texts(self.names)})
        return fits and not are_row_numbers(side.labels)

    def rows(self, side: Side, field: str, partial: bool = False) -> list[int] | None:
        """Where each site or customer is among the labels; ``None`` if they are in order already.

        With ``partial``, one that is not among them is at -1.
        """
        labels, given = side.labels, set(side.labels)
        known = [texts(self.labels), texts(self.names)]
        partial = partial and not (side.numbered and are_row_numbers(labels))

        def fit(own: list[str]) -> bool:
            return bool(own) and (given <= {*own} if partial else given == {*own})

        fits = list(filter(fit, known))
        if len(fits) == 2 and (fits[0] == fits[1] or are_row_numbers(fits[1])):
            del fits[1]
        if side.indices and fit(indices := texts(range(len(self.names)))) and indices not in fits:
            fits = [indices, *fits[-1:]]
        if not fits:
            if are_row_numbers(labels):
                return None
            nearest = max(known, key=lambda own: (len(given & {*own}), not are_row_numbers(own)))
            raise self._mismatch(side, field, nearest)
        wanted = labels if labels in fits else fits[-1]
        unsure = side.numbered and (are_row_numbers(labels) or are_row_numbers(wanted))
        if len(fits) == 2 or (unsure and wanted != labels and len(wanted) == len(labels)):
            warn(
                f"{field}: its labels {listed(labels, 3)} were aligned with the {self.noun}s "
                f"{listed(wanted, 3)}, but may be only row numbers or indices; {BY_POSITION}"
            )
        if wanted == labels:
            return None
        for some, whose in ((labels, "its"), (wanted, f"the {self.noun}s'")):
            if len(set(some)) < len(some):
                label = shown(Counter(some).most_common(1)[0][0])
                raise InputError(f"{field}: among {whose} labels, {label} appears more than once")
        row_of = {label: row for row, label in enumerate(labels)}
        return [row_of.get(label, -1) for label in wanted]

    def _mismatch(self, side: Side, field: str, wanted: list[str]) -> InputError:
        missing, extra = {*wanted} - {*side.labels}, {*side.labels} - {*wanted}
        faults = [f"lacks {listed(sorted(missing), 3)}"] * bool(missing)
        faults += [f"has the unknown {listed(sorted(extra), 3)}"] * bool(extra)
        cause = f"it {' and '.join(faults)}"
        if are_row_numbers(wanted) and len(extra) == len(side.labels):
            cause = (
                f"these have no names to match {listed(side.labels, 3)}, so give {self.noun}_names"
            )
        elif side.numbered and len(extra) == len(side.labels):
            cause += ", as after sorting or filtering a table, so label it with set_index"
        return InputError(f"{field}: its labels are not the {self.noun}s': {cause}; {BY_POSITION}")
