"""Named columns that print, save as CSV and turn into data frames."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from unfairloc.results import markup
from unfairloc.results.text import amounts, columns, printable
from unfairloc.values.extras import optional_module
from unfairloc.values.hooks import Hook

Cell: TypeAlias = str | int | float | None

_PRINTED_ROWS = 200


class Table(Mapping[str, tuple[Cell, ...]]):
    """A read-only mapping from each column's name to its cells. ``None`` is an empty cell.

    It prints its first 200 rows, and shows as a table in a notebook.

    Args:
        columns: The cells of each column, all of one length.
        sources: Files that ``write_csv`` must not replace.

    Examples:
        >>> table = ul.Table({"site": ["Mill", "Quay"], "revenue": [1200, 80]})
        >>> table
        site  revenue
        Mill    1,200
        Quay       80
        >>> table["revenue"]
        (1200, 80)
        >>> table.rows()[1]
        {'site': 'Quay', 'revenue': 80}
    """

    def __init__(self, columns: Mapping[str, Sequence[Cell]], sources: Sequence[Path] = ()) -> None:
        self._columns = {name: tuple(cells) for name, cells in columns.items()}
        self._sources = tuple(sources)

    def __getitem__(self, column: str) -> tuple[Cell, ...]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def rows(self) -> list[dict[str, Cell]]:
        """Gives the table row by row.

        Returns:
            A dict for each row, from the columns' names to its cells.
        """
        return [dict(zip(self, row, strict=True)) for row in zip(*self.values(), strict=True)]

    def to_pandas(self) -> Any:
        """Converts the table for pandas.

        Returns:
            A ``pandas.DataFrame`` with the same columns.

        Raises:
            ModuleNotFoundError: If pandas is not installed.
        """
        return optional_module("pandas", "pandas").DataFrame(self._columns)

    def to_polars(self) -> Any:
        """Converts the table for polars.

        Returns:
            A ``polars.DataFrame`` with the same columns.

        Raises:
            ModuleNotFoundError: If polars is not installed.
        """
        return optional_module("polars", "polars").DataFrame(self._columns)

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Saves the table as CSV in UTF-8.

        Text that starts like a formula gets a leading apostrophe, so that a spreadsheet keeps it as
        text.

        Args:
            path: The file to write. One that exists is replaced.

        Raises:
            InputError: If the file cannot be written, or is one that the instance was read from.
        """
        save_csv(self, path, self._sources)

    def __repr__(self) -> str:
        rows, right = self._shown()
        text = columns([list(map(printable, self)), *rows], right=right) if self else ""
        return "\n".join(filter(None, [text, self._hidden()]))

    def _repr_html_(self) -> str:
        return markup.grid("", list(self), *self._shown()) + self._hidden()

    def _shown(self) -> tuple[list[tuple[str, ...]], list[int]]:
        """The first rows as text, and the positions of the columns of numbers."""
        first = [cells[:_PRINTED_ROWS] for cells in self.values()]
        right = [at for at, cells in enumerate(first) if _numbers(cells)]
        return list(zip(*map(written, first), strict=True)), right

    def _hidden(self) -> str:
        hidden = max(map(len, self.values()), default=0) - _PRINTED_ROWS
        return f"... and {hidden:,} more" if hidden > 0 else ""


@Hook
def save_csv(table: Table, path: str | PathLike[str], inputs: Sequence[Path]) -> None:
    """Writes the file of ``Table.write_csv``, unless it is one of the inputs."""
    raise NotImplementedError


def written(cells: Sequence[Cell]) -> list[str]:
    """A column's cells as people read them."""
    numbers = _numbers(cells)
    texts: dict[Cell, str] = {None: "", **dict(zip(numbers, amounts(numbers), strict=True))}
    return [printable(cell) if isinstance(cell, str) else texts[cell] for cell in cells]


def _numbers(cells: Sequence[Cell]) -> list[float]:
    return [cell for cell in cells if isinstance(cell, int | float)]
