"""The response of a large market, which is proved in cores, against the plain ways."""

import math
import random

import numpy as np
import pytest

import unfairloc as ul
from cases import build, local_instance, random_plan, small_instance, varied_instance
from unfairloc import _core


def profits(market, plan, protected, method, threads=1):
    play = _core.respond(market, plan, protected, method, math.inf, threads)
    assert play.exact
    return play.leader_profit, play.follower_profit


def check_cores(rng, data, judge):
    market = build(data).market
    for threads in (1, 3):
        plan = random_plan(rng, data)
        assert profits(market, *plan, "cores", threads) == profits(market, *plan, judge), (
            data,
            plan,
        )


@pytest.mark.parametrize("options", [False, True])
def test_cores_agree_with_enumeration(options):
    rng = random.Random(options)
    for _ in range(400):
        check_cores(rng, small_instance(rng, options), "enumerate")
        check_cores(rng, local_instance(rng, (6, 11), options), "enumerate")
    for _ in range(100):
        check_cores(rng, varied_instance(rng, (8, 11), options), "enumerate")


def test_many_cores_agree_with_one_tree():
    rng = random.Random(0)
    for number in range(200):
        check_cores(rng, local_instance(rng, (20, 32), options=number % 2), "branch")


@pytest.mark.parametrize("family", ["towns", "city", "classa"])
def test_cores_agree_with_one_tree_on_the_families(family):
    rng, market = random.Random(0), ul.generate(family, 45, 1).market
    for _ in range(12):
        plan = sorted(rng.sample(range(45), rng.randint(0, 25)))
        assert profits(market, plan, [], "cores") == profits(market, plan, [], "branch"), plan


def test_a_large_market_is_the_sum_of_its_regions():
    rng = random.Random(1)
    for _ in range(10):
        data = local_instance(rng, (120, 160))
        instance, plan = build(data), random_plan(rng, data)[0]
        total = np.zeros(2, int)
        for label in range(instance.site_regions.max() + 1):
            sites = np.flatnonzero(instance.site_regions == label).tolist()
            own = [at for at, site in enumerate(sites) if site in plan]
            total += profits(_core.submarket(instance.market, sites), own, [], "branch")
        assert profits(instance.market, plan, [], "auto") == tuple(total)
        listed = ul.best_responses(instance, plan, limit=3)
        assert {one.play.follower_profit for one in listed} == {total[1]}
        assert listed[0].play.leader_profit == total[0]


def test_cores_out_of_time_give_a_valid_bound():
    market, plan = ul.generate("towns", 300, 1), range(0, 300, 3)
    hurried, exact = ul.evaluate(market, plan, time_limit=0), ul.evaluate(market, plan)
    assert exact.exact and not hurried.exact
    assert hurried.follower_profit <= exact.follower_profit <= hurried.follower_bound < math.inf


def test_customers_that_become_alike_in_the_tree_are_merged_rightly():
    """So many customers that the tree looks for alike ones, and no presolve before it."""
    rng = random.Random(2)
    for _ in range(40):
        parts = [varied_instance(rng, (8, 8)) for _ in range(14)]
        fields = ("preferences", "leader_profit", "follower_profit")
        data = {field: [row for part in parts for row in part[field]] for field in fields}
        top = sum(map(max, data["follower_profit"])) // 8
        costs = ("leader_cost", "follower_cost", "closing_cost")
        data |= {cost: [rng.randint(0, top) for _ in range(8)] for cost in costs}
        market, plan = build(data).whole_market(), random_plan(rng, data)
        assert profits(market, *plan, "branch") == profits(market, *plan, "enumerate"), data
