"""Under split demand every public call agrees with the formula, or refuses with the way round."""

import inspect
import math
import random

import numpy as np
import pytest

import literal
import unfairloc as ul
from split_cases import build, close, pessimistic, small_market, some_plan, tolerance
from unfairloc.follower.milp import shares


def test_the_milp_finds_the_pessimistic_response_at_any_weights():
    rng, exact = random.Random(0), 0
    for _ in range(80):
        data = small_market(rng, sites=(1, 5))
        plan, protected = some_plan(rng, data, 0.5)
        outcome = ul.evaluate(build(data), plan, protected=protected, method="milp")
        truth, exact = pessimistic(data, plan, protected), exact + outcome.exact
        assert outcome.follower_bound >= truth[1] - tolerance(data), data
        if outcome.exact:
            assert close(data, (outcome.leader_profit, outcome.follower_profit), truth), data
    assert exact > 75


@pytest.mark.parametrize(("listed", "seconds"), [(2, None), (200, 0)])
def test_the_milp_gives_up_with_a_true_bound(listed, seconds, monkeypatch):
    monkeypatch.setattr(shares, "_MOST_LISTED", listed)
    market = ul.Instance.from_attraction(np.ones((1, 6)), 12, 1, 2, None, outside=1)
    outcome = ul.evaluate(market, [0], method="milp", time_limit=seconds)
    assert not outcome.exact and outcome.follower_bound >= ul.evaluate(market, [0]).follower_profit


def test_bounds_of_partial_plans():
    rng = random.Random(0)
    for _ in range(100):
        data = small_market(rng, sites=(1, 5))
        market, slack = build(data), 10 * tolerance(data)
        values = [(set(plan[0]), pessimistic(data, *plan)[0]) for plan in literal.plans(data)]
        for share in (0.4, 1):
            sites = {i for i in range(market.num_sites) if rng.random() < share}
            inside = rng.choice(values)[0] & sites
            left = [(plan, value) for plan, value in values if plan & sites == inside]
            truth = max(value for _, value in left)
            protectable = inside & literal.available(data, "protection_cost")
            for cutoff in -math.inf, truth - 0.5, truth + 0.5:
                bound = ul.upper_bound(
                    market, open=inside, closed=sites - inside, cutoff=cutoff, method="strengthened"
                )
                assert bound.value >= truth - slack, data
                assert set(bound.plan) in [plan for plan, _ in left]
                if bound.exact or (share == 1 and not protectable and cutoff < truth):
                    assert bound.exact and close(data, bound.value, truth), data


DATA = {
    "attraction": [[4, 1, 0], [1, 2, 1], [0, 1, 3]],
    "demand": [12, 18, 12],
    "outside": [1, 1, 0],
    "follower_margin": 1,
    "leader_cost": [3, 4, 2],
    "follower_cost": [9, 9, 11],
    "closing_cost": [8, 20, 9],
}
NEED_ORDERS = {
    *("Position", "capture_sets", "estimating_model", "estimating_subsets", "follower_model"),
    *("upper_bound", "solve_robust", "stress"),
}
SOUND = {"plan": [0], "plans": [[0]], "closed": [], "opened": [1], "customer": 0, "site": 0}
SOUND |= {"iteration_limit": 50, "threads": 1, "field": "closing_cost", "factors": [1]}
SOUND |= {"uncertainty": 0.1}
CALLS = [
    name
    for name, item in vars(ul).items()
    if name in ul.__all__ and (inspect.isfunction(item) or name == "Position")
    if "instance" in inspect.signature(item).parameters
    if name not in ("calibrate", "write")  # they value no play, and have tests of their own
]


def outcomes_in(answer):
    if isinstance(answer, ul.Outcome):
        return [answer]
    if isinstance(answer, ul.Outcomes | ul.Responses):
        return list(answer)
    results = getattr(answer, "results", [answer])
    results = results.values() if hasattr(results, "values") else results
    return [one.outcome for one in results if isinstance(one, ul.Result)]


@pytest.mark.parametrize("name", CALLS)
def test_every_call_agrees_with_the_formula_or_refuses(name, tmp_path):
    market, call = build(DATA), getattr(ul, name)
    given = SOUND | {"instance": market, "path": tmp_path / "file.json"}
    given |= {"result": ul.evaluate(market, [0])}
    parameters = inspect.signature(call).parameters
    arguments = {key: given[key] for key in parameters if key in given}
    if name in NEED_ORDERS:
        with pytest.raises(ul.InputError, match=r"sampled\(\)"):
            call(**arguments)
        return
    if name == "read_result":
        ul.write_result(given["result"], given["path"])
    answer = call(**arguments)
    assert name != "verify" or answer
    for one in outcomes_in(answer):
        if one.exact and one.instance.digest == market.digest:
            truth = pessimistic(DATA, one.plan)
            assert close(DATA, (one.leader_profit, one.follower_profit), truth)
