"""The tree on rows of customers: every width of vector, and every way to fill the rows."""

import json
import math
import os
import random
import subprocess
import sys

import pytest

import unfairloc as ul
from cases import build, local_instance, random_plan, small_instance, varied_instance
from money_cases import MONEY, converted
from unfairloc import _core


def profits(market, plan, method):
    play = _core.respond(market, *plan, method, math.inf)
    assert play.exact
    return play.leader_profit, play.follower_profit


def check(rng, data):
    market = build(data).whole_market()
    for _ in range(2):
        plan = random_plan(rng, data)
        truth = profits(market, plan, "enumerate")
        assert profits(market, plan, "branch") == truth, (data, plan)
        assert profits(market, plan, "cores") == truth, (data, plan)


def traces():
    """Responses, with the counted work that one differing bit in any price would change."""
    rng, found = random.Random(0), []
    for family, sites in [("city", 30), ("classa", 40), ("mixed", 25), ("classa", 101)]:
        for limit in (None, 4) if sites < 100 else (None,):
            market = ul.generate(family, sites, 1).replace(follower_limit=limit).market
            plan = sorted(rng.sample(range(sites), sites // 8))
            guess = _core.replay(market, plan, [], [], [], False)
            hurried = _core.respond_from(market, guess, math.inf, 1, 0)
            play = _core.respond(market, plan, [], "branch", math.inf)
            work = _core.response_work(market, guess, 10**12)
            found.append([list(play.closed), list(play.opened), hurried.follower_bound, work])
    return found


@pytest.mark.parametrize("width", ["1", "2"])
def test_narrower_vectors_take_the_very_same_steps(width):
    environment = os.environ | {
        "UNFAIRLOC_VECTOR_WIDTH": width,
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    printed = subprocess.check_output([sys.executable, __file__], env=environment)
    assert json.loads(printed) == traces()


@pytest.mark.parametrize("money", MONEY)
def test_ties_survive_in_doubles(money):
    rng = random.Random(1)
    for number in range(100):
        check(rng, money(rng, small_instance(rng, number % 2, sites=(4, 9), customers=(1, 13))))


def test_amounts_that_fill_all_the_bits():
    """The largest total that a market may have, with ties kept or broken by a single unit."""
    rng = random.Random(2)
    for number in range(100):
        maker = local_instance if number % 2 else varied_instance
        data = maker(rng, (7, 10))
        data["leader_profit"] = [[rng.randint(0, 1) for _ in row] for row in data["preferences"]]
        rows = data["follower_profit"]
        total = sum(map(max, rows)) + sum(
            filter(None, data["follower_cost"] + data["closing_cost"])
        )
        factor = (_core.MAX_TOTAL - 1000) // max(1, total)
        huge = converted(data, lambda amount, by=factor: amount * by + (rng.random() < 0.3))
        huge |= {"leader_profit": data["leader_profit"], "leader_cost": [0] * len(rows[0])}
        assert build(huge).whole_market().total > _core.MAX_TOTAL // 2
        check(rng, huge)


@pytest.mark.parametrize("closing", [1, 6])
def test_long_runs_of_gates(closing):
    """More stages than the prices pool, or than the proof by cores looks at first."""
    rng, sites = random.Random(closing), 19
    for _ in range(6):
        rows = [[rng.randint(0, 6) for _ in range(sites)] for _ in range(9)]
        data = {
            "preferences": [rng.sample(range(sites), sites) for _ in rows],
            "leader_profit": rows[::-1],
            "follower_profit": rows,
            "leader_cost": [1] * sites,
            "follower_cost": [rng.randint(1, 4) if site < 2 else None for site in range(sites)],
            "closing_cost": [rng.randint(1, closing) for _ in range(sites)],
        }
        market, plan = build(data).whole_market(), (list(range(2, sites)), [])
        truth = profits(market, plan, "enumerate")
        assert profits(market, plan, "branch") == profits(market, plan, "cores") == truth, data


if __name__ == "__main__":
    print(json.dumps(traces()))
