"""From an instance's fields to its attributes: each one checked, and the game built."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unfairloc.market import money
from unfairloc.market.alignment import NOUNS
from unfairloc.market.game import Game
from unfairloc.market.pairs import MATRICES, Pairs, pairs_from_matrices
from unfairloc.market.rounding import Amounts
from unfairloc.market.rules import LIMITS, STORES, Options
from unfairloc.market.selection import SiteIndex
from unfairloc.market.uncertainty import checked_uncertainty
from unfairloc.values import fields as checked
from unfairloc.values.arrays import numeric
from unfairloc.values.labels import Axis
from unfairloc.values.wording import warn

LABELS = ("currency", "period", "distance_unit")
RIVAL_COSTS = {"leader_cost": math.inf, "follower_cost": 0.0}  # at a store of the Follower's


def assemble(fields: dict[str, Any], warnings: Iterable[str] = ()) -> dict[str, Any]:
    """The attributes. The field ``"pairs"`` may stand for the three matrices.

    Those are taken out of ``fields``, so that each form of the profits is freed once the next is
    made.
    """
    costs = {field: numeric(fields.get(field), field, none=math.inf) for field in money.COSTS}
    pairs: Pairs = fields.pop("pairs", None) or pairs_from_matrices(
        {field: fields.pop(field) for field in MATRICES}, list(costs.values())
    )
    warnings = [*warnings, *fields.get("warnings", ())]
    plain = _plain_attributes(fields, pairs.num_customers, pairs.num_sites)
    remembered = fields.get("frame_labels", {})
    axes = {noun: Axis(noun, plain[f"{noun}_names"], remembered.get(noun, ())) for noun in NOUNS}
    index = SiteIndex(axes["site"])
    stores = {f: () if fields.get(f) is None else index.select(fields[f], f) for f in STORES}
    required, existing, rival = (np.isin(np.arange(pairs.num_sites), stores[f]) for f in STORES)
    options = Options(required, existing, rival, *map(plain.get, LIMITS))
    costs = {key: checked.vector(v, key, pairs.num_sites, "site") for key, v in costs.items()}
    overridden = {cost: costs[cost][rival] for cost in RIVAL_COSTS}
    costs |= {cost: np.where(rival, value, costs[cost]) for cost, value in RIVAL_COSTS.items()}
    amounts = Amounts(pairs, costs, required | existing)
    scale, units = amounts.to_units()
    loss = amounts.loss(scale, units)
    del amounts
    pairs = replace(pairs, leader_profit=np.empty(0), follower_profit=np.empty(0))  # now in units
    game = Game(pairs, costs, options, index, (scale, units))
    if loss:
        warn(loss)
    doubts = tuple(dict.fromkeys([*warnings, *filter(None, [loss])]))
    return {
        **plain,
        **stores,
        **game.costs,
        "resolution": game.scale.amount(1),
        "geography": game.geography,
        "market": game.market,
        "scale": game.scale,
        "_axes": axes,
        "_index": index,
        "_overridden": overridden,
        "warnings": doubts,
        "_game": game,
    }


def _plain_attributes(fields: Mapping[str, Any], customers: int, sites: int) -> dict[str, Any]:
    name, geographic = (
        fields.get("name"),
        checked.flag(fields.get("geographic", False), "geographic"),
    )
    result = {
        "name": "" if name is None else checked.text(name, "name"),
        "num_sites": sites,
        "num_customers": customers,
        "geographic": geographic,
    }
    for noun, count in (("site", sites), ("customer", customers)):
        names, points = f"{noun}_names", f"{noun}_coordinates"
        result[names] = checked.names(fields.get(names), names, count)
        result[points] = checked.coordinates(fields.get(points), points, count, geographic)
    for label in LABELS:
        given = fields.get(label)
        result[label] = None if given is None else checked.text(given, label).strip() or None
    shares = fields.get("uncertainty")
    result["uncertainty"] = None if shares is None else checked_uncertainty(shares, sites)
    return result | checked_limits(fields)


def checked_limits(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The two limits and the budget among the fields, each ``None`` where there is none."""
    counts = {limit: checked.limit(fields.get(limit), limit) for limit in LIMITS[:2]}
    return counts | {"leader_budget": money.budget(fields.get("leader_budget"))}
