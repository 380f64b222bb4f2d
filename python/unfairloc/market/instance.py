"""The immutable description of a market."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market import fingerprints
from unfairloc.market.assembly import assemble
from unfairloc.market.economics import PROFIT_KEYS, pairs_from_distances
from unfairloc.market.game import Game, Service
from unfairloc.market.joining.arguments import fields_from_arguments
from unfairloc.market.money import COSTS, Scale
from unfairloc.market.pairs import MATRICES, Geography, Pairs
from unfairloc.market.rules import LIMITS
from unfairloc.market.selection import SiteIndex
from unfairloc.values.arrays import Floats, frozen
from unfairloc.values.wording import check_keys, counted, shown

Numbers: TypeAlias = Any  # a number, nested lists, an array or a frame; Decimal and Fraction too
Sites: TypeAlias = Iterable[int | str | np.integer[Any] | np.bool_]

FIELDS = (
    *("name", "site_names", "customer_names", "required", *LIMITS, *COSTS),
    *("geographic", "site_coordinates", "customer_coordinates", *MATRICES),
)


class Instance:
    """A market: who likes which site, what each party earns there and what each action costs.

    Immutable, validated once, picklable and safe to share between threads. Every matrix is
    customers x sites, and both count from 0. Each argument reads back under its own name, as the
    game sees it: amounts are multiples of ``resolution``, negative profits are 0, and costs are
    read-only arrays with ``inf`` where an action is not available.

    Args:
        preferences: Each customer's sites, best first.
        leader_profit: What the Leader earns by serving a customer from a site (p).
        follower_profit: The same for the Follower (q).
        leader_cost: The Leader's cost of opening each site (f). As with every cost, one number
            stands for all sites, and ``None`` or ``inf`` means not available.
        follower_cost: The Follower's cost of opening each site (g).
        closing_cost: The Follower's cost of closing a Leader's site (G).
        name: A title for reports.
        site_names, customer_names: Distinct names; "0", "1", ... by default.
        site_coordinates, customer_coordinates: A point a row, for maps.
        geographic: Whether those points are longitude, latitude in degrees.
        required: Sites in every plan, as indices, names or a boolean mask.
        protection_cost: What the Leader may pay to make a site unclosable.
        leader_limit, follower_limit: The most sites that each may open.
        leader_budget: The most that the Leader may spend on opening and protection.

    Raises:
        InputError: Naming the field, the place and the value at fault.

    >>> market = Instance([[0, 1], [1, 0]], [[5, 3], [2, 4]], [[5, 3], [2, 4]], 1.5, 2, None)
    >>> market.leader_cost, market.resolution
    (array([1.5, 1.5]), 0.1)
    """

    name: str
    num_sites: int
    num_customers: int
    site_names: tuple[str, ...]
    customer_names: tuple[str, ...]
    site_coordinates: Floats | None
    customer_coordinates: Floats | None
    geographic: bool
    leader_cost: Floats
    follower_cost: Floats
    closing_cost: Floats
    protection_cost: Floats
    required: tuple[int, ...]
    leader_limit: int | None
    follower_limit: int | None
    leader_budget: float | None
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
    _index: SiteIndex
    _game: Game

    def __init__(
        self,
        preferences: Numbers,
        leader_profit: Numbers,
        follower_profit: Numbers,
        leader_cost: Numbers,
        follower_cost: Numbers,
        closing_cost: Numbers,
        *,
        name: str | None = None,
        site_names: Iterable[str | int] | None = None,
        customer_names: Iterable[str | int] | None = None,
        site_coordinates: Numbers = None,
        customer_coordinates: Numbers = None,
        geographic: bool = False,
        required: Sites | None = (),
        protection_cost: Numbers = None,
        leader_limit: int | None = None,
        follower_limit: int | None = None,
        leader_budget: Numbers = None,
    ) -> None:
        arguments = locals()
        self._set(**assemble({field: arguments[field] for field in FIELDS}))

    @classmethod
    def from_distances(
        cls,
        distances: Numbers,
        demand: Numbers,
        leader_cost: Numbers,
        follower_cost: Numbers,
        closing_cost: Numbers,
        *,
        margin: Numbers = 1,
        follower_margin: Numbers = None,
        travel_cost: Numbers = 0,
        radius: Numbers = None,
        attractiveness: Numbers = None,
        ties: str = "row",
        **fields: Any,
    ) -> Instance:
        """A market whose customers prefer the nearest site, from customers x sites distances.

        profit = ``demand`` x max(0, ``margin`` - ``travel_cost`` x distance), and 0 beyond
        ``radius`` or at an infinite distance. ``follower_margin`` is the rival's, if it differs.
        In a SciPy sparse matrix a pair that is not stored is out of reach, and a stored 0 is a
        distance. Customers order sites by distance / ``attractiveness``, and equal ones by
        ``ties``: ``"row"``, ``"name"`` or ``"straight_line"``. The costs and the other fields are
        the constructor's.

        >>> market = Instance.from_distances([[1, 3]], 10, 5, 5, None, margin=2, travel_cost=0.5)
        >>> market.leader_profit
        array([[15.,  5.]])
        """
        check_keys(fields, (*(f for f in FIELDS if f not in MATRICES), *PROFIT_KEYS), "argument")
        profit = dict(zip(PROFIT_KEYS, (margin, follower_margin, travel_cost, radius), strict=True))
        fields |= dict(zip(COSTS, (leader_cost, follower_cost, closing_cost), strict=False))
        if distances is None:
            raise InputError("distances: expected a customers x sites matrix, got None")
        pairs = pairs_from_distances(
            distances, demand, profit, fields, attractiveness=attractiveness, ties=ties
        )
        instance = cls.__new__(cls)
        instance._set(**assemble(fields | {"pairs": pairs}))
        return instance

    @staticmethod
    def from_tables(
        sites: Any,
        customers: Any,
        distances: Any = None,
        *,
        site_columns: Mapping[str, Any] | None = None,
        customer_columns: Mapping[str, Any] | None = None,
        distance_columns: Mapping[str, Any] | None = None,
        **terms: Any,
    ) -> Instance:
        """What a scenario file gives, from files of tables or from data frames.

        Args:
            sites, customers: A path, a pandas, polars or GeoPandas frame, or a dict of columns.
            distances: A long table, a labelled matrix or a customers x sites array, dense or
                sparse. Without it, distances come from the coordinates.
            site_columns, customer_columns, distance_columns: The keys of the scenario's sections,
                such as ``{"name": "Store", "longitude": "lon", "latitude": "lat"}``.
            **terms: The four costs, ``attractiveness``, ``required``, ``rival`` and ``demand``,
                each a heading or a value for all rows, and by default the column of its own name;
                the profit terms and ``ties`` of ``from_distances``; ``name`` and the limits.

        >>> sites = {"name": ["Mill", "Quay"], "x": [0, 4], "y": [0, 0], "rent": [5, 7]}
        >>> homes = {"x": [1], "y": [0], "demand": [10]}
        >>> Instance.from_tables(sites, homes, leader_cost="rent", follower_cost=6, closing_cost=9)
        <Instance: 2 sites, 1 customer>
        """
        fields, files = fields_from_arguments(
            {"sites": sites, "customers": customers, "distances": distances},
            {"sites": site_columns, "customers": customer_columns, "distances": distance_columns},
            terms,
        )
        return restore(fields, files)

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
        return self.geography.demand if self.geography else None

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

    def has_fingerprint(self, text: object) -> bool:
        """Whether a file with this fingerprint speaks of this game."""
        return text == self.fingerprint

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

    def profit_of(self, play: _core.Play) -> float:
        """The Leader's profit in the user's money."""
        units, game = play.leader_profit, self._game
        if game.valuing_market is not game.market:
            for field, sites in (("leader_cost", play.plan), ("protection_cost", play.protected)):
                units -= game.rules.units(field, filter(game.waived(field).__getitem__, sites))
        return self.scale.finite(units)

    def cost_of(self, field: str, sites: Iterable[int]) -> float:
        """The exact sum of one kind of cost over sites at which it is finite."""
        return self.scale.finite(self._game.rules.units(field, sites))

    def replace(self, **fields: Any) -> Instance:
        """A copy with some of the constructor's fields changed."""
        check_keys(fields, FIELDS, "field")
        dense = not fields.keys().isdisjoint(MATRICES)
        kept = self.fields(*fields) if dense else self.fields(*MATRICES) | {"pairs": self.pairs}
        return restore(kept | fields, self.sources, self.warnings)

    def fix(self, open: Sites = (), closed: Sites = ()) -> Instance:
        """A copy in which ``open`` sites are required and ``closed`` ones barred to the Leader.

        This is the paper's partial (0,1)-vector.
        """
        required = {*self.required, *self.select_sites(open, "open")}
        barred = self.select_sites(closed, "closed")
        if both := required.intersection(barred):
            raise InputError(f"closed: cannot bar the open or required {self._index.named(both)}")
        cost = self.leader_cost.copy()
        cost[list(barred)] = math.inf
        return self.replace(required=required, leader_cost=cost)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        size = f"{counted(self.num_sites, 'site')}, {counted(self.num_customers, 'customer')}"
        return f"<Instance{title}: {size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.fields(*MATRICES) | {"pairs": self.pairs}
        return _unpickle, (fields, tuple(map(str, self.sources)), self.warnings)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance is immutable; use replace({name}=...) for a copy")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def _set(self, **attributes: object) -> None:
        vars(self).update(attributes)

    def fields(self, *skipped: str) -> dict[str, Any]:
        """The constructor's arguments. The matrices are built afresh and not kept."""
        result = {}
        for field in FIELDS:
            if field not in skipped:
                lazy = vars(Instance).get(field)
                result[field] = lazy.func(self) if lazy else getattr(self, field)
        return result

    def select_sites(self, collection: object, field: str) -> tuple[int, ...]:
        """The sorted indices of sites given as indices, names or a mask."""
        return self._index.select(collection, field)

    def check_plan(
        self, plan: object, protected: object
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The sorted indices of a legal plan and of its protected sites."""
        return self._game.rules.plan(plan, protected)


def restore(
    fields: dict[str, Any], sources: Iterable[Path], warnings: Iterable[str] = ()
) -> Instance:
    """The instance with these fields, which remembers its files and the doubts about them.

    The field ``"pairs"`` may stand for the three matrices.
    """
    instance = Instance.__new__(Instance)
    instance._set(**assemble(fields, warnings))
    instance._set(sources=tuple(path.absolute() for path in sources))
    return instance


def _unpickle(fields: dict[str, Any], sources: Iterable[str], warnings: Iterable[str]) -> Instance:
    """Paths travel as text. One of another operating system means nothing here."""
    return restore(fields, filter(Path.is_absolute, map(Path, sources)), warnings)


def market_of(instance: object) -> _core.Market:
    """The core's view of an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, as `read` gives, got {shown(instance)}")
    return instance.market
