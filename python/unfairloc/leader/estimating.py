"""The paper's capture sets and estimating subsets."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.game import require_orders
from unfairloc.market.instance import Instance, market_of
from unfairloc.values.cores import usable_cores
from unfairloc.values.wording import shown


@dataclass(frozen=True)
class CaptureSets:
    """What site i holds, and can lose, when it is one customer's best-liked open site.

    Sites and customers are indices, in ascending order.

    Attributes:
        better: N(i), the sites that the customer prefers to i.
        held: J(i), the customers who like i best of the sites outside ``better``.
        j1: For each k in ``better``, J1(i, k): those of ``held`` that a rival at k would take.
        j2: For each k in ``better``, and for i, J2(i, k): the same once i is closed.
    """

    better: tuple[int, ...]
    held: tuple[int, ...]
    j1: Mapping[int, tuple[int, ...]]
    j2: Mapping[int, tuple[int, ...]]


def capture_sets(instance: Instance, customer: int | str, site: int | str) -> CaptureSets:
    """The paper's sets N(i), J(i), J1(i, k) and J2(i, k), behind one cell of the subsets.

    Args:
        instance: The market.
        customer: The customer j0, by index or name.
        site: The site i, by index or name.

    Returns:
        The sites that the customer prefers to i, and the customers that i then holds and can lose.

    Raises:
        InputError: If the customer or the site is unknown, customers split their spending, or the
            market has over 25 million customers x sites.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> ul.capture_sets(market, customer=1, site=0)
        CaptureSets(better=(1,), held=(0, 1), j1={1: (1,)}, j2={0: (0, 1), 1: (0, 1)})
    """
    require_orders(market_of(instance), "capture_sets")
    better, held, j1, j2 = _core.capture_sets(
        instance.preferences,
        _index(customer, instance.customer_names, "customer"),
        _index(site, instance.site_names, "site"),
    )
    return CaptureSets(
        tuple(better),
        tuple(held),
        {k: tuple(taken) for k, taken in j1.items()},
        {k: tuple(taken) for k, taken in j2.items()},
    )


def estimating_subsets(instance: Instance) -> NDArray[np.bool_]:
    """The paper's estimating subsets I_j: the sites from which the Leader may keep each customer.

    At a pessimistic response to any plan, a customer whose best-liked standing Leader's site is
    outside its subset earns the Leader nothing (Lemma 1). To keep that true, a site with a
    ``protection_cost`` counts as unclosable, and under a ``follower_limit`` that can bind every
    site is in every subset.

    Args:
        instance: The market.

    Returns:
        A boolean customers x sites matrix, whose row j marks the sites of I_j.

    Raises:
        InputError: If customers split their spending, or the market has over 25 million
            customers x sites.

    Examples:
        Neither site can keep the other's customer, since the Follower would enter there:

        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> ul.estimating_subsets(market)
        array([[ True, False],
               [False,  True]])
    """
    return subsets_of(whole_market_of(instance))


def subsets_of(market: _core.Market) -> NDArray[np.bool_]:
    """The estimating subsets of a market with whole orders."""
    return _core.estimating_subsets(market, math.inf, usable_cores())[0]


def whole_market_of(instance: Instance) -> _core.Market:
    """The core's view of an instance, with the whole orders on which the paper's sets rest."""
    market_of(instance)
    return instance.whole_market()


def _index(which: int | str, names: tuple[str, ...], field: str) -> int:
    if isinstance(which, str):
        if which in names:
            return names.index(which)
    elif isinstance(which, Integral) and not isinstance(which, bool) and 0 <= which < len(names):
        return int(which)
    raise InputError(f"{field}: {shown(which)} is not the name or index of a {field}")
