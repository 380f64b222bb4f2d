"""Cutting a search into starts, and a proof into slices."""

from __future__ import annotations

import hashlib
import itertools
import time
from dataclasses import replace
from functools import partial

from unfairloc import _core
from unfairloc.leader.cluster.jobs import Slice, Start, Stop
from unfairloc.leader.cluster.tasks import Report
from unfairloc.leader.cluster.workers import Workers
from unfairloc.leader.run import Run
from unfairloc.leader.tree import Ledger

_SHORTEST_SLICE, _LONGEST_SLICE = 0.5, 4.0  # seconds
_LARGEST_BATCH = 1000
_STARTS = 64  # into which a count of moves is cut, as far as these moves a site allow:
_SHORTEST_START, _LONGEST_START = 1000, 16_000
_PAIRS_PER_SECOND = 20_000  # of a customer and a site: larger markets get longer timed starts


def divide_search(run: Run, workers: Workers, whole: Start) -> None:
    """Shares out the moves. How depends on their number alone, so any executor finds the same."""
    sites, moves = run.instance.num_sites, whole.iterations
    fewest, most = -(-moves // (_LONGEST_START * sites)), moves // (_SHORTEST_START * sites)
    count = max(fewest, min(most, _STARTS))
    sent = 0
    while (sent < count or workers.busy()) and not (run.tick() or run.over()):
        for _ in range(min(workers.idle(), count - sent)):
            share = (moves + sent) // count
            initial = None if sent % 2 else whole.initial
            seconds = _less_return(run.remaining())
            workers.submit(Start(initial, whole.hint, _seed(whole, sent), share, seconds))
            sent += 1
        workers.collect()


def join_search(run: Run, workers: Workers, own: Start, stop: Stop) -> None:
    """Runs a timed search here, which keeps the records moving, and shorter ones on the workers."""
    end = time.monotonic() + own.seconds
    length = max(2, run.instance.num_sites * run.instance.num_customers / _PAIRS_PER_SECOND)
    numbers = itertools.count(1)

    def tick() -> bool:
        workers.collect(0)
        seconds = min(length, _less_return(end - time.monotonic()))
        for number in itertools.islice(numbers, workers.idle() if seconds > 0.1 else 0):
            best = None if number % 2 else run.records.best()
            initial = (best.plan, best.protected) if best else None
            workers.submit(replace(own, initial=initial, seed=_seed(own, number), seconds=seconds))
        return stop() or run.work()[0] >= own.iterations

    own.run(run.market, run.records, tick)
    workers.collect(0)


def prove(run: Run, workers: Workers, ledger: Ledger, enough: int, stop: Stop) -> None:
    """Works off the ledger.

    An unfinished batch wastes work, so batches are sized to take a small part of a slice. Slices
    grow with the run, and are short while workers may run out of subtrees.
    """
    began, size = time.monotonic(), 1

    def settle(batch: dict[int, _core.Subtree], aim: float, report: Report) -> None:
        nonlocal size
        ledger.settle(batch, *report.rest)
        fitting = int(len(batch) * aim / max(report.seconds, 1e-6))
        size = max(1, min(fitting, 2 * size, _LARGEST_BATCH))

    while not (ledger.empty() or stop() or run.over()):
        seconds = min(max(time.monotonic() - began, _SHORTEST_SLICE), _LONGEST_SLICE)
        idle, short = workers.idle(), seconds / 8
        slots = idle + workers.busy()
        for _ in range(idle):
            plenty = ledger.waiting() // slots
            if batch := ledger.take(max(1, min(size, plenty // 2))):
                times = seconds if plenty > 1 else short, _less_return(run.remaining())
                job = Slice(list(batch.values()), run.records.best(), enough, *times)
                workers.submit(job, partial(settle, batch, short))
        workers.collect()


def _less_return(seconds: float) -> float:
    """The time that a task may take if its report is to be back within these seconds."""
    return max(0.9 * seconds - 0.02, seconds - 0.5, 0.5 * seconds)


def _seed(search: Start, number: int) -> int:
    """Unlike a sum, a hash gives neighbouring seeds no starts in common."""
    return int.from_bytes(hashlib.sha256(f"{search.seed} {number}".encode()).digest()[:8])
