"""Proofs and searches on executors, some of which misbehave."""

import multiprocessing
import pickle
import random
import time
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from dataclasses import replace

import pytest

import unfairloc as ul
from cases import build, local_instance
from solver_cases import NO_SEARCH, tiny
from unfairloc.leader.backend import workers

HANG = 30  # seconds


class Scripted(Executor):
    """Runs each task at once, and lets ``fate`` decide what its future hears of that."""

    def __init__(self, fate=Future.set_result):
        self.fate, self.jobs = fate, []

    def submit(self, function, job):
        self.jobs.append(job)
        self.fate(future := Future(), function(job))
        return future


class Processes(ProcessPoolExecutor):
    def __init__(self, count=2, start="spawn"):
        super().__init__(count, multiprocessing.get_context(start))
        self.carried = []

    def submit(self, function, job):
        self.carried.append(job.whole and job.name)
        return super().submit(function, job)


def key(result):
    return result.status, result.outcome.plan, result.outcome.protected, result.upper_bound


def test_threads_and_processes_prove_the_same_plan(market, check):
    usual = ul.solve(market)
    with ThreadPoolExecutor(3) as threads, Processes() as processes:
        for executor in (threads, processes):
            result = ul.solve(market, executor=executor)
            check(result)
            assert key(result) == key(usual)
            assert result.statistics.nodes == usual.statistics.nodes > 0
        check(ul.solve(market, executor=processes, time_limit=4 * HANG))


def test_a_subproblem_travels_to_a_process_once(market, monkeypatch):
    monkeypatch.setattr(workers, "_SMALL_PAIRS", 0)
    with Processes(1) as pool:
        ul.solve(market, executor=pool)
    whole = list(filter(None, pool.carried))
    assert len(pool.carried) > 3 * len(whole) and len(set(whole)) == len(whole) > 0


@pytest.mark.parametrize("gap", [0, 0.4])
def test_lost_tasks_change_nothing(gap, tied_markets, node_by_node, recwarn):
    rng = random.Random(0)

    def fate(future, report):
        if (luck := rng.random()) < 0.1:
            future.cancel()
        elif luck < 0.2:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(report)

    executor = Scripted(fate)
    for market in tied_markets:
        result = ul.solve(market, gap=gap, executor=executor, threads=3, params=NO_SEARCH)
        assert key(result) == key(ul.solve(market, gap=gap, params=NO_SEARCH))
    assert len(executor.jobs) > 100


@pytest.mark.parametrize("time_limit", [None, 10 * HANG])
def test_a_slice_that_never_returns_keeps_its_bound(market, check, node_by_node, time_limit):
    def fate(future, done):
        if len(trees()) != 2 or executor.jobs[-1] is not trees()[1]:
            future.set_result(done)

    def trees():
        return [job for job in executor.jobs if job.slice.function == "explore"]

    def stalled(now):
        seen.append(len(executor.jobs))
        return len(trees()) >= 2 and seen[-3:] == seen[-1:] * 3

    executor, seen = Scripted(fate), []
    settings = {"progress": stalled, "threads": 2, "time_limit": time_limit, "params": NO_SEARCH}
    result = ul.solve(market, executor=executor, **settings)
    check(result, proved=False)
    assert result.status == "interrupted"
    assert result.upper_bound >= min(
        trees()[1].slice.arguments[0].bound(), ul.upper_bound(market).value
    )


@pytest.mark.parametrize("method", [ul.solve, ul.search])
def test_the_time_limit_holds_when_no_worker_answers(method):
    class Silent(Executor):
        def submit(self, *_):
            return Future()

    began = time.monotonic()
    result = method(ul.generate("classa", 20, 1), executor=Silent(), time_limit=0.5)
    assert result.status == "time_limit" and result.outcome.exact
    assert time.monotonic() - began < HANG


def test_a_killed_process_costs_only_time(market, check):
    def kill(now):
        if len(pool.carried) >= 4 and not killed:
            killed.append(next(iter(pool._processes.values())))
            killed[0].kill()

    killed = []
    with Processes() as pool, pytest.warns(RuntimeWarning, match="goes on in this process"):
        check(ul.solve(market, executor=pool, progress=kill))


