"""The studies and the back end under split demand, against the formula written out."""

import pickle
import random
from concurrent.futures import Executor, Future

import pytest

import literal
import unfairloc as ul
from solver_cases import BRIEF, after
from split_cases import build, close, optimum, pessimistic, small_market, tolerance
from unfairloc.files.results import check_claims


def markets(count, seed):
    rng = random.Random(seed)
    for number in range(count):
        data = small_market(rng, (3, 5), (3, 8), reach=2 if number % 2 else None)
        data["protection_cost"][1:] = [None] * len(data["protection_cost"][1:])
        yield data


def is_true(data, outcome):
    truth = pessimistic(data, outcome.plan, outcome.protected)
    return outcome.exact and close(data, (outcome.leader_profit, outcome.follower_profit), truth)


def is_proved(data, result, best):
    check_claims(result)
    met = close(data, (result.outcome.leader_profit, result.upper_bound), best)
    return result.status == "optimal" and met and is_true(data, result.outcome)


def test_each_change_has_its_worth_and_the_best_plan_without_it():
    count = 0
    for data in markets(40, 0):
        result = ul.solve(build(data), threads=1)
        worth = {plan: pessimistic(data, *plan)[0] for plan in literal.plans(data)}
        plan = set(result.outcome.plan)
        for change in ul.explain(result, threads=1):
            site, count = change.site, count + 1
            best = max(v for (other, _), v in worth.items() if (site in other) != (site in plan))
            assert set(change.undone.plan) == plan ^ {site} and is_true(data, change.undone), data
            assert is_proved(data, change.instead, best), data
    assert count > 30


@pytest.mark.filterwarnings("ignore:.*no factor changes it")
@pytest.mark.parametrize("field", ["leader_limit", "follower_limit", "leader_cost", "closing_cost"])
def test_a_sweep_and_its_cross_table(field):
    for data in markets(8, field):
        data["required"], cost = [], data[field] if field.endswith("cost") else None
        levels = [0.5, 1, 2] if cost else [0, 1, 2]
        rows = [data | {field: [c and c * at for c in cost] if cost else at} for at in levels]
        sweep = ul.sweep(build(data), field, **{"factors" if cost else "values": levels}, threads=1)
        for row, result in zip(rows, sweep.results, strict=True):
            assert is_proved(row, result, optimum(row)), data
        plans = dict.fromkeys((one.outcome.plan, one.outcome.protected) for one in sweep.results)
        for cells, plan in zip(sweep.cross_table().rows(), plans, strict=True):
            for level, row in zip(levels, rows, strict=True):
                found = cells[f"at {level}"]
                assert (found is None) == (plan not in literal.plans(row)), data
                assert found is None or close(data, found, pessimistic(row, *plan)[0]), data


def test_a_sweep_with_no_time_claims_nothing_false():
    for data in markets(10, 1):
        data["required"] = []
        sweep = ul.sweep(build(data), "follower_limit", values=[0, 1, 2], time_limit=0)
        for limit, result in enumerate(sweep.results):
            check_claims(result)
            assert result.upper_bound >= optimum(data | {"follower_limit": limit}) - tolerance(data)


def test_compare():
    for data in markets(15, 2):
        cases, nothing = ul.compare(build(data), threads=1), [None] * len(data["leader_cost"])
        peace = data | {"closing_cost": nothing, "protection_cost": nothing}
        assert is_proved(peace, cases.unthreatened, optimum(peace)), data
        assert is_proved(data, cases.defended, optimum(data)) and is_true(data, cases.exposed), data


def test_a_heuristics_plans_are_valued_by_the_formula():
    alone = ul.Params(search=False, tree=False, **BRIEF)
    for data in markets(20, 3):
        data["protection_cost"][0] = None
        plans = [plan for plan, _ in literal.plans(data)]
        result = ul.solve(build(data), params=alone, heuristic=lambda _, plans=plans: plans)
        assert is_true(data, result.outcome), data
        assert close(data, result.outcome.leader_profit, optimum(data)), data


class ByPickle(Executor):
    """Sends each job and its answer through a pickle, as the way to another process does."""

    def submit(self, function, job):
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function(pickle.loads(pickle.dumps(job))))))
        return future


def test_a_run_on_an_executor_stops_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    stops = 0
    for number, data in enumerate(markets(20, 4)):
        market, best = build(data), optimum(data)
        settings = {"checkpoint": tmp_path / str(number), "executor": ByPickle()}
        for calls in (1, 2, 3, 10**9):
            result = ul.solve(market, progress=after(calls), params=ul.Params(**BRIEF), **settings)
            assert result.upper_bound >= best - 10 * tolerance(data), data
            stops += result.status != "optimal"
        assert is_proved(data, result, best), data
    assert stops > 10
