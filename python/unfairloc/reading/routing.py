"""Which columns of a long table of distances are which, under the headings of routing tools."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import compress, permutations

import numpy as np

from unfairloc.errors import InputError
from unfairloc.reading.headings import end_of, rank
from unfairloc.reading.names import Names
from unfairloc.tables.cells import clean, folded, is_missing
from unfairloc.tables.header import Request
from unfairloc.tables.numerals import is_number
from unfairloc.tables.table import Table
from unfairloc.values.wording import listed, shown, warn

LONG_KEYS = ("customer", "site", "distance", "pair")
ROLES = LONG_KEYS[:2]
_SAMPLE = 2000
_MOST_COLUMNS = 40
_BETWEEN = (" - ", " \u2013 ", "->", "→", " to ", "|", ";", "_", "-", ":", "/")
_ROW_NUMBER = re.compile(r"(?<!ge)(?<!^t)oid$|fid$|index$|idx$|objectid$|^row")
_BESIDE = re.compile(r"shape|entry|exit|network.?cost|depart|arriv|wait|straight|euclid", re.I)


@dataclass(frozen=True)
class Ends:
    """The columns that name each row's customer and site.

    With ``between``, both are in one column, and ``flipped`` says that the site comes first.
    """

    customer: tuple[int, ...]
    site: tuple[int, ...]
    between: str = ""
    flipped: bool = False
    either_way: bool = False  # the names fit as well the other way round


_measure = partial(rank, "distances", "distance")


def halves(text: str, between: str, first: Names, second: Names) -> tuple[str, str]:
    """The two names in a cell. They may have the same mark within them."""
    head, _, tail = text.partition(between)
    if between not in tail:
        return head, tail
    parts = text.split(between, 20)
    cuts = [(between.join(parts[:at]), between.join(parts[at:])) for at in range(1, len(parts))]
    fits = [(first.position(clean(a)) >= 0) + (second.position(clean(b)) >= 0) for a, b in cuts]
    if fits.count(2) > 1:
        raise InputError(f"{shown(text)} can be cut into two names in more than one way")
    return cuts[fits.index(max(fits))]


class Layout:
    """Finds the columns that the keys leave open, by their headings and a sample of their cells."""

    def __init__(self, table: Table, request: Request, customers: Names, sites: Names) -> None:
        self._table, self._request, self._labels = table, request, (customers, sites)
        count = len(table.rows)
        self._sampled = (np.random.default_rng(0).random(count) < _SAMPLE / max(count, 1)).tolist()
        self._samples: dict[int, list[str]] = {}
        self._keys = [folded(heading) for heading in table.headings[:_MOST_COLUMNS]]

    def _sample(self, column: int) -> list[str]:
        if column not in self._samples:
            cells = compress(self._table.columns[column], self._sampled)
            self._samples[column] = list(map(clean, cells))
        return self._samples[column]

    def _given(self, key: str) -> tuple[int, ...] | None:
        """The columns that the key names, or the one of its own name."""
        headings = self._request.headings(key) if key in ROLES else [self._request.key(key) or ""]
        if key in self._request.keys and any(headings):
            advice = f"named by {key} under [distances]"
            return tuple(self._table.column(heading, advice) for heading in headings)
        own = None if key == "pair" else self._table.find(key)
        return None if own is None else (own,)

    def distance(self, ends: Ends) -> int:
        """The column of distances. A choice among several is made aloud."""
        if given := self._given("distance"):
            return given[0]
        taken, headings = (*ends.customer, *ends.site), self._table.headings
        free = [at for at, key in enumerate(self._keys) if key and at not in taken]
        free = [at for at in free if end_of(self._keys[at]) is None]
        kinds = {at: kind for at in free if (kind := _measure(self._keys[at])) is not None}
        # "12 km" is no number, but another column is not taken in its place unnoticed.
        worded = [at for at in kinds if self._mostly(at, lambda text: text[0].isdigit())]
        free = [at for at in free if self._mostly(at, is_number)]
        found = [at for at in kinds if at in free or at in worded]
        found.sort(key=lambda at: (at not in free, kinds[at]))
        found = [at for at in found if not _BESIDE.search(headings[at])] or found
        if not found and len(free) != 1:
            advice = "set distance under [distances] to a column's heading"
            return self._table.column("distance", advice)
        if len(found) > 1:
            warn(
                f"{self._table.source}: read the distances from {shown(headings[found[0]])}, not "
                f"from {listed([headings[at] for at in found[1:]])}; choose with the key distance "
                f"under [distances]"
            )
        return (found or free)[0]

    def _mostly(self, column: int, holds: Callable[[str], bool]) -> bool:
        texts = [text for text in self._sample(column)[:200] if not is_missing(text)]
        return 2 * sum(map(holds, texts)) >= len(texts)

    def names_a_pair(self, ends: Ends, row: int) -> bool:
        """Whether a row of the table as it was loaded holds a known customer and a known site."""
        cells = self._table.row(row)
        return self._fit(ends, lambda column: [cells[column]]) > 0

    def ends(self) -> Ends:
        """The columns of names: of the most telling headings, those whose names fit best."""
        customer, site = map(self._given, ROLES)
        if pair := self._given("pair"):
            tiers = [self._joint(pair)]
        elif customer and site:
            return Ends(customer, site)
        else:
            tiers = self._tiers(customer, site)
        for options in tiers:
            fits = {ends: self._fit(ends, self._sample) for ends in options}
            if any(fits.values()):
                return self._best(fits)
        raise self._no_names()

    def _tiers(
        self, customer: tuple[int, ...] | None, site: tuple[int, ...] | None
    ) -> list[Iterator[Ends]]:
        """Names come before identifiers, which a tool may have made up, and then any column."""
        measure = self._given("distance") or ()
        every = [at for at, key in enumerate(self._keys) if key and at not in measure]
        headed = [at for at in every if end_of(self._keys[at]) is not None]
        named = [at for at in headed if self._keys[at].endswith("name")]
        others = [at for at in every if at in headed or _measure(self._keys[at]) is None]

        def apart(columns: list[int]) -> Iterator[Ends]:
            fixed = [at for given in (customer, site) for at in (given or ())[:1]]
            for one, other in permutations(dict.fromkeys([*fixed, *columns]), 2):
                ends = Ends(customer or (one,), site or (other,))
                if ends.customer != ends.site:
                    yield ends

        joint = () if customer or site else tuple(at for at in others if at not in headed)
        unheaded = apart(others if len(headed) < 2 else [])
        return [apart(named), self._joint(joint), apart(headed), unheaded]

    def _joint(self, columns: tuple[int, ...]) -> Iterator[Ends]:
        for column in columns:
            texts = self._sample(column)
            for between in _BETWEEN:
                if 2 * sum(between in text for text in texts) > len(texts):
                    yield from (Ends((column,), (column,), between, way) for way in (False, True))

    def _fit(self, ends: Ends, cells: Callable[[int], list[str]]) -> int:
        """The rows, of those whose cells are given, in which both names are known."""
        customers, sites = self._labels
        if ends.between:
            sides = self._labels[:: -1 if ends.flipped else 1]
            pairs = (halves(text, ends.between, *sides) for text in cells(ends.site[0]))
            return sum(
                all(side.position(clean(name)) >= 0 for side, name in zip(sides, pair, strict=True))
                for pair in pairs
            )
        first, second = (
            map(clean, map(" ".join, zip(*map(cells, columns), strict=True)))
            for columns in (ends.customer, ends.site)
        )
        return int(((customers.positions(first) >= 0) & (sites.positions(second) >= 0)).sum())

    def _best(self, fits: dict[Ends, int]) -> Ends:
        def merit(ends: Ends) -> tuple[bool, int, bool, int]:
            keys = [self._key(columns) for columns in (ends.customer, ends.site)]
            by_role = 0 in map(partial(rank, "distances"), ROLES, keys) and fits[ends] > 0
            numbered = sum(bool(_ROW_NUMBER.search(key)) for key in keys)
            return by_role, fits[ends], end_of(keys[0]) == 0 or end_of(keys[1]) == 1, -numbered

        best = max(fits, key=merit)
        for side, role in enumerate(ROLES):
            if not best.between and role not in self._request.keys:
                self._question_column(best, side, [e for e in fits if fits[e] >= fits[best]])
        turned = Ends(best.site, best.customer, best.between, bool(best.between) > best.flipped)
        either_way = not merit(best)[0] and fits.get(turned) == fits[best]
        return Ends(best.customer, best.site, best.between, best.flipped, either_way)

    def _question_column(self, best: Ends, side: int, rivals: list[Ends]) -> None:
        """Warns if a column of names could be one of row numbers, or if another fits as well."""
        own, other = (best.customer, best.site)[:: -1 if side else 1]
        labels, headings, role = self._labels[side], self._table.headings, ROLES[side]
        texts, heading = self._sample(own[0]), shown(headings[own[0]])
        places = labels.positions(texts)
        options = ((ends.customer, ends.site)[:: -1 if side else 1] for ends in rivals)
        differing = [
            headings[column[0]]
            for column, rest in options
            if rest == other and (labels.positions(self._sample(column[0])) != places).any()
        ]
        advice = f"say which column holds the names with the key {role} under [distances]"
        if differing:
            warn(
                f"{self._table.source}: read the {role}s from {heading}, but {listed(differing)} "
                f"fits their names as well, and means other {role}s; {advice}"
            )
        elif _ROW_NUMBER.search(self._key(own)) and all(
            t.isdecimal() and len(t) < 9 for t in texts
        ):
            numbers = np.array(list(map(int, texts)))
            if numbers.max() <= len(labels.names) and np.ptp((numbers - places)[places >= 0]):
                warn(
                    f"{self._table.source}: {heading} was matched to the {role}s' names, but may "
                    f"hold their row numbers, which mean other {role}s; {advice}"
                )

    def _key(self, columns: tuple[int, ...]) -> str:
        return folded(self._table.headings[columns[0]])

    def _no_names(self) -> InputError:
        table, (customers, sites) = self._table, self._labels
        first = table.row(0)[:_MOST_COLUMNS]
        return InputError(
            f"{table.source}: the headings {listed(table.headings)} are neither site, customer and "
            f"distance nor the names along a matrix, and no row, such as {listed(first)}, holds "
            f"both a customer ({listed(customers.names, 2)}) and a site ({listed(sites.names, 2)}"
            f"); name the columns of a long table with those keys under [distances], and set name "
            f"under [sites] and [customers] to the identifiers that it uses"
        )
