"""Bounds of partial plans against enumeration, under every planning option."""

import gc
import math
import pickle
import random
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, small_instance, varied_instance


def centroid_instance(rng):
    m, n = rng.randint(3, 6), rng.randint(3, 9)
    worth = [[rng.randint(1, 3)] * m for _ in range(n)]
    return {
        "preferences": [rng.sample(range(m), m) for _ in range(n)],
        "leader_profit": worth,
        "follower_profit": worth,
        "leader_cost": [0] * m,
        "follower_cost": [0] * m,
        "closing_cost": [None] * m,
        "leader_limit": rng.randint(1, 3),
        "follower_limit": rng.randint(1, 2),
    }


KINDS = {
    "plain": small_instance,
    "options": lambda rng: small_instance(rng, options=True),
    "varied": lambda rng: varied_instance(rng, (4, 7), options=rng.random() < 0.5),
    "local": lambda rng: local_instance(rng, (4, 7), options=rng.random() < 0.5),
    "centroid": centroid_instance,
}


def partial_plans(rng, data, market, count):
    """Random partial plans, each with the outcomes of all of its completions."""
    outcomes = [ul.evaluate(market, plan, protected=safe) for plan, safe in literal.plans(data)]
    for _ in range(count):
        near, share = rng.choice(outcomes).plan, rng.choice([0.3, 0.7, 1])
        sites = [i for i in range(market.num_sites) if rng.random() < share]
        inside = {i for i in sites if (i in near) != (rng.random() < 0.05)}
        fixed = {"open": sorted(inside), "closed": sorted(set(sites) - inside)}
        yield fixed, [one for one in outcomes if set(one.plan).intersection(sites) == inside]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("method", "cases"), [("estimating", 40), ("strengthened", 80), ("milp", 4)]
)
def test_no_completion_earns_more(kind, method, cases):
    rng, fell = random.Random(0), 0
    for _ in range(cases):
        data = KINDS[kind](rng)
        market = build(data)
        for fixed, outcomes in partial_plans(rng, data, market, 5):
            bound = ul.upper_bound(market, method=method, cutoff=-math.inf, **fixed)
            if not outcomes:
                assert bound.value == -math.inf, (data, fixed)
                continue
            best = max(outcomes, key=lambda one: one.leader_profit)
            truth, fell = best.leader_profit, fell + bool(set(best.closed) & set(fixed["open"]))
            assert bound.value >= truth, (data, fixed)
            assert bound.plan in {one.plan for one in outcomes} and is_legal(data, bound.plan, ())
            assert (bound.x[fixed["open"]] == 1).all() and not bound.x[fixed["closed"]].any()
            assert ((bound.x >= 0) & (bound.x <= 1)).all() and len(bound.x) == market.num_sites
            if method != "strengthened":
                kept = set(market.existing).difference(fixed["closed"])
                copy = market.replace(existing=kept).fix(**fixed)
                assert bound.exact and bound.value == ul.upper_bound(copy).value
            elif bound.exact or (
                len(outcomes) == 1 and sum(map(len, fixed.values())) == len(bound.x)
            ):
                assert bound.value == truth, (data, fixed)
            for cutoff in truth - 1, truth - 0.5, truth, bound.value, bound.value + 2.5, math.inf:
                cut = ul.upper_bound(market, method=method, cutoff=cutoff, **fixed)
                assert cut.value >= truth and cut.plan in {one.plan for one in outcomes}
                if method != "strengthened":
                    assert bound.value <= cut.value <= max(cutoff, bound.value), (data, fixed)
                assert not cut.exact or cut.value == (truth if method[0] == "s" else bound.value)
    assert fell or kind == "centroid" or cases < 10, "no site that was fixed open ever fell"


@pytest.mark.parametrize("method", ["estimating", "strengthened", "milp"])
def test_x_is_fractional_where_the_relaxation_is(method):
    """Three customers in a ring, each of whom two of three sites can serve."""
    orders, profit = [[0, 1, 2], [1, 2, 0], [2, 0, 1]], [[9, 9, 0], [0, 9, 9], [9, 0, 9]]
    market = ul.Instance(orders, profit, profit, 6, None, None)
    bound = ul.upper_bound(market, method=method, cutoff=0)
    assert bound.value >= 15 and np.allclose(bound.x, 0.5, atol=0.15)


def test_a_site_that_costs_more_than_the_market_can_hold():
    market = ul.generate("classa", 4, 1)
    market = market.replace(leader_cost=[1e20, *market.leader_cost[1:]])
    for method in ("estimating", "strengthened"):
        assert ul.upper_bound(market, open=[0], method=method).value == pytest.approx(-1e20)


def test_the_subsets_are_kept_only_if_whole_and_only_while_the_instance_lives():
    market = ul.generate("classa", 40, 1)
    assert not ul.upper_bound(market, time_limit=0).exact
    with ThreadPoolExecutor(3) as pool:
        bounds = set(pool.map(lambda _: ul.upper_bound(market, closed=range(20)), range(6)))
    assert bounds == {ul.upper_bound(market.fix(closed=range(20)))}
    (bound,), alive = bounds, weakref.ref(market)
    assert np.array_equal(pickle.loads(pickle.dumps(bound)).x, bound.x)
    market = None
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    "arguments",
    [{"open": [1], "closed": [1]}, {"open": [9]}, {"cutoff": math.nan}, {"cutoff": "3"}],
)
def test_refusals(arguments):
    with pytest.raises(ul.InputError, match=list(arguments)[-1]):
        ul.upper_bound(ul.generate("classa", 4, 1), **arguments)
