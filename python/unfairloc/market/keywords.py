"""The types of an instance's arguments, so that a type checker can catch a misspelt one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from unfairloc.market.attraction import Huff

Numbers: TypeAlias = Any
"""A number, nested lists, an array, or a labelled series, frame or mapping."""

Sites: TypeAlias = Iterable[int | str | np.integer[Any] | np.bool_]
"""Some of the sites: their indices, their names, or a boolean mask, which may be labelled."""

Ties: TypeAlias = Literal["row", "name", "straight_line"]
"""Which of equally far sites a customer prefers."""


class _Shared(TypedDict, total=False):
    name: str | None
    protection_cost: Numbers
    leader_limit: int | None
    follower_limit: int | None
    leader_budget: Numbers
    uncertainty: Any
    currency: str | None
    period: str | None
    distance_unit: str | None


class OptionalFields(_Shared, total=False):
    """The keywords of ``Instance``."""

    site_names: Iterable[str | int] | None
    customer_names: Iterable[str | int] | None
    site_coordinates: Numbers
    customer_coordinates: Numbers
    geographic: bool
    required: Sites | None
    existing: Sites | None
    rival: Sites | None


class _Costs(TypedDict, total=False):
    leader_cost: Numbers
    follower_cost: Numbers
    closing_cost: Numbers


class Fields(OptionalFields, _Costs, total=False):
    """All arguments of ``Instance``, as ``replace`` takes them."""

    preferences: Numbers
    leader_profit: Numbers
    follower_profit: Numbers


class TableTerms(_Shared, _Costs, total=False):
    """The keywords of ``Instance.from_tables``. Text names a column."""

    demand: Numbers
    attractiveness: Numbers
    required: Sites | bool | None
    existing: Sites | bool | None
    rival: Sites | bool | None
    owner: str | None
    owners: Mapping[str, str | int | Sequence[str | int]] | None
    margin: Numbers
    follower_margin: Numbers
    travel_cost: Numbers
    radius: Numbers
    ties: Ties
    choice: Huff | None
