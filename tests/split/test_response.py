"""The Follower's response under split demand, against enumeration."""

import math
import random

import numpy as np
import pytest

import unfairloc as ul
from split_cases import (
    FOLLOWER,
    LEADER,
    all_responses,
    build,
    close,
    pessimistic,
    small_market,
    some_plan,
    tolerance,
)
from unfairloc import _core

# Tiny markets are solved by dominance and one table. A chain takes several steps of elimination,
# and falls into components. A dense market is bounded by tangents, and branched on.
SHAPES = {
    "tiny": ({"sites": (1, 6)}, 400),
    "chain": ({"sites": (9, 11), "customers": (15, 30), "reach": 4}, 80),
    "dense": ({"sites": (12, 13), "customers": (4, 12)}, 40),
}


def cases(shape):
    rng, (size, count) = random.Random(shape), SHAPES[shape]
    for _ in range(count):
        data = small_market(rng, options=rng.random() < 0.6, **size)
        if shape != "tiny" and "follower_limit" in data:
            data["follower_limit"] = rng.choice([None, 1, 2, 3, 5])
        yield data, *some_plan(rng, data, 0.2 if shape == "dense" else 0.4)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_response_is_the_pessimistic_one(shape):
    for data, plan, protected in cases(shape):
        outcome = ul.evaluate(build(data), plan, protected=protected)
        profits = outcome.leader_profit, outcome.follower_profit
        assert outcome.exact and close(data, profits, pessimistic(data, plan, protected)), data


@pytest.mark.parametrize("shape", ["tiny", "dense"])
def test_a_response_that_is_cut_short_has_a_true_bound(shape):
    unfinished = 0
    for data, plan, protected in cases(shape):
        instance, truth = build(data), pessimistic(data, plan, protected)
        market = instance.valuing_market
        guess = _core.replay(market, plan, protected, (), (), False)
        for roots in (0, 1, 3):
            outcome = ul.Outcome(instance, _core.respond_from(market, guess, math.inf, 1, roots))
            assert outcome.follower_bound >= truth[1] - 10 * tolerance(data), data
            assert not outcome.exact or close(data, outcome.leader_profit, truth[0]), data
            unfinished += not outcome.exact
    assert unfinished >= 20


def test_all_optimal_responses_are_listed_the_worst_first():
    several = 0
    for data, plan, protected in cases("tiny"):
        _, leader, follower = all_responses(data, plan, protected)
        expected = np.sort(leader[follower >= follower.max() - tolerance(data)])
        listed = ul.best_responses(build(data), plan, protected=protected)
        assert len({(one.closed, one.opened) for one in listed}) == len(expected), data
        assert close(data, [one.leader_profit for one in listed], expected), data
        several += len(expected) > 1
    assert several >= 50


def test_closing_margins_are_what_the_follower_would_lose():
    for data, plan, protected in cases("tiny"):
        instance = build(data)
        owners, _, follower = all_responses(data, plan, protected)
        outcome = ul.evaluate(instance, plan, protected=protected)
        margins = _core.closing_margins(instance.valuing_market, outcome.play, math.inf)
        for site, margin in zip(plan, margins, strict=True):
            if margin < _core.UNAVAILABLE:
                lost = follower.max() - follower[owners[:, site] != LEADER].max()
                assert close(data, instance.scale.amount(margin), lost), data


def test_replay_follows_the_formula():
    rng = random.Random(1)
    for data, plan, protected in cases("tiny"):
        owners, leader, follower = all_responses(data, plan, protected)
        at = rng.randrange(len(owners))
        closed = [site for site in plan if owners[at, site] != LEADER]
        opened = np.flatnonzero(owners[at] == FOLLOWER)
        outcome = ul.replay(build(data), plan, closed, opened, protected=protected)
        profits = outcome.leader_profit, outcome.follower_profit
        assert close(data, profits, (leader[at], follower[at])), data


@pytest.mark.parametrize(("shortfall", "opened"), [(0, (1,)), (1e-10, (1,)), (1e-8, ())])
def test_profits_within_a_billionth_of_the_market_are_a_tie(shortfall, opened):
    market = ul.Instance.from_attraction([[1, 1]], 100, 0, 50 + 100 * shortfall, None)
    assert ul.evaluate(market, [0]).opened == opened


def test_a_long_chain_with_ties_everywhere_is_solved():
    """Each town has two equal sites, so there are 2 ** 300 optimal responses."""
    weights = np.kron(np.eye(300) + 0.01 * np.eye(300, k=1), [1, 1])
    market = ul.Instance.from_attraction(weights, 100, 1, 30, None, outside=1)
    outcome = ul.evaluate(market, [])
    assert outcome.exact and [site // 2 for site in outcome.opened] == list(range(300))
