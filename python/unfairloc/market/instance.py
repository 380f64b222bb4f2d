"""The immutable description of a market."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market import money
from unfairloc.market.economics import PROFIT_KEYS, market_matrices
from unfairloc.market.joining.arguments import fields_from_arguments
from unfairloc.market.rules import LIMITS, Rules
from unfairloc.market.selection import SiteIndex
from unfairloc.values import fields as checked
from unfairloc.values.arrays import Array, Floats, blocks, frozen, numeric
from unfairloc.values.wording import check_keys, counted, shown

Numbers: TypeAlias = Any  # a number, nested lists, an array or a frame; Decimal and Fraction too
Sites: TypeAlias = Iterable[int | str | np.integer[Any] | np.bool_]

PROFITS = ("leader_profit", "follower_profit")
MATRICES = ("preferences", *PROFITS)
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")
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

    market: _core.Market
    scale: money.Scale
    _index: SiteIndex
    _rules: Rules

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
        prices = zip(
            COSTS, (leader_cost, follower_cost, closing_cost, protection_cost), strict=True
        )
        costs = {field: numeric(cost, field, none=math.inf) for field, cost in prices}
        profits = dict(zip(PROFITS, (leader_profit, follower_profit), strict=True))
        matrices = checked.matrices({"preferences": preferences, **profits}, costs.values())
        customers, sites = matrices["preferences"].shape
        geographic = checked.flag(geographic, "geographic")
        self._set(
            name="" if name is None else checked.text(name, "name"),
            num_sites=sites,
            num_customers=customers,
            site_names=checked.names(site_names, "site_names", sites),
            customer_names=checked.names(customer_names, "customer_names", customers),
            geographic=geographic,
            site_coordinates=checked.coordinates(
                site_coordinates, "site_coordinates", sites, geographic
            ),
            customer_coordinates=checked.coordinates(
                customer_coordinates, "customer_coordinates", customers, geographic
            ),
            leader_limit=checked.limit(leader_limit, "leader_limit"),
            follower_limit=checked.limit(follower_limit, "follower_limit"),
            leader_budget=money.budget(leader_budget),
        )
        self._set(_index=SiteIndex(self.site_names))
        self._set(required=() if required is None else self.select_sites(required, "required"))
        self._build_market(matrices, costs)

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
        **fields: Any,
    ) -> Instance:
        """A market whose customers prefer the nearest site, from customers x sites distances.

        profit = ``demand`` x max(0, ``margin`` - ``travel_cost`` x distance), and 0 beyond
        ``radius`` or at an infinite distance. ``follower_margin`` is the rival's, if it differs.
        The costs and the other fields are the constructor's.

        >>> market = Instance.from_distances([[1, 3]], 10, 5, 5, None, margin=2, travel_cost=0.5)
        >>> market.leader_profit
        array([[15.,  5.]])
        """
        check_keys(fields, (*(f for f in FIELDS if f not in MATRICES), *PROFIT_KEYS), "argument")
        profit = dict(zip(PROFIT_KEYS, (margin, follower_margin, travel_cost, radius), strict=True))
        costs = dict(zip(COSTS, (leader_cost, follower_cost, closing_cost), strict=False))
        costs = {field: numeric(cost, field, none=math.inf) for field, cost in costs.items()}
        fields |= market_matrices(distances, demand, profit, list(costs.values())) | costs
        return cls(**fields)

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
        """What a scenario file gives, from CSV, TSV or xlsx files or from data frames.

        Args:
            sites, customers: A path, a pandas, polars or GeoPandas frame, or a dict of columns.
            distances: A long table, a labelled matrix or a customers x sites array. Without it,
                distances come from the coordinates.
            site_columns, customer_columns, distance_columns: The keys of the scenario's sections,
                such as ``{"name": "Store", "longitude": "lon", "latitude": "lat"}``.
            **terms: The four costs, ``required`` and ``demand``, each a heading or a value for
                all rows, and by default the column of its own name; the profit terms of
                ``from_distances``; ``name`` and the limits.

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

    def _build_market(self, matrices: dict[str, Array], costs: dict[str, Array]) -> None:
        order = checked.preferences(matrices.pop("preferences"))
        costs = {key: checked.vector(v, key, self.num_sites, "site") for key, v in costs.items()}
        scale, units = money.to_units(matrices, costs)
        matrices.clear()  # these may be copies: free them before the core makes its own
        rules = Rules(
            self._index, scale, units, self.required, self.leader_limit, self.leader_budget
        )
        most_leader, most_follower = (
            _core.MAX_SITES if limit is None else min(limit, _core.MAX_SITES)
            for limit in (self.leader_limit, self.follower_limit)
        )
        market = _core.Market(
            preferences=order,
            **units,
            required=np.isin(np.arange(self.num_sites), self.required),
            leader_limit=most_leader,
            follower_limit=most_follower,
            leader_budget=scale.budget_units(self.leader_budget),
        )
        self._set(market=market, scale=scale, _rules=rules, resolution=scale.amount(1))
        self._set(**{field: frozen(scale.amounts(units[field])) for field in COSTS})

    @cached_property
    def preferences(self) -> NDArray[np.int32]:
        """Each customer's sites, best first."""
        return frozen(self.market.order.astype(np.int32))

    @cached_property
    def leader_profit(self) -> Floats:
        """What the Leader earns from each customer at each site."""
        return self._by_site(self.market.ranked_leader_profit)

    @cached_property
    def follower_profit(self) -> Floats:
        """What the Follower earns from each customer at each site."""
        return self._by_site(self.market.ranked_follower_profit)

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest of all that decides the game: not of names or coordinates."""
        market = self.market
        limits = (min(n, self.num_sites) for n in (market.leader_limit, market.follower_limit))
        head = (*market.order.shape, self.scale.exponent, *limits, market.leader_budget)
        digest = hashlib.sha256(b"unfairloc-instance 1")
        digest.update(np.ascontiguousarray(market.order, "<u2").ravel().data)
        profits = (market.ranked_leader_profit, market.ranked_follower_profit)
        for part in (head, market.required, *(getattr(market, cost) for cost in COSTS), *profits):
            digest.update(np.ascontiguousarray(part, "<i8").ravel().data)
        return digest.hexdigest()

    def replace(self, **fields: Any) -> Instance:
        """A copy with some of the constructor's fields changed."""
        check_keys(fields, FIELDS, "field")
        return restore(self.fields(*fields) | fields, self.sources)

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
        return restore, (self.fields(), self.sources)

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

    def _by_site(self, ranked: NDArray[np.int64]) -> Floats:
        matrix, rank = np.empty(ranked.shape), self.market.rank
        for rows in blocks(matrix):
            matrix[rows] = self.scale.amounts(np.take_along_axis(ranked[rows], rank[rows], axis=1))
        return frozen(matrix)

    def select_sites(self, collection: object, field: str) -> tuple[int, ...]:
        """The sorted indices of sites given as indices, names or a mask."""
        return self._index.select(collection, field)

    def check_plan(
        self, plan: object, protected: object
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The sorted indices of a legal plan and of its protected sites."""
        return self._rules.plan(plan, protected)


def restore(fields: dict[str, Any], sources: Iterable[Path]) -> Instance:
    """The instance with these fields, which remembers the files that they came from."""
    instance = Instance(**fields)
    instance._set(sources=tuple(path.absolute() for path in sources))
    return instance


def market_of(instance: object) -> _core.Market:
    """The core's view of an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, as `read` gives, got {shown(instance)}")
    return instance.market
