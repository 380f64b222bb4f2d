"""A table from features, each of which has its own attributes and a shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from unfairloc.tables.cells import clean, folded
from unfairloc.tables.geometry import located, points_of
from unfairloc.tables.header import Request, check_filled
from unfairloc.tables.table import Table
from unfairloc.values.limits import MAX_TABLE_CELLS, check_count


@dataclass(frozen=True)
class Feature:
    """``shape`` is Shapely's, or ``None`` if it is missing or damaged."""

    attributes: Mapping[str, Any]
    identifier: object
    shape: Any


def feature_table(features: Sequence[Feature], crs: Any, request: Request) -> Table:
    """Rows count from 1. The features' identifiers are the column ``id``, unless there is one."""
    keys = list(dict.fromkeys(key for feature in features for key in feature.attributes))
    headings, rows = list(map(clean, keys)), range(1, len(features) + 1)
    check_filled(headings, len(rows))
    check_count(len(rows) * len(keys), MAX_TABLE_CELLS, "cells")
    columns = [[feature.attributes.get(key) for feature in features] for key in keys]
    if "id" not in map(folded, headings) and any(f.identifier is not None for f in features):
        headings, columns = [*headings, "id"], [*columns, [f.identifier for f in features]]
    geometry = None
    if request.with_geometry and any(feature.shape is not None for feature in features):
        shapes = np.fromiter((feature.shape for feature in features), object)
        geometry = located(points_of(shapes, rows), request.key("crs") or crs)
    return Table(request.source, headings, columns, rows, True, geometry)
