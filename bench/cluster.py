"""A proof on executors with a worker a core, against the solver's own threads."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from distributed import Client, LocalCluster

import unfairloc as ul
from bench.harness import CORES, Options, Row, duration, factor, timed


def compare(instance: ul.Instance, executors: dict[str, Any]) -> Row:
    usual, base = timed(ul.solve, instance)
    row: dict[str, object] = {"Instance": instance.name, "Own threads": duration(base)}
    for name, executor in executors.items():
        result, seconds = timed(ul.solve, instance, executor=executor)
        if (result.status, result.outcome.plan) != ("optimal", usual.outcome.plan):
            raise AssertionError(f"{name}: {result!r}, but alone it is {usual!r}")
        row[name] = f"{duration(seconds)}, {factor(seconds / base)}"
    return row


def rows(options: Options) -> Iterator[Row]:
    with (
        ThreadPoolExecutor(CORES) as threads,
        ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as processes,
        LocalCluster(
            n_workers=CORES,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        executors = {"Thread pool": threads, "Process pool": processes, "Dask": client}
        for executor in executors.values():  # workers start, and import the package
            ul.search(ul.generate("classa", 20, 2), time_limit=1, executor=executor)
        for sites in options.sites([26, 30], [20]):
            for family in options.families or ["classa"]:
                yield compare(ul.generate(family, sites, 1), executors)
