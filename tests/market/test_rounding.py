"""Costs that stand for "never", and warnings where rounding matters."""

import pickle
import random
from math import inf

import numpy as np
import pytest

import cases
import literal
import money_cases
import unfairloc as ul
from money_cases import COSTS

pytestmark = pytest.mark.filterwarnings("error")


def cents(**changes):
    costs = {"leader_cost": 10, "follower_cost": 5, "closing_cost": 50}
    return ul.Instance([[0, 1]] * 100, [[0.4, 0]] * 100, [[0, 0]] * 100, **costs | changes)


@pytest.mark.parametrize("never", [1e15, 1e18, 1e24])
@pytest.mark.parametrize("field", COSTS)
def test_a_cost_that_is_never_paid_sets_no_resolution(field, never, tmp_path):
    instance = cents(**{field: [10, never]})
    assert (instance.resolution, getattr(instance, field).tolist()) == (0.1, [10, never])
    assert ul.solve(instance).outcome.leader_profit == 30
    ul.write(instance, tmp_path / "never.json")
    for copy in (ul.read(tmp_path / "never.json"), pickle.loads(pickle.dumps(instance))):
        assert copy.fingerprint == instance.fingerprint != cents(**{field: [10, inf]}).fingerprint


def test_endless_decimals_are_rounded_as_if_it_were_infinite():
    towns = ul.generate("towns", 8, 1)
    for field in COSTS:
        never, barred = (towns.replace(**{field: cost}) for cost in (1e15, None))
        assert np.array_equal(never.leader_profit, barred.leader_profit)


def test_plans_that_pay_it_are_valued_rightly(tmp_path):
    rng, paid = random.Random(1), 0
    for _ in range(60):
        whole = cases.small_instance(rng, options=True) | {"leader_budget": None, "required": []}
        whole |= {"leader_limit": None, "existing": [], "rival": []}
        for field in COSTS:
            whole[field] = [10**17 if rng.random() < 0.3 else cost for cost in whole[field]]
        instance = cases.build(money_cases.converted(whole, lambda amount: amount / 100))
        plan = [i for i in literal.available(whole, "leader_cost") if rng.random() < 0.6]
        guarded = [i for i in literal.available(whole, "protection_cost") if i in plan][:1]
        truth = [units / 100 for units in literal.evaluate_by_enumeration(whole, plan, guarded)]
        paid += truth[0] < -1e14
        for method in ("auto", "milp"):
            outcome = ul.evaluate(instance, plan, protected=guarded, method=method)
            assert [outcome.leader_profit, outcome.follower_profit] == truth
        assert ul.best_responses(instance, plan, protected=guarded)[0].leader_profit == truth[0]
        alone = ul.evaluate(instance, plan).leader_profit
        assert ul.evaluate_many(instance, [plan]).leader_profits.tolist() == [alone]
        assert outcome.opening_cost == literal.outlay(whole, plan, ()) / 100
        assert len(outcome.assignment.owner) == instance.num_customers
        ul.write_result(outcome, tmp_path / "paid.json")
        assert ul.read_result(tmp_path / "paid.json", instance).outcome == outcome
        best = literal.solve_by_enumeration(whole) / 100
        assert ul.solve(instance, initial=plan).outcome.leader_profit == best
    assert paid > 10


def test_a_budget_counts_it():
    instance = cents(leader_cost=[10, 1e15], leader_budget=1e15)
    assert ul.evaluate(instance, [1]).leader_profit == -1e15
    with pytest.raises(ul.InputError, match="over the leader_budget"):
        ul.evaluate(instance, [0, 1])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"leader_cost": [10, 1e15], "required": [1]}, "1e\\+15 in leader_cost"),
        ({"follower_profit": [[0, 2e15]] + [[0, 0]] * 99}, "2e\\+15 in follower_profit"),
    ],
)
def test_rounding_that_matters_is_said_with_its_cause(changes, cause):
    with pytest.warns(ul.InputWarning, match=f"0.4 in leader_profit counts as 0.*{cause}") as said:
        instance = cents().replace(**changes)
    assert instance.warnings == (str(said[0].message),)


def test_small_amounts_are_missed_in_any_unit_of_money():
    with pytest.warns(ul.InputWarning, match="4e-09 in leader_profit counts as 0"):
        ul.Instance([[0]] * 9, [[4e-9]] * 8 + [[1e8]], [[0]] * 9, 0, 0, 0)


def test_a_required_cost_that_fits_is_exact():
    instance = cents(leader_cost=[10, 1e13], closing_cost=1e15, required=[1])
    assert ul.solve(instance).outcome.leader_profit == 30 - 1e13


def test_ordinary_rounding_is_not_remarked_on():
    distances = np.random.default_rng(1).random((300, 20))
    profits = 1000 * np.exp(-60 * distances)
    assert not ul.Instance(ul.preference_orders(distances), profits, profits, 1 / 3, 9, 9).warnings
    assert not ul.generate("towns", 30, 1).warnings
