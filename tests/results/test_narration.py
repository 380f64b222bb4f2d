"""What the summary and the page say is held against enumeration, on markets of every kind."""

import json
import math
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

import cases
import literal
import unfairloc as ul
from unfairloc.results import narration
from unfairloc.results.facts import PLAIN, TECHNICAL, phrase_text
from unfairloc.results.text import GLUE, columns, rounded

VOICES = pytest.mark.parametrize("voice", [TECHNICAL, PLAIN])


@pytest.fixture(scope="module")
def explained():
    """Pairs of a market's dict and its explained optimum. Nothing can be closed in every third."""
    rng, games = random.Random(8), []
    for at in range(120):
        data = cases.small_instance(rng, options=True)
        if at % 3 == 0:
            data["closing_cost"] = [None] * len(data["closing_cost"])
        result = ul.solve(cases.build(data), threads=1)
        games.append((data, replace(result, changes=ul.explain(result, threads=1))))
    return games


def said(result, voice):
    names, facts = result.outcome.instance.site_names, narration.facts(result, voice)
    return [
        (fact.label, fact.cells or phrase_text(fact.phrase, names).replace(GLUE, " "))
        for fact in facts
    ]


def values(data):
    return {plan: literal.evaluate_by_enumeration(data, *plan)[0] for plan in literal.plans(data)}


@VOICES
def test_a_gain_stands_beside_both_parties_profits_today_idle_and_with_the_plan(explained, voice):
    shown = 0
    for data, result in explained:
        rows, outcome = said(result, voice), result.outcome
        if "Gain" not in dict(rows):
            assert not data["existing"] and not data["required"]
            continue
        truth = {
            "Today": literal.payoffs(data, data["existing"], (), data["rival"]),
            "This plan": literal.evaluate_by_enumeration(data, outcome.plan, outcome.protected),
        }
        idle = literal.evaluate_by_enumeration(data, {*data["existing"], *data["required"]})
        heads, leader, follower = [cells for _, cells in rows if isinstance(cells, list)][:3]
        for head, *profits in zip(heads, leader, follower, strict=True):
            assert tuple(map(float, profits)) == truth.get(head, idle)
        gains = re.findall(r"([-+]?\d+) against (\w+)", dict(rows)["Gain"])
        assert len(gains) == 1 + bool(data["existing"])
        for gain, other in gains:
            before = truth["Today"] if other == "today" else idle
            assert int(gain) == truth["This plan"][0] - before[0]
        shown += "Today" in heads
    assert shown > 30


@VOICES
def test_each_worth_and_the_runner_up_are_true(explained, voice):
    lines = 0
    for data, result in explained:
        rows, outcome, earns = said(result, voice), result.outcome, values(data)
        plan, protected = set(outcome.plan), set(outcome.protected)
        for _, text in rows:
            if found := re.match(r"(opening|shutting) (\d+): (-?\d+)", str(text)):
                site = int(found[2])
                undone = literal.evaluate_by_enumeration(data, plan ^ {site}, protected - {site})
                assert int(found[3]) == outcome.leader_profit - undone[0]
                assert (found[1] == "shutting") == (site in data["existing"])
                lines += 1
        made = (plan ^ set(data["existing"])) - set(data["required"])
        assert ("Runner-up" in dict(rows)) == bool(made)
        if made:
            others = (v for (other, _), v in earns.items() if made & (set(other) ^ plan))
            loss = round(outcome.leader_profit - max(others))
            words = f"earns {loss} less" if loss else "earns the same"
            assert re.search(rf"{words}(: a toss-up)? \(the best plan", dict(rows)["Runner-up"])
            assert result.changes.runner_up.outcome.leader_profit == outcome.leader_profit - loss
    assert lines > 60


def test_the_runner_up_in_words_is_that_plan(explained):
    for _, result in explained:
        if second := result.changes.runner_up:
            plan, text = set(result.outcome.plan), dict(said(result, PLAIN))["Runner-up"]
            for verb, sites in re.findall(r"(?:^|; )(open|keep|do not open|shut) ([\d, ]+)", text):
                sites = set(map(int, sites.split(",")))
                plan = plan | sites if verb in ("open", "keep") else plan - sites
            unsaid = plan ^ set(second.outcome.plan)
            assert unsaid <= {*result.outcome.closed, *second.outcome.closed}
            assert not any(result.outcome.instance.leader_cost[site] for site in unsaid)


def test_what_is_not_proved_says_so(explained):
    result = next(result for _, result in explained if len(result.changes) > 1)
    first, *rest = result.changes
    unproved = replace(first.instead, status=ul.Status.TIME_LIMIT, upper_bound=1000)
    for changes in (
        [replace(first, instead=unproved), *rest],
        [replace(first, instead=None), *rest],
        rest,
    ):
        assert "; not proved)" in " ".join(
            str(replace(result, changes=ul.Changes(changes))).split()
        )
    assert "1 more: not valued in time" in str(replace(result, changes=ul.Changes(rest)))
    assert "not proved" in " ".join(str(ul.Changes([replace(first, instead=unproved)])).split())


