"""The solver in 16-bit lanes, which `auto` uses for small markets without a Follower's limit."""

import random

import numpy as np
import pytest

import unfairloc as ul
from cases import check_method, small_instance, varied_instance

MATRICES = ("preferences", "leader_profit", "follower_profit")


def with_customers(rng, data, count):
    rows = [rng.randrange(len(data["preferences"])) for _ in range(count)]
    return data | {field: [data[field][row].copy() for row in rows] for field in MATRICES}


def profits(outcome):
    return outcome.exact, outcome.leader_profit, outcome.follower_profit


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_enumeration_among_many_ties(seed):
    rng = random.Random(seed)
    for _ in range(100):
        options = rng.random() < 0.3
        for data in (
            varied_instance(rng, (7, 12), options),
            small_instance(rng, options, sites=(7, 11), customers=(8, 24)),
        ):
            check_method(rng, data | {"follower_limit": None}, "auto")


@pytest.mark.parametrize("customers", [7, 24, 25, 40, 41, 64, 65])
def test_the_edges_of_the_lanes(customers):
    """It takes up to 64 customers, and revenues of 4,095 and 32,767."""
    rng = random.Random(customers)
    for _ in range(60):
        data = with_customers(rng, varied_instance(rng, (8, 12), rng.random() < 0.3), customers)
        for field, most in (("follower_profit", 4095), ("leader_profit", 32_767)):
            revenue, row = sum(map(max, data[field])), data[field][0]
            if revenue < most and rng.random() < 0.3:
                row[row.index(max(row))] += most + rng.randint(0, 1) - revenue
        check_method(rng, data, "auto")


@pytest.mark.parametrize("revenue", [32_767, 32_768, 65_536])
def test_a_tie_is_seen_when_the_leader_holds_all_that_a_lane_can(revenue):
    market = ul.Instance([[1, 0]] * 2, [[revenue - 1, 0], [1, 0]], [[0, 1]] * 2, 0, 2, None)
    assert ul.evaluate(market, [0]).leader_profit == 0


def test_it_agrees_with_the_tree_up_to_a_full_word_of_sites():
    rng = random.Random(1)
    for sites in [20, 30, 40, 63, 64] * 8:
        data = with_customers(rng, varied_instance(rng, (sites, sites)), rng.randint(20, 64))
        check_method(rng, data, "auto", judge="branch")


def test_a_batch_carries_nothing_from_plan_to_plan():
    market, rng = ul.generate("mixed", 16, 1), np.random.default_rng(1)
    masks = rng.random((200, 16)) < rng.random((200, 1))
    batch = ul.evaluate_many(market, masks, threads=1)
    assert list(batch) == [ul.evaluate(market, mask) for mask in masks]
    for mask, outcome in zip(masks, batch, strict=True):
        assert profits(outcome) == profits(ul.evaluate(market, mask, method="branch"))


def test_what_it_cannot_finish_goes_to_the_tree():
    """Coverage by unrelated sites has a weak relaxation, and too many nodes."""
    rng, unfinished = np.random.default_rng(1), 0
    for _ in range(8):
        orders, covers = rng.random((64, 64)).argsort(), 10 * (rng.random((64, 64)) < 0.2)
        market = ul.Instance(orders, covers, covers, 1, 5, 50)
        exact, hurried = ul.evaluate(market, [0]), ul.evaluate(market, [0], time_limit=0)
        assert profits(exact) == profits(ul.evaluate(market, [0], method="branch"))
        assert 0 < hurried.follower_profit <= exact.follower_profit <= hurried.follower_bound
        unfinished += not hurried.exact
    assert unfinished > 0
