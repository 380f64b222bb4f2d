"""Split demand: how strongly each site draws each customer, and Huff's rule for that."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from unfairloc.errors import InputError
from unfairloc.values.arrays import Array, Floats, frozen, number
from unfairloc.values.wording import check_keys, shown

Form = Literal["exponential", "power"]

_SMALLEST = 1e-300  # a weight below it has lost digits
_NEGLIGIBLE = 1e-280  # beside an outside option above it, those digits cannot matter


@dataclass(frozen=True)
class Huff:
    """Huff's rule: a customer shares its spending among all open sites, by their weights.

    A site's weight is ``attractiveness ** exponent * exp(-decay * distance)``. It gets the share
    ``weight / (outside + the sum of the open sites' weights)`` of the customer's spending.

    Args:
        decay: How fast a site's weight falls with distance. At 0.2, it halves every 3.5 units.
        exponent: How much a site's ``attractiveness``, such as its floor area, counts.
        outside: The weight of spending at none of the sites. At 0, a customer spends everything
            at a lone open site, however far away it is.
        form: With ``"power"``, distance counts as ``distance ** -decay``.

    Raises:
        InputError: If a number is negative or not finite, or the form is unknown.

    Examples:
        >>> rule = ul.Huff(decay=1, form="power")
        >>> market = ul.Instance.from_distances([[1, 3]], 100, 0, 0, None, choice=rule)
        >>> ul.replay(market, [0], [], [1]).leader_profit
        75.0
    """

    decay: float
    exponent: float = 1
    outside: float = 0
    form: Form = "exponential"

    def __post_init__(self) -> None:
        for field in ("decay", "exponent", "outside"):
            given = getattr(self, field)
            if isinstance(given, bool) or not 0 <= (value := number(given, field)) < math.inf:
                raise InputError(f"{field}: expected a number from 0 up, got {shown(given)}")
            object.__setattr__(self, field, value)
        check_keys([self.form], get_args(Form), "form")


@dataclass(frozen=True, eq=False)
class Attraction:
    """What decides the shares of a market whose customers split their spending.

    Attributes:
        weights: One for each of ``Pairs.order``; 0 where the site is out of reach.
        outside: For each customer, the weight of spending at none of the sites.
        demand: What each customer spends.
        rule: The rule that gave the weights, if they were not given as a matrix.
        sizes: The sites' attractiveness under that rule.
    """

    weights: Floats
    outside: Floats
    demand: Floats
    rule: Huff | None = None
    sizes: Floats | None = None


def log_weights(rule: Huff, distances: Floats, sizes: Floats) -> Floats:
    """The logarithms of the weights at these distances from sites of these sizes."""
    with np.errstate(over="ignore"):
        remoteness = np.log(distances) if rule.form == "power" else distances
        return np.asarray(rule.exponent * np.log(sizes) - rule.decay * remoteness)


def checked_weights(rule: Huff, pairs: tuple[Array, Array, Floats], sizes: Floats) -> Floats:
    """The weights of pairs in reach, given as their customers, sites and distances."""
    customers, sites, distances = pairs

    def refuse(bad: Array, cause: str) -> None:
        for at in np.flatnonzero(bad)[:1]:
            place = f"distances[{customers[at]}, {sites[at]}]"
            raise InputError(f"{place}: at {shown(distances[at])}, {cause}")

    if rule.form == "power":
        refuse(
            distances == 0,
            'the "power" form gives an infinite weight; give the pair a small distance, such as '
            'the width of the customer\'s zone, or use the "exponential" form',
        )
    with np.errstate(over="ignore"):
        weights = np.exp(log_weights(rule, distances, sizes[sites]))
    refuse(np.isinf(weights), "the weight is too large to hold; lower decay or exponent")
    refuse(
        (weights < _SMALLEST) & (rule.outside < _NEGLIGIBLE),
        f"a decay of {rule.decay:g} gives a weight too small to hold; if decay is for this unit of "
        f"distance, set a radius or an outside option",
    )
    return frozen(weights)


def strongest_first(customers: Array, weights: Floats) -> Array:
    """The pairs with a weight above 0: by customer, and each one's heaviest first."""
    ranked = np.lexsort([-weights, customers])
    return np.asarray(ranked[weights[ranked] > 0])
