"""A real Dask cluster on loopback."""

import os
import signal
import sys
import time
from concurrent.futures import Future

import pytest

import unfairloc as ul
from unfairloc.leader.backend import links, workers

HANG = 60  # seconds


def eventually(condition):
    end = time.monotonic() + HANG
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_the_cluster_proves_the_same_plan(client, market, check):
    usual = ul.solve(market)
    for executor in (client, client.get_executor()):
        check(result := ul.solve(market, executor=executor))
        assert (result.outcome, result.statistics.nodes) == (usual.outcome, usual.statistics.nodes)
    eventually(lambda: not client.cluster.scheduler.tasks)


def test_a_subproblem_seldom_travels(client, market, check, monkeypatch):
    whole, submit = [], links.Link.submit
    monkeypatch.setattr(workers, "_SMALL_PAIRS", 0)
    monkeypatch.setattr(links.Link, "submit", lambda *a: whole.append(a[1].whole) or submit(*a))
    check(ul.solve(market, executor=client))
    assert 0 < sum(whole) < len(whole) / 2


def test_a_search_that_is_stopped_frees_the_workers(client):
    def busy():
        return any(client.run(lambda dask_worker: bool(dask_worker.state.executing)).values())

    def searching(now):
        return now.phase == "search" and now.seconds > 0.5 and busy()

    endless = {
        "iteration_limit": 10**15,
        "params": ul.Params(shortest_slice=1e9, longest_slice=1e9),
    }
    result = ul.search(ul.generate("classa", 30, 5), executor=client, progress=searching, **endless)
    assert result.status == "interrupted"
    eventually(lambda: not busy())


def test_a_worker_killed_in_mid_proof_costs_only_time(client, market, check):
    pids, killed = client.run(os.getpid), []

    def kill(now):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if busy and not killed:
            killed.append(pids[busy[0]])
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    params = ul.Params(search=False)
    check(ul.solve(market, executor=client, progress=kill, time_limit=10 * HANG, params=params))
    assert killed


def test_a_client_closed_in_mid_proof_is_given_up(client, market, check):
    def close(now):
        if own.status == "running" and any(client.processing().values()):
            own.close()

    own = type(client)(client.scheduler.address, set_as_default=False)
    with own, pytest.warns(RuntimeWarning, match="goes on in this process"):
        check(ul.solve(market, executor=own, progress=close))


def test_tasks_that_no_worker_can_take_do_not_end_the_run(client, market, check):
    scheduler = sys.modules["distributed.scheduler"]
    if not hasattr(scheduler, "NoWorkerError"):
        pytest.skip("this Dask waits for a worker for ever")

    def refuse(executor, *_):
        (future := Future()).set_exception(scheduler.NoWorkerError("task", 1))
        return future

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(client.get_executor()), "submit", refuse)
        with pytest.warns(RuntimeWarning, match="NoWorkerError.*goes on in this process"):
            check(ul.solve(market, executor=client))
