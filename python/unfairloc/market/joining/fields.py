"""Joins the tables of sites, customers and distances into an instance's fields."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from unfairloc.market.checks.coordinates import degrees_on_a_plane, misplaced
from unfairloc.market.checks.distances import many_ties, missing_pairs, other_unit
from unfairloc.market.checks.positions import question_positions
from unfairloc.market.economics import pairs_from_distances, profit_terms
from unfairloc.market.joining.distances import read_distances
from unfairloc.market.joining.labels import Labels
from unfairloc.market.joining.locations import in_one_system
from unfairloc.market.joining.places import AMOUNTS, Places
from unfairloc.market.joining.routing import LONG_KEYS
from unfairloc.market.money import COSTS
from unfairloc.market.points import Points
from unfairloc.market.reach import is_sparse
from unfairloc.market.selection import SiteIndex
from unfairloc.tables.geometry import DEGREES, Geometry
from unfairloc.tables.loading import FILE_KEYS
from unfairloc.tables.table import GLOBE, PLANE
from unfairloc.values.fields import flag
from unfairloc.values.wording import gathering, warn

PLACE_KEYS = ("name", *PLANE, *GLOBE, "geometry", "crs", *FILE_KEYS)
TABLE_KEYS = {
    "sites": (*PLACE_KEYS, *AMOUNTS["sites"], "required", "rival"),
    "customers": (*PLACE_KEYS, *AMOUNTS["customers"]),
    "distances": (*LONG_KEYS, "complete", "ties", *FILE_KEYS),
}


def fields_from_tables(
    sources: Mapping[str, object], keys: Mapping[str, Mapping[str, Any]], profit: Mapping[str, Any]
) -> dict[str, Any]:
    """The arguments of ``restore``. ``sources`` and ``keys`` have an entry for each table."""
    with gathering() as doubts:
        sites, customers = (Places(sources[role], role, keys[role]) for role in AMOUNTS)
        join = _Join(sites, customers, sources.get("distances"), keys.get("distances", {}))
        return join.fields(profit) | {"warnings": doubts}


class _Join:
    """The two tables of places, with their names, and their points in one coordinate system."""

    def __init__(
        self, sites: Places, customers: Places, distances: Any, keys: Mapping[str, Any]
    ) -> None:
        self._sites, self._customers, self._distances, self._keys = (
            sites,
            customers,
            distances,
            keys,
        )
        bare = isinstance(distances, np.ndarray | list | tuple) or is_sparse(distances)
        self._labelled = distances is not None and not bare
        self._names = [side.names(self._labelled) for side in (sites, customers)]
        found = {side.role: side.geometry(distances is None) for side in (sites, customers)}
        frames = all(side.table.source == side.role for side in (sites, customers))
        self._sides = in_one_system({role: g for role, g in found.items() if g}, frames)
        self._geographic = any(side.name == DEGREES for side in self._sides.values())

    def fields(self, profit: Mapping[str, Any]) -> dict[str, Any]:
        fields = self._site_fields() | {"geographic": self._geographic}
        for noun, names in zip(("site", "customer"), self._names, strict=True):
            side = self._sides.get(f"{noun}s")
            fields |= {f"{noun}_names": names, f"{noun}_coordinates": side and side.points}
        reach = profit_terms(profit).reach
        # Before any pair is made: wrong coordinates may put too many in reach.
        sound = self._question_points(reach)
        pairs = pairs_from_distances(
            self._read_distances(reach) if self._labelled else self._distances,
            self._customers.values["demand"],
            profit,
            fields,
            attractiveness=self._sites.values.get("attractiveness"),
            ties=self._keys.get("ties", "row"),
        )
        if pairs.geography and (sound or self._distances is not None):
            _say(other_unit(pairs, pairs.geography, self._unit()))
        if pairs.geography and "ties" not in self._keys:
            _say(many_ties(pairs, pairs.geography, self._titles()[0]))
        return fields | {"pairs": pairs}

    def _site_fields(self) -> dict[str, Any]:
        """The costs and the required sites. The rival has its stores for free, and we cannot."""
        sites, index = self._sites, SiteIndex(tuple(self._titles()[0]))
        marked = {key: sites.marked(key) for key in ("required", "rival")}
        for key in marked:
            question_positions(key, sites.keys.get(key), self._names[0])
        rivals = [] if marked["rival"] is None else list(index.select(marked["rival"], "rival"))
        for cost in COSTS:
            sites.fill(cost, rivals, math.inf)
        sites.values["leader_cost"][rivals] = math.inf
        sites.values["follower_cost"][rivals] = 0
        return {cost: sites.values.get(cost) for cost in COSTS} | {"required": marked["required"]}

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
        doubts = doubts or [*misplaced(points, *self._titles(), self._customers.values["demand"])]
        _say(doubts)
        return not doubts

    def _read_distances(self, reach: float) -> Any:
        names = self._titles()
        sites, customers = (
            Labels(side.role[:-1], titles, side.has_composite_names)
            for side, titles in zip((self._sites, self._customers), names, strict=True)
        )
        matrix, source = read_distances(self._distances, self._keys, customers, sites)
        complete = flag(self._keys.get("complete", True), "[distances] complete")
        if complete and is_sparse(matrix):
            found = missing_pairs(matrix, reach, self._points(), *names)
            _say(f"{source}: {doubt}" for doubt in found)
        return matrix

    def _unit(self) -> str:
        if self._distances is not None:
            return "that of their table"
        return _unit_of(next(iter(self._sides.values())))


def _unit_of(geometry: Geometry) -> str:
    if isinstance(geometry.system, str):
        return "kilometres" if geometry.name == DEGREES else "that of x and y"
    return str(next((axis.unit_name for axis in geometry.system.axis_info), geometry.name))


def _say(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warn(doubt)
