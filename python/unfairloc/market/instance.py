"""``Instance``, and the ways to make one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, Unpack

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.alignment import aligned
from unfairloc.market.assembly import assemble
from unfairloc.market.attraction import Huff
from unfairloc.market.copies import FIELDS as FIELDS
from unfairloc.market.copies import InstanceCopies
from unfairloc.market.economics import PROFIT_KEYS, pairs_from_distances
from unfairloc.market.keywords import Numbers as Numbers
from unfairloc.market.keywords import OptionalFields, TableTerms, Ties
from unfairloc.market.keywords import Sites as Sites
from unfairloc.market.money import COSTS
from unfairloc.market.pairs import MATRICES, Pairs
from unfairloc.market.reach import check_gaps
from unfairloc.market.split_pairs import pairs_from_attraction, with_choice
from unfairloc.values.hooks import Hook
from unfairloc.values.labels import Axis
from unfairloc.values.wording import check_keys, counted, shown

_KEYWORDS = tuple(field for field in FIELDS if field not in MATRICES)


class Instance(InstanceCopies):
    """A market: who likes which site, what each party earns there and what each action costs.

    This constructor takes the paper's three matrices. ``from_distances``, ``from_attraction`` and
    ``from_tables`` work them out for you. Every matrix has a row for each customer and a column for
    each site, and both count from 0. A series, frame or mapping is matched by its labels.

    An instance is checked once and never changes, so it can be pickled and shared between threads.
    Each argument reads back under its own name, as the game sees it: amounts are multiples of
    ``resolution``, negative profits are 0, and each cost is a read-only array.

    Args:
        preferences: For each customer, the indices of all sites, best first.
        leader_profit: What the Leader earns by serving a customer from a site (the paper's p).
        follower_profit: The same for the Follower (q).
        leader_cost: The Leader's cost of opening each site (f). As with every cost, one number
            stands for all sites, and ``None`` or ``inf`` means that the move is not available.
        follower_cost: The Follower's cost of opening each site (g).
        closing_cost: The Follower's cost of closing a Leader's site (G). With ``None``, nothing
            can be closed.
        name: A title for reports.
        site_names: A distinct name for each site. By default they are "0", "1" and so on.
        customer_names: The same for the customers.
        site_coordinates: A point for each site, for maps.
        customer_coordinates: A point for each customer, for maps.
        geographic: Whether those points are longitude and latitude, in degrees.
        required: The sites that are in every plan, as indices, names or a boolean mask.
        protection_cost: What the Leader may pay to make a site unclosable.
        leader_limit: The most new sites that the Leader may open.
        follower_limit: The most new sites that the Follower may open.
        leader_budget: The most that the Leader may spend on new sites and on protection. It is a
            number, or text such as ``"20M"``.
        existing: The Leader's stores of today. A plan may keep or shut each. Its ``leader_cost``
            is what keeping it costs from now on, and counts against no limit or budget.
        rival: The Follower's stores of today. They are free to it, barred to the Leader, and
            outside ``follower_limit``, whatever costs are given for them.
        uncertainty: The share by which the Follower's costs may be off. It can also be a mapping
            from ``"follower_cost"`` and ``"closing_cost"`` to a share, or to one for each site.
        currency: A word or sign for reports, such as "$".
        period: What the amounts are for, such as "a year".
        distance_unit: A word for reports, such as "km". It converts nothing.

    Raises:
        InputError: If an argument is bad. The message names it, the place and the value.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[5, 3], [2, 4]], [[5, 3], [2, 4]], 1.5, 2, None)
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
        """Makes a market from the distances between its customers and its sites.

        Each customer goes to the open site that it likes best. That earns the site's owner
        ``demand * max(0, margin - travel_cost * distance)``.

        Args:
            distances: A customers x sites matrix, dense or SciPy's sparse. A pair is out of reach
                if its distance is infinite or is not stored. A stored 0 is a distance.
            demand: How much each customer buys, or one number for all.
            leader_cost: The Leader's cost of opening each site.
            follower_cost: The Follower's cost of opening each site.
            closing_cost: The Follower's cost of closing a Leader's site; ``None`` if it cannot.
            margin: What the Leader earns on a unit of demand at distance 0.
            follower_margin: The same for the Follower, if it differs.
            travel_cost: What a unit of demand earns less for each unit of distance.
            radius: The distance beyond which a site earns nothing.
            attractiveness: A positive number for each site. Customers like best the site with the
                least distance divided by its attractiveness.
            ties: Which of equally good sites is preferred: the first by ``"row"``, the first by
                ``"name"``, or the nearest in a ``"straight_line"`` between the coordinates.
            choice: With a ``Huff`` rule, customers split their spending among all open sites in
                reach. ``attractiveness`` is then a site's size, and ``travel_cost`` must be 0.
            **fields: The constructor's other keywords.

        Returns:
            The market. It stores only the pairs that have a finite distance.

        Raises:
            InputError: If an argument is bad. The message names it, the place and the value.

        Examples:
            >>> terms = {"margin": 2, "travel_cost": 0.5}
            >>> market = ul.Instance.from_distances([[1, 3]], 10, 5, 5, None, **terms)
            >>> market.leader_profit
            array([[15.,  5.]])
        """
        check_keys(fields, (*_KEYWORDS, *PROFIT_KEYS, "choice"), "argument")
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
        return cls._restored(rest | {"pairs": with_choice(pairs, choice, pull)})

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

        Examples:
            >>> market = ul.Instance.from_attraction([[3, 1]], 100, 10, 10, None, outside=1)
            >>> outcome = ul.evaluate(market, [0])
            >>> outcome.opened, outcome.leader_profit, outcome.follower_profit
            ((1,), 50.0, 10.0)
        """
        check_keys(fields, _KEYWORDS, "argument")
        costs = dict(zip(COSTS, (leader_cost, follower_cost, closing_cost), strict=False))
        given = {"attraction": attraction, "demand": demand, "outside": outside}
        rest = aligned({**fields, **costs, **given})
        attraction, demand, outside = map(rest.pop, given)
        margins = {"margin": margin, "follower_margin": follower_margin}
        pairs = pairs_from_attraction(attraction, demand, outside, margins, rest)
        return cls._restored(rest | {"pairs": pairs})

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
        """Makes a market from tables of sites and customers, as a scenario file does.

        Args:
            sites: The table of sites: a path, a pandas, polars or GeoPandas frame, or a dict of
                columns.
            customers: The table of customers, in any of the same forms.
            distances: A long table, a labelled matrix, or a customers x sites array, dense or
                sparse. Without it, distances are measured between the coordinates.
            site_columns: Keys of a scenario's section ``[sites]``, such as
                ``{"name": "Store", "longitude": "lon", "latitude": "lat"}``.
            customer_columns: The same for ``[customers]``.
            distance_columns: The same for ``[distances]``.
            **terms: The four costs, ``attractiveness``, ``required``, ``existing``, ``rival`` and
                ``demand`` are each a column's heading or a value for all rows. One that is left out
                is the column of its own name, and without any ``closing_cost`` nothing can be
                closed. ``owner`` names a column that says whose each site is, and ``owners`` says
                what its values mean. The terms of the profit, ``ties`` and ``choice`` are those of
                ``from_distances``. ``name``, the limits, ``uncertainty``, ``currency``, ``period``
                and ``distance_unit`` are the constructor's.

        Returns:
            The market. Whatever looked doubtful is in its ``warnings``.

        Raises:
            InputError: If a table cannot be read. The message names its row, column and value.

        Examples:
            >>> sites = {"name": ["Mill", "Quay"], "x": [0, 4], "y": [0, 0], "rent": [5, 7]}
            >>> homes = {"x": [1], "y": [0], "demand": [10]}
            >>> ul.Instance.from_tables(sites, homes, leader_cost="rent", follower_cost=6)
            <Instance: 2 sites, 1 customer>
        """
        return read_tables(
            {"sites": sites, "customers": customers, "distances": distances},
            {"sites": site_columns, "customers": customer_columns, "distances": distance_columns},
            terms,
        )

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        size = f"{counted(self.num_sites, 'site')}, {counted(self.num_customers, 'customer')}"
        return f"<Instance{title}: {size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = _beside_pairs(self) | {"pairs": self.pairs}
        return _unpickle, (fields, tuple(map(str, self.sources)), self.warnings)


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
    return Instance._restored(fields, sources, warnings)


def with_pairs(instance: Instance, pairs: Pairs) -> Instance:
    """The same sites, customers, costs and options, with other preferences and profits."""
    return restore(_beside_pairs(instance) | {"pairs": pairs}, instance.sources, instance.warnings)


def _beside_pairs(instance: Instance) -> dict[str, Any]:
    labels = {noun: axis.labels for noun, axis in instance._axes.items()}
    return instance.fields(*MATRICES) | {"frame_labels": labels}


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
