"""What an instance tells about itself: attributes, matrices, digests and the core's markets."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.market import fingerprints
from unfairloc.market.attraction import Huff
from unfairloc.market.game import Game, Service
from unfairloc.market.money import Scale
from unfairloc.market.pairs import Geography, Pairs
from unfairloc.market.selection import SiteIndex
from unfairloc.market.uncertainty import Uncertainty
from unfairloc.values.arrays import Floats, frozen
from unfairloc.values.labels import Axis


class InstanceView:
    """The read-only side of ``Instance``, which adds the ways to make one."""

    name: str
    """The title for reports; empty if there is none."""
    num_sites: int
    """The number of sites."""
    num_customers: int
    """The number of customers."""
    site_names: tuple[str, ...]
    """The name of each site."""
    customer_names: tuple[str, ...]
    """The name of each customer."""
    site_coordinates: Floats | None
    """A point for each site, if they were given."""
    customer_coordinates: Floats | None
    """A point for each customer, if they were given."""
    geographic: bool
    """Whether the points are longitude and latitude."""
    leader_cost: Floats
    """The Leader's cost of opening or keeping each site; ``inf`` where it is barred."""
    follower_cost: Floats
    """The Follower's cost of opening each site; ``inf`` where it is barred."""
    closing_cost: Floats
    """The Follower's cost of closing each site; ``inf`` where it cannot."""
    protection_cost: Floats
    """The Leader's cost of making each site unclosable; ``inf`` where it cannot."""
    required: tuple[int, ...]
    """The indices of the sites that are in every plan."""
    existing: tuple[int, ...]
    """The indices of the Leader's stores of today."""
    rival: tuple[int, ...]
    """The indices of the Follower's stores of today."""
    leader_limit: int | None
    """The most new sites that the Leader may open; ``None`` for no limit."""
    follower_limit: int | None
    """The most new sites that the Follower may open; ``None`` for no limit."""
    leader_budget: float | None
    """The most that the Leader may spend on new sites and protection; ``None`` for no limit."""
    uncertainty: Uncertainty | None
    """The share by which the Follower's costs may be off, for all or by cost, if it was given."""
    currency: str | None
    """The word or sign with which reports show money."""
    period: str | None
    """What reports say the amounts are for, such as "a year"."""
    distance_unit: str | None
    """The word with which reports show distances."""
    resolution: float
    """The power of ten of which every amount is a whole multiple."""
    sources: tuple[Path, ...] = ()
    """The files that the instance was read from."""
    warnings: tuple[str, ...] = ()
    """What looked doubtful while it was read."""
    geography: Geography | None
    """The demand, distances and profit terms; ``None`` if the profits were given as matrices."""
    market: _core.Market
    """The presolved market that the solvers see: the same sites, and merged customers."""
    scale: Scale
    """What converts between amounts and the whole units of ``market``."""
    _axes: dict[str, Axis]
    _index: SiteIndex
    _game: Game
    _overridden: dict[str, Floats]  # the opening costs that were given for the ``rival`` sites

    @cached_property
    def preferences(self) -> NDArray[np.int32]:
        """Each customer's sites, best first."""
        return self._game.preferences()

    @cached_property
    def leader_profit(self) -> Floats:
        """What the Leader earns from each customer at each site."""
        return self._game.profits("leader_profit")

    @cached_property
    def follower_profit(self) -> Floats:
        """What the Follower earns from each customer at each site."""
        return self._game.profits("follower_profit")

    @property
    def pairs(self) -> Pairs:
        """The three matrices in sparse form, at any size. Each call makes them afresh."""
        return self._game.pairs()

    @property
    def demand(self) -> Floats | None:
        """Each customer's demand; ``None`` if the profits were given as matrices."""
        source = self.geography or self._game.attraction
        return source.demand if source else None

    @property
    def split_demand(self) -> bool:
        """Whether customers share their spending among the open sites, and do not each pick one."""
        return self.market.split

    @property
    def choice(self) -> Huff | None:
        """The rule that gave the weights of split demand; ``None`` if there is none."""
        return self._game.attraction.rule if self._game.attraction else None

    @cached_property
    def site_regions(self) -> NDArray[np.int32]:
        """Each site's region, numbered from 0 by falling size. Regions share no customer."""
        return frozen(_core.site_regions(self.market))

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest of all that decides the game: not of names or coordinates."""
        game = self._game
        return fingerprints.fingerprint(game) if fingerprints.is_dense(game) else self.digest

    @cached_property
    def digest(self) -> str:
        """Like ``fingerprint``, but quick: it leaves out the order of sites that earn nothing."""
        return fingerprints.digest(self._game)

    @property
    def baseline_plan(self) -> tuple[int, ...]:
        """The plan of doing nothing: the existing and the required stores. It is always legal."""
        return tuple(sorted({*self.existing, *self.required}))

    def whole_market(self) -> _core.Market:
        """The core's market with whole orders for each customer, which the paper's bound needs."""
        return self._game.whole_market()

    def assign(self, play: _core.Play) -> Service:
        """``_core.assignment`` for the user's customers, with favourites from whole orders."""
        return self._game.assign(play)

    @property
    def valuing_market(self) -> _core.Market:
        """The market in which to value a plan that the user gives. It is ``market``, unless that
        bars a Leader's move as never worth its cost: here it is free, and ``profit_of`` pays."""
        return self._game.valuing_market

    @cached_property
    def unbound_market(self) -> _core.Market:
        """``valuing_market`` with no site required: for plans that have lost one."""
        return self._game.unbound_market()

    def profit_of(self, play: _core.Play) -> float:
        """The Leader's profit in the user's money."""
        units, game = play.leader_profit, self._game
        if game.valuing_market is not game.market:
            for field, sites in (("leader_cost", play.plan), ("protection_cost", play.protected)):
                units -= game.rules.units(field, filter(game.waived(field).__getitem__, sites))
        return self.scale.finite(units)

    def worth_paying(self, plan: _core.Plan) -> _core.Plan:
        """The plan without the moves that ``market`` bars as never worth their cost."""
        sites = [site for site in plan[0] if self.market.leader_cost[site] < _core.UNAVAILABLE]
        prices = self.market.protection_cost
        return sites, [i for i in sorted({*plan[1]} & {*sites}) if prices[i] < _core.UNAVAILABLE]

    def costs_of_choices(self, field: str) -> Floats:
        """One kind of cost, without the stores of today for which it is no price of a move."""
        today = self.rival + (self.existing if field == "leader_cost" else ())
        return np.delete(getattr(self, field), np.array(today, np.intp))

    def cost_of(self, field: str, sites: Iterable[int]) -> float:
        """Adds up one kind of cost exactly.

        Args:
            field: The name of the cost, such as ``"leader_cost"``.
            sites: The indices of sites at which it is finite.

        Returns:
            The sum.

        Examples:
            >>> market = ul.generate("city", 2, 1).replace(leader_cost=[0.1, 0.2])
            >>> market.cost_of("leader_cost", [0, 1])
            0.3
        """
        return self.scale.finite(self._game.rules.units(field, sites))

    def select_sites(self, collection: object, field: str) -> tuple[int, ...]:
        """Finds sites, however they are given.

        Args:
            collection: Their indices, their names or a boolean mask, which may have labels.
            field: What an error message calls the argument.

        Returns:
            Their indices, in rising order.

        Raises:
            InputError: If a site is unknown or is listed twice.

        Examples:
            >>> market = ul.generate("city", 2, 1).replace(site_names=["Mill", "Quay"])
            >>> market.select_sites(["Quay"], "stores")
            (1,)
        """
        return self._index.select(collection, field)

    def check_plan(
        self, plan: object, protected: object
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Checks that a plan is legal.

        Args:
            plan: The sites that the Leader opens or keeps, as indices, names or a boolean mask.
            protected: Those of them that it pays to protect.

        Returns:
            The indices of both, in rising order.

        Raises:
            InputError: If the plan lacks a required site, has a barred one, protects one that
                cannot be protected, or is over the limit or the budget.

        Examples:
            >>> ul.generate("city", 3, 1).check_plan([True, False, True], ())
            ((0, 2), ())
        """
        return self._game.rules.plan(plan, protected)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance is immutable; use replace({name}=...) for a copy")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def _set(self, **attributes: object) -> None:
        vars(self).update(attributes)
