"""A user's heuristic: its plans count, and nothing that it does can harm the run."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, replayed
from solver_cases import BRIEF, NO_SEARCH
from unfairloc.leader import heuristic as module

NOTHING_ELSE = ul.Params(search=False, tree=False, **BRIEF)
MARKET = ul.generate("classa", 14, 1)


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(module, "Deadline", lambda _: ul.values.deadline.Deadline(0))


def test_a_heuristic_that_proposes_every_plan_alone_finds_the_optimum():
    rng, gained = random.Random(0), 0
    for _ in range(40):
        data = local_instance(rng, (4, 7), options=True)
        data["protection_cost"] = [None] * len(data["leader_cost"])
        market, plans = build(data), [plan for plan, _ in literal.plans(data)]
        result = ul.solve(market, params=NOTHING_ELSE, heuristic=lambda _, plans=plans: plans)
        truth = literal.evaluate_by_enumeration(data, result.outcome.plan)
        assert replayed(data, result.outcome) == truth, data
        assert truth[0] == literal.solve_by_enumeration(data), data
        gained += result.gain > 0
    assert gained > 10


def test_a_plan_that_takes_many_slices_to_value_is_valued_on_an_executor():
    market = ul.generate("classa", 30, 1)
    good = ul.search(market, iteration_limit=2000)
    with ThreadPoolExecutor(2) as pool:
        plans = [range(30), good]
        result = ul.solve(market, params=NOTHING_ELSE, heuristic=lambda _: plans, executor=pool)
    assert result.outcome.exact and result.outcome.leader_profit >= good.outcome.leader_profit > 0


def test_progress_holds_the_plan_that_earns_the_lower_bound_and_the_nodes():
    rng, nodes = random.Random(1), 0
    for _ in range(30):
        market, seen = build(data := local_instance(rng, (5, 8), options=True)), []
        result = ul.solve(market, params=NO_SEARCH, heuristic=seen.append, progress=seen.append)
        for plan, protected, lower in {(s.plan, s.protected, s.lower_bound) for s in seen}:
            assert is_legal(data, plan, protected), data
            assert literal.evaluate_by_enumeration(data, plan, protected)[0] == lower, data
        assert result.history[-1].nodes == result.statistics.nodes
        nodes += seen[-1].nodes
    assert nodes > 30


def failing(_):
    yield [0]
    raise ZeroDivisionError


@pytest.mark.parametrize(
    ("heuristic", "category", "message"),
    [
        (lambda _: 1 / 0, RuntimeWarning, "ZeroDivisionError"),
        (failing, RuntimeWarning, "ZeroDivisionError"),
        (lambda _: 7, RuntimeWarning, "expected a list of plans"),
        (lambda _: [[99], ["nowhere"]], ul.InputWarning, "heuristic: plan: .*skipped"),
        (lambda _: [1, 2], ul.InputWarning, "heuristic: plan: .*skipped"),
    ],
)
def test_a_faulty_heuristic_warns_once_and_loses_nothing(heuristic, category, message):
    with pytest.warns(category, match=message) as caught:
        result = ul.solve(MARKET, heuristic=heuristic)
    assert len(caught) == 1
    assert (result.status, result.upper_bound) == ("optimal", ul.solve(MARKET).upper_bound)


def test_an_endless_answer_does_not_hold_up_the_proof():
    rng = random.Random(0)
    plans = (rng.sample(range(14), 3) for _ in itertools.count())
    assert ul.solve(MARKET, heuristic=lambda _: plans).status == "optimal"


def test_ctrl_c_in_the_heuristic_keeps_the_result():
    def heuristic(progress):
        if progress.lower_bound > 0:
            raise KeyboardInterrupt

    with pytest.raises(ul.Interrupted) as caught:
        ul.solve(MARKET, heuristic=heuristic)
    assert caught.value.result.outcome.leader_profit > 0


def test_what_is_no_function_is_refused():
    with pytest.raises(ul.InputError, match="heuristic: expected a function"):
        ul.solve(MARKET, heuristic=[[1]])
