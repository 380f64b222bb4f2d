"""The Leader's best plan under split demand, against enumeration."""

import random

import numpy as np
import pytest

import unfairloc as ul
from solver_cases import NO_SEARCH, tiny
from split_cases import build, close, optimum, pessimistic, small_market, tolerance


@pytest.mark.parametrize("params", [None, NO_SEARCH, tiny()], ids=["all", "tree", "prices"])
def test_the_optimum_is_proved(params):
    rng = random.Random(2)
    for _ in range(70):
        data = small_market(rng, (2, 5), options=rng.random() < 0.7, reach=rng.choice([2, None]))
        result, best = ul.solve(build(data), threads=1, params=params), optimum(data)
        outcome = result.outcome
        assert result.status == "optimal" and close(data, result.upper_bound, best), data
        found = outcome.leader_profit, pessimistic(data, outcome.plan, outcome.protected)[0]
        assert close(data, found, best), data


def test_the_tree_prunes_and_keeps_the_optimum():
    rng, valued = random.Random(3), 0
    for _ in range(12):
        data = small_market(rng, (7, 7), (6, 12), options=False)
        result = ul.solve(build(data), threads=1, params=NO_SEARCH)
        assert close(data, result.outcome.leader_profit, optimum(data)), data
        valued += result.statistics.evaluations
    assert 0 < valued < 0.7 * 12 * 2**7


def test_the_search_values_its_plan_by_the_formula_and_has_a_true_bound():
    rng, found = random.Random(4), 0
    for _ in range(40):
        data = small_market(rng, (3, 5))
        result, best = ul.search(build(data), threads=1), optimum(data)
        outcome = result.outcome
        assert close(
            data, outcome.leader_profit, pessimistic(data, outcome.plan, outcome.protected)[0]
        )
        assert result.upper_bound >= best - 10 * tolerance(data), data
        found += close(data, outcome.leader_profit, best)
    assert found >= 38


def town(sites=16, **options):
    rng = np.random.default_rng(5)
    km = np.linalg.norm(30 * rng.random((60, 1, 2)) - 30 * rng.random((sites, 2)), axis=2)
    rule = ul.Huff(decay=0.3, outside=0.1)
    costs = rng.integers(150, 300, (3, sites))
    return ul.Instance.from_distances(km, 100, *costs, radius=12, choice=rule, **options)


def test_samples_propose_and_a_seed_fixes_the_result(caplog):
    market = town()
    with caplog.at_level("INFO", "unfairloc"):
        one, two = (ul.search(market, iteration_limit=4000, threads=n).outcome for n in (1, 2))
    assert "sampled orders" in caplog.text
    assert one.exact and one == two == ul.evaluate(market, one.plan)


def test_a_checkpoint_resumes(tmp_path):
    market, path = town(9), tmp_path / "run.json"
    first = ul.solve(
        market, threads=1, params=NO_SEARCH, progress=lambda now: now.nodes > 3, checkpoint=path
    )
    again = ul.solve(market, threads=1, checkpoint=path)
    assert first.status == "interrupted" and again.status == "optimal"
    assert again.outcome.leader_profit == ul.solve(market, threads=1).outcome.leader_profit
