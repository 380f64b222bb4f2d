"""The games that release 0.1 made of the same input, so that the files that it saved still open.

Its distances hung on the last bits of NumPy's functions, and every finite cost counted towards its
resolution. A twin is accepted only if its fingerprint is the saved one, so no other market passes.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, islice
from types import SimpleNamespace

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market import fingerprints
from unfairloc.market.economics import priced
from unfairloc.market.game import Game
from unfairloc.market.money import Scale
from unfairloc.market.pairs import Geography, Pairs
from unfairloc.market.points import Points
from unfairloc.market.rounding import Amounts
from unfairloc.values.arrays import Array, Floats

_WORK = 200_000_000  # customers x sites, summed over the guesses
_MOST_GUESSES = 20_000

# NumPy with AVX-512 takes arcsin(x) below 1/2 as x + x^3 P(x^2), from Intel's SVML. This is P.
_POLYNOMIAL = (
    *(0.1666666666666473, 0.07500000000425497, 0.04464285677580543, 0.030381960865917483),
    *(0.022371723076271322, 0.01736016508782006, 0.013881175183171264, 0.012193412839768863),
    *(0.006431771759956202, 0.01977260036715805, -0.016582846167623556, 0.03214361600781685),
)


def twin(game: Game, fingerprint: object) -> tuple[Game, str | None] | None:
    """The twin with this fingerprint, and what its rounding lost, if that matters."""
    if not fingerprints.is_dense(game):
        return None
    for pairs in _readings(game):
        with suppress(InputError):  # the release refused such amounts, and saved nothing
            other, loss = _rebuilt(game, pairs) if game.given_pairs else (game, None)
            if other is not game and fingerprints.fingerprint(other) == fingerprint:
                return other, loss
            for moved in _with_other_distances(other, pairs, fingerprint):
                if fingerprints.fingerprint((found := _rebuilt(game, moved))[0]) == fingerprint:
                    return found
    return None


def _readings(game: Game) -> Iterator[Pairs]:
    """The profits that the release may have started from."""
    yield (pairs := game.given_pairs or game.pairs())
    if game.given_pairs and game.geography:  # `replace` may have rounded them since
        yield priced(pairs.starts, pairs.order, game.geography)


def _rebuilt(game: Game, pairs: Pairs) -> tuple[Game, str | None]:
    amounts = Amounts(pairs, game.given_costs, game.options.required)
    money = amounts.counting(game.given_costs)
    loss = amounts.loss(*money)
    return Game(pairs, game.given_costs, game.options, game.index, money), loss


def _with_other_distances(game: Game, pairs: Pairs, fingerprint: object) -> Iterator[Pairs]:
    """The pairs with those few profits changed that give the fingerprint, if any guess does."""
    geography = game.geography
    if not (geography and geography.preference.measured and geography.preference.points):
        return
    customers, terms, patched = pairs.customers, geography.terms, None
    most = min(_MOST_GUESSES, _WORK // max(1, pairs.num_customers * pairs.num_sites))
    changes = _changes(pairs, geography, geography.preference.points, game.scale)
    for where, distances in islice(changes, most):
        demand, margins = geography.demand[customers[where]], (terms.margin, terms.follower_margin)
        amounts = np.array([terms.profits(demand, distances, margin) for margin in margins])
        patched = patched or fingerprints.Patched(game)
        if patched.fingerprint(where, game.scale.nearest(amounts)) == fingerprint:
            leader, follower = profits = np.array([pairs.leader_profit, pairs.follower_profit])
            profits[:, where] = amounts
            yield replace(pairs, leader_profit=leader, follower_profit=follower)


def _changes(
    pairs: Pairs, geography: Geography, points: Points, scale: Scale
) -> Iterator[tuple[Array, Floats]]:
    """Pairs that another processor may have rounded the other way, with their distances there."""
    customers, terms = pairs.customers, geography.terms
    lengths = points.lengths(customers, pairs.order)
    where = np.flatnonzero(points.doubtful(lengths))
    demand, felt = geography.demand[customers[where]], np.zeros(len(where), bool)
    for margin in (terms.margin, terms.follower_margin):
        low, high = (terms.profits(demand, d, margin) for d in points.bracket(lengths[where]))
        felt |= scale.nearest(low) != scale.nearest(high)
    where = where[felt]
    ends, lengths = (customers[where], pairs.order[where]), lengths[where]
    ours, seen = geography.distances[where], {b""}
    libraries = (points.lengths(*ends, using) for using in _libraries())
    for theirs in chain(map(points.rounded, libraries), _flips(lengths, ours, points)):
        changed = np.flatnonzero(theirs != ours)
        if changed.tobytes() not in seen:
            seen.add(changed.tobytes())
            yield where[changed], theirs[changed]


def _libraries() -> Iterator[object]:
    """This machine's functions; and the arc sine of AVX-512, or one that errs on one side."""
    yield np
    biased = (lambda x, side=side: np.nextafter(np.arcsin(x), side) for side in (0, np.inf))
    for arcsin in (np.vectorize(_avx512_arcsin, otypes=[float]), *biased):
        yield SimpleNamespace(sin=np.sin, cos=np.cos, hypot=np.hypot, arcsin=arcsin)


def _flips(lengths: Floats, ours: Floats, points: Points) -> Iterator[Floats]:
    """For any other library: each set of the lengths at a rounding boundary, smallest first."""
    edges: list[float] = []
    for error in (2.0**-52, 2.0**-51):  # the likeliest first
        low, high = points.bracket(lengths, error)
        others = np.where(ours == low, high, low)
        edges += sorted(set(lengths[low != high]).difference(edges))
    masks = [lengths == edge for edge in edges]  # equal lengths round alike
    for count in range(1, len(edges) + 1):
        for chosen in combinations(masks, count):
            yield np.where(np.any(chosen, axis=0), others, ours)


def _avx512_arcsin(x: float) -> float:
    if x >= 0.5:
        return float(np.arcsin(x))
    c, u = _POLYNOMIAL, x * x
    top, upper, lower, low = (_fused(c[k + 1], u, c[k]) for k in (10, 8, 6, 4))
    square = u * u
    total = _fused(_fused(top, square, upper), square * square, _fused(lower, square, low))
    total = _fused(total, square, _fused(c[3], u, c[2]))
    return x + x * (_fused(_fused(total, u, c[1]), u, c[0]) * u)


def _fused(a: float, b: float, c: float) -> float:
    return float(Fraction(a) * Fraction(b) + Fraction(c))
