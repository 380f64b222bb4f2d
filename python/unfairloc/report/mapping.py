"""The points of the page's map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unfairloc.results.change import has_stores
from unfairloc.results.drawing import SHARE_BANDS, main_part, points, share_bands
from unfairloc.results.outcome import Outcome
from unfairloc.results.summary import demand_unit
from unfairloc.results.text import short
from unfairloc.results.view import spending_of, weights
from unfairloc.values.arrays import Array, Floats

MOST_DOTS = 60_000
_LONGEST_NAME = 60
_DIGITS = 7  # of a coordinate, counted from the width of the map


def map_data(outcome: Outcome, at_risk: Sequence[int]) -> dict[str, Any] | None:
    """Columns of sites and of dots, for the page's script; nothing without coordinates."""
    instance = outcome.instance
    if instance.site_coordinates is None or not instance.num_sites:
        return None
    sites, customers = points(instance)
    both = np.concatenate([sites, customers])
    main, width = both[main_part(sites, both)], np.ptp(both, axis=0).max() or 1
    decimals = _DIGITS - math.ceil(math.log10(width))
    return {
        "geographic": instance.geographic,
        "opening": _xy(np.array([main.min(axis=0), main.max(axis=0)]), decimals),
        "firm": has_stores(instance),
        "demandLabel": None if instance.demand is None else demand_unit(instance).capitalize(),
        "sites": {**_xy(sites, decimals), "region": instance.site_regions.tolist()},
        "bands": list(SHARE_BANDS) if instance.split_demand else [],
        "added": outcome.added,
        "atRisk": list(at_risk),
        "dots": _dots(outcome, customers, decimals),
    }


def _dots(outcome: Outcome, customers: Floats, decimals: int) -> dict[str, Any]:
    """A dot is a customer or, in a large market, a few neighbours that one site serves."""
    instance, assignment, count = outcome.instance, outcome.assignment, len(customers)
    server = assignment.server[:count]
    first, dot = _groups(customers, server)
    members = np.bincount(dot)
    centres = np.column_stack([np.bincount(dot, axis) for axis in customers.T]) / members[:, None]
    demand, revenue = (np.bincount(dot, v[:count]) for v in (weights(instance), assignment.revenue))
    split = {}
    if spending := spending_of(outcome):
        parts = spending.leader, spending.follower
        own = weights(instance)[:count]
        own = np.where(demand[dot] > 0, own, 1)  # a dot without demand has its customers' mean
        ours, theirs = (np.bincount(dot, own * p[:count]) / np.bincount(dot, own) for p in parts)
        split = {"band": share_bands(ours), "ours": ours.round(3), "theirs": theirs.round(3)}
    return {
        **{key: column.tolist() for key, column in split.items()},
        **_xy(centres, decimals),
        "name": [short(instance.customer_names[j], _LONGEST_NAME) for j in first.tolist()],
        "members": members.tolist(),
        "server": server[first].tolist(),
        "owner": np.where(server >= 0, assignment.owner[:count], 0)[first].tolist(),
        "demand": _brief(demand),
        "revenue": _brief(revenue),
    }


def _groups(customers: Floats, server: Array) -> tuple[Array, Array]:
    """The first customer of each dot, and each customer's dot.

    The cells are the leaves of a k-d tree, so they are smallest where customers are densest.
    """
    if len(customers) <= MOST_DOTS:
        return np.arange(len(customers)), np.arange(len(customers))
    size = math.ceil(len(customers) / MOST_DOTS)
    while True:
        size *= 2
        keys = _leaves(customers, size) * (int(server.max()) + 2) + server + 1
        _, first, dot = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) <= MOST_DOTS or size >= len(customers):
            return first, dot


def _leaves(customers: Floats, size: int) -> Array:
    from scipy.spatial import cKDTree

    tree = cKDTree(customers, leafsize=size)
    leaf, nodes = np.empty(len(customers), np.int64), [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.lesser is None:
            leaf[tree.indices[node.start_idx : node.end_idx]] = node.start_idx
        else:
            nodes += [node.lesser, node.greater]
    return leaf


def _xy(where: Floats, decimals: int) -> dict[str, list[float]]:
    x, y = np.round(where, decimals).T.tolist()
    return {"x": x, "y": y}


def _brief(values: Array) -> list[float]:
    """As many digits as a summary shows."""
    return [round(value) if value >= 1e5 else float(f"{value:.6g}") for value in values.tolist()]