def test_a_market_without_closing_has_one_line_about_it(explained):
    for data, result in explained:
        pairs = zip(data["leader_cost"], data["closing_cost"], strict=True)
        if all(None in costs for costs in pairs):
            talk = [line for line in str(result).splitlines() if re.search("(?i)clos|risk", line)]
            assert [line.split(None, 1) for line in talk] == [
                ["Closing", "not possible in this market"]
            ]


def test_the_summary_says_how_to_keep_the_stores_that_a_plan_shuts(explained, run):
    for _, result in explained:
        assert ("--keep-existing" in str(result)) == bool(result.outcome.shut)
    line = "solve scenario.toml --existing Heath,Docks,Airfield,Quarry --json"
    assert json.loads(run(line).stdout)["shut"]
    kept = json.loads(run(f"{line} --keep-existing").stdout)
    assert not kept["shut"] and kept["settings"]["options"].endswith("--keep-existing")


@pytest.mark.usefixtures("folder")
def test_changes_read_back_and_are_in_the_site_table(explained):
    for _, result in explained[:50]:
        ul.write_result(result, "plan.json")
        read = ul.read_result("plan.json", result.outcome.instance)
        assert read.changes.table() == result.changes.table()
        assert [one.undone for one in read.changes] == [one.undone for one in result.changes]
        assert str(read) == str(result) and str(read.changes) == str(result.changes)
        ours = [row for row in result.site_table().rows() if row["owner"] == "leader"]
        worths = {int(row["site"]): row["worth"] for row in ours if row.get("worth") is not None}
        assert worths == {one.site: one.worth for one in result.changes}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda one: one.update(worth=1), "worth: is given as 1"),
        (lambda one: one["undone"].update(leader_profit=1), "undone: leader_profit"),
        (lambda one: one.update(undone=one["instead"]["outcome"]), "undone: is not the plan"),
        (lambda one: one["instead"].update(upper_bound=1e9), 'instead: status: "optimal" needs'),
        (lambda one: one["instead"]["outcome"]["differs"].update(plan=[]), "instead: "),
        (lambda one: one["undone"].update(differs=3), "undone: differs: expected"),
    ],
)
def test_an_edited_change_is_a_mismatch(run, edit, cause):
    document = json.loads(run("solve scenario.toml --leader-limit 1 --explain --json").stdout)
    edit(document["changes"][0])
    Path("plan.json").write_text(json.dumps(document))
    done = run("verify scenario.toml plan.json --leader-limit 1", code=1)
    assert "changes[0]: " + cause in done.stdout


def test_the_command_shows_worth_always_and_substitutes_on_request(run):
    line = "solve scenario.toml --leader-limit 2 --geojson map.json"
    for flag in ("", "--explain"):
        text = run(f"{line} {flag}").stdout
        features = json.loads(Path("map.json").read_text())["features"]
        ours = [f["properties"] for f in features if f["properties"].get("worth") is not None]
        assert len(ours) == 2 and all(f"{one['name']}: {one['worth']:,.0f}" in text for one in ours)
        assert (
            ("Runner-up" in text)
            == ("Substitute" in text)
            == ("shortfall" in ours[0])
            == bool(flag)
        )
    for more in ("--uncertainty 5%", "scenario.toml"):
        assert "--explain" in run(f"solve scenario.toml --explain {more}", code=2).stderr


def test_given_moves_are_not_blamed_on_the_clock(firm):
    assert "time ran out" not in str(firm.today) and "(with these moves)" in str(firm.today)


def test_a_rounded_amount_is_near_and_a_rounded_bound_holds():
    rng, words = random.Random(1), {"million": "e6", "billion": "e9", "trillion": "e12"}

    def read(text):
        number, _, word = text.replace(",", "").partition(" ")
        return float(number + words.get(word, ""))

    for _ in range(3000):
        amount = rng.choice([1, -1]) * 10 ** rng.choice(
            [rng.uniform(-3, 16), rng.randrange(15) - 1e-9]
        )
        assert read(rounded(amount)) == pytest.approx(amount, rel=0.005)
        assert amount <= read(rounded(amount, up=True)) <= amount + 0.01 * abs(amount)
    assert rounded(math.inf) == "inf"


def test_columns_read_no_markup_and_align_wide_letters():
    rows = [("[bold]a[/x] :smile:", "1"), ("\u6771\u4eac", "22")]
    assert columns(rows, right=[1]).splitlines() == [
        "[bold]a[/x] :smile:   1",
        "\u6771\u4eac" + " " * 17 + "22",
    ]


def test_a_worst_case_that_is_not_proved_leaves_no_sure_gap(town):
    result = ul.solve_robust(town.replace(leader_limit=1), 0.05, threads=1)
    stress = replace(result.stress, exact=False)
    text = str(replace(result, stress=stress, status=ul.Status.ITERATION_LIMIT))
    assert (
        "could not be proved" in text and "estimated gap" in text and "iteration limit" not in text
    )
