"""HiGHS region by region, and on shortened orders."""

import random

import numpy as np
import pytest

import cases
import unfairloc as ul
from unfairloc.follower.milp import shortening, steps
from unfairloc.follower.milp.incumbent import Incumbent


def profits(instance, plan, protected, method):
    outcome = ul.evaluate(instance, plan, protected=protected, method=method)
    assert outcome.exact
    return outcome.leader_profit, outcome.follower_profit


@pytest.mark.parametrize("descend", [True, False])
def test_shortened_orders_give_the_same_profits(descend, monkeypatch):
    monkeypatch.setattr(steps, "_MANY_PAIRS", 0)
    monkeypatch.setattr(steps, "_SHORT_ENOUGH", 1)
    monkeypatch.setattr(shortening, "_OPEN_SITES", 1)
    if not descend:
        monkeypatch.setattr(Incumbent, "descend", lambda *_: None)
    rng = random.Random(1)
    for _ in range(70):
        data = cases.varied_instance(rng, (2, 8), options=rng.random() < 0.5)
        case = cases.build(data), *cases.random_plan(rng, data)
        assert profits(*case, "milp") == profits(*case, "enumerate"), data


@pytest.mark.parametrize("follower_limit", [None, 2])
def test_regions_add_up_unless_a_limit_ties_them(follower_limit):
    towns = ul.generate("towns", 24, 3).replace(follower_limit=follower_limit, protection_cost=1)
    assert towns.site_regions.max() > 1
    plan = np.flatnonzero(np.random.default_rng(1).random(24) < 0.4)
    assert profits(towns, plan, plan[::3], "milp") == profits(towns, plan, plan[::3], "branch")


def test_regions_that_time_did_not_reach_still_count_in_the_bound(monkeypatch):
    towns, answer = ul.generate("towns", 24, 3), steps._by_shortening

    def then_stop(market, best, clock):
        answer(market, best, clock)
        clock.stop()

    monkeypatch.setattr(steps, "_by_shortening", then_stop)
    outcome, truth = ul.evaluate(towns, [0], method="milp"), ul.evaluate(towns, [0])
    assert not outcome.exact
    assert outcome.follower_profit < truth.follower_profit <= outcome.follower_bound
