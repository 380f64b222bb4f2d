"""KML, as Google Earth and My Maps save it. Nothing that it links to is fetched."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, parse

from unfairloc.disk.source import parsing
from unfairloc.errors import InputError
from unfairloc.tables.cells import clean, folded
from unfairloc.tables.features import Feature, feature_table
from unfairloc.tables.geometry import LONGITUDE_LATITUDE, gis
from unfairloc.tables.header import Request, choose_part
from unfairloc.tables.table import Table
from unfairloc.values.wording import shown, warn

_ALL = "*"
_LINKED = "its NetworkLink points to places elsewhere, and is not followed; export the data itself"


def read_kml(path: Path, request: Request) -> Table:
    """The placemarks. Folders are layers, and the layer ``*`` is all of them."""
    with parsing("KML, the only kind of XML or web page that is read"), path.open("rb") as file:
        root = parse(file).getroot()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in ("kml", "Document"):
        raise InputError(
            f"is XML or a web page ({shown(root.tag)}), of which only KML is read; save the data "
            f"itself as CSV, GeoJSON or a GeoPackage"
        )
    marks = list(root.iter("Placemark"))
    if root.find(".//NetworkLink") is not None:
        if not marks:
            raise InputError(_LINKED)
        warn(f"{request.source}: {_LINKED}")
    layers = _folders(root) | {_ALL: marks}
    if any(len(some) < len(marks) for some in layers.values()):
        marks = layers[choose_part(list(layers), list(layers), lambda _: (0, 1), "layer", request)]
    shapely = gis("shapely")
    features = [Feature(_attributes(mark), mark.get("id"), _shape(mark, shapely)) for mark in marks]
    return feature_table(features, LONGITUDE_LATITUDE, request)


def _folders(root: Element) -> dict[str, list[Element]]:
    folders: dict[str, dict[Element, None]] = {}
    for folder in (*root.iter("Folder"), *root.iterfind(".//Document")):
        marks = dict.fromkeys(folder.iter("Placemark"))
        folders.setdefault(clean(folder.findtext("name")), {}).update(marks)
    return {name: list(marks) for name, marks in folders.items() if marks}


def _attributes(mark: Element) -> dict[str, Any]:
    data = {item.get("name", ""): item.findtext("value") for item in mark.iter("Data")}
    data |= {item.get("name", ""): item.text for item in mark.iter("SimpleData")}
    taken = set(map(folded, data))
    own = {key: mark.findtext(key) for key in ("name", "description") if key not in taken}
    return {key: text for key, text in own.items() if text is not None} | data


def _shape(mark: Element, shapely: Any) -> Any:
    """The placemark's point, which labels any outline that it has too; else its area or line."""
    try:
        if points := _lines(mark, "Point"):
            return shapely.MultiPoint([line[0] for line in points])
        if areas := list(mark.iter("Polygon")):
            rings = [
                _lines(area, "outerBoundaryIs") + _lines(area, "innerBoundaryIs") for area in areas
            ]
            return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in rings])
        lines = _lines(mark, "LineString") + _lines(mark, "LinearRing")
        return shapely.MultiLineString(lines) if lines else None
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def _lines(element: Element, kind: str) -> list[list[tuple[float, float]]]:
    texts = (item.text or "" for item in element.iterfind(f".//{kind}//coordinates"))
    lines = ([word.split(",") for word in re.sub(r",\s+", ",", text).split()] for text in texts)
    return [[(float(east), float(north)) for east, north, *_ in line] for line in lines]
