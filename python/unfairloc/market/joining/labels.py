"""The names by which a table of distances refers to sites or to customers."""

from collections import Counter
from functools import cache

import numpy as np

from unfairloc.tables.table import Table, clean
from unfairloc.values.arrays import Array
from unfairloc.values.wording import listed, suggestion


class Labels:
    """The names of the sites or of the customers, and the position of each."""

    def __init__(self, noun: str, names: list[str]) -> None:
        self.noun, self.names = noun, names
        self._positions = {name: at for at, name in enumerate(names)}
        spellings = Counter(name.casefold() for name in names)
        self._caseless = {
            name.casefold(): at for at, name in enumerate(names) if spellings[name.casefold()] == 1
        }

    def heading(self, text: str) -> int | None:
        """The position of the name that heads a column; as in any heading, case is ignored."""
        return self._positions.get(text, self._caseless.get(text.casefold()))

    def unknown(self, name: str) -> str:
        """The end of a message about a name that is not among them."""
        hint = suggestion(name, self.names) or f", which has {listed(self.names, 3)}"
        return f"is not in the table of {self.noun}s{hint}"

    def locate(self, table: Table, column: int) -> Array:
        """The position of each name in the column."""
        cells = table.columns[column]
        texts = (cell if isinstance(cell, str) else clean(cell) for cell in cells)

        @cache
        def position(text: str) -> int:
            return self._positions[clean(text)]

        try:
            return np.fromiter(map(position, texts), np.int32, len(cells))
        except KeyError as error:
            row = next(at for at, cell in enumerate(cells) if clean(cell) == error.args[0])
            raise table.error(row, column, self.unknown(error.args[0])) from None
