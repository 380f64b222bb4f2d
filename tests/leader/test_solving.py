"""What ``solve`` and ``search`` promise, wherever they stop."""

import math
import random
import signal
import threading
import time

import numpy as np
import pytest

import unfairloc as ul
from cases import build, random_plan, recomputed, small_instance, varied_instance
from solver_cases import NO_SEARCH
from unfairloc import _core
from unfairloc.files.results import check_claims
from unfairloc.leader import initial

HANG = 30  # seconds
BOTH = pytest.mark.parametrize("method", [ul.solve, ul.search])


@pytest.fixture(scope="module")
def easy():
    return ul.generate("classa", 16, 1)


@pytest.fixture(scope="module")
def hard():
    return ul.generate("classa", 60, 1)


@pytest.fixture(scope="module")
def best(easy):
    result = ul.solve(easy)
    assert result.status == "optimal" and result.outcome.leader_profit > 0
    return result


def check_bounds(result, optimum):
    check_claims(result)
    assert math.isfinite(result.upper_bound) and math.isfinite(result.gap)
    assert all(step.lower_bound <= optimum <= step.upper_bound for step in result.history)
    assert result.upper_bound >= optimum
    assert all(
        one.leader_profit <= result.upper_bound for one in (result.outcome, result.estimate) if one
    )
    assert result.gain is None or result.gain >= 0
    assert not result.outcome.exact or result.outcome.leader_profit <= optimum
    assert result.status != "optimal" or result.outcome.leader_profit == optimum


def test_statuses(easy, hard):
    assert ul.solve(easy, time_limit=HANG).status == "optimal"
    assert ul.solve(hard, time_limit=0.1).status == "time_limit"
    assert ul.solve(hard, time_limit=HANG, gap=1).status == "gap_limit"
    assert ul.solve(hard, progress=lambda _: True).status == "interrupted"
    assert ul.search(hard, time_limit=0.1).status == "time_limit"
    assert ul.search(easy, iteration_limit=100).status == "iteration_limit"
    assert ul.search(easy, iteration_limit=100, time_limit=HANG).status == "iteration_limit"


def test_a_gap_is_met_and_leaves_the_bound_valid():
    rng, statuses = random.Random(1), set()
    for _ in range(300):
        market = build(small_instance(rng, options=True))
        gap = rng.choice([0.1, 0.5, 0.9, 1.5, math.inf])
        result = ul.solve(market, gap=gap, threads=1)
        check_bounds(result, ul.solve(market, threads=1).outcome.leader_profit)
        assert result.gap <= gap
        statuses.add(result.status)
    assert statuses == {"optimal", "gap_limit"}


def test_an_optimum_that_the_gap_hides_is_not_denied():
    """The run starts from a worse plan, with a gap that lets the tree pass over the best."""
    rng, cases = random.Random(1), []
    for _ in range(1000):
        data = small_instance(rng, options=True)
        market = build(data)
        optimum = ul.solve(market, threads=1).outcome.leader_profit
        plans = (ul.evaluate(market, random_plan(rng, data)[0]) for _ in range(8))
        if worse := [plan for plan in plans if 0 != plan.leader_profit < optimum]:
            cases.append((market, optimum, max(worse, key=lambda plan: plan.leader_profit)))
    for market, optimum, start in cases:
        gap = (optimum - start.leader_profit) / abs(start.leader_profit) + 1e-9
        check_bounds(ul.solve(market, gap=gap, threads=1, initial=start, params=NO_SEARCH), optimum)
    assert len(cases) > 100


@BOTH
def test_bounds_are_valid_wherever_it_stops(method):
    rng = random.Random(2)
    for _ in range(30):
        data = varied_instance(rng, (6, 12), options=True)
        market = build(data)
        optimum = ul.solve(market).outcome.leader_profit
        results = [method(market, time_limit=limit) for limit in (0, 1e-4, 2e-3)] + [
            method(market, progress=lambda now, phase=phase: now.phase == phase)
            for phase in ("bound", "search", "proof")[: 3 if method is ul.solve else 2]
        ]
        for result in results:
            check_bounds(result, optimum)
            recomputed(data, result.outcome)


@BOTH
@pytest.mark.parametrize("ending", [{"time_limit": 0}, {"progress": lambda _: True}])
def test_every_form_of_initial_is_kept(method, ending, easy, best, tmp_path):
    ul.write_result(best, path := tmp_path / "best.json")
    plan = best.outcome.plan
    names, mask = [easy.site_names[site] for site in plan], np.isin(range(16), plan)
    for form in (plan, set(plan), np.array(plan), names, mask, best.outcome, best, path, str(path)):
        outcome = method(easy, initial=form, **ending).outcome
        assert outcome.exact and outcome.leader_profit == best.outcome.leader_profit


@BOTH
@pytest.mark.parametrize("form", ["result", "outcome", "file"])
def test_the_claimed_value_of_an_initial_plan_is_never_believed(
    method, form, monkeypatch, tmp_path
):
    """A file says that the Follower does nothing, and there is no time to find out."""
    monkeypatch.setattr(initial, "GRACE_SECONDS", 0)
    market, path = ul.generate("mixed", 40, 1), tmp_path / "edited.json"
    forged = ul.Outcome(market, _core.replay(market.market, [3], [], [], [], True))
    assert forged.leader_profit > 0 > ul.evaluate(market, [3]).leader_profit
    ul.write_result(forged, path)
    read = ul.read_result(path, market)
    start = {"result": read, "outcome": read.outcome, "file": path}[form]
    result = method(market, initial=start, time_limit=0)
    assert not (result.outcome.exact and result.outcome.plan == (3,))
    assert result.history[-1].lower_bound <= 0


