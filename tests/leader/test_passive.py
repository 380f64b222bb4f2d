"""A rival that cannot move, against enumeration."""

import math
import random

import literal
import unfairloc as ul
from cases import build, small_instance
from solver_cases import DEFAULTS, ENDLESS, never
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
