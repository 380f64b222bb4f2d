import json
import math
import shlex
import warnings
from pathlib import Path

import pandas
import pytest

import unfairloc as ul
from unfairloc import _core
from unfairloc.cli import main
from unfairloc.files.results import read_result
from unfairloc.leader.bounds import METHODS

ALL_OUTPUTS = "-o r.json --site-table s.csv --customer-table c.csv --geojson g.json --plot m.png"


def test_solve_prints_and_saves_everything(run):
    done = run(f"solve scenario.toml --json --margins {ALL_OUTPUTS} --plot-bounds b.svg")
    assert done.stdout == Path("r.json").read_text() and not done.stderr
    town = ul.read("scenario.toml")
    result = read_result("r.json", town)
    assert result.status == "optimal" and result.outcome == ul.solve(town).outcome
    assert pandas.read_csv("s.csv")["closing_margin"].count() == len(result.outcome.plan)
    assert len(pandas.read_csv("c.csv")) == 60
    assert len(json.loads(Path("g.json").read_text())["features"]) == 72
    assert Path("m.png").read_bytes().startswith(b"\x89PNG") and "<svg" in Path("b.svg").read_text()
    assert run("verify scenario.toml r.json").stdout.startswith("Confirmed")


def test_the_search_alone_follows_its_seed(run):
    line = "solve scenario.toml --search-only --iteration-limit 50 --seed 4 --json --threads"
    one, two = (json.loads(run(line, threads).stdout) for threads in "12")
    assert one["status"] == "iteration_limit" and one["settings"]["seed"] == 4
    assert one["plan"] == two["plan"]


def test_a_saved_plan_starts_a_run_even_of_a_changed_market(run):
    best = json.loads(run("solve scenario.toml -o r.json --json").stdout)
    line = "solve scenario.toml --search-only --iteration-limit 1 --initial r.json --json"
    for change in ("", "--leader-limit 11"):
        assert json.loads(run(f"{line} {change}").stdout)["plan"] == best["plan"]
    again = run("evaluate scenario.toml --plan-from r.json --leader-limit 11 --json")
    assert json.loads(again.stdout)["leader_profit"] == best["leader_profit"]


@pytest.mark.parametrize("method", ["auto", "enumerate", "branch", "milp"])
def test_evaluate(run, outcome, method):
    line = "evaluate scenario.toml --protection-cost 30_000 --protected Market -o r.json --method"
    done = run(line, method, "--plan", "Quarry, Bridge,Castle", "--plan", "Harbour,Market")
    assert set(str(outcome).splitlines()) < set(done.stdout.splitlines())
    assert "\nWorth " in done.stdout and "\nCheaper Follower " in done.stdout
    assert read_result("r.json", outcome.instance).outcome == outcome


def test_plans_may_be_empty_and_names_odd(run, hostile):
    assert json.loads(run("evaluate scenario.toml --json --plan", "").stdout)["plan"] == []
    ul.write(hostile.instance, "odd.json")
    odd = 'say "hi", twice'
    for value, plan in ((odd, [odd]), ('+A,"say ""hi"", twice"', ["+A", odd])):
        assert json.loads(run("evaluate odd.json --json --plan", value).stdout)["plan"] == plan
    for line, code in (("solve odd.json", 0), ("compare odd.json", 0), ("bound odd.json", 0)):
        assert run(line, code=code).output.replace("\n", "").isprintable()
    assert run("evaluate odd.json --plan", "\x9b2J", code=2).output.strip().isprintable()


def test_every_planning_flag_reaches_the_instance(run):
    flags = (
        "--required Mill --barred Heath,Docks --follower-barred Castle --rival Station "
        "--closing-cost 7.5 --protection-cost 9 --leader-budget 400000 --leader-limit 4 "
        "--follower-limit 2"
    )
    run(f"convert scenario.toml full.npz {flags}")
    market = ul.read("full.npz")

    def where(costs, value):
        return [name for name, cost in zip(market.site_names, costs, strict=True) if cost == value]

    assert market.required == (market.site_names.index("Mill"),)
    assert where(market.leader_cost, math.inf) == ["Docks", "Heath", "Station"]
    assert where(market.follower_cost, math.inf) == ["Castle"]
    assert where(market.follower_cost, 0) == ["Station"]
    assert (set(market.closing_cost), set(market.protection_cost)) == ({7.5}, {9})
    assert (market.leader_budget, market.leader_limit, market.follower_limit) == (400_000, 4, 2)

    result = json.loads(run(f"solve scenario.toml -o r.json --json {flags}").stdout)
    assert result["fingerprint"] == market.fingerprint
    assert flags in run("verify scenario.toml r.json", code=1).stdout
    run("verify scenario.toml r.json", *shlex.split(result["settings"]["options"]))

    run("convert full.npz free.json --leader-limit none --leader-budget none --closing-cost none")
    free = ul.read("free.json")
    assert free.leader_limit is free.leader_budget is None and set(free.closing_cost) == {math.inf}