def test_initial_from_another_instance_goes_by_name_and_keeps_protection():
    market = ul.Instance(
        [[0, 1]], [[9, 1]], [[9, 9]], 1, 1, 1, site_names=["a", "b"], protection_cost=2
    )
    turned = ul.Instance(
        [[1, 0]], [[1, 9]], [[9, 9]], 1, 1, 1, site_names=["b", "a"], protection_cost=2
    )
    outcome = ul.solve(turned, initial=ul.solve(market), time_limit=0).outcome
    assert (outcome.plan, outcome.protected, outcome.leader_profit) == ((1,), (1,), 6)


def test_progress_sees_both_bounds_close(easy, best):
    seen, threads = [], set()
    ul.solve(easy, progress=lambda now: seen.append(now) or threads.add(threading.get_ident()))
    assert threads == {threading.get_ident()}
    assert list(dict.fromkeys(now.phase for now in seen)) == ["bound", "search", "proof"]
    for field, sign in (("seconds", 1), ("lower_bound", 1), ("upper_bound", -1)):
        values = [sign * getattr(now, field) for now in seen]
        assert values == sorted(values)
    assert seen[-1].lower_bound == seen[-1].upper_bound == best.upper_bound


@pytest.mark.parametrize("phase", ["bound", "search", "proof"])
def test_progress_stops_the_run_and_is_then_left_alone(phase, easy):
    seen = []
    result = ul.solve(easy, progress=lambda now: seen.append(now.phase) or now.phase == phase)
    assert result.status == "interrupted"
    assert seen.count(phase) == 1 and seen[-1] == phase


@pytest.mark.parametrize("phase", ["bound", "search", "proof"])
def test_an_exception_in_progress_surfaces(phase):
    seen = []

    def progress(now):
        seen.append(now.phase)
        if seen.count(phase) == (1 if phase == "bound" else 2):  # the bound is over too soon
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        ul.solve(ul.generate("classa", 28, 1), progress=progress, threads=2)


@pytest.mark.parametrize(("method", "phase"), [(ul.search, "search"), (ul.solve, "proof")])
def test_ctrl_c_keeps_the_plan(method, phase):
    seen, timer = [], threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])

    def progress(now):
        seen.append(now)
        if now.phase == phase and now.lower_bound > 0 and timer.ident is None:
            timer.start()

    began = time.monotonic()
    try:
        with pytest.raises(ul.Interrupted) as caught:
            method(ul.generate("classa", 36, 2), time_limit=4 * HANG, progress=progress)
    finally:
        timer.cancel()
    result = caught.value.result
    assert time.monotonic() - began < HANG
    assert result.status == "interrupted" and result.outcome.exact
    assert result.outcome.leader_profit >= seen[-1].lower_bound > 0
    check_claims(result)


@pytest.mark.parametrize("gap", [0, 0.3])
def test_the_plan_does_not_depend_on_the_threads(gap):
    rng = random.Random(3)
    for _ in range(25):
        market = build(varied_instance(rng, (8, 14), options=rng.random() < 0.5))
        outcomes = [ul.solve(market, gap=gap, threads=threads).outcome for threads in (1, 2, 5)]
        assert len({(outcome.plan, outcome.protected) for outcome in outcomes}) == 1


def test_a_seed_and_an_iteration_limit_fix_the_search():
    market = ul.generate("classa", 24, 2)

    def found(seed, threads):
        result = ul.search(market, iteration_limit=200, seed=seed, threads=threads)
        return result.outcome.plan, result.upper_bound, result.statistics.iterations

    results = [{found(seed, threads) for threads in (1, 2, 5)} for seed in (0, 1, 2, 3, 2**70)]
    assert all(len(same) == 1 for same in results)
    assert len(set.union(*results)) > 1


@BOTH
def test_a_negative_optimum(method):
    market = ul.Instance([[0, 1]], [[3, 3]], [[0, 0]], 10, 1, None, required=[1])
    result = method(market)
    assert (result.status, result.outcome.plan, result.upper_bound) == ("optimal", (1,), -7)
    check_bounds(method(market, time_limit=0), -7)


@BOTH
def test_no_customers(method):
    nobody = np.zeros((0, 3), int)
    result = method(ul.Instance(nobody, nobody, nobody, 1, 1, 1))
    assert (result.status, result.outcome.plan, result.upper_bound) == ("optimal", (), 0)


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("time_limit", [-1, math.nan, "1", True]),
        ("gap", [-0.1, math.nan, None, "5%"]),
        ("iteration_limit", [0, -1, 1.5, "9"]),
        ("seed", [0.5, None, "0"]),
        ("threads", [0, -1, 1.5, "2"]),
        ("progress", [3, "print"]),
        ("executor", [2, "tcp://127.0.0.1:1", map]),
        ("initial", [[99], ["nowhere"], [0.5], 3, "no-such-file.json"]),
        ("params", [3, {}, {"search": False}, ul.Params]),
        ("checkpoint", [3, True, "no/such/folder/file"]),
    ],
)
def test_bad_arguments(field, values, easy):
    only = {"gap": [ul.solve], "checkpoint": [ul.solve], "iteration_limit": [ul.search]}
    for method in only.get(field, [ul.solve, ul.search]):
        for value in values:
            with pytest.raises(ul.InputError, match=f"{field}|no-such-file|no/such"):
                method(easy, **{field: value})


@BOTH
def test_not_an_instance(method):
    with pytest.raises(ul.InputError, match="instance"):
        method("market.json")
