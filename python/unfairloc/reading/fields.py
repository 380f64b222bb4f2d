"""Joins the tables of sites, customers and distances into an instance's fields."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.market.economics import pairs_from_distances, profit_terms
from unfairloc.market.points import Points
from unfairloc.market.reach import check_gaps, is_sparse
from unfairloc.market.rules import STORES
from unfairloc.market.split_pairs import with_choice
from unfairloc.reading.checks.coordinates import degrees_on_a_plane, misplaced
from unfairloc.reading.checks.distances import (
    many_ties,
    missing_pairs,
    shared_points,
)
from unfairloc.reading.checks.pairs import question_pairs
from unfairloc.reading.checks.rows import multiplied
from unfairloc.reading.checks.systems import not_metric, stretched, unexpected_unit
from unfairloc.reading.distances import read_distances
from unfairloc.reading.locations import in_one_system
from unfairloc.reading.names import Names
from unfairloc.reading.places import AMOUNTS, Places
from unfairloc.reading.routing import LONG_KEYS
from unfairloc.reading.stores import site_terms
from unfairloc.tables.geometry import DEGREES, FLAT, Geometry
from unfairloc.tables.loading import FILE_KEYS
from unfairloc.tables.table import GLOBE, PLANE
from unfairloc.tables.units import Unit, unit_in
from unfairloc.values.fields import flag
from unfairloc.values.wording import gathering, shown, warn_of

PLACE_KEYS = ("name", *PLANE, *GLOBE, "geometry", "crs", *FILE_KEYS)
TABLE_KEYS = {
    "sites": (*PLACE_KEYS, *AMOUNTS["sites"], *STORES, "owner", "owners"),
    "customers": (*PLACE_KEYS, *AMOUNTS["customers"]),
    "distances": (*LONG_KEYS, "complete", "ties", *FILE_KEYS),
}


def fields_from_tables(
    sources: Mapping[str, object], keys: Mapping[str, Mapping[str, Any]], terms: Mapping[str, Any]
) -> dict[str, Any]:
    """The arguments of ``restore``. ``sources`` and ``keys`` have an entry for each table.

    ``terms`` has those of the profit, and any ``choice``, ``uncertainty`` and ``distance_unit``.
    """
    with gathering() as doubts:
        sites, customers = (Places(sources[role], role, keys[role]) for role in AMOUNTS)
        join = _Join(sites, customers, sources.get("distances"), keys.get("distances", {}))
        return join.fields(terms) | {"warnings": doubts}


class _Join:
    """The two tables of places, with their names, and their points in one coordinate system."""

    def __init__(
        self, sites: Places, customers: Places, distances: Any, keys: Mapping[str, Any]
    ) -> None:
        self._sites, self._customers = sites, customers
        self._distances, self._keys = distances, keys
        bare = isinstance(distances, np.ndarray | list | tuple) or is_sparse(distances)
        self._labelled = distances is not None and not bare
        self._names = [side.names(self._labelled) for side in (sites, customers)]
        found = {side.role: side.geometry(distances is None) for side in (sites, customers)}
        frames = all(side.table.source == side.role for side in (sites, customers))
        warn_of(multiplied([*sites.money_headings(), *customers.money_headings()]))
        self._sides = in_one_system({role: g for role, g in found.items() if g}, frames)
        self._web_map = any(side and side.is_web_map for side in found.values())
        self._geographic = any(side.name == DEGREES for side in self._sides.values())

    def fields(self, terms: Mapping[str, Any]) -> dict[str, Any]:
        fields = site_terms(self._sites, self._names[0], terms.get("uncertainty"))
        fields["frame_labels"] = {
            s.role[:-1]: s.table.labels for s in (self._sites, self._customers)
        }
        fields["geographic"] = self._geographic
        for noun, names in zip(("site", "customer"), self._names, strict=True):
            side = self._sides.get(f"{noun}s")
            fields |= {f"{noun}_names": names, f"{noun}_coordinates": side and side.points}
        reach, stated = profit_terms(terms).reach, terms.get("distance_unit")
        # Before any pair is made: wrong coordinates may put too many in reach.
        sound = self._question_points(reach)
        distances, source, heading = self._distances, None, ""
        if self._labelled:
            distances, source, heading = self._read_distances(reach)
        pairs = pairs_from_distances(
            distances,
            self._customers.values["demand"],
            terms,
            fields,
            attractiveness=self._sites.values.get("attractiveness"),
            ties=self._keys.get("ties", "row"),
        )
        pairs = with_choice(pairs, terms.get("choice"), self._sites.values.get("attractiveness"))
        assert pairs.geography
        unit = unit_in(stated) if isinstance(stated, str) else None
        if distances is None:
            self._question_map(bool(stated), unit)
        else:
            self._question_gaps(distances, reach, source or "distances")
            warn_of(unexpected_unit(unit_in(heading), f"the heading {shown(heading)} says", unit))
        points = self._points() if sound else None
        units = unit_in(heading) or unit, self._sides["sites"].unit if points else None
        warn_of(question_pairs(pairs, points, self._titles(), self._unit(), source, units))
        if "ties" not in self._keys and not pairs.attraction:
            sites, names = fields["site_coordinates"], self._titles()[0]
            shared = [] if sites is None else [*shared_points(pairs, pairs.geography, sites, names)]
            warn_of(shared or many_ties(pairs, pairs.geography, names))
        return fields | {"pairs": pairs}

    def _titles(self) -> tuple[list[str], list[str]]:
        """The names that the instance will have."""
        return (
            self._names[0] or list(map(str, range(self._sites.count))),
            self._names[1] or list(map(str, range(self._customers.count))),
        )

    def _points(self) -> Points | None:
        if len(self._sides) < 2:
            return None
        return Points(
            self._sides["customers"].points, self._sides["sites"].points, self._geographic
        )

    def _question_points(self, reach: float) -> bool:
        """Whether the coordinates look sound."""
        if not (points := self._points()) or not (len(points.sites) and len(points.customers)):
            return True
        stated = any(s.keys.get("crs") or not s.axes for s in (self._sites, self._customers))
        doubts = (
            [] if stated or self._distances is not None else [*degrees_on_a_plane(points, reach)]
        )
        demand = self._customers.values["demand"]
        if warn_of(doubts or misplaced(points, *self._titles(), demand)):
            return False
        for side in (self._sites, self._customers):
            side.question_rows(self._sides[side.role].points)
        return True

    def _question_gaps(self, distances: Any, reach: float, source: str) -> None:
        complete = flag(self._keys.get("complete", True), "[distances] complete")
        if complete and is_sparse(distances):
            stored = distances.tocoo()
            warn_of(missing_pairs(stored, reach, self._points(), *self._titles()), source)

    def _question_map(self, stated: bool, unit: Unit | None) -> None:
        """The scale and the unit of the system in which distances are measured."""
        if any(side.keys.get("crs") == "plane" for side in (self._sites, self._customers)):
            return
        side = self._map()
        if not side.may_be_degrees:
            warn_of(stretched(side))
        warn_of(unexpected_unit(side.unit, f"the points are in {side.name}", unit))
        if not stated:
            warn_of(not_metric(side))

    def _map(self) -> Geometry:
        """All points, in the system that either table names."""
        system = max((side.system for side in self._sides.values()), key=lambda s: str(s) != FLAT)
        return Geometry(np.concatenate([side.points for side in self._sides.values()]), system)

    def _read_distances(self, reach: float) -> tuple[Any, str, str]:
        names = self._titles()
        sites, customers = (
            Names(side.role[:-1], titles, side.has_composite_names)
            for side, titles in zip((self._sites, self._customers), names, strict=True)
        )
        check_gaps(self._distances)
        return read_distances(self._distances, self._keys, customers, sites, reach)

    def _unit(self) -> str:
        if self._distances is not None:
            return "that of their table"
        if self._web_map and self._geographic:
            return "kilometres, since the files' projection stretches lengths and is not used"
        return unit.name if (unit := self._map().unit) else "that of x and y"
