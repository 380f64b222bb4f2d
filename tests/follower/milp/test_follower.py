import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import literal
from cases import build, small_instance
from money_cases import MONEY, converted, with_two_scales
from unfairloc import Instance, SolverError, evaluate, generate
from unfairloc.follower.milp import highs
from unfairloc.follower.milp import steps as follower
from unfairloc.follower.milp.incumbent import Incumbent

randoms = st.randoms(use_true_random=True)


@pytest.fixture(params=["as shipped", "no start", "both steps"])
def route(request, monkeypatch):
    """The shortcuts settle most small cases, so the formulations are also tested without them."""
    if request.param != "as shipped":
        monkeypatch.setattr(Incumbent, "descend", lambda *_: None)
    if request.param == "both steps":
        monkeypatch.setattr(follower, "_TIES", 0)


def profits(instance, plan, protected=(), method="milp"):
    outcome = evaluate(instance, plan, protected=protected, method=method)
    assert outcome.exact
    return outcome.leader_profit, outcome.follower_profit


def random_case(rng, money, sites=(1, 6), customers=(1, 9)):
    data = money(rng, small_instance(rng, rng.random() < 0.5, sites, customers))
    data |= {"required": [], "leader_limit": None, "leader_budget": None}
    plan = [i for i in sorted(literal.available(data, "leader_cost")) if rng.random() < 0.5]
    protectable = literal.available(data, "protection_cost")
    return data, plan, [i for i in plan if i in protectable and rng.random() < 0.4]


@pytest.mark.parametrize("money", MONEY)
def test_agrees_with_enumeration(route, money):
    rng = random.Random(money.__name__)
    for _ in range(80):
        data, plan, protected = random_case(rng, money)
        truth = literal.evaluate_by_enumeration(data, plan, protected)
        assert profits(build(data), plan, protected) == truth, (data, plan, protected)


def test_amounts_near_the_solvers_tolerance(route):
    """Beside huge amounts, small ones once made HiGHS's presolve lose the optimum."""
    rng = random.Random(0)
    for _ in range(15):
        data, plan, protected = random_case(rng, with_two_scales, (8, 12), (8, 24))
        instance = build(data)
        assert profits(instance, plan, protected) == profits(instance, plan, protected, "branch")


def test_no_objective_coefficient_is_near_the_tolerance(monkeypatch):
    maximise, smallest = highs.maximise, []

    def watched(program, objective, *rest):
        smallest.append(np.abs(objective[objective != 0]).min(initial=1))
        return maximise(program, objective, *rest)

    monkeypatch.setattr(highs, "maximise", watched)
    rng = random.Random(1)
    for _ in range(20):
        data, plan, protected = random_case(rng, with_two_scales)
        profits(build(data), plan, protected)
    assert 1e-4 < min(smallest) < 1e-3


@settings(max_examples=40)
@given(randoms)
def test_theorem_1(rng):
    """The compact two steps, the paper's two steps and the definition give one value."""
    data = small_instance(rng)
    plan = [i for i in range(len(data["leader_cost"])) if rng.random() < 0.5]
    outcome = evaluate(build(data), plan, method="milp")
    replayed = literal.payoffs(data, plan, outcome.closed, outcome.opened)
    assert replayed == (outcome.leader_profit, outcome.follower_profit)
    assert replayed == literal.evaluate_by_milp(data, plan)
    assert replayed == literal.evaluate_by_enumeration(data, plan)


@pytest.mark.parametrize("power", [-5, -4, 3, 9])
def test_scaling_money_scales_the_profits(route, power):
    rng = random.Random(power)
    for _ in range(10):
        data = small_instance(rng, sites=(4, 6))
        scaled = converted(data, lambda amount: float(f"{amount}e{power}"))
        truth = literal.evaluate_by_enumeration(data, [0, 2])
        assert profits(build(scaled), [0, 2]) == tuple(float(f"{v}e{power}") for v in truth)


