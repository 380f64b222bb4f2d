"""An outcome as GeoJSON (RFC 7946), for a GIS or a web map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from unfairloc.disk.atomic import check_writable
from unfairloc.disk.paths import PathLike
from unfairloc.errors import InputError
from unfairloc.files.results import write_json
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.table import Cell
from unfairloc.values.arrays import Floats


def write_geojson(result: Result | Outcome, path: PathLike) -> None:
    """Saves a point for each site and customer, with its row of the site or customer table.

    Raises:
        InputError: Unless the instance's coordinates are longitude and latitude.
    """
    outcome = Result.of(result).outcome
    check_writable(path, outcome.instance.sources)
    collection = {"type": "FeatureCollection", "features": _customers(outcome) + _sites(outcome)}
    write_json(collection, path, indent=None)


def site_points(instance: Instance) -> Floats:
    """The sites' longitudes and latitudes, without which there is no GeoJSON."""
    if instance.site_coordinates is None or not instance.geographic:
        has = "no coordinates" if instance.site_coordinates is None else "x and y"
        raise InputError(f"GeoJSON needs longitude and latitude, and these sites have {has}")
    return instance.site_coordinates


def _sites(outcome: Outcome) -> list[dict[str, Any]]:
    names, points = outcome.instance.site_names, site_points(outcome.instance)
    used = (*outcome.plan, *outcome.opened)
    unused = sorted(set(range(len(names))).difference(used))
    rows: list[dict[str, Cell]] = [
        {"site": names[site], "owner": "nobody", "state": "unused"} for site in unused
    ]
    rows += outcome.site_table().rows()
    sites = (*unused, *used)
    return [_feature("site", points[site], row) for site, row in zip(sites, rows, strict=True)]


def _customers(outcome: Outcome) -> list[dict[str, Any]]:
    points = outcome.instance.customer_coordinates
    if points is None:
        return []
    rows = outcome.customer_table().rows()
    return [_feature("customer", point, row) for point, row in zip(points, rows, strict=True)]


def _feature(kind: str, point: Floats, row: Mapping[str, Cell]) -> dict[str, Any]:
    rest = {column: cell for column, cell in row.items() if column != kind}
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": point.tolist()},
        "properties": {"kind": kind, "name": row[kind], **rest},
    }
