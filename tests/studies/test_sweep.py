import math
import pickle
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import cases
import literal
import unfairloc as ul
from solver_cases import NO_SEARCH, after, whole_optimum
from unfairloc.files.results import check_claims
from unfairloc.leader import exchange
from unfairloc.studies import sweep as module
from unfairloc.studies import sweep_rows

COSTS = ("closing_cost", "leader_cost", "follower_cost", "protection_cost")


def profits(sweep):
    return [result.outcome.leader_profit for result in sweep.results]


@pytest.mark.filterwarnings("ignore:.*no factor changes it")
def test_each_row_agrees_with_enumeration():
    rng, factors, solved = random.Random(8), [2, 0, 0.5, 1], 0
    for number in range(48):
        data, field = cases.small_instance(rng, options=True), COSTS[number % 4]
        rows = [data | {field: [cost and cost * f for cost in data[field]]} for f in factors]
        try:
            sweep = ul.sweep(cases.build(data), field, factors, threads=1)
        except ul.InputError as error:  # the required sites no longer fit the budget
            assert str(error).startswith("leader_cost times 2: ")
            continue
        assert profits(sweep) == [literal.solve_by_enumeration(row) for row in rows]
        assert {result.status for result in sweep.results} == {"optimal"}
        solved += 1
    assert solved > 40


def test_each_row_equals_a_separate_solve_on_an_executor_too(town):
    market, factors = town.replace(leader_budget=300_000), (0.3, 1.1, 2, 1.1, math.inf)
    alone = [ul.solve(market.replace(leader_cost=market.leader_cost * f)) for f in factors]
    with ThreadPoolExecutor(2) as executor:
        sweep = ul.sweep(market, "leader_cost", factors, executor=executor)
    assert sweep.factors == factors
    assert [result.outcome for result in sweep.results] == [result.outcome for result in alone]


def test_tables_and_the_sites_in_every_plan(town):
    sweep = ul.sweep(town.replace(protection_cost=None), "closing_cost", [0.5, 1, 2], threads=1)
    plans = [{town.site_names[i] for i in result.outcome.plan} for result in sweep.results]
    always = {town.site_names[site] for site in sweep.always}
    assert always == set.intersection(*plans) and set() < always < set.union(*plans)
    rows = sweep.site_table().rows()
    assert [{row["site"] for row in rows if row[f"at {f}"]} for f in (0.5, 1, 2)] == plans
    assert {row["site"] for row in rows[: len(always)]} == always
    assert list(sweep.table()["leader_profit"]) == profits(sweep)
    assert all(name in str(sweep).partition("In every plan")[2] for name in always)


@pytest.mark.parametrize("field", ["leader_budget", "leader_limit"])
@pytest.mark.parametrize("how", ["progress", "ctrl-c", "time"])
def test_rows_share_plans_and_bounds_wherever_the_sweep_stops(field, how):
    rng, unproved = random.Random(field), 0
    for _ in range(25):
        data = cases.local_instance(rng, (8, 12), options=True) | {"required": []}
        market, values = cases.build(data), [0, 1, 2, 4, 9, 30, None]
        stop = after(rng.randint(8, 40))

        def interrupt(now, stop=stop):
            if stop(now):
                raise KeyboardInterrupt

        ending = {"progress": stop if how == "progress" else interrupt}
        ending = {"time_limit": rng.random() / 50} if how == "time" else ending
        try:
            sweep = ul.sweep(market, field, values=values, params=NO_SEARCH, **ending)
        except ul.Interrupted as interruption:
            sweep = interruption.sweep
        lower = [row.history[-1].lower_bound for row in sweep.results]
        upper = [row.upper_bound for row in sweep.results]
        assert lower == sorted(lower) and upper == sorted(upper), data
        for row, least in zip(sweep.results, lower, strict=True):
            check_claims(row)
            assert least <= whole_optimum(row.outcome.instance) <= row.upper_bound, data
        unproved += lower != upper
    assert unproved > 5 or how == "time"


