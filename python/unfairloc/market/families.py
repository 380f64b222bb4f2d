"""The benchmark families.

Only ``random.Random.random`` is drawn from, and distances come from ``math.dist``, whose last
digit NumPy's functions do not share: so a seed gives the same instance everywhere.
"""

import math
import random
from itertools import repeat
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from unfairloc.errors import InputError
from unfairloc.market.economics import pairs_from_distances
from unfairloc.market.instance import Instance, restore
from unfairloc.values.arrays import Array, Floats
from unfairloc.values.fields import is_integer, text, whole_number
from unfairloc.values.limits import check_places, check_size
from unfairloc.values.wording import shown

Family: TypeAlias = Literal["classa", "city", "mixed", "towns"]
"""The name of a family of benchmark instances."""

FAMILIES = get_args(Family)
_Point = tuple[float, float]


class _Draw:
    def __init__(self, label: str) -> None:
        self.unit = random.Random(label).random

    def units(self, count: int) -> Floats:
        return np.fromiter(iter(self.unit, None), np.float64, count)

    def integer(self, low: int, high: int) -> int:
        return low + int(self.unit() * (high - low + 1))

    def integers(self, low: int, high: int, count: int) -> Array:
        return low + (self.units(count) * (high - low + 1)).astype(np.int16)

    def points(self, count: int) -> list[_Point]:
        return [(self.unit(), self.unit()) for _ in range(count)]

    def near(self, centres: list[_Point], spread: float) -> _Point:
        x, y = centres[self.integer(0, len(centres) - 1)]
        radius = spread * math.sqrt(-2 * math.log(1 - self.unit()))
        angle = 2 * math.pi * self.unit()
        return x + radius * math.cos(angle), y + radius * math.sin(angle)


def _distances(customer: _Point, sites: list[_Point]) -> Floats:
    return np.fromiter(map(math.dist, repeat(customer), sites), np.float64, len(sites))


def _classa(draw: _Draw, order: Array, leader: Array, follower: Array) -> dict[str, Any]:
    m = order.shape[1]
    points = draw.points(m)
    for j, customer in enumerate(points):
        order[j] = np.argsort(_distances(customer, points), kind="stable")
        demand, reach = draw.integer(10, 20), draw.integer(1, m)
        leader[j, order[j, :reach]] = follower[j, order[j, :reach]] = demand
    return _rest(points, points, 40, draw.integers(25, 35, m), draw.integers(20, 60, m))


def _city(draw: _Draw, order: Array, leader: Array, follower: Array) -> dict[str, Any]:
    n, m = order.shape
    centres = draw.points(max(3, m // 8))
    sites = [draw.near(centres, 0.12) for _ in range(m)]
    customers = [draw.near(centres, 0.12) for _ in range(n)]
    reach = 3 / math.sqrt(m)
    for j, customer in enumerate(customers):
        distances = _distances(customer, sites)
        margin = draw.integer(20, 180) * np.maximum(0.0, 1 - distances / reach)
        order[j] = np.argsort(distances, kind="stable")
        leader[j], follower[j] = margin, 0.9 * margin  # cut to whole numbers
    costs = [draw.integers(*span, m) for span in ((1200, 2000), (1200, 2000), (500, 2500))]
    return _rest(sites, customers, *costs)


def _mixed(draw: _Draw, order: Array, leader: Array, follower: Array) -> dict[str, Any]:
    n, m = order.shape
    sites, customers = draw.points(m), draw.points(n)
    for j, customer in enumerate(customers):
        order[j] = np.argsort(_distances(customer, sites) * (0.5 + draw.units(m)), kind="stable")
    for row in (*leader, *follower):
        row[:] = draw.integers(0, 20, m)
    costs = [draw.integers(*span, m) for span in ((25, 50), (25, 60), (40, 120))]
    return _rest(sites, customers, *costs)


def _rest(sites: ArrayLike, customers: ArrayLike, *costs: Array | int) -> dict[str, Any]:
    prices = zip(("leader_cost", "follower_cost", "closing_cost"), costs, strict=True)
    return dict(prices, site_coordinates=sites, customer_coordinates=customers)


# Each fills in the three matrices and returns the other fields. Beside it: customers a site.
_DENSE = {"classa": (_classa, 1), "city": (_city, 10), "mixed": (_mixed, 2)}


def _towns(draw: _Draw, m: int, name: str) -> Instance:
    """Kilometres and people. Most towns have a site or two, and a few are cities of up to 80."""
    side = 38 * math.sqrt(m)
    homes: list[tuple[_Point, float]] = []  # each site's town: its centre and its spread
    while len(homes) < m:
        size = min(int((1 - draw.unit()) ** -0.9), 80, max(1, m // 4), m - len(homes))
        homes += [((side * draw.unit(), side * draw.unit()), 3.5 * math.sqrt(size))] * size
    sites = [draw.near([centre], spread) for centre, spread in homes]
    people = [draw.near([centre], 1.2 * spread) for centre, spread in homes for _ in range(42)]
    people += [(side * x, side * y) for x, y in draw.points(8 * m)]
    spans = (3000, 5000), (3000, 5000), (2000, 6000)
    costs = [1000.0 * draw.integers(*span, m) for span in spans]
    fields = _rest(np.round(sites, 3), np.round(people, 3), *costs) | {"name": name}
    demand, terms = draw.integers(600, 2200, len(people)), {"margin": 100, "travel_cost": 4}
    return restore(fields | {"pairs": pairs_from_distances(None, demand, terms, fields)}, ())


def generate(family: Family, sites: int, seed: int) -> Instance:
    """A random benchmark instance on the plane, named ``family-sites-seed``.

    Args:
        family: ``"classa"``: sites are customers, with the costs and profits of the Sobolev
            Institute's class A. ``"city"``: ten clustered customers a site, and profit that falls
            with distance. ``"mixed"``: two customers a site, noisy preferences, and profits
            unrelated to them. ``"towns"``: a local market of towns and cities, with fifty
            customers a site and a reach of 25 km, stored sparsely.
        sites: The number of sites.
        seed: Any integer. The same three arguments give the same instance on every machine and
            in every release.

    Returns:
        The instance, with coordinates for maps.

    Raises:
        InputError: If the family is unknown, or the instance would be past the limits on size.

    Examples:
        >>> ul.generate("city", 20, 1)
        <Instance 'city-20-1': 20 sites, 200 customers>
    """
    if text(family, "family") not in FAMILIES:
        raise InputError(f"unknown family {shown(family)}; there are {', '.join(FAMILIES)}")
    sites = whole_number(sites, "sites")
    check_places(0, sites, "sites")
    if not is_integer(seed):
        raise InputError(f"seed: expected an integer, got {shown(seed)}")
    name = f"{family}-{sites}-{seed}"
    if family == "towns":
        return _towns(_Draw(name), sites, name)
    fill, ratio = _DENSE[family]
    shape = ratio * sites, sites
    check_size(*shape, "sites")
    matrices = np.empty(shape, np.int32), np.zeros(shape, np.int16), np.zeros(shape, np.int16)
    return Instance(*matrices, **fill(_Draw(name), *matrices), name=name)
