"""The paper's MILPs as users get them, with rows of their own, against enumeration."""

import math
import pickle
import random

import highspy
import numpy as np
import pytest

import literal
import unfairloc as ul
from cases import build, random_plan, replayed, small_instance
from solver_cases import magnified

PROFIT = [[9, 1], [1, 9]]
MARKET = ul.Instance([[0, 1], [1, 0]], PROFIT, PROFIT, 1, 2, 3)


def add_row(model, lower, upper, columns, values=None):
    values = np.ones(len(columns)) if values is None else np.array(values, float)
    status = model.highs.addRow(lower, upper, len(columns), np.array(columns, np.int32), values)
    assert status == highspy.HighsStatus.kOk
    return model


def column(model, name):
    status, index = model.highs.getColByName(name)
    assert status == highspy.HighsStatus.kOk
    return index


def random_rule(rng, model, columns):
    """Adds a row or tightens a bound; returns a test of the set of columns that are 1."""
    if rng.random() < 0.25:
        chosen, value = rng.choice(columns), rng.randint(0, 1)
        lp = model.highs.getLp()
        if lp.col_lower_[chosen] <= value <= lp.col_upper_[chosen]:
            model.highs.changeColBounds(chosen, value, value)
            return lambda ones: (chosen in ones) == value
    weights = {one: rng.choice([-1, 1, 1, 2]) for one in columns if rng.random() < 0.5}
    lower, upper = rng.choice([(-math.inf, 1), (1, math.inf), (0, 2), (1, 1)])
    unit = rng.choice([1, 0.1, 1e6])
    add_row(model, lower * unit, upper * unit, list(weights), unit * np.array([*weights.values()]))
    return lambda ones: lower <= sum(weights.get(one, 0) for one in ones) <= upper


@pytest.mark.parametrize("large", [False, True])
def test_the_follower_obeys_added_rows(large):
    rng, refused, changed = random.Random(large), 0, 0
    for _ in range(30 if large else 80):
        data = small_instance(rng, options=True)
        data = magnified(data)[0] if large else data
        market, (plan, protected) = build(data), random_plan(rng, data)
        model, m = ul.follower_model(market, plan, protected=protected), market.num_sites
        allowed = [
            r for r in literal.responses(data, plan, protected) if {*data["rival"]} <= {*r[1]}
        ]
        free = literal.evaluate_by_enumeration(data, plan, protected)
        assert replayed(data, model.solve()) == free, data
        for _ in range(2):
            obeys = random_rule(rng, model, [*model.columns["z"], *model.columns["s"]])
            allowed = [(s, z) for s, z in allowed if obeys({*z, *(m + site for site in s)})]
            if not allowed:
                with pytest.raises(ul.InputError, match="no response meets"):
                    model.solve()
                refused += 1
                break
            plays = [literal.payoffs(data, plan, *one, protected) for one in allowed]
            truth, outcome = min(plays, key=lambda play: (-play[1], play[0])), model.solve()
            assert replayed(data, outcome) == truth, data
            assert (outcome.closed, outcome.opened) in allowed
            changed += truth != free
    assert refused and changed > 5


@pytest.mark.parametrize("large", [False, True])
def test_the_estimating_problem_obeys_added_rows(large):
    rng, empty = random.Random(large), 0
    for _ in range(20 if large else 60):
        data = small_instance(rng, options=True)
        data = magnified(data)[0] if large else data
        market = build(data)
        model, sites = ul.estimating_model(market), set(range(market.num_sites))
        values = {
            plan: ul.upper_bound(market, open=plan, closed=sites.difference(plan)).value
            for plan in {plan for plan, _ in literal.plans(data)}
        }
        for _ in range(3):
            bound = model.solve()
            assert bound.exact and bound.value == max(values.values(), default=-math.inf), data
            assert not values or values[bound.plan] == bound.value
            empty += not values
            obeys = random_rule(rng, model, list(model.columns["x"]))
            values = {plan: value for plan, value in values.items() if obeys(set(plan))}
    assert empty


