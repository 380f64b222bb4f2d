"""`stress` against enumeration."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import cases
import literal
import uncertain_cases as uc
import unfairloc as ul
from solver_cases import magnified, scaled
from unfairloc import _core
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.results.stress import largest_share
from unfairloc.studies.uncertain.falls import STEPS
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
        assert found.exact and uc.witnessed(found, instance) == truth, (data, plan, shares)
        assert min(found.draws.profits) >= truth
        harmed += found.loss > 0
    assert harmed > 15


def test_money_so_large_that_the_draws_need_a_coarser_unit():
    for data, plan, protected, _ in plans(2, 40):
        large = scaled(data, magnified(data)[1] // 4 * 2)
        found = ul.stress(cases.build(large), plan, 0.5, protected=protected, draws=3, demand=0.9)
        assert len(found.draws) == 3 and found.worst.leader_profit <= found.nominal.leader_profit


def test_closing_of_finds_a_possible_response_or_proves_that_there_is_none():
    answers = set()
    for data, plan, protected, shares in plans(3, 150):
        market = Ranges(cases.build(data), shares, valuing=True).market
        guess = _core.replay(market, plan, protected, (), (), False)
        surely = list(uc.possible(data, plan, protected, shares, pessimistic=True))
        for site in plan:
            play, decided = _core.closing_of(
                _core.Subproblem(market), ul.Params(), guess, site, 0, math.inf
            )
            falls = any(site in closed for _, closed in surely)
            assert not play or (site in play.closed and falls), (data, plan, shares)
            assert play or not (decided and falls), (data, plan, shares)
            answers.add((bool(play), decided))
    assert {(True, True), (False, True)} <= answers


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


def test_a_search_that_is_stopped_is_not_proved_and_no_draw_is_below_it():
    instance, plan = uc.towns()
    found = ul.stress(instance, plan, 0.2, draws=30, progress=lambda _: True)
    assert not found.exact and "the worst found; not proved" in str(found)
    assert found.worst.leader_profit <= min(found.draws.profits) < found.nominal.leader_profit
    assert "none was made" in str(ul.stress(instance, plan, 0.2, time_limit=0))


def test_ctrl_c_keeps_what_is_known():
    def interrupt(_):
        raise KeyboardInterrupt

    instance, plan = uc.towns()
    with pytest.raises(ul.Interrupted) as caught:
        ul.stress(instance, plan, 0.2, draws=5, progress=interrupt)
    assert len(caught.value.result.draws) == 5 and not caught.value.result.exact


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
