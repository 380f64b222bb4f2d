"""A proof on executors against the core's own threads, and an estimate for 64 workers.

The estimate is a simulation, not a measurement. The real coordinator hands out real tasks, which
run one at a time here; each report arrives on a simulated clock, after the task's measured time and
a measured Dask round trip. It leaves out the coordinator's own time, and a slower network.
"""

import heapq
import itertools
import multiprocessing
import statistics
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any
from unittest.mock import patch

import unfairloc as ul
from bench.harness import duration, timed
from unfairloc.leader import phases
from unfairloc.leader.cluster import spreading
from unfairloc.leader.cluster.jobs import Job
from unfairloc.leader.cluster.links import Link
from unfairloc.leader.cluster.tasks import Report
from unfairloc.leader.run import Run
from unfairloc.values.cores import usable_cores

SIMULATED_WORKERS = 64


class SimulatedWorkers:
    """Stands in for ``Workers``, and for the coordinator's clock."""

    def __init__(self, run: Run, link: Link, latency: float) -> None:
        self._run, self._link, self._latency = run, link, latency
        self._ends: list[tuple[float, int, Report, Callable[[Report], None]]] = []
        self._numbers = itertools.count()
        self.now = self.work = 0.0

    def monotonic(self) -> float:
        return self.now

    def busy(self) -> int:
        return len(self._ends)

    def idle(self) -> int:
        return SIMULATED_WORKERS - self.busy()

    def submit(self, job: Job, then: Callable[[Report], None]) -> None:
        report = self._link.submit(job, False).result()
        self.work += report.seconds
        end = self.now + report.seconds + self._latency
        heapq.heappush(self._ends, (end, next(self._numbers), report, then))

    def collect(self) -> None:
        self.now, _, report, then = heapq.heappop(self._ends)
        self._run.absorb(report.best, report.estimate, report.work)
        then(report)


def before_proof(result: ul.Result) -> float:
    return next(step.seconds for step in result.history if step.phase == "proof")


def overheads(market: ul.Instance, client: Any) -> Iterator[tuple[str, str]]:
    cores = usable_cores()
    usual, base = timed(ul.solve, market)
    yield f"{market.name}: the core's {cores} threads", duration(base)
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(cores) as threads, ProcessPoolExecutor(cores, spawn) as processes:
        for name, executor in (("threads", threads), ("processes", processes), ("Dask", client)):
            warming = ul.generate("classa", 20, 2)  # workers start, and import the package
            ul.search(warming, time_limit=1, executor=executor)
            result, seconds = timed(ul.solve, market, executor=executor)
            if (result.status, result.outcome.plan) != ("optimal", usual.outcome.plan):
                raise AssertionError(f"{name}: {result!r}, but alone it is {usual!r}")
            figure = f"{duration(seconds)}, {seconds / base:.2f}x"
            yield f"{market.name}: executor of {cores} workers, {name}", figure


def estimate(market: ul.Instance, latency: float) -> Iterator[tuple[str, str]]:
    usual = ul.solve(market, threads=1)
    serial = before_proof(usual)
    alone = usual.statistics.seconds - serial
    run = Run(market, None)
    run.records.offer(ul.search(market, iteration_limit=1, initial=usual).outcome.play)
    with ThreadPoolExecutor(1) as pool:
        workers = SimulatedWorkers(run, link := Link(pool, market), latency)
        with patch.object(spreading, "time", workers):
            phases.prove(run, threads=1, workers=workers)
        link.close()
    if not run.proved():
        raise AssertionError("the simulated proof did not finish")
    yield f"{market.name}: the proof on one thread", duration(alone)
    yield f"{market.name}: all tasks for {SIMULATED_WORKERS} workers", duration(workers.work)
    whole = (serial + alone) / (serial + workers.now)
    yield (
        f"{market.name}: speed-up on {SIMULATED_WORKERS} workers (estimate)",
        f"{alone / workers.now:.1f}x for the proof, {whole:.1f}x with the search",
    )


def rows(quick: bool) -> Iterator[tuple[str, str]]:
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=usable_cores(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        for sites in [24] if quick else [26, 30]:
            yield from overheads(ul.generate("classa", sites, 1), client)
        trips = [timed(lambda n=n: client.submit(abs, n).result())[1] for n in range(30)]
    yield "Round trip of an empty Dask task", duration(latency := statistics.median(trips))
    for sites in [24] if quick else [30]:
        yield from estimate(ul.generate("classa", sites, 1), latency)


if __name__ == "__main__":
    for what, figure in rows("--quick" in sys.argv[1:]):
        print(f"{what}: {figure}", flush=True)