@pytest.mark.parametrize("size", [7, 2**46 + 12345])
@pytest.mark.parametrize(("surplus", "kept"), [(-1, True), (0, False), (1, False)])
def test_entries_that_break_even_are_made(route, size, surplus, kept):
    """Six separate entries: 64 responses tie, or differ by single units."""
    amounts = size + np.arange(6)
    preferences = [[j, 6, *(i for i in range(6) if i != j)] for j in range(6)]
    leader, rival = np.zeros((2, 6, 7), dtype=np.int64)
    leader[:, 6], rival[:, :6] = amounts, np.diag(amounts + surplus)
    instance = Instance(preferences, leader, rival, 0, [*amounts.tolist(), None], None)
    assert profits(instance, [6]) == (amounts.sum() * kept, 6 * max(0, surplus))


def test_the_server_need_not_be_the_best_liked_site(route):
    instance = Instance([[0, 1, 2]], [[1, 5, 9]], [[1, 0, 0]], 0, [2, 2, 2], None)
    assert profits(instance, [0, 1, 2]) == (9, 0)
    assert profits(instance.replace(follower_cost=[2, 0, 2]), [0, 2]) == (1, 0)


@pytest.mark.parametrize("sites", [63, 64, 65, 129])
def test_many_sites(sites):
    instance, plan = generate("classa", sites, 2).replace(follower_limit=3), [5, sites - 1]
    assert profits(instance, plan) == profits(instance, plan, method="branch")


def test_one_site_no_customers_and_zero_costs(route):
    empty = np.zeros((0, 2), dtype=int)
    assert profits(Instance(empty, empty, empty, 3, 0, 0), [1]) == (-3, 0)
    assert profits(Instance([[0]], [[4]], [[0]], 0, 0, 0), [0]) == (0, 0)
    assert profits(Instance([[0]], [[4]], [[2]], 0, 0, None), [0]) == (4, 0)


@pytest.mark.parametrize("seconds", [0, 0.02, 0.2])
def test_a_time_limit_leaves_a_legal_play_and_a_valid_bound(seconds):
    instance, plan = generate("mixed", 50, 1), list(range(0, 50, 6))
    play = follower.respond(instance, plan, (), seconds)
    optimum = evaluate(instance, plan).play.follower_profit
    assert not play.exact
    assert 0 <= play.follower_profit <= optimum <= play.follower_bound


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda point: np.ones_like(point), "breaks a rule"),
        (lambda point: np.concatenate([np.zeros(2), np.ones(len(point) - 2)]), "worth less"),
    ],
)
def test_a_false_answer_from_highs_is_refused(monkeypatch, change, message):
    def lying(program, *_):
        return highs.Answer(change(np.zeros(program.width)), math.inf)

    monkeypatch.setattr(Incumbent, "descend", lambda *_: None)
    monkeypatch.setattr(highs, "maximise", lying)
    instance = Instance([[0, 1]], [[1, 1]], [[9, 8]], 0, 1, None, follower_limit=1)
    with pytest.raises(SolverError, match=message):
        evaluate(instance, [], method="milp")


@pytest.mark.parametrize("presolve", [None, "off"])
def test_one_false_verdict_on_digit_rows_is_overruled(monkeypatch, presolve):
    branch, lies = highs._branch, []

    def erring(program, objective, options, clock):
        answer = branch(program, objective, options, clock)
        if program.ill_conditioned and options.get("presolve") == presolve:
            lies.append(answer.point is not None)
            return highs.Answer(None, -math.inf)
        return answer

    monkeypatch.setattr(highs, "_branch", erring)
    monkeypatch.setattr(Incumbent, "descend", lambda *_: None)
    monkeypatch.setattr(follower, "_TIES", 0)
    rng = random.Random(2)
    for _ in range(30):
        data, plan, protected = random_case(rng, with_two_scales, sites=(4, 6))
        truth = literal.evaluate_by_enumeration(data, plan, protected)
        assert profits(build(data), plan, protected) == truth
    assert any(lies)