@pytest.mark.parametrize("budget", [None, 150_000])
@pytest.mark.parametrize("field", ["leader_cost", "follower_cost"])
def test_a_plan_passes_to_a_row_of_other_costs_if_it_is_legal_there(
    town, field, budget, monkeypatch
):
    """The Follower's answer comes along only where its own terms are the same."""
    offered, usual = [], exchange._pass_plan

    def spy(play, taker, answered):
        usual(play, taker, answered)
        offered.append(answered)

    monkeypatch.setattr(exchange, "_pass_plan", spy)
    market = town.replace(leader_budget=budget)
    rows = ul.sweep(market, field, [1, 0.1234567], threads=1).results
    assert rows[0].outcome.instance is market and set(offered) == {field == "leader_cost"}
    for row in rows:
        moves = {"plan": row.outcome.plan, "protected": row.outcome.protected}
        assert ul.evaluate(row.outcome.instance, **moves).leader_profit == row.upper_bound


def test_a_lower_cost_never_earns_less_wherever_the_sweep_stops():
    rng, unproved = random.Random(0), 0
    for _ in range(25):
        market = cases.build(cases.local_instance(rng, (8, 12)))
        rows = ul.sweep(
            market,
            "leader_cost",
            [2, 1.5, 1, 0.25],
            progress=after(rng.randint(5, 25)),
            params=NO_SEARCH,
        )
        assert profits(rows) == sorted(profits(rows))
        unproved += any(row.status != "optimal" for row in rows.results)
    assert unproved > 5


@pytest.mark.parametrize("field", ["leader_budget", "leader_limit", "closing_cost", "leader_cost"])
@pytest.mark.parametrize("at_once", [1, 3])
def test_rows_that_enter_in_batches_or_never_are_true(field, at_once, monkeypatch):
    rng, entered, usual, derived = random.Random(field), [], sweep_rows.solve_all, 0
    monkeypatch.setattr(sweep_rows, "markets_at_once", lambda *_: at_once)
    monkeypatch.setattr(sweep_rows, "solve_all", lambda *a: entered.extend(a[1]) or usual(*a))
    for number in range(10):
        data = cases.local_instance(rng, (5, 8), options=True) | {"required": []}
        levels = {"factors": [0.5, 1, 2, 3, 4]} if field in COSTS else {"values": range(12)}
        ending = [{}, {"progress": after(rng.randint(1, 9))}, {"time_limit": 0}][number % 3]
        entered.clear()
        rows = ul.sweep(cases.build(data), field, **levels, **ending, threads=1).results
        derived += len(rows) - len(entered)
        for row in rows:
            market, outcome = row.outcome.instance, row.outcome
            check_claims(row)
            assert row.history[-1].lower_bound <= whole_optimum(market) <= row.upper_bound, data
            again = ul.evaluate(market, outcome.plan, protected=outcome.protected)
            assert again.leader_profit == outcome.leader_profit or not outcome.exact, data
            assert row.status == "optimal" or ending, data
    assert derived > 5


@pytest.mark.parametrize("field", ["follower_limit", "leader_limit"])
def test_each_plan_is_valued_in_every_market(field):
    rng, values, unsafe = random.Random(field), [0, 1, None, 1], 0
    for _ in range(15):
        data = cases.local_instance(rng, (4, 6), options=True) | {"required": []}
        sweep = ul.sweep(cases.build(data), field, values=values, threads=1)
        plans = dict.fromkeys((one.outcome.plan, one.outcome.protected) for one in sweep.results)
        markets = [data | {field: value} for value in values[:3]]
        for row, plan in zip(sweep.cross_table().rows(), plans, strict=True):
            truth = [
                literal.evaluate_by_enumeration(one, *plan)[0]
                if cases.is_legal(one, *plan)
                else None
                for one in markets
            ]
            assert [row["at 0"], row["at 1"], row["at inf"]] == truth and row["exact"] == "true"
            if None not in truth:
                regret = max(best - own for best, own in zip(profits(sweep), truth, strict=False))
                assert (row["least"], row["regret"]) == (min(truth), regret)
            unsafe += row["regret"] != 0
        late = sweep.cross_table(time_limit=0)
        assert ("false" in late["exact"]) == (len(plans) > 1)
    assert unsafe > 5


