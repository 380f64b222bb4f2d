"""An outcome as GeoJSON (RFC 7946), for a GIS or a web map."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from itertools import chain

from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.table import Cell
from unfairloc.values.arrays import Floats
from unfairloc.values.paths import PathLike


def write_geojson(result: Result | Outcome, path: PathLike) -> None:
    """Saves a point for each site and each customer, for a GIS or a web map.

    A point's properties are its ``kind``, its ``name``, and the rest of its row of the site table
    or the customer table.

    Args:
        result: A result or an outcome.
        path: The file to write. One that exists is replaced.

    Raises:
        InputError: If the instance's coordinates are not longitude and latitude, or if the file
            cannot be written or is one that the instance was read from.

    Examples:
        >>> import json, pathlib, tempfile
        >>> place = {"site_coordinates": [[-86.8, 36.2]], "geographic": True}
        >>> market = ul.Instance([[0]], [[5]], [[5]], 1, 9, None, **place)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ul.write_geojson(ul.solve(market), path := pathlib.Path(folder, "plan.geojson"))
        ...     json.loads(path.read_text())["features"][0]["properties"]["owner"]
        'leader'
    """
    result = Result.of(result)
    check_writable(path, result.outcome.instance.sources)
    sites = _sites(result)
    with atomic_write(path) as file:  # a feature at a time, so memory stays small
        file.write(b'{"type": "FeatureCollection", "features": [')
        for at, feature in enumerate(chain(_customers(result), sites)):
            file.write(f"{',' if at else ''}\n{feature}".encode())
        file.write(b"\n]}\n")


def site_points(instance: Instance) -> Floats:
    """The sites' longitudes and latitudes, without which there is no GeoJSON."""
    if instance.site_coordinates is None or not instance.geographic:
        has = "no coordinates" if instance.site_coordinates is None else "x and y"
        raise InputError(f"GeoJSON needs longitude and latitude, and these sites have {has}")
    return instance.site_coordinates


def _sites(result: Result) -> list[str]:
    outcome = result.outcome
    names, points = outcome.instance.site_names, site_points(outcome.instance)
    used = [store.site for store in outcome.stores]
    unused = sorted(set(range(len(names))).difference(used))
    rows: list[dict[str, Cell]] = [
        {"site": names[site], "owner": "nobody", "state": "unused"} for site in unused
    ]
    rows += result.site_table().rows()
    sites = (*unused, *used)
    return [_feature("site", points[site], row) for site, row in zip(sites, rows, strict=True)]


def _customers(result: Result) -> Iterator[str]:
    points = result.outcome.instance.customer_coordinates
    if points is not None:
        table = result.customer_table()
        for point, *cells in zip(points, *table.values(), strict=True):
            yield _feature("customer", point, dict(zip(table, cells, strict=True)))


def _feature(kind: str, point: Floats, row: Mapping[str, Cell]) -> str:
    rest = {key: None if cell == math.inf else cell for key, cell in row.items() if key != kind}
    geometry = {"type": "Point", "coordinates": point.tolist()}
    properties = {"kind": kind, "name": row[kind], **rest}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties})
