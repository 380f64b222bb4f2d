"""The table of sites or of customers: names, points and amounts."""

import difflib
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.reading.checks.rows import no_data, repeated
from unfairloc.reading.checks.systems import degrees_as_projected
from unfairloc.reading.checks.totals import question_totals, refuse_totals
from unfairloc.reading.guessing import candidates
from unfairloc.reading.headings import forms, rank
from unfairloc.reading.locations import RANGE, axes_of, geometry_of, question_geometry
from unfairloc.reading.owners import sites_by_owner
from unfairloc.tables.cells import clean, folded, is_missing
from unfairloc.tables.geometry import Geometry
from unfairloc.tables.header import Request, headings_among
from unfairloc.tables.loading import load_table
from unfairloc.tables.non_data_rows import without_non_data_rows
from unfairloc.tables.numerals import NO_NUMBER, Kind, is_number, numbers
from unfairloc.tables.table import GLOBE, PLANE, Table
from unfairloc.values.arrays import Floats, numeric
from unfairloc.values.fields import vector
from unfairloc.values.labels import Axis, labelled, texts
from unfairloc.values.limits import MAX_AMOUNT, MAX_CUSTOMERS, MAX_SITES, check_count
from unfairloc.values.paths import reading
from unfairloc.values.typed import is_typed_amount, typed_amount
from unfairloc.values.wording import shown, warn, warn_of

AMOUNTS = {
    "sites": ("leader_cost", "follower_cost", "closing_cost", "protection_cost", "attractiveness"),
    "customers": ("demand",),
}
_OPTIONAL = ("closing_cost", "protection_cost", "attractiveness")
_SEVERAL = '; several columns can make a name: name = ["street", "town"]'