@pytest.mark.parametrize("fate", ["shut down", "cancels"])
def test_a_useless_executor_is_given_up(fate, market, check):
    executor = Scripted(lambda future, _: future.cancel())
    if fate == "shut down":
        (executor := ThreadPoolExecutor(1)).shutdown()
    with pytest.warns(RuntimeWarning, match="goes on in this process"):
        check(ul.solve(market, executor=executor))


@pytest.mark.parametrize("error", [ZeroDivisionError, MemoryError, RuntimeError])
@pytest.mark.parametrize("method", [ul.solve, ul.search])
def test_an_exception_in_a_worker_surfaces(method, error, market):
    with pytest.raises(error):
        method(market, executor=Scripted(lambda future, _: future.set_exception(error())))


def test_a_worker_of_another_release_is_refused(market):
    class Older(Scripted):
        def submit(self, function, job):
            return pool.submit(function, replace(job, release="0"))

    with ThreadPoolExecutor(1) as pool, pytest.raises(ul.SolverError, match="a worker has"):
        ul.solve(market, executor=Older())


def test_ctrl_c_keeps_the_plan_and_frees_the_threads():
    def interrupt(now):
        if now.phase == "search" and now.lower_bound > 0:
            raise KeyboardInterrupt

    began = time.monotonic()
    with ThreadPoolExecutor(2) as pool, pytest.raises(ul.Interrupted) as caught:
        ul.search(ul.generate("classa", 30, 2), time_limit=1e3, executor=pool, progress=interrupt)
    assert caught.value.result.outcome.leader_profit > 0
    assert time.monotonic() - began < HANG


def test_a_counted_search_is_the_same_on_any_executor(market):
    moves, inline = 3 * 1000 * market.num_sites + 1, Scripted()
    with ThreadPoolExecutor(3) as pool:
        one, other = (ul.search(market, iteration_limit=moves, executor=e) for e in (inline, pool))
    assert key(one) == key(other) and one.status == "iteration_limit"
    assert one.statistics.iterations == other.statistics.iterations > 0
    assert key(one) == key(alone := ul.search(market, iteration_limit=moves))
    assert (
        one.statistics.iterations == alone.statistics.iterations == pytest.approx(moves, rel=0.01)
    )


@pytest.mark.parametrize("method", [ul.solve, ul.search])
def test_a_task_that_hangs_is_sent_again(method, market, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(workers, "_OVERRUN", 0)
    executor = Scripted(lambda future, report: len(executor.jobs) == 1 or future.set_result(report))
    result = method(market, executor=executor)
    assert sum(job.slice is executor.jobs[0].slice for job in executor.jobs) > 1
    assert key(result) == key(method(market, executor=Scripted()))


@pytest.mark.parametrize("params", [NO_SEARCH, tiny(search=True)], ids=["trees", "all"])
def test_every_kind_of_slice_gives_the_same_after_pickling(params):
    class Pickling(Scripted):
        def submit(self, function, job):
            return super().submit(lambda job: copied(function(copied(job))), job)

    def copied(item):
        return pickle.loads(pickle.dumps(item))

    rng, executor = random.Random(0), Pickling()
    for number in range(40):
        market = build(local_instance(rng, (8, 14), options=number % 2))
        far, near = (ul.solve(market, executor=one, params=params) for one in (executor, None))
        assert key(far) == key(near) and far.statistics.nodes == near.statistics.nodes
    kinds = {job.slice.function for job in executor.jobs}
    assert kinds >= {"estimate", "explore", *["search", "relax_root"] * params.search}


def test_timed_slices_improve_a_large_region_from_its_best_play():
    market, executor = ul.generate("city", 45, 1), Scripted()
    stop = {"progress": lambda now: len(executor.jobs) > 4 and now.lower_bound > 0}
    outcome = ul.search(market, time_limit=HANG, executor=executor, **stop).outcome
    assert any(job.slice.arguments[1] for job in executor.jobs if job.slice.function == "search")
    assert (
        outcome.exact and outcome.leader_profit == ul.evaluate(market, outcome.plan).leader_profit
    )


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker_keeps_the_subproblems_that_it_is_sent(market, check, monkeypatch):
    monkeypatch.setattr(workers, "_SMALL_PAIRS", 0)
    with Processes(1, "fork") as pool:
        check(ul.solve(market, executor=pool))
    whole = list(filter(None, pool.carried))
    assert len(set(whole)) == len(whole) > 0