def test_closing_cost_for_a_sobolev_file(run):
    Path("tiny.txt").write_text("\n".join(["2", "1", "0", "1", "10", "10", "1", "1", "2", "2"]))
    for flags, closed in (("", []), ("--closing-cost 3", ["1"])):
        done = run(f"evaluate tiny.txt --plan 1 --json {flags}")
        assert json.loads(done.stdout)["closed"] == closed


@pytest.mark.parametrize("method", METHODS)
def test_bound(run, method):
    document = json.loads(run("bound scenario.toml --json -o b.json --method", method).stdout)
    assert document == json.loads(Path("b.json").read_text())
    assert document["upper_bound"] == ul.upper_bound(ul.read("scenario.toml"), method=method).value


def test_each_case_of_a_comparison_verifies(run):
    document = json.loads(run("compare scenario.toml --protection-cost 30000 --json").stdout)
    assert document["proved"] and document["defended"]["protected"]
    for case in ("unthreatened", "exposed", "defended"):
        Path("case.json").write_text(json.dumps(document[case]))
        run("verify scenario.toml case.json", *shlex.split(document[case]["settings"]["options"]))


def test_verify_exits_with_1_on_a_mismatch(run):
    document = json.loads(run("evaluate scenario.toml --plan Mill --json").stdout)
    Path("r.json").write_text(json.dumps(document | {"leader_profit": 1}))
    done = run("verify scenario.toml r.json --json", code=1)
    assert json.loads(done.stdout)["verdict"] == "mismatch"


def test_generate_and_convert(run):
    Path("printed.json").write_text(run("generate city 6 --seed 3").stdout)
    run("generate city 6 --seed 3 -o saved.npz")
    run("convert saved.npz again.json")
    prints = {ul.read(name).fingerprint for name in ("printed.json", "saved.npz", "again.json")}
    assert prints == {ul.generate("city", 6, 3).fingerprint}
    assert "can differ" in run("convert saved.npz model.mps").stderr
    assert "ROWS" in Path("model.mps").read_text() and Path("model.aux").read_text()[0] == "@"


def test_plot(run):
    run("evaluate scenario.toml --plan Mill,Docks -o r.json")
    for name, subject in (("a", "r.json"), ("b", "--plan Mill,Docks"), ("c", "")):
        run(f"plot scenario.toml {subject} -o {name}.png")
    saved, given, bare = (Path(f"{name}.png").read_bytes() for name in "abc")
    assert saved == given != bare


def test_the_report_and_the_site_table_share_one_search_for_margins(run, monkeypatch):
    calls, margins = [], _core.closing_margins
    monkeypatch.setattr(_core, "closing_margins", lambda *a: calls.append(a[-1]) or margins(*a))
    line = "evaluate scenario.toml --plan Castle,Mill --report r.html --site-table s.csv"
    run(
        f"{line} --margins --region-table regions.csv --report-tiles",
        "https://a.example/{z}/{x}/{y}",
    )
    assert (
        "closing_margin" in pandas.read_csv("s.csv") and 'id="tiles"' in Path("r.html").read_text()
    )
    run(f"{line} --report-tiles none")
    assert "closing_margin" not in pandas.read_csv("s.csv")
    assert 'id="tiles"' not in Path("r.html").read_text()
    assert calls == [60, 10] and list(pandas.read_csv("regions.csv")["sites"]) == [12]


def test_sweep(run):
    line = "sweep scenario.toml --factors 2,none,0.5 --leader-limit 4"
    done = run(f"{line} --json -o s.json --table t.csv --site-table s.csv --plot s.svg")
    document, market = json.loads(done.stdout), ul.read("scenario.toml").replace(leader_limit=4)
    sweep = ul.sweep(market, "closing_cost", [2, math.inf, 0.5])
    assert done.stdout == Path("s.json").read_text() and document["factors"] == [2, None, 0.5]
    assert document["always"] == [market.site_names[site] for site in sweep.always]
    profits = [result["leader_profit"] for result in document["results"]]
    assert profits == list(pandas.read_csv("t.csv")["leader_profit"])
    assert profits == list(sweep.table()["leader_profit"])
    assert list(pandas.read_csv("s.csv")) == ["site", "plans", "at 2", "at inf", "at 0.5"]
    assert "<svg" in Path("s.svg").read_text()