class Places:
    """Reads a table under its keys: each is a column's heading, or one number for all rows.

    A cost is NaN where its cell is empty, until ``fill`` has been called.
    """

    def __init__(self, source: object, role: str, keys: Mapping[str, Any]) -> None:
        self.role, self.keys = role, keys
        wanted = ("name", "geometry", *PLANE, *GLOBE, *AMOUNTS[role])
        headings = [keys[key] if isinstance(keys.get(key), str) else key for key in wanted]
        self._name = Request(role, role, keys, len).headings("name")
        self.table: Table = load_table(source, role, keys, headings_among(headings + self._name))
        self.keys = {key: self._typed(key, value) for key, value in keys.items()}
        self.axes = axes_of(self.table, role, keys)
        columns = self._columns([*self.axes, *AMOUNTS[role]])
        self.table = without_non_data_rows(self.table, list(columns.values()))
        self.count = len(self.table.rows)
        most = MAX_SITES if role == "sites" else MAX_CUSTOMERS
        check_count(self.count, most, role, self.table.source)
        if role == "sites" and not self.count:
            raise InputError(f"{self.table.source}: has no rows")
        self._read_columns = columns
        self.values = self._numbers(columns)

    @property
    def has_composite_names(self) -> bool:
        """Whether several columns make a name."""
        return len(self._name) > 1

    def names(self, needed: bool) -> list[str] | None:
        """The names, if there is a column of them."""
        advice = f"named by name under [{self.role}]"
        columns = [self.table.column(heading, advice) for heading in self._name]
        if not columns and (own := self._column("name", optional=not needed)) is not None:
            columns = [own]
        return self.table.names(columns, _SEVERAL) if columns else None

    @cached_property
    def axis(self) -> Axis:
        """The rows, by which a labelled value is matched to them."""
        return Axis(
            self.role[:-1], self.names(False) or texts(range(self.count)), self.table.labels
        )

    def marked(self, key: str) -> Any:
        """Some of the sites: a column of yes and no, one such value for all, or a list."""
        given = self.keys.get(key, "")
        if isinstance(given, str):
            column = self._column(key, optional=True)
            return () if column is None else self.table.flags(column).tolist()
        if isinstance(given, int) and given in (0, 1):
            return [bool(given)] * self.count
        if isinstance(given, list):
            return [clean(site) if isinstance(site, str) else site for site in given]
        return given

    def named(self, key: str) -> int | None:
        """The column of a key that takes only a heading, and has no default."""
        heading = Request(self.role, self.role, self.keys, len).key(key)
        return self.table.column(heading, f"named by {key} under [sites]") if heading else None

    def owned(self) -> dict[str, list[int]]:
        """The rows of each kind of owner, if the key ``owner`` names a column of them."""
        if (column := self.named("owner")) is not None:
            return sites_by_owner(self.table, column, self.keys.get("owners"))
        if self.keys.get("owners") is not None:
            raise InputError("[sites] owners: needs the key owner, which names their column")
        return {}

    def question_owners(self) -> None:
        """Warns of a column of owners that no key names. Only its key puts it to use."""
        if self.keys.keys().isdisjoint(("owner", "existing", "rival")):
            for column in candidates(self.table, self.role, "owner")[:1]:
                self._warn_of_unused(self.table.headings[column], "owner")

    def geometry(self, needed: bool) -> Geometry | None:
        """The points, from two columns, from the file's own shapes or from well-known text."""
        with reading(self.table.source):
            points = [self.values[axis] for axis in self.axes]
            found = geometry_of(self.table, self.role, self.keys, self.axes, points, needed)
        if found:
            doubts = [*degrees_as_projected(found)]
            if not (doubts or self.axes or self.keys.get("crs")):
                doubts += question_geometry(self.table, found, self.keys.get("decimal"))
            warn_of(doubts, self.table.source)
        return found

    def question_rows(self, points: Floats) -> None:
        """Warns of rows that repeat, or that share a point."""
        amounts = {key: self.values[key] for key in AMOUNTS[self.role] if key in self.values}
        warn_of(repeated(self.table, points, amounts))

    def money_headings(self) -> list[str | None]:
        """The heading of each amount that profits add up; ``None`` for one given as a number."""
        keys = [key for key in AMOUNTS[self.role] if key in self.values and key != "attractiveness"]
        paid = [key for key in keys if ((self.values[key] > 0) & (self.values[key] < np.inf)).any()]
        columns = map(self._read_columns.get, paid)
        return [None if at is None else self.table.headings[at] for at in columns]

    def fill(self, key: str, empty: Mapping[int, float]) -> None:
        """``empty`` says what an empty cell means in some rows. Any other gap is an error."""
        if key in self.values:
            values, rows = self.values[key].copy(), list(empty)
            values[rows] = np.where(np.isnan(values[rows]), list(empty.values()), values[rows])
            self.values[key] = values
            if key in self._read_columns:
                refuse_totals(self.table, np.flatnonzero(np.isnan(values)))
                self.table.refuse(np.isnan(values), self._read_columns[key], NO_NUMBER)

    def _typed(self, key: str, given: object) -> object:
        """A cost may be an amount such as "300k". Bare digits stay a heading, as a year may be."""
        if key.endswith("_cost") and isinstance(given, str) and is_typed_amount(given):
            bare = given.replace(".", "").isdecimal()
            if not bare and self.table.find(given) is None:
                return typed_amount(given, f"[{self.role}] {key}")
        return given

    def _column(self, key: str, optional: bool) -> int | None:
        if isinstance(self.keys.get(key), str):
            advice = f"named by {key} under [{self.role}]"
            if is_number(self.keys[key]):
                advice += "; a number goes without quotes"
            return self.table.column(self.keys[key], advice)
        if not optional:
            choice = "" if key == "name" else ", or to one number for all"
            advice = f"set {key} under [{self.role}] to a column's heading{choice}"
            return self.table.column(key, advice)
        column = self.table.find(key)
        if column is None and key != "name":
            self._question_near_miss(key)
        elif column is not None and not self._could_hold(key, column):
            return None
        return column

    def _could_hold(self, key: str, column: int) -> bool:
        """A column that merely shares a name with these keys, as a rival's brand may, is left."""
        others = ("owner", "required", "rival") if key == "existing" else ("owner",)
        if column in map(self._named_column, others):
            return False
        try:
            if key in ("existing", "rival"):
                self.table.flags(column)
            elif key == "attractiveness":
                table = without_non_data_rows(self.table, [column])
                values = numbers(table, {column: Kind()}, self.keys.get("decimal"))[column]
                table.refuse(~(values > 0), column, "is not above 0")
        except InputError as error:
            warn(f"{error}; so the column is not used, unless the key {key} names it")
            return False
        return True

    def _named_column(self, key: str) -> int | None:
        return self.table.find(self.keys[key]) if isinstance(self.keys.get(key), str) else None

    def _question_near_miss(self, key: str) -> None:
        """Speaks of a column that may be meant for a key that was left out."""
        used = {folded(value) for value in self.keys.values() if isinstance(value, str)}
        headings = {folded(heading[:80]): heading for heading in self.table.headings[:1000]}
        free = [form for form in headings if form not in used]
        if key != "closing_cost":
            for form in difflib.get_close_matches(
                folded(key), free, 1, 0.82 if len(key) > 5 else 0.9
            ):
                self._warn_of_unused(headings[form], key)
        elif near := [form for form in free if _may_be_closing(headings[form])]:
            raise InputError(
                f"{self.table.source}: has no column 'closing_cost', but has "
                f"{shown(headings[near[0]])}; name that with closing_cost under [sites], or write "
                f"closing_cost = inf if nothing can be closed"
            )

    def _warn_of_unused(self, heading: str, key: str) -> None:
        warn(
            f"{self.table.source}: the column {shown(heading)} is not used; if it holds {key}, "
            f"name it with that key under [{self.role}]"
        )

    def _columns(self, keys: list[str]) -> dict[str, int]:
        named = [key for key in keys if isinstance(self.keys.get(key, ""), str)]
        found = {key: self._column(key, optional=key in _OPTIONAL) for key in named}
        return {key: column for key, column in found.items() if column is not None}

    def _numbers(self, columns: dict[str, int]) -> dict[str, Floats]:
        keys = [key for key in (*self.axes, *AMOUNTS[self.role]) if key in self.keys]
        given = [key for key in keys if key not in columns]
        values = {key: self._constant(key) for key in given if self._is_set(key)}
        parsed = self._parse(columns)
        for key, column in columns.items():
            values[key] = parsed[column]
            self._check_range(key, column, values[key])
            if key in AMOUNTS[self.role]:
                warn_of(no_data(values[key], partial(self.table.quoted, column=column)))
        return values

    def _is_set(self, key: str) -> bool:
        return key != "attractiveness" or self.keys[key] is not None

    def _parse(self, columns: dict[str, int]) -> dict[int, Floats]:
        """The columns' numbers. A row of totals may have good ones, or explain a bad one."""
        kinds = {at: Kind(key.endswith("_cost"), RANGE.get(key)) for key, at in columns.items()}
        summed = [at for key, at in columns.items() if key == "demand" or key.endswith("_cost")]
        decimal = self.keys.get("decimal")
        try:
            parsed = numbers(self.table, kinds, decimal)
        except InputError:
            for column in kinds:
                gaps = map(is_missing, self.table.columns[column])
                refuse_totals(self.table, compress(range(self.count), gaps))
            with suppress(InputError):
                amounts = numbers(self.table, dict.fromkeys(summed, Kind(gaps=True)), decimal)
                question_totals(self.table, amounts)
            raise
        question_totals(self.table, {at: parsed[at] for at in summed})
        return parsed

    def _constant(self, key: str) -> Floats:
        field, given = f"[{self.role}] {key}", self.keys[key]
        given = self.axis.in_order(given, field) if labelled(given) else given
        array = numeric(given, field, none=math.inf if key.endswith("_cost") else None)
        if key in AMOUNTS[self.role]:
            return vector(array, field, self.count, self.role[:-1])
        if array.ndim or array.dtype == bool or not abs(float(array)) <= RANGE.get(key, MAX_AMOUNT):
            raise InputError(f"{field}: {shown(given)} is not a coordinate")
        return np.full(self.count, float(array))

    def _check_range(self, key: str, column: int, values: Floats) -> None:
        if key == "attractiveness":
            self.table.refuse(values <= 0, column, "is not above 0")
        elif key in AMOUNTS[self.role]:
            self.table.refuse(values < 0, column, "is negative")
        most = RANGE.get(key, MAX_AMOUNT)
        beyond = (np.abs(values) > most) & ~(np.isinf(values) & key.endswith("_cost"))
        refuse_totals(self.table, np.flatnonzero(beyond))
        hint = "; are longitude and latitude swapped?" if key == "latitude" else ""
        if key in RANGE and beyond.all() and np.abs(values).min() > 360:
            hint = "; name the columns of a map grid with x and y, and the grid with crs"
        self.table.refuse(beyond, column, f"is out of range: {key} goes up to {most:g}{hint}")


def _may_be_closing(heading: str) -> bool:
    """Leaving closing out is another game, so even a faint likeness counts."""
    return any(
        rank("sites", "closing_cost", form) is not None
        or difflib.SequenceMatcher(None, form, "closingcost").ratio() > 0.75
        for form in forms(heading)
    )
