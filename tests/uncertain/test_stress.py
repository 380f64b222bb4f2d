"""`stress` against enumeration."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import cases
import literal
import uncertain_cases as uc
import unfairloc as ul
from solver_cases import magnified, scaled
from unfairloc._core import FALL_STEPS as STEPS
from unfairloc.files.results import check_claims
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.results.stress import largest_share
from unfairloc.studies.uncertain.stressing import with_cheaper


def plans(seed, count, most=5):
    rng = random.Random(seed)
    for _ in range(count):
        data = uc.market(rng, most)
        yield data, *rng.choice(list(literal.plans(data))), uc.uncertainty(rng, data)


@pytest.mark.parametrize("params", [None, uc.WINDOWS], ids=["whole", "windows"])
def test_the_worst_case_is_that_of_enumeration_and_replays(params):
    harmed = 0
    for data, plan, protected, shares in plans(bool(params), 150, most=6):
        instance = cases.build(data)
        found = ul.stress(instance, plan, shares, protected=protected, draws=5, params=params)
        truth = uc.worst(data, plan, protected, shares)
        assert uc.witnessed(found, instance) == truth, (data, plan, shares)
        assert found.exact or not uc.whole_ends(data, shares), (data, plan, shares)
        assert min(found.draws.profits) >= truth
        harmed += found.loss > 0
    assert harmed > 15


def test_money_so_large_that_the_draws_need_a_coarser_unit():
    for data, plan, protected, _ in plans(2, 40):
        large = scaled(data, magnified(data)[1] // 4 * 2)
        found = ul.stress(cases.build(large), plan, 0.5, protected=protected, draws=3, demand=0.9)
        assert len(found.draws) == 3 and found.worst.leader_profit <= found.nominal.leader_profit


def at_the_edge(rng):
    """A market in which closing a store pays within a unit or two of the end of its range.

    The share has so many digits, or the amounts are so large, that the ends are not whole.
    """
    size = rng.choice([10**3, 10**7, 10**13, 10**14])
    share = rng.choice([0.1234567, 1 / 3, 0.07654321012, 0.1, 0.25])
    costs = [[rng.randint(size, 3 * size) for _ in range(2)] for _ in uc.COSTS]
    for own in range(2) if rng.random() < 0.7 else ():  # the errors add up to whole units
        grid = Fraction(repr(share)).denominator
        costs[1][own] += -(costs[0][own] + costs[1][own]) % grid if grid <= 10 * size else 0
    offers = [
        math.floor((1 - Fraction(repr(share))) * (g + G)) + rng.choice([-1, 0, 0, 1])
        for g, G in zip(*costs, strict=True)
    ]
    data = {
        "preferences": [[0, 1], [1, 0]],
        "leader_profit": [[size, 0], [0, size + 1]],
        "follower_profit": [[offers[0], 0], [0, offers[1]]],
        "leader_cost": [size // 10, size // 5],
    }
    return data | dict(zip(uc.COSTS, costs, strict=True)), share


def test_no_proof_misses_the_end_of_a_range():
    rng, seen = random.Random(0), Counter()
    for _ in range(70):
        data, share = at_the_edge(rng)
        instance = cases.build(data)
        worsts = {plan: uc.worst(data, *plan, share) for plan in literal.plans(data)}
        found, truth = ul.stress(instance, [0, 1], share, draws=0), worsts[(0, 1), ()]
        assert uc.witnessed(found, instance) >= truth, (data, share)
        assert not found.exact or found.worst.leader_profit == truth, (data, share)
        for fall in found.falls:
            step = STEPS + 1 if fall.error == math.inf else round(fall.error / share * STEPS)
            before = uc.possible(data, (0, 1), (), share, Fraction(step - 1, STEPS), True)
            assert not (fall.proved and any(fall.site in c for _, c in before)), (data, share)
        result = ul.solve_robust(instance, share)
        check_claims(result)
        assert result.upper_bound >= max(worsts.values()), (data, share)
        chosen = worsts[result.outcome.plan, ()]
        if result.status == "optimal" or all(region.proved for region in result.regions):
            assert result.upper_bound == chosen == max(worsts.values()), (data, share)
        rounded = (ranges := Ranges(instance, share)).outer is not ranges.market
        seen[rounded, found.exact, found.worst.leader_profit == truth] += 1
        seen["not optimal"] += result.upper_bound > chosen
    assert min(seen[True, True, True], seen[True, False, False], seen["not optimal"]) >= 3, seen


def test_a_store_falls_at_its_error_and_if_proved_no_sooner():
    between = 0
    for data, plan, protected, shares in plans(4, 120):
        found = ul.stress(cases.build(data), plan, shares, protected=protected, draws=0)
        for fall in found.falls:
            assert (fall.error == 0) == (fall.site in found.nominal.closed)
            if fall.error == 0 or not (top := largest_share(shares)):
                continue

            def closings(step, **how):
                scale = Fraction(step, STEPS)
                return [c for _, c in uc.possible(data, plan, protected, shares, scale, **how)]  # noqa: B023

            step = STEPS + 1 if fall.error == math.inf else round(fall.error / top * STEPS)
            if fall.error < math.inf:
                assert any({fall.site, *fall.together} <= c for c in closings(step))
                between += fall.proved
            if fall.proved and step > 1:
                assert not any(fall.site in c for c in closings(step - 1, pessimistic=True))
    assert between > 15


def test_a_cost_put_back_recovers_what_is_said():
    instance, plan = uc.towns()
    found = ul.stress(instance, plan, 0.2, draws=0)
    assert found.levers and found.cost_table()["recovers"][0] == found.levers[0].recovers
    for lever in found.levers:
        costs = {cost: getattr(found.worst.instance, cost).copy() for cost in uc.COSTS}
        for cost, site in lever.costs:
            costs[cost][site] = getattr(instance, cost)[site]
        profit = ul.evaluate(instance.replace(**costs), plan).leader_profit
        assert profit - found.worst.leader_profit == pytest.approx(lever.recovers)


def test_draws_follow_the_distribution():
    """The rival closes the store for 10 +- 2, and takes it over for nothing, to earn 9."""
    instance = ul.Instance([[0]], [[9]], [[9]], 1, 0, 10)
    found = ul.stress(instance, [0], 0.2, draws=2000)
    (closed,) = found.draws.closings
    assert closed == found.draws.profits.count(-1) and closed / 2000 == pytest.approx(
        0.25, abs=0.03
    )
    assert (found.draws.mean, found.draws.fifth_percentile) == (
        pytest.approx(8 - closed * 9 / 2000),
        -1,
    )
    assert (found.falls[0].error, found.falls[0].proved, found.at_risk) == (0.1, True, (0,))
    varied = np.array(ul.stress(instance, [0], 0, draws=2000, demand="20%").draws.profits)
    assert np.mean(varied == -1) == pytest.approx(0.8 / 3.6, abs=0.03)
    assert 6.2 <= varied[varied > 0].min() < 6.3 and 8.9 < varied.max() <= 9


def test_the_seed_alone_fixes_an_untimed_result():
    instance, plan = uc.towns()
    with ThreadPoolExecutor(2) as pool:
        ways = {"threads": 1}, {"threads": 3}, {"executor": pool}
        first, *others = (ul.stress(instance, plan, 0.2, draws=20, **way) for way in ways)
    assert others == [first, first] == [pickle.loads(pickle.dumps(first))] * 2
    assert ul.stress(instance, plan, 0.2, draws=20, seed=1).draws.profits != first.draws.profits


def test_a_search_that_is_stopped_is_not_proved():
    instance, plan = uc.towns()
    for ending in ({"progress": lambda _: True}, {"time_limit": 0}):
        found = ul.stress(instance, plan, 0.2, **ending)
        assert not found.exact and "the worst found; not proved" in str(found)
        assert "none was made" in str(found) and len(found.falls) == len(plan)


def test_all_of_the_work_goes_to_the_executor():
    class Watching(ThreadPoolExecutor):
        def submit(self, function, job):
            functions.add(job.slice.function)
            return super().submit(function, job)

    functions = set()
    with Watching(2) as pool:
        ul.stress(*uc.towns(), 0.2, draws=5, executor=pool)
    assert functions == {"robust_search", "make_draws", "find_falls", "respond_near_corner"}


@pytest.mark.parametrize("demand", [0, 0.1])
def test_a_draw_does_not_depend_on_how_the_work_is_sliced(demand):
    instance, plan = uc.towns()
    few, many = (
        ul.stress(instance, plan, 0.2, draws=count, demand=demand, params=params).draws
        for count, params in ((20, ul.Params(shortest_slice=1e-6, longest_slice=1e-6)), (40, None))
    )
    assert few.profits == many.profits[:20] and len(set(few.profits)) > 1


def test_ctrl_c_keeps_what_is_known():
    def interrupt(progress):
        if progress.lower_bound < stated:
            raise KeyboardInterrupt

    instance, plan = uc.towns()
    stated = ul.evaluate(instance, plan).leader_profit
    with pytest.raises(ul.Interrupted) as caught:
        ul.stress(instance, plan, 0.2, draws=5, progress=interrupt)
    assert caught.value.result.loss > 0 and not caught.value.result.exact


def test_the_cheaper_follower_is_the_market_at_lower_costs():
    instance, plan = uc.towns()
    lower = instance.replace(**{cost: getattr(instance, cost) * 0.95 for cost in uc.COSTS})
    cheaper = with_cheaper(ul.Result.of(ul.evaluate(instance, plan)), None).cheaper
    truth = ul.evaluate(lower, plan)
    assert cheaper.exact and cheaper.closed == truth.closed
    assert cheaper.leader_profit == pytest.approx(truth.leader_profit)


@pytest.mark.parametrize(
    "shares",
    [1, -0.1, math.nan, 5, "much", True, {}, {"leader_cost": 0.1}, {"closing_cost": [0.1]}, None],
)
def test_a_bad_share_is_refused(shares):
    instance = ul.generate("city", 4, 1)
    for call in (
        lambda: ul.stress(instance, [0], shares),
        lambda: ul.solve_robust(instance, shares),
    ):
        with pytest.raises(ul.InputError, match="uncertainty"):
            call()


@pytest.mark.parametrize(
    "bad",
    [
        {"draws": -1},
        {"draws": 0.5},
        {"demand": 1},
        {"demand": [0.1]},
        {"seed": "x"},
        {"threads": 0},
    ],
)
def test_a_bad_setting_is_refused(bad):
    with pytest.raises(ul.InputError, match=next(iter(bad))):
        ul.stress(ul.generate("city", 4, 1), [0], 0.1, **bad)


def test_the_instance_may_bring_the_uncertainty():
    instance = ul.generate("city", 6, 1).replace(uncertainty={"closing_cost": "20%"})
    found = pickle.loads(pickle.dumps(ul.stress(instance, [0, 1], draws=0)))
    assert found.uncertainty == {"closing_cost": 0.2} and "closing costs may be off by 20%" in str(
        found
    )