def test_highs_itself_finds_the_same_optima_in_the_users_money(tmp_path):
    def optimum(highs):
        lp, path = highs.getLp(), str(tmp_path / "model.mps")
        for names, count in (lp.col_names_, lp.num_col_), (lp.row_names_, lp.num_row_):
            assert len(set(names)) == count and not any("added" in name for name in names)
        highs.writeModel(path)
        (other := highspy.Highs()).silent()
        other.readModel(path)
        other.run()
        return pytest.approx(other.getInfo().objective_function_value)

    rng = random.Random(0)
    for _ in range(25):
        data = small_instance(rng, options=True)
        market, (plan, protected) = build(data), random_plan(rng, data)
        market = market.replace(follower_cost=market.follower_cost + 0.25)
        model = ul.follower_model(market, plan, protected=protected)
        outcome = ul.evaluate(market, plan, protected=protected)
        revenue = outcome.leader_profit + outcome.opening_cost + outcome.protection_cost
        assert outcome.follower_profit == optimum(model.highs)
        assert revenue == optimum(model.auxiliary())
        assert ul.upper_bound(market).value == optimum(ul.estimating_model(market).highs)


def test_a_row_that_highs_would_let_slip_by_a_unit():
    model = ul.follower_model(MARKET, [])
    add_row(model, -math.inf, 2e12 - 1, model.columns["z"], [1e12, 1e12])
    assert len(model.solve().opened) == 1


def test_columns_of_the_users_own():
    model = ul.follower_model(MARKET, [0])
    which = model.highs.addBinary().index  # either it closes nothing, or it opens nothing at 1
    add_row(model, -math.inf, 0, [model.columns["s"][0], which], [1, -1])
    add_row(model, -math.inf, 1, [model.columns["z"][1], which])
    model.highs.run()
    outcome = model.solve()
    assert (outcome.closed, outcome.opened, outcome.exact) == ((), (1,), True)
    assert model.auxiliary().getNumCol() > model.highs.getNumCol()


def test_rows_on_sales():
    model = ul.follower_model(MARKET, [0])
    add_row(model, 1, 1, [column(model, "z_1_0")])
    with pytest.raises(ul.InputError, match="keep the Follower from serving"):
        add_row(model, 1, 1, [model.columns["z"][0]]).solve()
    model = ul.follower_model(MARKET, [0])
    assert add_row(model, 0, 0, [column(model, "z_0_0")]).solve().opened == (1,)
    model = ul.estimating_model(MARKET.replace(follower_cost=8))
    add_row(model, 0, 1, [column(model, "x_0_0"), column(model, "x_1_1")])
    assert model.solve().value == 8


CHANGES = {
    "another objective": lambda highs: highs.changeColCost(0, 5),
    "objective": lambda highs: highs.addCol(1, 0, 1, 0, [], []),
    "another obj": lambda highs: highs.changeObjectiveSense(highspy.ObjSense.kMinimize),
    "another type": lambda highs: highs.changeColIntegrality(0, highspy.HighsVarType.kContinuous),
    "looser bounds": lambda highs: highs.changeColBounds(0, 0, 2),
    "lost rows": lambda highs: highs.deleteRows(1, np.zeros(1, np.int32)),
    "paper's rows": lambda highs: highs.changeCoeff(0, 0, 7),
    "the paper's rows": lambda highs: highs.changeRowBounds(0, -math.inf, 7),
    "lost": lambda highs: highs.clear(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_other_changes_are_refused_and_not_ignored(change):
    for model in ul.follower_model(MARKET, [0]), ul.estimating_model(MARKET):
        CHANGES[change](model.highs)
        with pytest.raises(ul.InputError, match=change):
            model.solve()


def test_no_time_and_no_pickles():
    market = ul.generate("classa", 8, 1)
    with pytest.raises(ul.SolverError, match="time ran out"):
        ul.follower_model(market, [1]).solve(time_limit=0)
    bound = ul.estimating_model(market).solve(time_limit=0)
    assert not bound.exact and bound.value >= ul.upper_bound(market).value
    with pytest.raises(TypeError, match="writeModel"):
        pickle.dumps(ul.estimating_model(market))
