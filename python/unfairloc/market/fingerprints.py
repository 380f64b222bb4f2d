"""SHA-256 digests of all that decides a game: not of names or coordinates."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unfairloc._core import UNAVAILABLE
from unfairloc.market.attraction import Attraction
from unfairloc.market.game import Game, rows_of
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import owners, padded
from unfairloc.values.arrays import Array, slices
from unfairloc.values.limits import MAX_CELLS


def digest(game: Game) -> str:
    """Of the orders as far as they earn anything, however much more of them is stored."""
    starts, order, leader, follower = game.stored_rows()
    customers, earning = owners(starts), np.flatnonzero(leader | follower)
    ends = starts[:-1].copy()
    np.maximum.at(ends, customers[earning], earning + 1)
    kept = np.arange(len(order)) < ends[customers]
    result = hashlib.sha256(b"unfairloc-instance 2")
    _add_terms(result, game)
    _add(result, [ends - starts[:-1], leader[kept], follower[kept]])
    _add(result, [order[kept]], "<u2")
    if game.attraction:
        _add(result, _sources_of_weights(game, game.attraction), "<f8")
    return result.hexdigest()


def _sources_of_weights(game: Game, attraction: Attraction) -> list[ArrayLike]:
    """A rule's weights may differ in the last bit between platforms; what they come from cannot."""
    rule, sizes, geography = attraction.rule, attraction.sizes, game.geography
    if rule is None or sizes is None or geography is None:
        return [attraction.weights, attraction.outside]
    numbers = rule.decay, rule.exponent, rule.outside, rule.form == "power"
    return [numbers, sizes, geography.distances[geography.distances <= geography.terms.radius]]


def is_dense(game: Game) -> bool:
    """Whether the game is small enough for ``fingerprint`` to cover its whole orders."""
    return not game.attraction and game.described.customers * game.described.sites <= MAX_CELLS


def fingerprint(game: Game) -> str:
    """Of the dense matrices, a block at a time."""
    result = hashlib.sha256(b"unfairloc-instance 1")
    _add(result, (block for _, block in game.orders()), "<u2")
    _add_terms(result, game)
    starts, _, *profits = rows_of(game.described)
    for units in profits:
        blocks = slices(len(starts) - 1, game.market.sites)
        _add(result, (padded(starts, units, game.market.sites, rows) for rows in blocks))
    return result.hexdigest()


def _add_terms(result: Any, game: Game) -> None:
    """Adds the size, the unit, the options and the costs."""
    market = game.described
    limits = (min(n, market.sites) for n in (market.leader_limit, market.follower_limit))
    head = (market.customers, market.sites, game.scale.exponent, *limits, market.leader_budget)
    _add(result, [head, market.required, *(getattr(market, cost) for cost in COSTS)])
    if any(game.waived(cost).any() for cost in COSTS):
        _add(result, [game.costs[cost] for cost in COSTS], "<f8")
    if (exempt := _exempt(game)).any():
        _add(result, [exempt])


def _exempt(game: Game) -> Array:
    """Masks of both parties' stores of today, each only where it is spared a limit that binds."""
    market, options, costs = game.described, game.options, game.costs
    counted = market.leader_limit < np.isfinite(costs["leader_cost"]).sum()
    charged = (market.leader_budget < UNAVAILABLE) & (costs["leader_cost"] > 0)
    limited = market.follower_limit < np.isfinite(costs["follower_cost"]).sum()
    return np.array([options.existing & (counted | charged), options.rival & limited])


def _add(result: Any, parts: Iterable[ArrayLike], dtype: str = "<i8") -> None:
    """Adds arrays to a running digest."""
    for part in parts:
        result.update(np.ascontiguousarray(part, dtype).ravel().data)
