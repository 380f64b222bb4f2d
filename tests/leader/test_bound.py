import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import literal
from cases import build, small_instance, with_options
from money_cases import MONEY, converted
from unfairloc import InputError, _core, estimating_subsets, generate
from unfairloc.leader.bounds import Bound, upper_bound

randoms = st.randoms(use_true_random=True)
METHODS = ["estimating", "milp"]


def every_value(data):
    """B(X) of each plan that obeys the options, by its bit mask."""
    member, profit = estimating_subsets(build(data)), np.array(data["leader_profit"])
    best, covered = np.zeros((1, len(profit)), np.int64), np.zeros((1, len(profit)), bool)
    outlay, spent, count, mask = np.zeros((4, 1), np.int64)
    for site in literal.available(data, "leader_cost"):
        without, new = (
            (best, covered, outlay, spent, count, mask),
            literal.new(data, [site], "existing"),
        )
        added = (
            np.maximum(best, profit[:, site]),
            covered | member[:, site],
            outlay + data["leader_cost"][site],
            spent + literal.outlay(data, new, ()),
            count + len(new),
            mask | 1 << site,
        )
        either = map(np.concatenate, zip(without, added, strict=True))
        best, covered, outlay, spent, count, mask = (
            added if site in data.get("required", ()) else either
        )
    legal = literal.within(spent, data.get("leader_budget")) & (mask >= 0)
    legal &= literal.within(count, data.get("leader_limit"))
    values = (best * covered).sum(axis=1) - outlay
    return dict(zip(mask[legal].tolist(), values[legal].tolist(), strict=True))


def mask_of(plan):
    return sum(1 << site for site in plan)


def sparse_instance(rng, sites):
    """Few profitable pairs: the relaxation is loose, and the problem falls into parts."""
    data = small_instance(rng, sites=sites, customers=(sites[0], 2 * sites[1]))
    share = rng.choice([0.15, 0.3, 1])
    data |= {
        "leader_profit": [
            [p * (rng.random() < share) for p in row] for row in data["leader_profit"]
        ],
        "leader_cost": [rng.randint(0, 8) for _ in data["leader_cost"]],
        "follower_cost": [cost + 2 for cost in data["follower_cost"]],
    }
    return rng.choice(MONEY)(rng, with_options(rng, data) if rng.random() < 0.5 else data)


def odd_rings(rng, lengths):
    """Separate rings whose customers each want one of two neighbours: half of every site is best
    for the relaxation, so each ring needs its own branching."""
    sites, profit = sum(lengths), []
    for ring, length in enumerate(lengths):
        first = sum(lengths[:ring])
        for at in range(length):
            pair, amount = {first + at, first + (at + 1) % length}, rng.randint(30, 40)
            profit.append([amount * (site in pair) for site in range(sites)])
    return {
        "preferences": [list(range(sites))] * len(profit),
        "leader_profit": profit,
        "follower_profit": profit,
        "leader_cost": [rng.randint(18, 22) for _ in range(sites)],
        "follower_cost": [None] * sites,
        "closing_cost": [None] * sites,
    }


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(rng=randoms)
def test_equals_the_literal_bound(method, rng):
    data = small_instance(rng)
    bound = upper_bound(build(data), method=method)
    assert (bound.value, bound.exact) == (literal.upper_bound(data), True)


@settings(max_examples=200)
@given(randoms, st.booleans())
def test_theorem_2(rng, options):
    data = small_instance(rng, options, sites=(1, 5))
    assert upper_bound(build(data)).value >= literal.solve_by_enumeration(data)


@settings(max_examples=60)
@given(randoms)
def test_covers_fixed_sites_that_the_follower_closes(rng):
    data = small_instance(rng, sites=(3, 5))
    opened, closed = rng.sample(range(len(data["leader_cost"])), 2)
    bound = upper_bound(build(data).fix(open=[opened], closed=[closed]))
    data["leader_cost"][closed] = None
    assert bound.value >= literal.solve_by_enumeration(data | {"required": [opened]})
    assert opened in bound.plan and closed not in bound.plan


@pytest.mark.parametrize(("method", "count"), [("estimating", 500), ("milp", 80)])
def test_optimal_under_options_and_awkward_money(method, count):
    rng = random.Random(method)
    for _ in range(count):
        data = sparse_instance(rng, (4, 12))
        values, bound = every_value(data), upper_bound(build(data), method=method)
        assert bound.exact, data
        assert bound.value == values[mask_of(bound.plan)] == max(values.values()), data


def estimating_bound(instance, work, threads=2):
    estimator = _core.Estimator(instance.whole_market(), math.inf, threads)
    return estimator.bound((), (), -_core.UNAVAILABLE, work, math.inf)[:3]


def test_valid_wherever_the_work_ends():
    rng, stopped = random.Random(0), 0
    for case in range(120):
        data = sparse_instance(rng, (8, 12)) if case % 2 else odd_rings(rng, [3, 5, 5])
        instance, values = build(data), every_value(data)
        optimum = max(values.values())
        for work in [*np.geomspace(1, 1e5, 40), math.inf]:
            units, plan, exact = estimating_bound(instance, work)
            assert instance.scale.amount(units) >= optimum >= values[mask_of(plan)], data
            assert not exact or instance.scale.amount(units) == values[mask_of(plan)], data
            stopped += not exact
        assert exact
    assert stopped > 1000


@pytest.mark.parametrize("sites", [63, 64, 65, 129])
def test_methods_agree_on_many_sites(sites):
    instance = generate("classa", sites, 1)
    ours, theirs = (upper_bound(instance, method=method) for method in METHODS)
    assert ours.exact and theirs.exact and ours.value == theirs.value


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("power", [-4, 9])
def test_scaling_money_scales_the_bound(method, power):
    data = small_instance(random.Random(3), sites=(6, 6), customers=(9, 9))
    scaled = converted(data, lambda amount: float(f"{amount}e{power}"))
    expected = float(f"{literal.upper_bound(data)}e{power}")
    assert upper_bound(build(scaled), method=method).value == expected > 0


@pytest.mark.parametrize("method", METHODS)
def test_no_customers(method):
    empty = np.zeros((0, 2), dtype=int)
    data = {"preferences": empty, "leader_profit": empty, "follower_profit": empty}
    data |= {"leader_cost": [3, 4], "follower_cost": 0, "closing_cost": 0, "required": [1]}
    assert upper_bound(build(data), method=method) == Bound(-4, (1,), True)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_still_gives_a_finite_bound_and_a_legal_plan(method):
    instance = generate("classa", 50, 1).fix(open=[7])
    bound = upper_bound(instance, method=method, time_limit=0)
    assert not bound.exact and 7 in bound.plan
    assert upper_bound(instance).value <= bound.value < math.inf


def test_stop_ends_the_search_and_its_errors_surface():
    task = _core.Subproblem(generate("mixed", 150, 1).whole_market()), None, 2**62, math.inf
    assert not _core.estimate(*task, lambda: True)[1][2]
    with pytest.raises(ZeroDivisionError):
        _core.estimate(*task, lambda: 1 / 0)


def test_unfinished_work_repeats_on_any_number_of_threads():
    instance = generate("city", 150, 1)
    one, two = (estimating_bound(instance, 3e6, threads=n) for n in (1, 2))
    assert one == two and not one[2]


@pytest.mark.parametrize("arguments", [{"method": "paper"}, {"time_limit": -1}, {"method": []}])
def test_bad_arguments(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        upper_bound(generate("classa", 5, 1), **arguments)