def test_ctrl_c_in_a_sweep_prints_and_saves_every_row(run, monkeypatch):
    def interrupt(now):
        if now.proved_regions:
            raise KeyboardInterrupt

    def interrupted(*given, **settings):
        return ul.sweep(*given, **settings | {"progress": interrupt})

    monkeypatch.setattr("unfairloc.cli.sweep.sweep", interrupted)
    printed = run("sweep scenario.toml --table t.csv", code=130).stdout
    assert "optimal" in printed and "  gap " in printed
    assert list(pandas.read_csv("t.csv")["factor"]) == [0.5, 0.75, 1, 1.5, 2]


def test_the_example_is_a_clean_market_of_several_regions(run):
    assert not run("example deep/er").stderr
    with warnings.catch_warnings(action="error"):
        market = ul.read("deep/er/scenario.toml")
    towns = [name.split()[0] for name in market.site_names]
    assert len(set(zip(towns, market.site_regions, strict=True))) == len(set(towns)) == 8
    assert len(market.existing) == len(market.rival) == 12


def test_init_and_one_edit_give_the_town(run):
    run("init sites.csv customers.csv -o mine.toml")
    text = Path("mine.toml").read_text()
    edited = text.replace("\nmargin = 1 ", "\nmargin = 50 ")
    Path("mine.toml").write_text(edited.replace("travel_cost = 0 ", "travel_cost = 10 "))
    run("init sites.csv customers.csv -o mine.toml", code=2)
    assert ul.read("mine.toml").fingerprint == ul.read("scenario.toml").fingerprint
    run("init sites.csv customers.csv -o mine.toml --force")
    assert Path("mine.toml").read_text() == text


def test_the_reference_names_every_command_and_option():
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text()
    for name, command in main.commands.items():
        assert f"## {name}\n" in page
        flags = [flag for param in command.params for flag in param.opts if flag.startswith("--")]
        assert not [flag for flag in flags if f"`{flag}`" not in page and f"{flag} " not in page]


def test_a_plan_may_be_given_as_changes(run):
    firm = "evaluate scenario.toml --existing Castle,Docks --rival Quarry --json"
    changed, whole = (
        json.loads(run(f"{firm} {flags}").stdout)
        for flags in ("--open Mill --shut Docks", "--plan Castle,Mill")
    )
    assert changed["plan"] == whole["plan"] and changed["baseline"]["plan"] == ["Castle", "Docks"]
    assert changed["gain"] == pytest.approx(
        whole["leader_profit"] - whole["baseline"]["leader_profit"]
    )
    assert "not an existing store: 'Mill'" in run(f"{firm} --shut Mill", code=2).stderr
    assert "'Quarry' (listed under rival)" in run(f"{firm} --open Quarry", code=2).stderr


def test_the_frontier_takes_typed_money_and_each_row_verifies(run):
    line = "sweep scenario.toml --existing Castle --threads 1 --json --values"
    document = json.loads(run(line, "0;100,000;$0.2M;none").stdout)
    assert document["values"] == [0, 1e5, 2e5, None]
    Path("row.json").write_text(json.dumps(row := document["results"][2]))
    run(f"verify scenario.toml row.json {row['settings']['options']}")
    assert "commas separate" in run(line, "100,000,200,000", code=2).stderr
    assert "takes --factors" in run(f"{line} 1 --field closing_cost", code=2).stderr
    assert "ambiguous" in run("check scenario.toml --leader-budget 1,5M", code=2).stderr


def test_a_sweep_of_the_rival_shows_each_plan_in_each_market(run):
    line = "sweep scenario.toml --field follower_limit --values 0,none --leader-limit 3"
    text = run(f"{line} --cross-table cross.csv -o sweep.json").stdout
    passive = json.loads(Path("sweep.json").read_text())["results"][0]["plan"]
    profit = ul.evaluate(ul.read("scenario.toml"), passive).leader_profit
    assert f"{profit:,.0f}" in text.partition("What each plan earns in each market")[2]
    assert pandas.read_csv("cross.csv").iloc[0, 2] == profit
    assert "each market" not in run("sweep scenario.toml --values 0,none").stdout
    run("sweep scenario.toml --field uncertainty --cross-table cross.csv", code=2)
