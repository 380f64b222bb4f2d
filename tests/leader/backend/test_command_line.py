"""``--checkpoint``, ``--scheduler`` and batches."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc.cli import main
from unfairloc.leader import solving

HANG = 120  # seconds
BATCH = "solve a.json b.json c.json --table all.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("abc"):
        ul.write(ul.generate("classa", 10, seed), f"{name}.json")


@pytest.fixture
def solved(monkeypatch):
    """The names of the instances that reach ``solve``."""
    names, solve = [], solving.solve
    monkeypatch.setattr(solving, "solve", lambda m, **kw: names.append(m.name) or solve(m, **kw))
    return names


def run(line, *more, code=0):
    done = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def rows():
    with open("all.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saved_tree():
    return (
        os.path.exists("run.json") and json.loads(Path("run.json").read_text())["parts"][0]["tree"]
    )


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_same_command_resumes_after_kill_9_and_sigterm():
    ul.write(market := ul.generate("classa", 26, 1), "long.json")
    line = "solve long.json --checkpoint run.json --threads 1 --json"
    # Frequent saves, so that both signals strike in mid-proof on any machine.
    program = (
        "from unfairloc import cli, files; files.resuming._LONGEST_PAUSE = 0.02; "
        "files.resuming._SHORTEST_PAUSE = 0; cli.main()"
    )
    for number, code in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGTERM, 143)):
        before, end = saved_tree(), time.monotonic() + HANG
        command = [sys.executable, "-c", program, *line.split()]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            try:
                while not (tree := saved_tree()) or tree == before or len(tree["uses"]) < 2:
                    assert process.poll() is None and time.monotonic() < end
                    time.sleep(0.005)
                process.send_signal(number)
                printed = process.communicate(timeout=HANG)[0]
            finally:
                process.kill()
        assert process.returncode == code and saved_tree()["uses"]
    stopped = json.loads(printed)
    assert stopped["status"] == "interrupted"
    assert json.loads(Path("run.json").read_text())["upper_bound"] == stopped["upper_bound"]
    result, usual = json.loads(run(line, "--threads", "2").stdout), ul.solve(market).outcome
    assert result["status"] == "optimal" and result["leader_profit"] == usual.leader_profit
    assert ul.evaluate(market, result["plan"]).leader_profit == usual.leader_profit


def test_a_scheduler_does_the_work(client):
    address, log = client.scheduler.address, client.cluster.scheduler.transition_log
    ul.write(market := ul.generate("classa", 16, 1), "market.json")
    result = json.loads(run("solve market.json --json --scheduler", address).stdout)
    assert (result["status"], result["upper_bound"]) == ("optimal", ul.solve(market).upper_bound)
    assert log
    run(BATCH, "--scheduler", address)
    assert [row["status"] for row in rows()] == ["optimal"] * 3


def test_a_scheduler_that_is_not_there():
    dask = pytest.importorskip("dask")
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "nonsense://", ""):
            assert "--scheduler" in run("solve a.json --scheduler", address, code=2).stderr


def test_a_batch_gives_one_table_and_repeats_only_what_changed(solved):
    names = ["=x", "b,c", "é", *"defghij"]
    ul.write(
        ul.generate("classa", 10, 0).replace(site_names=names, required=[0, 1, 2], leader_cost=999),
        "a.json",
    )
    printed = run(BATCH).stdout
    for row, name in zip(first := rows(), "abc", strict=True):
        assert (row["file"], row["status"]) == (f"{name}.json", "optimal")
        assert float(row["leader_profit"]) == ul.solve(ul.read(row["file"])).upper_bound
    assert first[0]["plan"].startswith('\'=x,"b,c",é') and first[0]["leader_profit"][0] == "-"
    assert run(BATCH).stdout == printed and len(solved) == 3
    ul.write(ul.generate("classa", 9, 1), "b.json")
    run("solve b.json c.json --table all.csv --threads 1")
    assert solved[3:] == ["classa-9-1"] and rows()[::2] == first[::2]
    run(BATCH, "--seed", "1")
    assert len(solved) == 7 and len(rows()) == 3
    assert not run(BATCH, "--seed", "1", "--log").stderr and len(solved) == 7
    assert (
        run(BATCH, "--seed", "1", "--param", "search=false", "--log").stderr and len(solved) == 10
    )


def test_an_interrupted_batch_resumes(solved, monkeypatch):
    def interrupt(now):
        if len(solved) == 2 and now.phase == "proof":
            raise KeyboardInterrupt

    solve = solving.solve
    monkeypatch.setattr(solving, "solve", lambda m, **kw: solve(m, **kw | {"progress": interrupt}))
    assert "interrupted" in run(BATCH, "--checkpoint", "run", code=130).stdout
    assert [row["status"] for row in rows()] == ["optimal", "interrupted"]
    assert len(list(Path().glob("run.*"))) == 1
    run(BATCH, "--checkpoint", "run")
    assert [row["status"] for row in rows()] == ["optimal"] * 3
    assert solved == [f"classa-10-{seed}" for seed in (0, 1, 1, 2)]
    assert not list(Path().glob("run.*"))


def test_a_bad_file_does_not_stop_a_batch(solved):
    good = Path("b.json").read_bytes()
    Path("b.json").write_bytes(good[:50])
    assert "b.json" in run(BATCH, code=2).stderr
    assert [row["status"] for row in rows()] == ["optimal", "error", "optimal"]
    Path("b.json").write_bytes(good)
    run(BATCH)
    assert [row["status"] for row in rows()] == ["optimal"] * 3 and len(solved) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve a.json b.json --json", "--json needs a single instance"),
        ("solve a.json --table t.csv --site-table s.csv", "--site-table needs a single instance"),
        ("solve a.json b.json --table b.json", "is an input"),
        ("solve a.json b.json --table notes.csv", "not a table of results"),
        ("solve a.json b.json --table t.csv --checkpoint t.csv", "two outputs"),
        ("solve a.json --checkpoint a.json", "is an input"),
        ("solve a.json --checkpoint b.json", "is not a checkpoint"),
        ("solve a.json --checkpoint r.json -o r.json", "two outputs"),
        ("solve a.json --checkpoint r.json --search-only", "no effect"),
    ],
)
def test_refusals_touch_nothing(line, message):
    Path("notes.csv").write_text("my,notes\n1,2\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in run(line, code=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
