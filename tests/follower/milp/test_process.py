"""The long computations among signals, threads and forks."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from unfairloc import evaluate, generate
from unfairloc.follower.milp.clock import supervise
from unfairloc.leader.bounds import upper_bound
from unfairloc.values.deadline import Deadline


def profits(seed, method="milp"):
    outcome = evaluate(generate("classa", 14, seed), [1, 5, 9], method=method)
    return outcome.leader_profit, outcome.follower_profit, outcome.exact


def test_many_threads():
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(profits, range(12))) == [profits(s, "branch") for s in range(12)]


@pytest.mark.skipif(sys.platform != "linux", reason="fork is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_after_fork():
    before = profits(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(profits, [1]).get(60) == before


def test_after_the_caller_used_highs_with_other_threads():
    def both():
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 2)
        own.maximize(own.addBinary())
        return profits(1)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(both).result() == profits(1, "branch")


@pytest.mark.parametrize(
    ("sites", "endless"),
    [
        (100, lambda instance: evaluate(instance, range(0, 100, 6), method="milp")),
        (200, lambda instance: upper_bound(instance, time_limit=600)),
        (70, lambda instance: upper_bound(instance, method="milp")),
    ],
)
def test_ctrl_c(sites, endless):
    instance = generate("mixed", sites, 1)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            endless(instance)
    finally:
        timer.cancel()


def test_work_that_ignores_the_clock_is_left_behind():
    release, finished = threading.Event(), threading.Event()
    supervise(lambda: release.wait(60) and finished.set(), Deadline(0.01))
    assert not finished.is_set()
    release.set()
    assert finished.wait(60)


def test_the_default_bound_does_not_load_highs():
    script = (
        "import sys, unfairloc;"
        "unfairloc.leader.bounds.upper_bound(unfairloc.generate('classa', 5, 1));"
        "sys.exit('highspy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_interpreter_outlives_late_work():
    script = (
        "import time; from unfairloc.follower.milp.clock import Deadline, supervise;"
        "supervise(lambda: (time.sleep(0.4), print('wound down')), Deadline(0))"
    )
    done = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    assert done.stdout.strip() == b"wound down"


def test_the_command_does_not_wait_for_late_work():
    script = """
import threading
from unfairloc.__main__ import run
from unfairloc.follower.milp.clock import Deadline, supervise
supervise(threading.Event().wait, Deadline(0))  # work that never ends
run()
"""
    for arguments, code in ((["--version"], 0), (["solve", "missing.json"], 2)):
        command = [sys.executable, "-c", script, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert done.returncode == code and (done.stdout or done.stderr)
