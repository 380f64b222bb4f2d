"""Markets that fall apart, against enumeration and against one tree over the whole."""

import itertools
import math
import random

import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, replayed
from solver_cases import DEFAULTS, NO_SEARCH, whole_optimum
from unfairloc.leader import knapsack


def check_solved(data, truth, params=DEFAULTS):
    result = ul.solve(build(data), params=params)
    outcome = result.outcome
    assert result.status == "optimal" and replayed(data, outcome)[0] == truth, data
    assert is_legal(data, outcome.plan, outcome.protected), data
    assert all(step.lower_bound <= truth <= step.upper_bound for step in result.history), data
    sites = sorted(site for region in result.regions for site in region.sites)
    assert sites == list(range(len(data["leader_cost"])))
    assert sum(region.leader_profit for region in result.regions) == truth
    assert all(one.proved and one.upper_bound == one.leader_profit for one in result.regions)
    assert result.history[-1].proved_regions == result.history[-1].regions == len(result.regions)
    return result


@pytest.mark.parametrize("options", [False, True])
def test_regions_against_enumeration(options):
    rng = random.Random(options)
    for _ in range(120):
        data = local_instance(rng, (3, 6), options)
        outcome = check_solved(data, literal.solve_by_enumeration(data)).outcome
        pessimistic = literal.evaluate_by_enumeration(data, outcome.plan, outcome.protected)
        assert replayed(data, outcome) == pessimistic, data


@pytest.mark.parametrize("params", [NO_SEARCH, DEFAULTS], ids=["tree", "search"])
@pytest.mark.parametrize(
    "ties", [(), ("leader_limit",), ("leader_budget",), ("leader_limit", "leader_budget")]
)
def test_limits_are_shared_out_exactly(ties, params):
    rng, bound = random.Random(len(ties)), 0
    for _ in range(40):
        data = local_instance(rng, (10, 15), options=True)
        free = data | dict.fromkeys(("follower_limit", "leader_limit", "leader_budget"))
        best = ul.solve(build(free)).outcome
        needed = literal.new(data, data["required"], "existing")
        least = len(needed), literal.outlay(data, needed, ())
        added = literal.new(data, best.plan, "existing")
        most = len(added), literal.outlay(data, added, best.protected)
        limits = dict(
            zip(("leader_limit", "leader_budget"), map(rng.randint, least, most), strict=True)
        )
        data = free | {tie: limits[tie] for tie in ties}
        truth = whole_optimum(build(data))
        bound += check_solved(data, truth, params).upper_bound < best.leader_profit
    assert bound > 10 or not ties


def test_a_follower_limit_ties_the_regions():
    """Apart, the Follower would take both customers; it has one site, and takes the richer."""
    profits = [[0, 9, 0, 0], [0, 0, 0, 5]], [[8, 0, 0, 0], [0, 0, 4, 0]]
    market = ul.Instance([[0, 1, 2, 3], [2, 3, 0, 1]], *profits, [None, 1] * 2, 1, None)
    assert ul.solve(market).outcome.leader_profit == 0
    result = ul.solve(market.replace(follower_limit=1))
    assert (result.status, result.outcome.leader_profit, len(result.regions)) == ("optimal", 4, 1)


@pytest.mark.parametrize("gap", [0.05, 0.3, 1.2])
def test_a_gap_is_shared_among_regions_of_either_sign(gap):
    rng = random.Random(0)
    for _ in range(60):
        market = build(local_instance(rng, (8, 14), options=True))
        optimum, result = whole_optimum(market), ul.solve(market, gap=gap)
        assert result.status in ("optimal", "gap_limit") and result.gap <= gap
        assert result.outcome.leader_profit <= optimum <= result.upper_bound


def test_bounds_hold_wherever_a_run_over_regions_stops():
    rng = random.Random(1)
    for _ in range(40):
        market = build(local_instance(rng, (10, 14), options=True))
        optimum = whole_optimum(market)
        assert ul.upper_bound(market, method="strengthened").value >= optimum
        for method, limit in itertools.product((ul.solve, ul.search), (0, 0.002, 0.01)):
            result = method(market, time_limit=limit)
            assert result.history[-1].lower_bound <= optimum <= result.upper_bound
            assert result.status != "optimal" or result.outcome.leader_profit == optimum


@pytest.mark.parametrize("states", [10**6, 8])
def test_the_knapsack_against_enumeration(states):
    rng = random.Random(0)
    for _ in range(300):
        groups = [
            [
                (rng.randint(0, 2), rng.randint(0, 6), rng.randint(-3, 6))
                for _ in range(rng.randint(1, 4))
            ]
            for _ in range(rng.randint(1, 4))
        ]
        limits = rng.randint(0, 5), rng.randint(0, 14)

        def value(options, limits=limits):
            sites, spent, earned = map(sum, zip(*options, strict=True))
            return earned if sites <= limits[0] and spent <= limits[1] else -math.inf

        truth = max(map(value, itertools.product(*groups)))
        upper, lower = (
            knapsack.choose(groups, limits, states, bounding=one) for one in (True, False)
        )
        if truth == -math.inf:
            assert upper is lower is None
            continue
        assert value([group[at] for group, at in zip(groups, lower[1], strict=True)]) == lower[0]
        assert lower[0] <= truth <= upper[0] and (states == 8 or lower[0] == upper[0])
