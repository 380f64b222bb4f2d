import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import unfairloc as ul
from unfairloc.cli.outputs import Outputs
from unfairloc.files.results import read_result
from unfairloc.leader import solving

COMMAND = [sys.executable, "-m", "unfairloc"]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nowhere.toml", "nowhere.toml: cannot be read"),
        ("solve sites.csv", "unfairloc init"),
        ("solve scenario.toml --time-limit nan", "not a number of 0 or more"),
        ("solve scenario.toml --gap -1", "not a number of 0 or more"),
        ("solve scenario.toml --threads 0", "--threads"),
        ("solve scenario.toml --iteration-limit 5", "needs --search-only"),
        ("solve scenario.toml --search-only --gap 0.1", "no effect"),
        ("solve scenario.toml --leader-limit 1.5", "whole number"),
        ("solve scenario.toml --required Mil", "--required: unknown site 'Mil'; did you mean"),
        ("solve scenario.toml --required Mill --barred Mill", "barred from site 'Mill'"),
        ("solve scenario.toml --required Mill --leader-budget 5", "over the leader_budget"),
        ("solve scenario.toml --rival Mill --follower-barred Mill", "both name site 'Mill'"),
        ("solve scenario.toml -o no/r.json", "there is no folder"),
        ("solve scenario.toml -o .", "it is a folder"),
        ("solve scenario.toml -o scenario.toml", "is an input"),
        ("solve scenario.toml --site-table sites.csv", "is an input"),
        ("solve scenario.toml --required Mill --customer-table ./customers.csv", "is an input"),
        ("solve scenario.toml --initial r.json -o r.json", "is an input"),
        ("evaluate scenario.toml --plan-from bare.json", "not a result file"),
        ("solve scenario.toml -o x.json --geojson ./x.json", "two outputs"),
        ("solve scenario.toml --plot map.bmp", "must end in .png"),
        ("solve scenario.toml --json --margins", "needs --site-table"),
        ("solve bare.json --plot map.png", "a map needs coordinates"),
        ("solve bare.json --geojson map.json", "needs longitude and latitude"),
        ("solve scenario.toml --report r.pdf", "must end in .html"),
        ("solve scenario.toml --report r.html --report-tiles osm", "expected an address"),
        ("solve scenario.toml --report-tiles none", "needs --report"),
        ("solve scenario.toml --region-table sites.csv", "is an input"),
        ("sweep scenario.toml --factors 1,,2", "--factors"),
        ("sweep scenario.toml --table sites.csv", "is an input"),
        ("sweep scenario.toml --plot s.bmp", "must end in .png"),
        ("plot scenario.toml -o m.png --region 5", "there is no region 5"),
        ("example .", "may hold your edits"),
        ("example sites.csv", "is not a folder"),
        ("compare scenario.toml -o sites.csv", "is an input"),
        ("bound scenario.toml -o sites.csv", "is an input"),
        ("evaluate scenario.toml", "give either --plan"),
        ("evaluate scenario.toml --plan Mill,Mill", "listed twice"),
        ("evaluate scenario.toml --plan Mill --protected Mill", "cannot be protected"),
        ("evaluate scenario.toml --plan-from r.json -o r.json", "is an input"),
        ("verify scenario.toml sites.csv", "not valid JSON"),
        ("plot scenario.toml", "--output map.png"),
        ("plot scenario.toml r.json -o m.png --plot-bounds b.png", "no history"),
        ("plot scenario.toml r.json --plan Mill -o m.png", "either RESULT or --plan"),
        ("plot bare.json r.json --plot-bounds b.png", "another instance"),
        ("convert bare.json bare.json", "is an input"),
        ("convert bare.json out.txt", ".json, .npz or .mps"),
        ("generate city 1000000000", "too many"),
        ("init sites.csv customers.csv", "may hold your edits"),
        ("init sites.csv customers.csv -o sites.csv --force", "is an input"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(run, folder, monkeypatch, line, message):
    ul.write(ul.Instance([[0]], [[1]], [[1]], 1, 1, 1), "bare.json")
    run("evaluate scenario.toml --plan Mill -o r.json")
    before = snapshot(folder)
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("the solve started"))
    done = run(line, code=2)
    assert not done.stdout and done.stderr.count("Error: ") == 1
    assert message in done.stderr.splitlines()[-1]
    assert snapshot(folder) == before


def test_a_missing_extra_says_what_to_install(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "unfairloc[plot]" in run("solve scenario.toml --plot m.png", code=2).stderr


def test_an_output_that_fails_late_costs_no_other(run, monkeypatch):
    def solve_and_remove_the_folder(*args, **settings):
        os.rmdir("out")
        return ul.solve(*args, **settings)

    os.mkdir("out")
    monkeypatch.setattr(solving, "solve", solve_and_remove_the_folder)
    done = run("solve scenario.toml -o out/r.json --site-table s.csv", code=2)
    assert "optimal" in done.stdout and "out" in done.stderr and Path("s.csv").exists()


def test_a_full_standard_output_costs_no_file(run, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Outputs, "_print", fail)
    assert "No space" in run("solve scenario.toml -o r.json --site-table s.csv", code=2).stderr
    assert Path("r.json").exists() and Path("s.csv").exists()


def test_warnings_are_plain_lines_on_standard_error(run):
    town = ul.read("scenario.toml")
    sites, customers = town.site_names, town.customer_names
    pairs = [f"{site},{customer},1\n" for site in sites for customer in customers][1:]
    Path("far.csv").write_text("site,customer,distance\n" + "".join(pairs))
    with open("scenario.toml", "a") as file:
        file.write('[distances]\nfile = "far.csv"\nties = "row"\n')
    done = run("evaluate scenario.toml --plan Mill --json")
    lines = done.stderr.splitlines()
    assert "far.csv" in lines[0]
    assert all(line.startswith("Warning: ") and ".py" not in line for line in lines)
    assert json.loads(done.stdout)["exact"]


def test_names_survive_an_ascii_terminal(hostile):
    ul.write(hostile.instance, "odd.json")
    line = [*COMMAND, "evaluate", "odd.json", "--plan", "é;=2,+A"]
    done = subprocess.run(
        line, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "koi8-r"}
    )
    assert (done.returncode, done.stderr) == (0, b"") and b"\\xe9;=2" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_on_a_terminal_then_ctrl_c(folder):
    market = ul.generate("mixed", 60, 1)
    ul.write(market, "hard.npz")
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", "hard.npz", "--threads", "1", "--time-limit", "30", "-o", "r.json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        shown = b""
        while b"bound" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0].decode()
    os.close(screen)
    assert shown.index(b"reading hard.npz") < shown.index(b"best")
    assert process.returncode == 130
    result = read_result("r.json", market)
    assert result.status == "interrupted" and printed == f"{result}\n"


def test_ctrl_c_while_explaining_still_saves_the_proved_plan(run, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("unfairloc.studies.explanation._with_instead", interrupted)
    done = run("solve scenario.toml --leader-limit 2 --explain -o r.json --report r.html", code=130)
    saved = ul.read_result("r.json", ul.read("scenario.toml").replace(leader_limit=2))
    assert saved.status == "optimal" and [bool(one.worth) for one in saved.changes] == [True, True]
    assert "Worth" in done.stdout and "Open 2 stores" in Path("r.html").read_text()
