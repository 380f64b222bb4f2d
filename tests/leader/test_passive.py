"""The easy special cases, such as a rival that cannot move, against enumeration."""

import math
import random

import literal
import unfairloc as ul
from cases import build, local_instance, small_instance
from solver_cases import DEFAULTS, ENDLESS, enumerated, never, tiny
from unfairloc import _core


def passive(rng):
    data = small_instance(rng, options=True, sites=(2, 7))
    return data | {"closing_cost": [None] * len(data["leader_cost"]), "follower_limit": 0}


def test_the_optimum_is_proved_mostly_without_a_tree():
    rng, unaided = random.Random(1), 0
    for _ in range(150):
        data = passive(rng)
        result = ul.solve(build(data), threads=1)
        assert result.status == "optimal", data
        assert result.outcome.leader_profit == literal.solve_by_enumeration(data), data
        unaided += result.statistics.nodes == result.statistics.iterations == 0
    assert unaided >= 75


def test_its_optimum_bounds_the_game_against_any_rival():
    rng = random.Random(2)
    for _ in range(200):
        data = small_instance(rng, options=True, sites=(2, 5))
        instance, best = build(data), literal.solve_by_enumeration(data)
        own = _core.Subproblem(instance.market)
        for work in (1, ENDLESS):
            report, (bound, _, _) = _core.solve_passive(
                own, DEFAULTS, instance.required, work, math.inf, never
            )
            assert instance.scale.amount(bound) >= best, data
            if play := report.best:
                truth = literal.evaluate_by_enumeration(data, play.plan)[0]
                assert instance.scale.amount(play.leader_profit) == truth, data


def test_a_rival_that_can_only_close_leaves_the_regions_apart():
    rng, apart = random.Random(3), 0
    for _ in range(100):
        data = local_instance(rng, (3, 7), options=True) | {"follower_limit": 0}
        result = ul.solve(build(data), threads=1, params=tiny())
        assert result.status == "optimal", data
        assert result.outcome.leader_profit == enumerated(data, result.outcome.instance), data
        apart += len(result.regions) > 1
    assert apart >= 30


def test_one_new_store_is_found_by_valuing_each(caplog):
    rng = random.Random(4)
    for _ in range(150):
        data = small_instance(rng, options=True, sites=(3, 6))
        data["leader_limit"] = 1 + len(set(data["required"]) - set(data["existing"]))
        if rng.random() < 0.7:
            data["protection_cost"] = [None] * len(data["leader_cost"])
            data["required"] = sorted({*data["required"], *data["existing"]})
        with caplog.at_level("INFO", "unfairloc"):
            result = ul.solve(build(data), threads=1, params=tiny())
        assert result.status == "optimal", data
        assert result.outcome.leader_profit == literal.solve_by_enumeration(data), data
    assert caplog.text.count("%  enumeration") >= 30


def test_the_worst_case_of_one_new_store_is_not_left_to_that():
    """A plan's worst case is not its value at any one set of costs."""
    market = ul.Instance([[0, 1], [1, 0]], [[9, 0], [0, 5]], [[9, 0], [0, 5]], 1, [5, 99], [5, 99])
    result = ul.solve_robust(market.replace(leader_limit=1), 0.2, threads=1, params=tiny())
    assert (result.status, result.outcome.plan, result.upper_bound) == ("optimal", (1,), 4)
