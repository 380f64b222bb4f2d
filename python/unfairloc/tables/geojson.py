"""GeoJSON, also with a feature a line, and the JSON of ArcGIS.

GDAL does not read these: it would fetch what a ``crs`` links to, and turn names into dates.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from unfairloc.disk.jsonfile import check_depth
from unfairloc.disk.source import parsing
from unfairloc.disk.text import as_utf8
from unfairloc.errors import InputError
from unfairloc.tables.features import Feature, feature_table
from unfairloc.tables.geometry import LONGITUDE_LATITUDE, gis
from unfairloc.tables.header import Request
from unfairloc.tables.table import Table
from unfairloc.values.wording import counted, listed, shown, warn

_BETWEEN = re.compile(r"[\s\x1e]*")  # documents in a sequence
_OTHER_JSON = "this JSON is not GeoJSON; save it as CSV, with a row for each place or for each pair"
_LAST_EPSG = 32767  # higher codes of ArcGIS are its own


def read_geojson(path: Path, request: Request) -> Table:
    """The features of every document in the file."""
    data = as_utf8(path.read_bytes(), request.source, request.key("encoding"))
    if b'"features"' not in data and b'"Feature"' not in data:
        raise InputError(_OTHER_JSON)
    parser, features = _Parser(), list[Any]()
    with parsing("GeoJSON"):
        check_depth(data)
        for document in parser.documents(data.decode()):
            if isinstance(document, dict) and "features" in document:
                parser.note_system(document)
                _question_completeness(document, request.source)
                document = document["features"]
            features += document if isinstance(document, list) else [document]
        if not all(isinstance(feature, Feature) for feature in features):
            raise InputError(_OTHER_JSON)
        wanted = request.with_geometry and not request.key("crs")
        return feature_table(features, parser.system() if wanted else None, request)


class _Parser:
    """Makes each feature as soon as it is parsed: outlines as lists take ten times the memory."""

    def __init__(self) -> None:
        self._shapely = gis("shapely")
        self._systems: list[Any] = []
        self._default: str | None = LONGITUDE_LATITUDE

    def documents(self, text: str) -> Iterator[Any]:
        decoder, at = json.JSONDecoder(object_hook=self._feature, strict=False), 0
        while (space := _BETWEEN.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            yield document

    def note_system(self, members: dict[str, Any]) -> None:
        """A collection, a feature and a geometry may each state one."""
        stated = members.get("crs") or members.get("spatialReference")
        if stated and stated not in self._systems[:2]:
            self._systems.append(stated)

    def system(self) -> str | None:
        names = list(dict.fromkeys(map(_system_name, self._systems)))
        if len(names) > 1:
            raise InputError(f"states several coordinate systems, {listed(names)}; save it in one")
        return names[0] if names else self._default

    def _feature(self, members: dict[str, Any]) -> object:
        if members.get("type") == "Feature" and members.keys() & {"properties", "geometry"}:
            attributes = members.get("properties") or {}
        elif members.keys() <= {"attributes", "geometry", "centroid"}:
            if isinstance(attributes := members.get("attributes"), dict):
                self._default = None
        else:
            return members
        if not isinstance(attributes, dict):
            return members
        geometry, shape = members.get("geometry"), None
        self.note_system(members)
        if isinstance(geometry, dict):
            self.note_system(geometry)
            shape = self._shape(geometry)
        return Feature(attributes, members.get("id"), shape)

    def _shape(self, geometry: dict[str, Any]) -> Any:
        shapely = self._shapely
        try:
            if geometry.get("type") == "Point":
                return shapely.points(*geometry["coordinates"][:2])
            if "type" in geometry:
                return shapely.geometry.shape(geometry)
            if "x" in geometry:
                return shapely.points(geometry["x"], geometry["y"])
            if "points" in geometry:
                return shapely.MultiPoint([point[:2] for point in geometry["points"]])
            parts = geometry.get("rings") or geometry["paths"]
            lines = shapely.MultiLineString([[point[:2] for point in part] for part in parts])
            return shapely.build_area(lines) if "rings" in geometry else lines
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            return None


def _system_name(stated: Any) -> str:
    """What pyproj calls the system that a ``crs`` or a ``spatialReference`` describes."""
    if isinstance(stated, str):
        return stated
    terms = stated.get("properties") or stated
    if code := terms.get("latestWkid") or terms.get("wkid") or terms.get("code"):
        return f"{'ESRI' if int(code) > _LAST_EPSG else 'EPSG'}:{code}"
    if name := terms.get("name") or terms.get("urn") or terms.get("wkt"):
        return str(name)
    cause = "is a link, which is not followed" if terms.keys() & {"href", "url"} else "is unknown"
    raise InputError(
        f"its coordinate system, {shown(stated)}, {cause}; name it with the table's key 'crs'"
    )


def _question_completeness(collection: dict[str, Any], source: str) -> None:
    """The ways in which ArcGIS, WFS and OGC API servers say that they sent only a page."""
    properties, count = collection.get("properties"), len(collection["features"])
    members = collection | (properties if isinstance(properties, dict) else {})
    signs = ["exceededTransferLimit"] if members.get("exceededTransferLimit") else []
    for key in ("numberMatched", "totalFeatures"):
        if type(total := members.get(key)) is int:
            if total <= count and not signs:
                return
            signs.append(f"{key} is {total:,}")
    if isinstance(links := members.get("links"), list):
        signs += ["a link to the next page" for link in links if _is_next(link)]
    if signs:
        warn(
            f"{source}: the download is incomplete: it was cut off after "
            f"{counted(count, 'feature')} ({signs[0]}); download all of its pages"
        )


def _is_next(link: object) -> bool:
    return isinstance(link, dict) and link.get("rel") == "next"