@pytest.mark.parametrize("how", ["ctrl-c", "progress"])
def test_an_interruption_keeps_every_row(town, how):
    seen = {}

    def progress(step):
        seen[step.row, step.rows, step.factor] = step.lower_bound
        if step.lower_bound > 0 and how == "ctrl-c":
            signal.raise_signal(signal.SIGINT)
        return step.lower_bound > 0

    try:
        sweep = ul.sweep(town, "closing_cost", [2, 1, 0.5], threads=1, progress=progress)
        assert how == "progress"
    except ul.Interrupted as interruption:
        sweep = pickle.loads(pickle.dumps(interruption)).sweep
        assert how == "ctrl-c" and interruption.result.outcome == sweep.results[0].outcome
    assert list(seen) == [(1, 3, 0.5), (2, 3, 1), (3, 3, 2)] and sweep.factors == (2, 1, 0.5)
    assert "interrupted" in [result.status for result in sweep.results]
    assert all(map(float.__ge__, profits(sweep), reversed(seen.values())))


@pytest.mark.parametrize(
    ("field", "factors", "message"),
    [
        ("closing_costs", [1], "did you mean 'closing_cost'"),
        ("closing_cost", [], "at least one"),
        ("closing_cost", None, "a cost takes factors"),
        ("leader_limit", [1], "swept over values alone"),
        ("closing_cost", 2, "a list of numbers"),
        ("closing_cost", "12", "a list of numbers"),
        ("closing_cost", [1, -1], "from 0 up"),
        ("closing_cost", [math.nan], "from 0 up"),
        ("leader_cost", [1, math.inf], "leader_cost times inf: "),
    ],
)
def test_bad_input_is_refused_before_any_solve(town, monkeypatch, field, factors, message):
    monkeypatch.setattr(module, "solve_rows", lambda *_, **__: pytest.fail("a solve started"))
    with pytest.raises(ul.InputError, match=message):
        ul.sweep(town.fix(open=["Mill"]), field, factors)


def test_a_cost_that_no_factor_changes_draws_a_warning(town):
    with pytest.warns(ul.InputWarning, match="no factor changes it"):
        ul.sweep(town.replace(protection_cost=None), "protection_cost", [0], threads=1)


@pytest.mark.parametrize("field", ["leader_budget", "leader_limit", "follower_limit"])
def test_each_value_agrees_with_enumeration(field):
    rng = random.Random(field)
    for _ in range(25):
        data = cases.small_instance(rng, options=True, sites=(2, 5)) | {"required": []}
        values = [3, None, 0, 1, 3]
        sweep = ul.sweep(cases.build(data), field, values=values, threads=1)
        truth = [literal.solve_by_enumeration(data | {field: value}) for value in values]
        assert profits(sweep) == truth and sweep.values == (3, math.inf, 0, 1, 3)
        steps = truth[0] - truth[3], truth[1] - truth[0], None, truth[3] - truth[2]
        assert sweep.table()["step_gain"][:4] == steps and "no limit" in str(sweep)
        if field == "leader_budget":
            assert all(map(float.__le__, sweep.table()["spent"], sweep.values))


@pytest.mark.parametrize(
    ("field", "values", "message"),
    [
        ("closing_cost", [1], "swept over factors alone"),
        ("leader_limit", [1.5], "values: leader_limit: expected a whole number"),
        ("leader_limit", [2, 0], "leader_limit of 0: required: .*'Mill'"),
        ("leader_budget", ["1,5M"], "ambiguous"),
        ("leader_budget", [-1], "0 or more"),
        ("leader_budget", "5M", "a list of numbers"),
        ("leader_budget", range(30_000_000), "at most 10,000"),
    ],
)
def test_bad_values_are_refused(town, field, values, message):
    with pytest.raises(ul.InputError, match=message):
        ul.sweep(town.fix(open=["Mill"]), field, values=values)
