"""``Instance``, and the ways to make one."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Unpack

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.alignment import aligned
from unfairloc.market.assembly import LABELS, RIVAL_COSTS, assemble, checked_limits
from unfairloc.market.attraction import Huff
from unfairloc.market.economics import PROFIT_KEYS, pairs_from_distances
from unfairloc.market.keywords import Fields, OptionalFields, TableTerms, Ties
from unfairloc.market.keywords import Numbers as Numbers
from unfairloc.market.keywords import Sites as Sites
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import MATRICES
from unfairloc.market.reach import check_gaps
from unfairloc.market.rules import LIMITS, STORES
from unfairloc.market.sampling import sampled_pairs
from unfairloc.market.split_pairs import pairs_from_attraction, with_choice
from unfairloc.market.view import InstanceView
from unfairloc.values import settings
from unfairloc.values.arrays import Floats
from unfairloc.values.fields import whole_number
from unfairloc.values.hooks import Hook
from unfairloc.values.labels import Axis
from unfairloc.values.wording import check_keys, counted, shown, warn

FIELDS = (
    *("name", "site_names", "customer_names", *STORES, *LIMITS, *COSTS, "uncertainty", *LABELS),
    *("geographic", "site_coordinates", "customer_coordinates", *MATRICES),
)


class Instance(InstanceView):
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
        existing: The Leader's stores of today. A plan may keep or shut each; its ``leader_cost``
            is what keeping it costs from now on, and uses no limit or budget.
        rival: The Follower's stores of today: free to it, barred to the Leader, and outside
            ``follower_limit``, whatever costs are given for them.
        protection_cost: What the Leader may pay to make a site unclosable.
        leader_limit, follower_limit: The most new sites that each may open.
        leader_budget: The most that the Leader may spend on new sites and on protection: a number,
            or text such as ``"20M"``.
        uncertainty: The share by which the Follower's costs may be off, or a mapping from
            ``"follower_cost"`` and ``"closing_cost"`` to a share or to one a site.
        currency, period, distance_unit: Words for reports, such as "$", "a year" and "km".

    Raises:
        InputError: Naming the field, the place and the value at fault.

    >>> market = Instance([[0, 1], [1, 0]], [[5, 3], [2, 4]], [[5, 3], [2, 4]], 1.5, 2, None)
    >>> market.leader_cost, market.resolution
    (array([1.5, 1.5]), 0.1)
    """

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
        existing: Sites | None = (),
        rival: Sites | None = (),
        uncertainty: Any = None,
        currency: str | None = None,
        period: str | None = None,
        distance_unit: str | None = None,
    ) -> None:
        arguments = locals()
        self._set(**assemble(aligned({field: arguments[field] for field in FIELDS})))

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
        ties: Ties = "row",
        choice: Huff | None = None,
        **fields: Unpack[OptionalFields],
    ) -> Instance:
        """A market whose customers prefer the nearest site, from customers x sites distances.

        profit = ``demand`` x max(0, ``margin`` - ``travel_cost`` x distance), and 0 beyond
        ``radius`` or at an infinite distance. ``follower_margin`` is the rival's, if it differs.
        In a SciPy sparse matrix a pair that is not stored is out of reach, and a stored 0 is a
        distance. Customers order sites by distance / ``attractiveness``, and equal ones by
        ``ties``: ``"row"``, ``"name"`` or ``"straight_line"``. The costs and the other fields are
        the constructor's. pandas series are aligned with a frame of distances by their labels.

        >>> market = Instance.from_distances([[1, 3]], 10, 5, 5, None, margin=2, travel_cost=0.5)
        >>> market.leader_profit
        array([[15.,  5.]])
        """
        check_keys(fields, (*(f for f in FIELDS if f not in MATRICES), *PROFIT_KEYS), "argument")
        profit = dict(zip(PROFIT_KEYS, (margin, follower_margin, travel_cost, radius), strict=True))
        if distances is None:
            raise InputError("distances: expected a customers x sites matrix, got None")
        if isinstance(names := fields.get("site_names"), Iterator):  # they are read twice
            fields["site_names"] = list(islice(names, _core.MAX_SITES + 1))
        check_gaps(distances)
        costs = dict(zip(COSTS, (leader_cost, follower_cost, closing_cost), strict=False))
        given = {"distances": distances, "demand": demand, "attractiveness": attractiveness}
        rest = aligned({**fields, **costs, **given})
        distances, demand, pull = map(rest.pop, given)
        pairs = pairs_from_distances(
            distances, demand, profit, rest, attractiveness=pull, ties=ties
        )
        instance = cls.__new__(cls)
        instance._set(**assemble(rest | {"pairs": with_choice(pairs, choice, pull)}))
        return instance

    @classmethod
    def from_attraction(
        cls,
        attraction: Numbers,
        demand: Numbers,
        leader_cost: Numbers,
        follower_cost: Numbers,
        closing_cost: Numbers,
        *,
        outside: Numbers = 0,
        margin: Numbers = 1,
        follower_margin: Numbers = None,
        **fields: Unpack[OptionalFields],
    ) -> Instance:
        """A market whose customers split their spending, from any matrix of weights.

        A customer spends the share ``weight / (outside + the sum of the open sites' weights)`` of
        its demand at each open site. Weights of ``exp(utility)`` give the logit rule.

        Args:
            attraction: How strongly each site draws each customer: a customers x sites matrix,
                dense or sparse, of finite weights. At 0 a site is out of reach.
            demand: What each customer spends, or one number for all.
            leader_cost: The Leader's cost of opening each site.
            follower_cost: The Follower's cost of opening each site.
            closing_cost: The Follower's cost of closing a Leader's site.
            outside: The weight of spending at none of the sites, for each customer or for all.
            margin: What the Leader earns on a unit of demand.
            follower_margin: The same for the Follower, if it differs.
            **fields: The constructor's other keywords.

        Returns:
            The market. Its profits are exact to within a billionth of its total worth.

        Raises:
            InputError: Naming the field, the place and the value at fault.

        >>> market = ul.Instance.from_attraction([[3, 1]], 100, 10, 10, None, outside=1)
        >>> outcome = ul.evaluate(market, [0])
        >>> outcome.opened, outcome.leader_profit, outcome.follower_profit
        ((1,), 50.0, 10.0)
        """
        check_keys(fields, [field for field in FIELDS if field not in MATRICES], "argument")
        costs = dict(zip(COSTS, (leader_cost, follower_cost, closing_cost), strict=False))
        given = {"attraction": attraction, "demand": demand, "outside": outside}
        rest = aligned({**fields, **costs, **given})
        attraction, demand, outside = map(rest.pop, given)
        margins = {"margin": margin, "follower_margin": follower_margin}
        pairs = pairs_from_attraction(attraction, demand, outside, margins, rest)
        instance = cls.__new__(cls)
        instance._set(**assemble(rest | {"pairs": pairs}))
        return instance

    def sampled(self, draws: int = 16, seed: int = 0) -> Instance:
        """A market of the paper's kind that is close to this one, whose demand must be split.

        Each customer becomes ``draws`` customers, each with a part of its demand and a random
        order of preference. On average they spend just as it does. A plan that is best for a sample
        fits that sample's errors, so value it with ``evaluate`` in this market.

        Args:
            draws: The number of orders for each customer.
            seed: The same seed gives the same sample.

        Returns:
            The market with the same sites, costs and options. Its distances are the sites' ranks.

        Raises:
            InputError: If the demand is not split, or the sample would be too large.

        >>> ul.Instance.from_attraction([[3, 1]], 100, 10, 10, None).sampled(4)
        <Instance: 2 sites, 4 customers>
        """
        if not self.split_demand:
            raise InputError("sampled: this market's customers have orders of preference already")
        draws, seed = settings.count(draws, "draws"), whole_number(seed, "seed") % 2**64
        fields = self.fields(*MATRICES, "customer_names", "customer_coordinates", "distance_unit")
        return restore(fields | {"pairs": sampled_pairs(self._game, draws, seed)}, ())

    @staticmethod
    def from_tables(
        sites: Any,
        customers: Any,
        distances: Any = None,
        *,
        site_columns: Mapping[str, Any] | None = None,
        customer_columns: Mapping[str, Any] | None = None,
        distance_columns: Mapping[str, Any] | None = None,
        **terms: Unpack[TableTerms],
    ) -> Instance:
        """What a scenario file gives, from files of tables or from data frames.

        Args:
            sites, customers: A path, a pandas, polars or GeoPandas frame, or a dict of columns.
            distances: A long table, a labelled matrix or a customers x sites array, dense or
                sparse. Without it, distances come from the coordinates.
            site_columns, customer_columns, distance_columns: The keys of the scenario's sections,
                such as ``{"name": "Store", "longitude": "lon", "latitude": "lat"}``.
            **terms: The four costs, ``attractiveness``, ``required``, ``existing``, ``rival`` and
                ``demand``, each a heading or a value for all rows, and by default the column of its
                own name; the profit terms and ``ties`` of ``from_distances``; ``name``, the limits,
                ``uncertainty``, ``currency``, ``period`` and ``distance_unit``.

        >>> sites = {"name": ["Mill", "Quay"], "x": [0, 4], "y": [0, 0], "rent": [5, 7]}
        >>> homes = {"x": [1], "y": [0], "demand": [10]}
        >>> Instance.from_tables(sites, homes, leader_cost="rent", follower_cost=6, closing_cost=9)
        <Instance: 2 sites, 1 customer>
        """
        return read_tables(
            {"sites": sites, "customers": customers, "distances": distances},
            {"sites": site_columns, "customers": customer_columns, "distances": distance_columns},
            terms,
        )

    def replace(self, **fields: Unpack[Fields]) -> Instance:
        """A copy with some of the constructor's fields changed.

        A site that is taken off ``rival`` gets back the opening costs that were given for it.
        """
        check_keys(fields, FIELDS, "field")
        if fields.keys() <= {*LIMITS}:
            return self._with_limits(fields)
        dense = not fields.keys().isdisjoint(MATRICES)
        # New matrices with new names may be of another size, so the old labels say nothing.
        axes = {n: axis for n, axis in self._axes.items() if not (dense and f"{n}_names" in fields)}
        changes = aligned(fields, axes)
        changes["frame_labels"] |= {noun: axis.labels for noun, axis in axes.items()}
        kept = self.fields(*fields) if dense else self.fields(*MATRICES) | {"pairs": self.pairs}
        other = restore(kept | changes, self.sources, self.warnings)
        freed = set() if "follower_cost" in fields else set(self.rival).difference(other.rival)
        if unpriced := [
            site
            for site in freed
            if all(getattr(other, cost)[site] == value for cost, value in RIVAL_COSTS.items())
        ]:
            warn(
                f"rival: without other costs, {self._index.named(unpriced)} stays free to the "
                f"Follower and barred to the Leader; give leader_cost and follower_cost too"
            )
        return other

    def _with_limits(self, changes: Mapping[str, Any]) -> Instance:
        """A copy that shares all else. A sweep makes one for each of its rows."""
        limits = checked_limits({limit: getattr(self, limit) for limit in LIMITS} | {**changes})
        game = self._game.with_limits(dataclasses.replace(self._game.options, **limits))
        lazy = {name for name, v in vars(InstanceView).items() if isinstance(v, cached_property)}
        kept = {name: value for name, value in vars(self).copy().items() if name not in lazy}
        other = Instance.__new__(Instance)
        other._set(**kept | limits | {"market": game.market, "_game": game})
        return other

    def fix(self, open: Sites = (), closed: Sites = ()) -> Instance:
        """A copy in which ``open`` sites are required and ``closed`` ones barred to the Leader.

        This is the paper's partial (0,1)-vector.
        """
        required = {*self.required, *self.select_sites(open, "open")}
        barred = self.select_sites(closed, "closed")
        if both := required.intersection(barred):
            raise InputError(f"closed: cannot bar the open or required {self._index.named(both)}")
        cost = self.given_cost("leader_cost")
        cost[list(barred)] = math.inf
        existing = set(self.existing).difference(barred)
        return self.replace(required=required, existing=existing, leader_cost=cost)

    def twin(self, fingerprint: object) -> Instance | None:
        """Deprecated: compare with ``fingerprint``, and let ``read_result`` open earlier files.

        Args:
            fingerprint: The fingerprint that a file holds.

        Returns:
            This instance if it has that fingerprint, and otherwise ``None``.
        """
        warnings.warn(
            "Instance.twin is deprecated: compare with Instance.fingerprint; read_result opens the "
            "files of earlier releases by itself",
            DeprecationWarning,
            stacklevel=2,
        )
        return self if fingerprint == self.fingerprint else None

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        size = f"{counted(self.num_sites, 'site')}, {counted(self.num_customers, 'customer')}"
        return f"<Instance{title}: {size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.fields(*MATRICES) | {"pairs": self.pairs}
        fields["frame_labels"] = {noun: axis.labels for noun, axis in self._axes.items()}
        return _unpickle, (fields, tuple(map(str, self.sources)), self.warnings)

    def fields(self, *skipped: str) -> dict[str, Any]:
        """The constructor's arguments. The matrices are built afresh and not kept."""
        result = {}
        for field in FIELDS:
            if field not in skipped:
                lazy = vars(InstanceView).get(field)
                result[field] = lazy.func(self) if lazy else getattr(self, field)
        if isinstance(result.get("uncertainty"), Mapping):
            result["uncertainty"] = dict(result["uncertainty"])
        return result | {cost: self.given_cost(cost) for cost in RIVAL_COSTS if cost in result}

    def given_cost(self, field: str) -> Floats:
        """A copy of one cost, with what was given for the sites where ``rival`` overrides it."""
        cost: Floats = getattr(self, field).copy()
        if field in self._overridden:
            cost[list(self.rival)] = self._overridden[field]
        return cost


@Hook
def read_tables(
    sources: Mapping[str, object], columns: Mapping[str, object], terms: Mapping[str, Any]
) -> Instance:
    """What ``Instance.from_tables`` calls. The room ``reading`` implements it."""
    raise NotImplementedError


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


def axis_of(instance: Instance, noun: str = "site") -> Axis:
    """The instance's sites or customers, to put a labelled argument in their order."""
    market_of(instance)
    return instance._axes[noun]


def described_market_of(instance: Instance) -> _core.Market:
    """The core's view of an instance before presolve, with a row for each of its customers."""
    market_of(instance)
    return instance._game.described


def valuing_market_of(instance: Instance) -> _core.Market:
    """The core's view of an instance, for plans that the user gives."""
    market_of(instance)
    return instance.valuing_market
