"""The table of sites or of customers: names, points and amounts."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.tables.header import headings_among
from unfairloc.tables.loading import load_table, text_key
from unfairloc.tables.numerals import numbers
from unfairloc.tables.table import GLOBE, PLANE, Table, clean, folded
from unfairloc.values.arrays import Floats, numeric
from unfairloc.values.fields import vector
from unfairloc.values.limits import MAX_AMOUNT, MAX_CUSTOMERS, MAX_SITES, check_count
from unfairloc.values.wording import shown, warn

DEGREES = {"longitude": ("longitude", "long", "lon", "lng"), "latitude": ("latitude", "lat")}
AMOUNTS = {
    "sites": ("leader_cost", "follower_cost", "closing_cost", "protection_cost"),
    "customers": ("demand",),
}
_RANGE = {"longitude": 180, "latitude": 90}
_TOTAL = re.compile(
    r"(grand |sub)?totals?\b.*|sum|summe|gesamt|totale|totaal|итого|合计|合計", re.I
)


class Places:
    """Reads a table under its keys: each is a column's heading, or one number for all rows."""

    def __init__(self, source: object, role: str, keys: Mapping[str, Any]) -> None:
        self.role, self._keys = role, keys
        wanted = ("name", *PLANE, *GLOBE, *AMOUNTS[role])
        headings = [keys[key] if isinstance(keys.get(key), str) else key for key in wanted]
        self.table: Table = load_table(source, role, keys, headings_among(headings))
        self.count = len(self.table.rows)
        most = MAX_SITES if role == "sites" else MAX_CUSTOMERS
        check_count(self.count, most, role, self.table.source)
        self.axes = self._axes()
        self.values = self._numbers([*self.axes, *AMOUNTS[role]])

    def names(self, needed: bool) -> list[str] | None:
        """The names, if there is a column of them."""
        text_key(self._keys, "name", self.role)
        column = self._column("name", optional=not needed)
        return None if column is None else self.table.names(column)

    def required(self) -> Any:
        """The required sites: a column of yes and no, one such value for all, or a list."""
        given = self._keys.get("required", "")
        if isinstance(given, str):
            column = self._column("required", optional=True)
            return () if column is None else self.table.flags(column)
        if isinstance(given, int) and given in (0, 1):
            return [bool(given)] * self.count
        if isinstance(given, list):
            return [clean(site) if isinstance(site, str) else site for site in given]
        return given

    def points(self) -> tuple[Floats | None, object]:
        """The points, and their projection: ``None`` for degrees, "" for an unnamed plane."""
        geometry = self.table.geometry
        if not self.axes:
            return (geometry.points, geometry.projection) if geometry else (None, None)
        points = np.column_stack([self.values[axis] for axis in self.axes])
        return points, "" if self.axes == PLANE else None

    def check_measurable(self) -> None:
        """Refuses points between which distances would be a guess."""
        source, section = self.table.source, f"[{self.role}]"
        if self.points()[0] is None:
            raise InputError(
                f"{source}: no columns of coordinates; name them with x and y, or longitude and "
                f"latitude, under {section}, or give a table of distances"
            )
        chosen = not self._keys.keys().isdisjoint(self.axes)
        if self.axes == GLOBE and not chosen and self._has(PLANE):
            raise InputError(
                f"{source}: has both x, y and longitude, latitude; name one pair under {section}"
            )
        headings = {folded(str(self._keys.get(axis))) for axis in self.axes}
        if self.axes == PLANE and all(headings.intersection(names) for names in DEGREES.values()):
            raise InputError(
                f"{section} x, y: degrees are not a plane; use the keys longitude and latitude"
            )

    def _has(self, axes: tuple[str, ...]) -> bool:
        return all(self.table.find(axis) is not None for axis in axes)

    def _axes(self) -> tuple[str, ...]:
        chosen = [axes for axes in (GLOBE, PLANE) if not self._keys.keys().isdisjoint(axes)]
        if len(chosen) > 1:
            raise InputError(f"[{self.role}]: give x and y, or longitude and latitude, not both")
        if not chosen and not self.table.geometry:
            chosen = [axes for axes in (GLOBE, PLANE) if self._has(axes)]
        return chosen[0] if chosen else ()

    def _column(self, key: str, optional: bool) -> int | None:
        if key in self._keys:
            advice = f"named by {key} under [{self.role}]"
            if re.fullmatch(r"[\d_., ]+|inf", self._keys[key]):
                advice += "; a number goes without quotes"
            return self.table.column(self._keys[key], advice)
        if not optional:
            choice = "" if key == "name" else ", or to one number for all"
            advice = f"set {key} under [{self.role}] to a column's heading{choice}"
            return self.table.column(key, advice)
        column = self.table.find(key)
        if column is None and key != "name":
            self._warn_of_near_miss(key)
        return column

    def _warn_of_near_miss(self, key: str) -> None:
        headings = {folded(heading[:80]): heading for heading in self.table.headings[:1000]}
        for near in difflib.get_close_matches(folded(key), headings, n=1, cutoff=0.82):
            warn(
                f"{self.table.source}: the column {shown(headings[near])} is not used; if it "
                f"holds {key}, name it with that key under [{self.role}]"
            )

    def _numbers(self, keys: list[str]) -> dict[str, Floats]:
        values, columns = {}, {}
        for key in keys:
            if not isinstance(self._keys.get(key, ""), str):
                values[key] = self._constant(key)
            elif (column := self._column(key, optional=key == "protection_cost")) is not None:
                columns[key] = column
        parsed = self._parse(list(columns.values()))
        for key, column in columns.items():
            values[key] = parsed[column]
            self._check_range(key, column, values[key])
        return values

    def _constant(self, key: str) -> Floats:
        field, given = f"[{self.role}] {key}", self._keys[key]
        array = numeric(given, field, none=math.inf if key.endswith("_cost") else None)
        if key in AMOUNTS[self.role]:
            return vector(array, field, self.count, self.role[:-1])
        if (
            array.ndim
            or array.dtype == bool
            or not abs(float(array)) <= _RANGE.get(key, MAX_AMOUNT)
        ):
            raise InputError(f"{field}: {shown(given)} is not a coordinate")
        return np.full(self.count, float(array))

    def _check_range(self, key: str, column: int, values: Floats) -> None:
        if key in AMOUNTS[self.role]:
            self.table.refuse(values < 0, column, "is negative")
        most = _RANGE.get(key, MAX_AMOUNT)
        beyond = (np.abs(values) > most) & ~(np.isinf(values) & key.endswith("_cost"))
        swapped = "; are longitude and latitude swapped?" if key == "latitude" else ""
        self.table.refuse(beyond, column, f"is out of range: {key} goes up to {most:g}{swapped}")

    def _parse(self, columns: list[int]) -> dict[int, Floats]:
        """The columns' numbers. A row of totals may have good ones, which nothing else notices."""
        try:
            parsed = numbers(self.table, columns, self._keys.get("decimal"))
        except InputError:
            if any(not clean(self.table.cell(self.count - 1, column)) for column in columns):
                self._refuse_totals()
            raise
        with np.errstate(all="ignore"):
            sums = (np.isclose(v[-1], v[:-1].sum(), rtol=1e-3) and v[-1] for v in parsed.values())
            if self.count > 2 and any(sums):
                self._refuse_totals()
        return parsed

    def _refuse_totals(self) -> None:
        last = self.count - 1
        for column in range(len(self.table.columns)):
            if _TOTAL.fullmatch(clean(self.table.cell(last, column)).rstrip(":")):
                raise self.table.error(last, column, "marks a row of totals; delete it")
