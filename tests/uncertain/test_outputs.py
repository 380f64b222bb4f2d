"""Files, verification, commands and the report under uncertain costs."""

import dataclasses
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc import _core
from unfairloc.cli import main
from unfairloc.results.outcome import MOVES

SAMPLE = Path(__file__).parents[1] / "formats" / "v2" / "result.json"


@pytest.fixture(scope="module")
def firm():
    return ul.read(SAMPLE.with_name("result-instance.json"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    def command(line, code=0):
        done = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        assert done.exit_code == code, done.output
        return " ".join(done.output.split())

    monkeypatch.chdir(tmp_path)
    command("example .")
    return command


def test_the_sample_of_version_2_reads_and_verifies(firm):
    result = ul.read_result(SAMPLE, firm)
    assert result.robust and result.stress.loss > 0 and result.baseline_stress and result.cheaper
    assert result.upper_bound == result.judged.leader_profit == ul.solve_robust(firm).upper_bound
    assert "worst case is confirmed" in str(ul.verify(firm, SAMPLE))


def test_results_and_stresses_come_back_whole(firm, tmp_path):
    path, shares = tmp_path / "saved.json", {"closing_cost": [0.3, 1 / 3] * (firm.num_sites // 2)}
    stress = ul.stress(firm, ul.solve(firm).outcome.plan, shares, demand=0.1, draws=9)
    for subject, version in ((ul.solve_robust(firm), 2), (stress, 1)):
        ul.write_result(subject, path)
        assert json.loads(path.read_text())["version"] == version
        assert ul.read_result(path, firm) == ul.Result.of(subject)
        assert ul.verify(firm, subject) and ul.verify(firm, path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda file: file["stress"].update(uncertainty=0.01), "outside the uncertainty"),
        (lambda file: file["stress"].update(uncertainty=3), "uncertainty"),
        (lambda file: file["stress"].update(exact=False), "needs a proved worst case"),
        (lambda file: file["stress"]["worst"].update(leader_profit=1), "leader_profit"),
        (lambda file: file["stress"]["draws"].update(profits=[-1e9]), "a draw"),
        (lambda file: file["stress"]["falls"][0].update(site="nowhere"), "nowhere"),
        (lambda file: file["cheaper"].update(leader_profit=1), "cheaper: leader_profit"),
        (lambda file: file.update(stress=None), "stress|optimal"),
        (lambda file: file.update(version=1), "optimal"),
    ],
)
def test_a_false_claim_is_a_mismatch(firm, tmp_path, change, cause):
    document = json.loads(SAMPLE.read_text())
    change(document)
    (path := tmp_path / "changed.json").write_text(json.dumps(document))
    check = ul.verify(firm, path)
    assert check.verdict == "mismatch" and re.search(cause, check.reason)


def test_a_worst_case_that_is_no_best_response_is_a_mismatch(firm):
    stress = ul.solve_robust(firm).stress
    moves = (getattr(stress.worst, move) for move in MOVES)
    play = _core.replay(firm.market, *moves, True)
    forged = replace(stress, worst=ul.Outcome(firm, play))
    assert "for the worst case" in ul.verify(firm, forged).reason


def test_solve_and_evaluate_say_what_a_cheaper_follower_does(run):
    market = ul.read("scenario.toml").replace(leader_limit=5)
    text = run("solve scenario.toml --leader-limit 5 -o plan.json --report plan.html")
    plan = ul.read_result("plan.json", market).outcome.plan
    costs = {cost: getattr(market, cost) * 0.95 for cost in ("follower_cost", "closing_cost")}
    truth = ul.evaluate(market.replace(**costs), plan).leader_profit
    for said in (text, run("evaluate scenario.toml --plan-from plan.json")):
        assert f"5% lower, the plan earns ${truth:,.0f}" in said and "--uncertainty 5%" in said
    page, risky = Path("plan.html").read_text(), ul.stress(market, plan, 0.05).at_risk
    assert risky and f'"atRisk":{list(risky)}' in page and "--uncertainty" in page
    document = json.loads(run("solve scenario.toml --leader-limit 5 --json"))
    assert document["version"] == 1 and document["cheaper"]["leader_profit"] == pytest.approx(truth)


def test_the_worst_market_of_the_command_replays(run):
    run("solve scenario.toml -o plan.json")
    files = "--worst-market worst.npz --store-table stores.csv --cost-table costs.csv"
    found = json.loads(run(f"stress scenario.toml --plan-from plan.json --draws 5 --json {files}"))
    again = json.loads(run("evaluate worst.npz --plan-from plan.json --json"))
    assert (
        again["leader_profit"] == found["stress"]["worst"]["leader_profit"] < found["leader_profit"]
    )
    assert len(Path("stores.csv").read_text().splitlines()) == len(found["plan"]) + 1
    assert "recovers" in Path("costs.csv").read_text()
    assert "--uncertainty: " in run("stress scenario.toml --open= --uncertainty 5", code=2)


def test_a_scenario_with_uncertainty_is_solved_robustly(run):
    solve = "solve scenario.toml --leader-limit 2"
    flagged = json.loads(run(f"{solve} --uncertainty 10% --json"))
    plain = run(f"{solve} --table table.csv")
    with Path("scenario.toml").open("a") as file:
        file.write('[uncertainty]\nfollower_cost = "10%"\nclosing_cost = 0.1\n')
    own = json.loads(run(f"{solve} --json"))
    assert (own["version"], own["upper_bound"]) == (2, flagged["upper_bound"])
    assert run(f"{solve} --table table.csv") != plain
    assert json.loads(run(f"{solve} --uncertainty 0 --json"))["version"] == 1
    assert "not for the file's uncertainty" in run(f"{solve} --search-only")
    run(f"{solve} --search-only --uncertainty 5%", code=2)


def everything_said(stress, folder):
    """The summary, the page's text and the file."""
    ul.write_report(stress, folder / "page.html")
    ul.write_result(stress, folder / "result.json")
    page = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", (folder / "page.html").read_text())
    saved = json.loads((folder / "result.json").read_text())["stress"]
    return " ".join(str(stress).split()), " ".join(page.split()), saved


@pytest.mark.parametrize("count", [1, 29, 30, 59, 60])
def test_no_figure_rests_on_too_few_draws(count, tmp_path):
    market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
    stress = ul.stress(market, [0], 0.5, draws=count)
    assert None not in (stress.draws.mean, stress.draws.fifth_percentile)  # as many as were asked
    assert ("5th percentile" in str(stress)) == (count >= 60)
    stress = dataclasses.replace(stress, draws=dataclasses.replace(stress.draws, asked=200))
    text, page, saved = everything_said(stress, tmp_path)
    means = (
        *(re.search(r"mean -?\d", text), "Most often" in text, "on average" in page),
        *("most often" in page, saved["draws"]["mean"], stress.store_table()["closed_in_draws"][0]),
    )
    tails = "5th percentile" in text, "in twenty" in page, saved["draws"]["fifth_percentile"]
    assert {bool(one) for one in means} == {count >= 30}
    assert {bool(one) for one in tails} == {count >= 60}


@pytest.mark.parametrize("shares", [0.5, {"follower_cost": 0.5, "closing_cost": 0.1}])
def test_nothing_is_said_of_closing_where_nothing_can_be_closed(shares, tmp_path):
    market = ul.Instance([[1, 0]], [[9, 0]], [[0, 9]], [1, None], [None, 10], None)
    stress = ul.stress(market, [0], shares)
    text, page, _ = everything_said(stress, tmp_path)
    assert stress.loss == 9 and "opens at 1 site where it otherwise would not" in page
    assert not re.search("clos|fall|at risk|lost  ", text)
    assert not re.search("closing costs may|at risk|to fall|of yours is", page)
