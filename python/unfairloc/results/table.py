"""Named columns that print, save as CSV and turn into data frames."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from unfairloc.results import markup
from unfairloc.results.text import amounts, printable
from unfairloc.values.extras import optional_module
from unfairloc.values.hooks import Hook

Cell: TypeAlias = str | int | float | None

_PRINTED_ROWS = 200


class Table(Mapping[str, tuple[Cell, ...]]):
    """A read-only mapping from each column's name to its cells; ``None`` is an empty cell."""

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
        """The table as one dict a row."""
        return [dict(zip(self, row, strict=True)) for row in zip(*self.values(), strict=True)]

    def to_pandas(self) -> Any:
        """The table as a ``pandas.DataFrame``."""
        return optional_module("pandas", "pandas").DataFrame(self._columns)

    def to_polars(self) -> Any:
        """The table as a ``polars.DataFrame``."""
        return optional_module("polars", "polars").DataFrame(self._columns)

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Saves the table as UTF-8. Text that starts like a formula gets a leading apostrophe."""
        save_csv(self, path, self._sources)

    def __repr__(self) -> str:
        columns = [_aligned(name, cells[:_PRINTED_ROWS]) for name, cells in self.items()]
        lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
        return "\n".join(filter(None, [*lines, self._hidden()]))

    def _repr_html_(self) -> str:
        columns = [cells[:_PRINTED_ROWS] for cells in self.values()]
        right = [at for at, cells in enumerate(columns) if _numbers(cells)]
        rows = zip(*map(written, columns), strict=True)
        return markup.grid("", list(self), rows, right) + self._hidden()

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


def _aligned(name: str, cells: Sequence[Cell]) -> list[str]:
    texts = written([name, *cells])
    align, width = str.rjust if _numbers(cells) else str.ljust, max(map(len, texts))
    return [align(text, width) for text in texts]
