"""Joins the tables of sites, customers and distances into an instance's fields."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.economics import pairs_from_distances
from unfairloc.market.joining.distances import LONG_KEYS, read_distances
from unfairloc.market.joining.places import AMOUNTS, Places
from unfairloc.tables.loading import FILE_KEYS
from unfairloc.tables.table import GLOBE, PLANE

PLACE_KEYS = ("name", *PLANE, *GLOBE, *FILE_KEYS)
TABLE_KEYS = {
    "sites": (*PLACE_KEYS, *AMOUNTS["sites"], "required"),
    "customers": (*PLACE_KEYS, *AMOUNTS["customers"]),
    "distances": (*LONG_KEYS, *FILE_KEYS),
}


def fields_from_tables(
    sources: Mapping[str, object], keys: Mapping[str, Mapping[str, Any]], profit: Mapping[str, Any]
) -> dict[str, Any]:
    """The constructor's arguments. ``sources`` and ``keys`` have an entry for each table."""
    sites, customers = (Places(sources[role], role, keys[role]) for role in AMOUNTS)
    distances = sources.get("distances")
    labelled = distances is not None and not isinstance(distances, np.ndarray | list | tuple)
    site_names, customer_names = sites.names(labelled), customers.names(labelled)
    fields = _coordinates(sites, customers)
    if distances is None:
        sites.check_measurable()
        customers.check_measurable()
    elif labelled:
        names = customer_names or [], site_names or []
        distances = read_distances(distances, keys["distances"], *names)
    costs = {key: sites.values.get(key) for key in AMOUNTS["sites"]}
    fields |= costs | {"site_names": site_names, "customer_names": customer_names}
    pairs = pairs_from_distances(distances, customers.values["demand"], profit, fields)
    return fields | {"pairs": pairs, "required": sites.required()}


def _coordinates(sites: Places, customers: Places) -> dict[str, Any]:
    (site_points, first), (customer_points, second) = sites.points(), customers.points()
    if site_points is None or customer_points is None:
        geographic = first is None and second is None and site_points is not customer_points
    else:
        geographic = first is None
        if geographic != (second is None) or (first and second and first != second):
            one, other = (
                "longitude, latitude" if crs is None else getattr(crs, "name", "x, y")
                for crs in (first, second)
            )
            raise InputError(f"the sites are in {one}, but the customers are in {other}")
    return {
        "site_coordinates": site_points,
        "customer_coordinates": customer_points,
        "geographic": geographic,
    }
