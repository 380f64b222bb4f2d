"""Proofs and searches on executors, some of which misbehave."""

import multiprocessing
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
from unfairloc.leader.cluster import jobs, workers

import unfairloc as ul
from cases import build, local_instance
from unfairloc import _core
from unfairloc.leader import tree

HANG = 30  # seconds


class Scripted(Executor):
    """Runs each task at once, and lets ``fate`` decide what its future hears of that."""

    def __init__(self, fate=Future.set_result):
        self.fate, self.jobs = fate, []

    def submit(self, function, parcel, job):
        self.jobs.append(job)
        self.fate(future := Future(), function(parcel, job))
        return future


class Processes(ProcessPoolExecutor):
    def __init__(self, count=2):
        super().__init__(count, multiprocessing.get_context("spawn"))
        self.carried = []

    def submit(self, function, parcel, job):
        self.carried.append(parcel.content is not None)
        return super().submit(function, parcel, job)


def key(result):
    return result.status, result.outcome.plan, result.outcome.protected, result.upper_bound


def test_threads_and_processes_prove_the_same_plan(market, check):
    with ThreadPoolExecutor(3) as threads, Processes() as processes:
        for executor in (threads, processes):
            result = ul.solve(market, executor=executor)
            check(result)
            assert result.statistics.nodes > 0
        check(ul.solve(market, executor=processes, time_limit=4 * HANG))


def test_the_instance_travels_to_a_process_once(market):
    with Processes(1) as pool:
        ul.solve(market, executor=pool)
    assert len(pool.carried) > 3 and sum(pool.carried) == 1


@pytest.mark.parametrize("gap", [0, 0.4])
def test_lost_tasks_change_nothing(gap, tied_markets, no_search, request, recwarn):
    rng = random.Random(0)

    def fate(future, report):
        if (luck := rng.random()) < 0.1:
            future.cancel()
        elif luck < 0.2:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(report)

    usual = [ul.solve(market, gap=gap, initial=market.required) for market in tied_markets]
    request.getfixturevalue("node_by_node")
    executor = Scripted(fate)
    fields = slice(1, 3) if gap else slice(None)  # within a gap, the bound is as it falls
    for market, expected in zip(tied_markets, usual, strict=True):
        result = ul.solve(market, gap=gap, initial=market.required, executor=executor, threads=3)
        assert key(result)[fields] == key(expected)[fields]
    assert len(executor.jobs) > 100


def test_a_task_that_never_returns_keeps_its_bound(market, check):
    def fate(future, report):
        if len(executor.jobs) != 2:
            future.set_result(report)

    executor, seen = Scripted(fate), []

    def stalled(now):
        seen.append(len(executor.jobs))
        return len(executor.jobs) >= 2 and seen[-3:] == seen[-1:] * 3

    result = ul.solve(market, executor=executor, progress=stalled, threads=2)
    check(result, proved=False)
    assert result.status == "interrupted"
    assert result.upper_bound >= max(bound for bound, _ in executor.jobs[1].subtrees)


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
        def submit(self, function, parcel, job):
            return pool.submit(function, replace(parcel, release="0"), job)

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
    assert len({job.seed for job in inline.jobs}) == 3
    assert sum(job.iterations for job in inline.jobs) == moves


def test_a_full_ledger_is_worked_off_depth_first(monkeypatch):
    monkeypatch.setattr(tree, "MOST_SUBTREES", 50)
    depth, most, leaves = 12, 0, 0
    ledger = tree.Ledger([(depth, b"")])
    while not ledger.empty():
        batch = ledger.take(2)
        leaves += sum(bound == 0 for bound, _ in batch.values())
        ledger.settle(batch, 0, [(bound - 1, b"") for bound, _ in batch.values() if bound] * 2)
        most = max(most, len(ledger.snapshot()[1]))
    assert leaves == 2**depth and most <= 50 + 2 * depth + 2


def test_gathered_subtrees_still_hold_the_optimum(tied_markets, request):
    def advance(market, subtrees, records):
        frontier = _core.Frontier(subtrees)
        _core.prove(market, records, frontier, -jobs.ENDLESS, 1, 1, HANG, lambda: False)
        return frontier.snapshot()[1]

    changed = 0
    optima = [ul.solve(instance).upper_bound for instance in tied_markets]
    request.getfixturevalue("node_by_node")
    for instance, optimum in zip(tied_markets, optima, strict=True):
        market, records = instance.market, _core.Records()
        split = rest = advance(market, [_core.root_subtree(market)], records)
        for _ in range(3):
            rest = advance(market, rest, records)
        if rest:
            coarse = jobs.gathered(rest, split)
            assert max(coarse)[0] == max(rest)[0]
            changed += sorted(coarse) not in (sorted(rest), sorted(split))
            while coarse:
                coarse = advance(market, coarse, records)
            assert instance.scale.amount(records.value()) == optimum
    assert changed > 2


@pytest.mark.parametrize("method", [ul.solve, ul.search])
def test_a_task_that_hangs_is_sent_again(method, market, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(workers, "_OVERRUN", 0)
    executor = Scripted(lambda future, report: len(executor.jobs) == 1 or future.set_result(report))
    result = method(market, executor=executor)
    assert executor.jobs.count(executor.jobs[0]) > 1
    assert key(result) == key(method(market, executor=Scripted()))


def test_regions_are_the_tasks(no_search):
    rng, keys = random.Random(0), set()
    for number in range(40):
        market, executor = build(local_instance(rng, (8, 14), options=number % 2)), Scripted()
        assert key(ul.solve(market, executor=executor)) == key(ul.solve(market))
        keys |= {job.key for job in executor.jobs}
    assert len({one.region for one in keys}) > 2 and any(one.limits for one in keys)


def test_timed_starts_improve_a_large_region_from_its_best_play():
    market, executor = ul.generate("city", 45, 1), Scripted()
    stop = {"progress": lambda now: len(executor.jobs) > 2 and now.lower_bound > 0}
    outcome = ul.search(market, time_limit=HANG, executor=executor, **stop).outcome
    assert executor.jobs[-1].best.leader_profit > 0
    assert (
        outcome.exact and outcome.leader_profit == ul.evaluate(market, outcome.plan).leader_profit
    )
