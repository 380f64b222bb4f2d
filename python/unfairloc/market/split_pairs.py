"""The pairs of a market with split demand, from a matrix of weights or from distances."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market import reach
from unfairloc.market.attraction import Attraction, Huff, checked_weights, strongest_first
from unfairloc.market.economics import demand_of, profit_terms
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import Pairs
from unfairloc.values import fields as checked
from unfairloc.values.arrays import Array, floats, frozen, numeric, refuse
from unfairloc.values.limits import check_pairs, check_places
from unfairloc.values.wording import shown

_NOT_A_WEIGHT = "is not a finite weight of 0 or more; write 0 where a site is out of reach"


def with_choice(pairs: Pairs, rule: object, attractiveness: object) -> Pairs:
    """Pairs made from distances, under a rule of choice. ``None`` leaves them as they are."""
    if rule is None:
        return pairs
    if not isinstance(rule, Huff):
        raise InputError(f"choice: expected a Huff, such as Huff(decay=0.2), got {shown(rule)}")
    geography = pairs.geography
    assert geography
    if geography.terms.travel_cost:
        raise InputError(
            "travel_cost: under Huff's rule a store earns its margin on all that is spent there, "
            "and distance counts through the decay; leave travel_cost out, and set a radius to "
            "limit a store's reach"
        )
    given = numeric(1 if attractiveness is None else attractiveness, "attractiveness")
    sizes = frozen(checked.vector(given, "attractiveness", pairs.num_sites, "site").copy())
    near, weights = geography.distances <= geography.terms.radius, np.zeros(len(pairs.order))
    in_reach = pairs.customers[near], pairs.order[near], geography.distances[near]
    weights[near] = checked_weights(rule, in_reach, sizes)
    outside = frozen(np.full(pairs.num_customers, rule.outside))
    return replace(
        pairs, attraction=Attraction(frozen(weights), outside, geography.demand, rule, sizes)
    )


def pairs_from_attraction(
    matrix: Any,
    demand: object,
    outside: object,
    margins: Mapping[str, Any],
    fields: Mapping[str, Any],
) -> Pairs:
    """The pairs with a weight above 0. The costs in ``fields`` tell if the matrix is transposed."""
    costs = [numeric(fields.get(cost), cost, none=math.inf) for cost in COSTS[:3]]
    if reach.is_sparse(matrix):
        checked.orientation(matrix, "attraction", costs)
        check_places(matrix.shape[0], matrix.shape[1], "attraction")
        entries = reach.entries_of(matrix, "attraction")
        entries.sum_duplicates()
        customers, sites, values = entries.row, entries.col, entries.data
    else:
        matrix = checked.matrices({"attraction": matrix}, costs)["attraction"]
        customers, sites = np.nonzero(matrix)
        values = matrix[customers, sites]
    check_pairs(len(values))
    if values.dtype.kind not in "biuf":
        raise InputError(f"attraction: expected real numbers, got {values.dtype}")
    weights = values.astype(float) if values.dtype.kind != "f" else floats(values, "attraction")
    for at in np.flatnonzero(~((weights >= 0) & np.isfinite(weights)))[:1]:
        place = f"attraction[{customers[at]}, {sites[at]}]"
        raise InputError(f"{place}: {shown(weights[at])} {_NOT_A_WEIGHT}")
    kept = strongest_first(customers, weights)
    starts = np.searchsorted(customers[kept], np.arange(matrix.shape[0] + 1))
    spending, terms = demand_of(demand, matrix.shape), profit_terms(margins)
    leader, follower = (
        spending[customers[kept]] * m for m in (terms.margin, terms.follower_margin)
    )
    attraction = Attraction(frozen(weights[kept]), outside_of(outside, matrix.shape[0]), spending)
    return Pairs(matrix.shape[1], starts, sites[kept], leader, follower, attraction=attraction)


def outside_of(given: object, customers: int) -> Array:
    """A finite weight of 0 or more for each customer."""
    outside = floats(numeric(given, "outside"), "outside")
    ordinary = (outside >= 0) & np.isfinite(outside)
    refuse(~ordinary, outside, "outside", "is not a finite weight of 0 or more")
    checked.vector(np.zeros_like(outside), "outside", customers, "customer")  # its shape alone
    return frozen(np.broadcast_to(outside, customers).copy())
