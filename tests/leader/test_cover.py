"""A region bounded in pieces, against the same region solved whole.

A cover is given no plan, a poor one or the best: none of them may take its bound below the optimum.
"""

import math
import random

import pytest

import unfairloc as ul
from cases import build, local_instance, varied_instance
from unfairloc import _core

MONEY = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")


def finely(data):
    """The same game in units fine enough that the pieces' rounding hides nothing."""
    factor = 1_000_003
    fine = {
        key: [[factor * q for q in row] for row in data[key]]
        for key in ("leader_profit", "follower_profit")
    }
    fine |= {key: [cost and factor * cost for cost in data[key]] for key in MONEY if key in data}
    budget = data.get("leader_budget")
    return data | fine | {"leader_budget": budget and factor * budget, "follower_limit": None}


def bounds(market, sites, play, threads=1, work=10**9):
    """The bound of the root, and that of the first pieces."""
    cover, records, found = _core.Cover(market, sites), _core.Records(), []
    if play:
        records.offer(play)
    for allowed in (0, work):
        cover.tighten(records, allowed, threads, math.inf, lambda: False)
        found.append(cover.bound())
    return found


@pytest.mark.parametrize("options", [False, True])
@pytest.mark.parametrize("make", [local_instance, varied_instance])
def test_the_pieces_never_cut_off_the_optimum(make, options):
    rng, lowered = random.Random(options), 0
    for number in range(60):
        instance = build(finely(make(rng, (7, 11), options)))
        best = ul.solve(instance).outcome.play
        guide = rng.choice([None, best, ul.evaluate(instance, instance.required).play])
        root, pieces = bounds(instance.market, rng.randint(2, 8), guide, threads=1 + number % 2)
        assert best.leader_profit <= pieces <= root, instance
        lowered += pieces < root - 100_000
    assert lowered > 5


@pytest.mark.parametrize("family", ["city", "towns"])
def test_the_pieces_of_a_market_whose_walks_are_cut_short(family):
    for seed in (1, 2, 3):
        instance = ul.generate(family, 16, seed)
        best = ul.solve(instance).outcome.play
        root, pieces = bounds(instance.market, 9, None, work=5 * 10**7)
        assert best.leader_profit <= pieces <= root


def test_solve_with_covers_proves_the_same(monkeypatch):
    rng = random.Random(0)
    markets = [build(finely(varied_instance(rng, (8, 12), options=n % 2))) for n in range(20)]
    usual = [ul.solve(market).upper_bound for market in markets]
    monkeypatch.setattr("unfairloc.leader.phases.search", lambda *_, **__: None)
    monkeypatch.setattr("unfairloc.leader.proving.COVERED", 5)
    monkeypatch.setattr("unfairloc.leader.proving._PIECE_SITES", 4)
    results = [ul.solve(market) for market in markets]
    assert [(one.status, one.upper_bound) for one in results] == [("optimal", one) for one in usual]


def test_a_follower_limit_is_refused():
    with pytest.raises(ul.InputError, match="pieces"):
        _core.Cover(ul.generate("city", 9, 1).replace(follower_limit=1).market, 4)
