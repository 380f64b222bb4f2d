import json
from types import SimpleNamespace

import pytest

import unfairloc as ul
from unfairloc.cli import bound, compare, display, evaluate, planning, sweep
from unfairloc.cli.display import progress_line
from unfairloc.cli.terminal import live_line, note
from unfairloc.leader import solving


@pytest.fixture
def slow_reading(monkeypatch):
    """Each reading takes 100 seconds of the display's clock, and nothing else takes any."""
    now, read = [0], planning.Planning.read

    def slowly(*args):
        now[0] += 100
        return read(*args)

    monkeypatch.setattr(planning.Planning, "read", slowly)
    monkeypatch.setattr(display, "time", SimpleNamespace(monotonic=lambda: now[0]))


@pytest.mark.usefixtures("slow_reading")
@pytest.mark.parametrize(
    ("line", "module", "function"),
    [
        ("solve scenario.toml", solving, "solve"),
        ("solve scenario.toml scenario.toml --table t.csv", solving, "solve"),
        ("evaluate scenario.toml --plan Mill", evaluate, "evaluate"),
        ("bound scenario.toml", bound, "upper_bound"),
        ("compare scenario.toml", compare, "compare"),
        ("sweep scenario.toml --factors 1", sweep, "sweep"),
    ],
)
def test_reading_counts_towards_the_time_limit(run, monkeypatch, line, module, function):
    limits, call = [], getattr(module, function)

    def spy(*args, **settings):
        limits.append(settings["time_limit"])
        return call(*args, **settings)

    monkeypatch.setattr(module, function, spy)
    run(f"{line} --time-limit 160")
    assert limits == [60]


@pytest.mark.usefixtures("slow_reading")
def test_reading_that_takes_all_the_time_says_so(run):
    done = run("solve scenario.toml --time-limit 30 --json")
    assert "leaves nothing of --time-limit" in done.stderr
    assert json.loads(done.stdout)["settings"]["time_limit"] == 30


def test_the_line_counts_the_regions_proved_within_80_columns():
    line = progress_line(ul.Progress(599.9, 1.7e9, 2.4e9, "search", 443, 425))
    assert "425/443 regions proved" in line[:79] and "gap 29.17%" in line[:79]
    assert "regions" not in progress_line(ul.Progress(1, 2, 3, "proof"))
    assert "factor 0.5 (2/5)" in progress_line(ul.SweepProgress(1, 2, 3, "proof", 1, 0, 0.5, 2, 5))


def test_a_narrow_terminal_never_shows_half_a_number(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "25")
    live_line.draw("1.0 s  best 5  bound 1,234,567")
    live_line.draw("")
    assert capsys.readouterr().err.strip() == "1.0 s  best 5"


def test_a_warning_wipes_the_live_line_first(capsys):
    live_line.draw("0.1 s  reading a long name")
    note("Warning")
    *_, wiped, last = capsys.readouterr().err.split("\r")
    assert wiped.isspace() and last == "Warning\n"
