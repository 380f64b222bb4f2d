import io
import json
from contextlib import contextmanager
from pathlib import Path

import pytest

import unfairloc as ul
from unfairloc.cli import bound, compare, display, evaluate, planning, sweep
from unfairloc.cli.display import progress_line
from unfairloc.cli.terminal import live_line, note
from unfairloc.leader import solving
from unfairloc.values.deadline import Deadline


@pytest.fixture
def slow_reading(monkeypatch):
    """Each reading takes 100 seconds of the display's clock, and nothing else takes any."""
    now, read = [0], planning.Planning.read

    class Stepped(Deadline):
        def __init__(self, *limit):
            super().__init__(*limit)
            self.began = now[0]

        def elapsed(self):
            return now[0] - self.began

    def slowly(*args):
        now[0] += 100
        return read(*args)

    monkeypatch.setattr(planning.Planning, "read", slowly)
    monkeypatch.setattr(display, "Deadline", Stepped)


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
    assert limits in ([60], [58.2], [54])  # `solve` and `sweep` leave a little for their checks


@pytest.mark.usefixtures("slow_reading")
def test_reading_that_takes_all_the_time_says_so(run):
    done = run("solve scenario.toml --time-limit 30 --json")
    assert "leaves nothing of --time-limit" in done.stderr
    assert json.loads(done.stdout)["settings"]["time_limit"] == 30


def test_the_line_counts_the_regions_proved_within_80_columns():
    line = "599.9 s  " + progress_line(ul.Progress(599.9, 1.7e9, 2.4e9, "search", 443, 425))
    assert "425/443 regions proved" in line[:79] and "gap 29.17%" in line[:79]
    assert "regions" not in progress_line(ul.Progress(1, 2, 3, "proof"))


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_line_of_a_sweep_stays_on_the_widest_gap(monkeypatch):
    lines, drawing = [], []
    monkeypatch.setattr("sys.stderr", Terminal())
    monkeypatch.setattr(display, "live_line", contextmanager(lambda f: iter([drawing.append(f)])))
    with display.Display(None).progress() as show:
        for row, lower in ((1, 1), (2, 3), (3, 2), (2, 4), (1, 4)):
            show(ul.SweepProgress(1, lower, 4, "proof", factor=row / 2, row=row, rows=3))
            lines.append(drawing[0]().partition("  ")[2])
    assert lines[0] == lines[1] == lines[2] != lines[3]
    assert lines[3] == "1/3 rows proved  widest gap 75.00% at factor 0.5  best 1  bound 4"
    assert lines[4].startswith("2/3 rows proved  widest gap 50.00% at factor 1.5")


@pytest.mark.parametrize("command", ["solve", "solve --search-only", "compare", "sweep"])
def test_the_log_goes_to_standard_error_and_params_to_the_result(run, command):
    line = f"{command} scenario.toml --json --param block_sites=7 --param exploration=1e-1"
    done = run(f"{line} --param decomposition=False --log")
    document = json.loads(done.stdout)
    params = document.get("results", [document.get("defended", document)])[0]["params"]
    assert ul.Params(**params) == ul.Params(block_sites=7, exploration=0.1, decomposition=False)
    assert done.stderr.startswith("Presolve: 12 sites") and done.stderr.count("Ended after") == 1
    assert ("market 2" in done.stderr) == (command in ("compare", "sweep"))
    assert not run(line).stderr


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("block_sites", "NAME=VALUE"),
        ("block_site=3", "did you mean 'block_sites'"),
        ("block_sites=", "params.block_sites"),
        ("block_sites=1.5", "params.block_sites"),
        ("block_sites=true", "params.block_sites"),
        ("exploration=nan", "params.exploration"),
        ("search=maybe", "params.search"),
        ("search=true --param search=false", "twice"),
    ],
)
def test_a_bad_param_is_refused(run, entries, message):
    assert message in run(f"solve scenario.toml --param {entries}", code=2).stderr


def test_the_live_line_marks_a_cut_reads_no_markup_and_lets_warnings_pass(monkeypatch):
    monkeypatch.setenv("COLUMNS", "25")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    warning = "Warning: [bold]x[/y] is longer than the terminal is wide"
    with live_line(lambda: "[red]1 s  bound 1,234,567,890"):
        note(warning)
    assert "[red]1 s  bound 1,234,56\u2026" in terminal.getvalue()
    assert f"\x1b[2K{warning}\n" in terminal.getvalue()  # the line is wiped first
    assert terminal.getvalue().endswith("\x1b[2K")


def test_a_sweep_is_printed_before_it_is_saved_and_a_large_one_needs_no_fingerprints(
    run, monkeypatch
):
    def interrupted(*_):
        raise KeyboardInterrupt

    line = "sweep scenario.toml --factors 1,2 -o sweep.json"
    with monkeypatch.context() as patch:
        patch.setattr(sweep, "_MOST_FINGERPRINTED", 0)
        patch.setattr(ul.Instance, "fingerprint", property(interrupted))
        run(line)
    Path("row.json").write_text(
        json.dumps(json.loads(Path("sweep.json").read_text())["results"][0])
    )
    assert ul.read_result("row.json", ul.read("scenario.toml")).status == "optimal"
    monkeypatch.setattr(sweep, "write_json", interrupted)
    assert "factors on closing_cost" in run(line, code=130).stdout
