"""A real Dask cluster on loopback."""

import os
import signal
import sys
import time
from concurrent.futures import Future

import pytest

import unfairloc as ul

HANG = 60  # seconds


def eventually(condition):
    end = time.monotonic() + HANG
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_the_cluster_proves_the_same_plan(client, market, check):
    for executor in (client, client.get_executor()):
        check(ul.solve(market, executor=executor))
    eventually(lambda: not client.list_datasets())


def test_the_instance_travels_to_each_worker_once(client):
    def count_fetches():
        from unfairloc.leader.cluster.dask_link import _Published

        fetch, _Published.fetched = _Published.fetch, []
        _Published.fetch = lambda parcel: parcel.fetched.append(parcel.content) or fetch(parcel)

    client.run(count_fetches)
    assert ul.solve(ul.generate("classa", 20, 3), executor=client).status == "optimal"
    counts = client.run(
        lambda: sys.modules["unfairloc.leader.cluster.dask_link"]._Published.fetched
    )
    assert [None] in counts.values() and all(one in ([], [None]) for one in counts.values())


def test_a_search_that_is_stopped_frees_the_workers(client, monkeypatch):
    def searching(dask_worker):
        return bool(dask_worker.state.executing) and fingerprint in ul.leader.cluster.tasks._kept

    def busy(_=None):
        return any(client.run(searching).values())

    monkeypatch.setattr(
        "unfairloc.leader.cluster.spreading._LONGEST_START", 10**12
    )  # endless starts
    market = ul.generate("classa", 30, 5)
    fingerprint = market.digest
    result = ul.search(market, executor=client, iteration_limit=10**15, progress=busy)
    assert result.status == "interrupted"
    eventually(lambda: not busy())


def test_a_worker_killed_in_mid_proof_costs_only_time(client, market, check, no_search):
    pids, killed = client.run(os.getpid), []

    def kill(now):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if busy and not killed:
            killed.append(pids[busy[0]])
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    check(ul.solve(market, executor=client, progress=kill, time_limit=10 * HANG))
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
