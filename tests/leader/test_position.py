"""`Position` under random moves, legal and not, against the literal model."""

import copy
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, random_plan, small_instance, varied_instance


def after(plan, protected, move):
    """The plan and its protected sites after a move; None if the move makes no sense."""
    add, drop, protect, unprotect = (set(sites) for sites in move.values())
    new = (plan | add) - drop
    if add & plan or drop - plan or protect - (new - protected) or unprotect - (new & protected):
        return None
    return new, (protected | protect) - unprotect - drop


def standing_profits(data, plan, protected):
    """What the Leader earns against each response that closes nothing."""
    plays = (one for one in literal.responses(data, plan, plan) if {*data["rival"]} <= {*one[1]})
    return {literal.payoffs(data, plan, *one, protected)[0] for one in plays}


def test_random_moves_keep_the_plan_legal_and_the_estimate_a_real_play():
    rng, made, refused = random.Random(0), 0, 0
    for _ in range(150):
        data = small_instance(rng, options=True)
        market, state = build(data), tuple(map(set, random_plan(rng, data)))
        position, sites = ul.Position(market, state[0], protected=state[1]), range(market.num_sites)
        for _ in range(20):
            move = {
                field: [site for site in sites if rng.random() < 0.06]
                for field in ("add", "drop", "protect", "unprotect")
            }
            new = after(*state, move)
            if new and is_legal(data, *new):
                estimate, state, made = position.estimate(**move), new, made + 1
                assert position.move(**move).profit == estimate.profit
                assert estimate.profit in standing_profits(data, *state), (data, state)
                assert set(estimate.threatened) <= state[0] - state[1]
                assert estimate.stable == (estimate.violation == 0)
            else:
                refused += 1
                with pytest.raises(ul.InputError, match=r"^(add|drop|plan|(un)?protect(ed)?): "):
                    position.move(**move)
                if new:
                    assert position.estimate(**move)[:2] == (-math.inf, False)
                else:
                    with pytest.raises(ul.InputError):
                        position.estimate(**move)
            assert (set(position.plan), set(position.protected)) == state
            if rng.random() < 0.2:
                outcome, truth = position.evaluate(), literal.evaluate_by_enumeration(data, *state)
                assert (outcome.leader_profit, outcome.follower_profit) == truth
    assert made > 1000 and refused > 500


def test_flips_are_the_estimates_of_single_moves_and_mostly_right():
    rng, right, stable = random.Random(1), 0, 0
    for _ in range(100):
        data = varied_instance(rng, (5, 10), options=rng.random() < 0.5)
        market, (plan, protected) = build(data), random_plan(rng, data)
        position = ul.Position(market, plan, protected=protected)
        flips = position.flips()
        for site in range(market.num_sites):
            one = position.estimate(**{"drop" if site in plan else "add": [site]})
            assert one[:3] == (flips.profit[site], flips.stable[site], flips.violation[site])
            new = set(plan) ^ {site}, set(protected) - {site}
            assert np.isfinite(one.profit) == is_legal(data, *new)
            if one.stable:
                exact = ul.evaluate(market, new[0], protected=new[1])
                right, stable = right + (exact.leader_profit == one.profit), stable + 1
    assert right > 0.85 * stable > 200


def test_an_exact_value_corrects_the_estimate():
    rng, corrected = random.Random(2), 0
    for _ in range(150):
        data = varied_instance(rng, (8, 14))
        position = ul.Position(build(data), [])
        before = position.move(add=random_plan(rng, data)[0])
        outcome, now = position.evaluate(), position.estimate()
        assert not now.stable or now.profit <= outcome.leader_profit, data
        assert outcome.closed or now.profit == outcome.leader_profit, data
        corrected += before.stable and before.profit != outcome.leader_profit
    assert corrected


def test_threads_take_turns():
    market = ul.generate("city", 24, 1)
    position = ul.Position(market, [])

    def work(site):
        for _ in range(10):
            position.move(add=[site])
            position.flips()
            position.move(drop=[site])
        position.move(add=[site])
        return position.evaluate().exact

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(8)))
    assert position.plan == tuple(range(8))


def test_copies_keep_the_plan_and_go_their_own_way():
    market = ul.generate("city", 8, 1).replace(protection_cost=5)
    position = ul.Position(market, ["1", "4"], protected=["4"])
    for other in pickle.loads(pickle.dumps(position)), copy.copy(position):
        assert (other.plan, other.protected) == ((1, 4), (4,))
        other.move(drop=[4])
        assert (other.plan, other.protected, position.plan) == ((1,), (), (1, 4))


def test_a_site_that_costs_more_than_the_market_can_hold():
    market = ul.generate("classa", 4, 1)
    position = ul.Position(market.replace(leader_cost=[1e20, *market.leader_cost[1:]]), [])
    assert position.flips().profit[0] == -math.inf
    with pytest.raises(ul.InputError, match="'0' costs more than the market could earn"):
        position.move(add=[0])


def test_a_cutoff_stops_just_the_estimates_that_score_below_it():
    rng, stopped = random.Random(3), 0
    for _ in range(60):
        data = varied_instance(rng, (5, 10))
        position = ul.Position(build(data), plan := random_plan(rng, data)[0])
        for site in range(len(data["leader_cost"])):
            move, penalty = {"drop" if site in plan else "add": [site]}, rng.choice([0.5, 4])
            full = position.estimate(**move)
            score = full.profit - penalty * full.violation
            assert position.estimate(**move, cutoff=score - 1, penalty=penalty) == full
            early = position.estimate(**move, cutoff=score + 2 * penalty, penalty=penalty)
            stopped += (early.stable, early.violation) == (False, math.inf)
            assert early.violation == math.inf or early.profit != full.profit
    assert stopped > 300


def test_a_closing_that_pays_only_through_two_of_the_followers_stores():
    worth = [[9, 9, 0], [9, 0, 9]]
    market = ul.Instance([[0, 1, 2], [0, 2, 1]], worth, worth, 1, None, 10, rival=[1, 2])
    assert ul.Position(market, []).estimate(add=[0]).threatened == ul.evaluate(market, [0]).closed
    assert ul.evaluate(market, [0]).closed == (0,)
