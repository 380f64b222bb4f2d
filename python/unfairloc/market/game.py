"""An instance as the core sees it: whole units, presolved, and the way back to its customers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.attraction import Attraction, strongest_first
from unfairloc.market.money import COSTS, PROFITS, Scale, Units
from unfairloc.market.pairs import Geography, Pairs, owners, padded, whole_orders
from unfairloc.market.rules import Options, Rules
from unfairloc.market.selection import SiteIndex
from unfairloc.values.arrays import Array, Floats, frozen
from unfairloc.values.limits import check_size

Service: TypeAlias = tuple[NDArray[np.int8], NDArray[np.int32], NDArray[np.int32], Units]

_LEADER, _FOLLOWER = 1, 2  # the core's codes of owners


class Game:
    """The core's markets of one instance.

    Attributes:
        market: ``described`` after presolve.
        valuing_market: See ``Instance.valuing_market``.
        costs: Each cost in the user's money. One that is never worth paying can be finite here
            and unavailable in the markets.
    """

    def __init__(
        self,
        pairs: Pairs,
        costs: Mapping[str, Floats],
        options: Options,
        index: SiteIndex,
        money: tuple[Scale, dict[str, Units]],
    ) -> None:
        self.scale, units = money
        self.geography: Geography | None = pairs.geography
        self.options = options
        self._units = {field: units[field] for field in COSTS}
        self.costs = {
            field: frozen(
                np.where(cost < _core.UNAVAILABLE, self.scale.amounts(cost), costs[field])
            )
            for field, cost in self._units.items()
        }
        self._index = index
        self.rules = Rules(index, self.scale, self._units, self.costs, options)
        order = pairs.order.astype(np.uint16, copy=False)
        rows: tuple[Array, ...] = pairs.starts, order, *(units.pop(field) for field in PROFITS)
        self.attraction = pairs.attraction
        if self.attraction:
            self._split_rows = rows  # the core has only those with a weight, the heaviest first
            rows = _by_weight(rows, self.attraction)
        self.described = self._first = self._market(rows, self._units)
        del rows
        self.market = _core.presolve(self.described)
        self.valuing_market = self._free_of_waived(self.market)

    def with_limits(self, options: Options) -> Game:
        """The game under other limits, which change neither its money nor its presolve."""
        game = copy(self)
        vars(game).pop("described", None)
        game.options = options
        game.rules = Rules(self._index, self.scale, self._units, self.costs, options)
        game.market = game._market(rows_of(self.market), self._units)
        game.valuing_market = game._free_of_waived(game.market)
        return game

    @cached_property
    def described(self) -> _core.Market:
        """A row for each of the user's customers. After ``with_limits`` it is made on demand."""
        return self._market(rows_of(self._first), self._units)

    def _market(
        self, rows: tuple[Array, ...], costs: Mapping[str, Units], bound: bool = True
    ) -> _core.Market:
        options = self.options
        most_leader, most_follower = (
            _core.MAX_SITES if limit is None else min(limit, _core.MAX_SITES)
            for limit in (options.leader_limit, options.follower_limit)
        )
        starts, order, leader, follower, *split = rows
        arrays: dict[str, Any] = {**costs, **dict(zip(("weights", "outside"), split, strict=False))}
        return _core.Market.from_orders(
            starts,
            order,
            leader,
            follower,
            **arrays,
            required=options.required & bound,
            existing=options.existing,
            rival=options.rival,
            leader_limit=most_leader,
            follower_limit=most_follower,
            leader_budget=self.scale.budget_units(options.leader_budget),
        )

    def unbound_market(self) -> _core.Market:
        """See ``Instance.unbound_market``."""
        market = self.valuing_market
        return self._market(rows_of(market), {cost: getattr(market, cost) for cost in COSTS}, False)

    def waived(self, field: str) -> Array:
        """Which of these costs are finite, but left out of the markets."""
        return (self._units[field] >= _core.UNAVAILABLE) & np.isfinite(self.costs[field])

    def _free_of_waived(self, market: _core.Market) -> _core.Market:
        waived = {field: self.waived(field) for field in ("leader_cost", "protection_cost")}
        if not any(mask.any() for mask in waived.values()):
            return market
        free = {field: np.where(mask, 0, self._units[field]) for field, mask in waived.items()}
        return self._market(rows_of(market), self._units | free)

    def pairs(self) -> Pairs:
        """The stored pairs, with their profits as rounded."""
        starts, order, *profits = self.stored_rows()
        leader = self.scale.amounts(profits[0])
        follower = leader if (profits[0] == profits[1]).all() else self.scale.amounts(profits[1])
        return Pairs(
            self.market.sites, starts, order, leader, follower, self.geography, self.attraction
        )

    def stored_rows(self) -> tuple[Array, ...]:
        """The stored pairs as ragged rows: starts, sites, and both profits in units."""
        return self._split_rows if self.attraction else rows_of(self.described)

    def orders(self) -> Iterator[tuple[slice, Array]]:
        """Blocks of customers, each with the matrix of their whole orders."""
        market, preference = self.described, self.geography.preference if self.geography else None
        return whole_orders(market.starts, market.flat_order, market.sites, preference)

    def preferences(self) -> NDArray[np.int32]:
        """The matrix of whole orders."""
        matrix = np.empty(self._dense_shape("preferences"), np.int32)
        for rows, block in self.orders():
            matrix[rows] = block
        return frozen(matrix)

    def profits(self, field: str) -> Floats:
        """The customers x sites matrix of one party's profits."""
        market, matrix = self.described, np.zeros(self._dense_shape(field))
        units = getattr(market, f"flat_{field}")
        matrix[owners(market.starts), market.flat_order] = self.scale.amounts(units)
        return frozen(matrix)

    def whole_market(self) -> _core.Market:
        """See ``Instance.whole_market``."""
        market = self.described
        require_orders(market, "the paper's model")
        if market.whole:
            return market
        customers, sites = self._dense_shape(
            "the paper's subsets and bound need whole orders (the strengthened bound does not)"
        )
        starts, _, *profits = rows_of(market)
        order = self.preferences().astype(np.uint16)
        ranked = (padded(starts, units, sites, slice(0, customers)) for units in profits)
        rows = np.arange(customers + 1) * sites, *(matrix.ravel() for matrix in (order, *ranked))
        return self._market(rows, self._units)

    def _dense_shape(self, field: str) -> tuple[int, int]:
        require_orders(self.market, field)
        check_size(self.described.customers, self.described.sites, field)
        return self.described.customers, self.described.sites

    def assign(self, play: _core.Play) -> Service:
        """See ``Instance.assign``."""
        service = _core.assignment(self._free_of_waived(self.described), play)
        owner, favourite = service[:2]
        holders = np.zeros(self.market.sites, np.int8)
        holders[list(set(play.plan).difference(play.closed))] = _LEADER
        holders[list(play.opened)] = _FOLLOWER
        far = np.flatnonzero(favourite < 0)
        if self.geography and not self.attraction and len(far) and holders.any():
            favourite[far] = self.geography.preference.favourites(far, np.flatnonzero(holders))
            owner[far] = holders[favourite[far]]
        return service


def rows_of(market: _core.Market) -> tuple[Array, ...]:
    """A market's ragged rows: starts, sites, both profits, and any weights and outside options."""
    rows = market.starts, market.flat_order, market.flat_leader_profit, market.flat_follower_profit
    return (*rows, market.flat_weights, market.outside) if market.split else rows


def _by_weight(rows: tuple[Array, ...], attraction: Attraction) -> tuple[Array, ...]:
    starts, *columns = rows
    customers = owners(starts)
    kept = strongest_first(customers, attraction.weights)
    starts = np.searchsorted(customers[kept], np.arange(len(starts)))
    return starts, *(column[kept] for column in (*columns, attraction.weights)), attraction.outside


def require_orders(market: _core.Market, what: str) -> None:
    """Refuses a market with split demand for something that needs orders of preference."""
    if market.split:
        raise InputError(
            f"{what} needs customers who each go to one site, and in this market they split their "
            f"spending; instance.sampled() gives a close market in which they do"
        )
