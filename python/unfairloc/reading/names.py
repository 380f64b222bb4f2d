"""The names by which a table of distances refers to sites or to customers."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import compress

import numpy as np

from unfairloc.tables.table import lost_digits
from unfairloc.values.arrays import Array
from unfairloc.values.wording import listed, suggestion

_NUMBER = re.compile(r"\d{1,40}(\.\d{0,40}(e\+?\d\d?)?|,0{1,2})?", re.IGNORECASE)


def _as_number(name: str) -> str:
    """What is left of an identifier that went through a float: 007 is 7.0, and 7e0."""
    if name.isdigit():
        return name.lstrip("0") or "0"
    if not _NUMBER.fullmatch(name) or lost_digits(name):
        return name
    text = f"{Decimal(name.replace(',', '.')):f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def _run_together(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


_LOOSER: tuple[Callable[[str], str], ...] = (str.casefold, _as_number, _run_together)


class Names:
    """The names of the sites or of the customers, and the position of each.

    A name that is not among them is looked for in another case and as a number, and one that is
    made of several columns with other marks between its parts. It must then fit one name alone.
    """

    def __init__(self, noun: str, names: list[str], composite: bool = False) -> None:
        self.noun, self.names, self._composite = noun, names, composite
        self._positions = {name: at for at, name in enumerate(names)}
        self._indexes: dict[Callable[[str], str], dict[str, int]] = {}

    def _index(self, form: Callable[[str], str]) -> dict[str, int]:
        """The position of each name in this form; -1 where several have it."""
        if form not in self._indexes:
            positions = self._indexes[form] = {}
            for at, key in enumerate(map(form, self.names)):
                positions[key] = -1 if key in positions else at
        return self._indexes[form]

    def position(self, text: str) -> int:
        """The position of the name, or -1."""
        if text in self._positions or not text:
            return self._positions.get(text, -1)
        numeric = bool(_NUMBER.fullmatch(text))
        for form in compress(_LOOSER, (True, numeric, self._composite)):
            if (at := self._index(form).get(form(text))) is not None:
                return at
        return -1

    def positions(self, texts: Iterable[str]) -> Array:
        """The same for many."""
        return np.fromiter(map(self.position, texts), np.int32)

    def count(self, texts: Iterable[str]) -> int:
        """How many of the names are among the texts."""
        return len(set(map(self.position, texts)) - {-1})

    def unknown(self, name: str) -> str:
        """The end of a message about a name that is not among them."""
        hint = self.hint(name, self.names) or f", which has {listed(self.names, 3)}"
        return f"is not in the table of {self.noun}s{hint}"

    @staticmethod
    def hint(name: str, candidates: Sequence[str]) -> str:
        """A clause on what may have happened to a name. Near numbers are no hint."""
        return lost_digits(name) or (
            "" if _NUMBER.fullmatch(name) else suggestion(name, candidates)
        )
