import json
import math
import pickle
import random
from dataclasses import replace
from pathlib import Path

import pytest

import cases
import literal
import money_cases
import unfairloc as ul
from unfairloc import _core
from unfairloc.follower.evaluation import with_baseline
from unfairloc.results import narration
from unfairloc.results.margins import lone_margins
from unfairloc.results.summary import periodic


def words(subject):
    return " ".join(str(subject).split())


def unanswered(outcome):
    moves = outcome.plan, outcome.protected, (), outcome.instance.rival
    return ul.Outcome(outcome.instance, _core.replay(outcome.instance.market, *moves, False))


def test_gains_and_what_new_stores_take_follow_from_the_customers(small_games):
    taken = 0
    for data, outcome in small_games:
        result = with_baseline(outcome, None)
        if not (today := {*data["existing"], *data["required"]}):
            assert result.baseline is result.gain is None
            continue
        gain = outcome.leader_profit - literal.evaluate_by_enumeration(data, today)[0]
        assert result.gain == gain == sum(result.region_table()["gain"])
        customers, rows = result.customer_table().rows(), result.site_table().rows()
        ours = [c for c in customers if c["owner"] == c["baseline_owner"] == "leader"]
        for row in rows:
            site, leads = int(row["site"]), row["owner"] == "leader"
            before = [c for c in customers if c["baseline_owner"] == row["owner"]]
            earned = sum(
                c["baseline_revenue"] for c in before if c["baseline_server"] == row["site"]
            )
            assert row["baseline_revenue"] == earned
            moved = [c for c in ours if c["server"] == row["site"] != c["baseline_server"]]
            new = leads and site not in data["existing"]
            expected = sum(c["baseline_revenue"] for c in moved) if new else None
            assert row["taken_from_own"] == expected
            taken += bool(expected)
            assert (row["state"] == "existing") == (not leads and site in data["rival"])
        shut = {int(row["site"]) for row in rows if row["state"] == "shut"}
        assert shut == set(data["existing"]) - set(outcome.plan)
    assert taken > 5


def test_the_summary_leads_with_the_gain_and_lists_only_changes(firm):
    labels = [line[:17].strip() for line in str(firm).splitlines()[1:]]
    assert labels[:2] == ["Status", "Gain"] and "Leader shuts" in labels
    text = words(firm)
    assert "per year against today" in text and "Leader opens Airfield (cost $55,000)" in text
    assert "Leader shuts Docks (saving $50,000)" in text and "Quarry" not in text


@pytest.mark.parametrize("part", ["outcome", "baseline"])
def test_nothing_is_computed_from_an_estimate(firm, part):
    result = replace(firm, **{part: unanswered(getattr(firm, part))})
    assert result.gain is None and "unknown" in narration.gain_text(result)
    assert "taken_from_own" not in result.site_table() and "gain" not in result.region_table()
    rows = firm, replace(firm, outcome=unanswered(firm.outcome))
    assert ul.Sweep("leader_limit", (), rows, (1, 2)).step_gains == (None, None)
    comparison = ul.Comparison(firm, rows[1].outcome, firm)
    assert math.isnan(comparison.planning_gain) and comparison.threat_cost == 0


def test_an_estimate_that_the_bound_rules_out_is_not_shown(outcome, estimate):
    def summary(bound):
        return str(ul.Result(outcome, bound, 0.5, ul.Status.TIME_LIMIT, estimate=estimate))

    assert "May be better" in summary(estimate.leader_profit)
    assert "May be better" not in summary(estimate.leader_profit - 1)


def test_the_baseline_is_saved_and_checked(firm):
    market = firm.outcome.instance
    ul.write_result(firm, "plan.json")
    assert ul.read_result("plan.json", market) == firm == pickle.loads(pickle.dumps(firm))
    assert ul.read_result("plan.json", market.replace(existing=["Mill"])).baseline is None
    document = json.loads(Path("plan.json").read_text())
    assert (document["gain"], document["added"], document["shut"]) == (
        firm.gain,
        ["Airfield"],
        ["Docks"],
    )
    document["baseline"]["leader_profit"] += 1
    Path("plan.json").write_text(json.dumps(document))
    with pytest.raises(ul.InputError, match="leader_profit: is given as"):
        ul.read_result("plan.json", market)


def test_verify_checks_the_baseline_and_the_gain(firm):
    market, today = firm.outcome.instance, firm.baseline
    assert "baseline is confirmed" in ul.verify(market, firm).reason
    idle = _core.replay(market.market, today.plan, (), (), market.rival, True)
    check = ul.verify(market, replace(firm, baseline=ul.Outcome(market, idle)))
    assert check.verdict == "mismatch" and "for the baseline" in check.reason
    ul.write_result(firm, "plan.json")
    Path("plan.json").write_text(
        json.dumps(json.loads(Path("plan.json").read_text()) | {"gain": 1})
    )
    assert "gain: is given as 1" in ul.verify(market, "plan.json").reason


def test_geojson_has_each_store_at_its_place(firm):
    ul.write_geojson(firm, "plan.geojson")
    market, features = (
        firm.outcome.instance,
        json.loads(Path("plan.geojson").read_text())["features"],
    )
    sites = [one for one in features if one["properties"]["kind"] == "site"]
    for one in sites:
        place = market.site_coordinates[market.site_names.index(one["properties"]["name"])]
        assert one["geometry"]["coordinates"] == place.tolist()
    assert {one["properties"].get("change") for one in sites} == {None, "new", "kept", "shut"}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ({}, "-5"),
        ({"currency": "$", "period": "a year"}, "-$5 a year"),
        ({"currency": "EUR"}, "-5 EUR"),
    ],
)
def test_currency_and_period(town, words, expected):
    assert periodic(town.replace(**words), "-5") == expected


def test_a_closing_cost_that_is_never_paid_has_a_finite_margin():
    rng, dear = random.Random(3), 0
    for _ in range(120):
        data = cases.small_instance(rng, options=True)
        data["closing_cost"] = [rng.choice([cost, 10**17]) for cost in data["closing_cost"]]
        plan, protected = cases.random_plan(rng, data)
        market = cases.build(money_cases.converted(data | {"leader_budget": None}, lambda x: x / 4))
        outcome = ul.evaluate(market, plan, protected=protected)
        best = dict.fromkeys(plan, -math.inf)
        for closed, opened in literal.responses(data, plan, protected):
            profit = literal.payoffs(data, plan, closed, opened, protected)[1]
            best |= {site: max(best[site], profit) for site in closed}
        margins = outcome.site_table(margins=True)["closing_margin"]
        for site, margin in zip(plan, margins, strict=False):
            assert margin == pytest.approx(outcome.follower_profit - best[site] / 4, rel=1e-15)
            assert math.isinf(lone_margins(outcome)[site]) == math.isinf(margin)
            dear += 1e15 < margin < math.inf
    assert dear > 20


def test_the_margin_of_a_dear_store_counts_what_closing_it_gains():
    market = ul.Instance([[0]] * 100, [[0.41]] * 100, [[0.41]] * 100, 1, 5, 1e15, required=[0])
    assert ul.evaluate(market, [0]).site_table(margins=True)["closing_margin"] == (1e15 - 36,)
