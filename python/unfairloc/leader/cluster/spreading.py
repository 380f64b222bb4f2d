"""Cutting the parts' searches into starts, and their proofs into slices."""

from __future__ import annotations

import hashlib
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from unfairloc import _core
from unfairloc.leader.cluster.jobs import Slice, Start
from unfairloc.leader.cluster.tasks import Report
from unfairloc.leader.cluster.workers import Workers
from unfairloc.leader.crew import Stop
from unfairloc.leader.parts import Part
from unfairloc.leader.run import Run
from unfairloc.leader.tree import Ledger

_SHORTEST_SLICE, _LONGEST_SLICE = 0.5, 4.0  # seconds
_LARGEST_BATCH = 1000
_STARTS = 64  # into which a count of moves is cut, as far as these moves a site allow:
_SHORTEST_START, _LONGEST_START = 1000, 16_000
_SITES_PER_SECOND = 25  # larger parts get longer timed starts
_MOVES_PER_SECOND = 2000  # at the least


def divide_search(run: Run, workers: Workers, moves: Mapping[Part, int], seed: int) -> None:
    """Shares out the moves. How depends on their number alone, so any executor finds the same."""
    starts = (start for part, count in moves.items() for start in _starts(run, part, count, seed))
    waiting = next(starts, None)
    while (waiting or workers.busy()) and not (run.tick() or run.over()):
        while waiting and workers.idle():
            part, start = waiting
            workers.submit(start, partial(_absorb, part), start.iterations / _MOVES_PER_SECOND)
            waiting = next(starts, None)
        workers.collect()


def _starts(run: Run, part: Part, moves: int, seed: int) -> Iterator[tuple[Part, Start]]:
    sites = part.market.sites
    fewest, most = -(-moves // (_LONGEST_START * sites)), moves // (_SHORTEST_START * sites)
    count = max(fewest, min(most, _STARTS))
    for number in range(count):
        begin = None if number % 2 else part.initial, part.hints, _seed(seed, number)
        share, seconds = (moves + number) // count, _less_return(run.remaining())
        yield part, Start(part.key, None, *begin, share, seconds)


def spread_search(
    run: Run, workers: Workers, moves: Mapping[Part, int], seed: int, seconds: float, stop: Stop
) -> None:
    """Sends out short searches from each part's best play, and grafts on what they improve."""
    end, sent = time.monotonic() + seconds, 0
    left, given = dict(moves), Counter[Part]()

    def graft(part: Part, asked: int, report: Report) -> None:
        left[part] += max(0, asked - max(report.work[0], asked // 100 + 1))
        if report.best and not run.over():
            _core.graft(part.market, part.records, report.best, run.remaining(), stop)
        _absorb(part, report)

    while (any(left.values()) or workers.busy()) and time.monotonic() < end and not stop():
        idle = workers.idle()
        for _ in range(idle if end - time.monotonic() > 0.05 else 0):
            if waiting := [part for part in left if left[part]]:
                part = min(waiting, key=lambda part: given[part] / part.market.sites)
                length = max(2, part.market.sites / _SITES_PER_SECOND)
                length = min(length, _less_return(end - time.monotonic()))
                asked = min(left[part], -(-moves[part] // (idle + workers.busy())))
                left[part] -= asked
                given[part] += math.ceil(length)
                begin = part.records.best(), part.initial, part.hints, _seed(seed, sent := sent + 1)
                job = Start(part.key, *begin, asked, length)
                workers.submit(job, partial(graft, part, asked), length)
        workers.collect()
    for part in moves:
        part.searched = not left[part] and not workers.busy()


def prove(
    run: Run, workers: Workers, weights: Callable[[], Mapping[Part, float]], stop: Stop
) -> None:
    """Works off the ledgers of the parts that ``weights`` lists, each for time by its weight.

    An unfinished batch wastes work, so batches are sized to take a small part of a slice. Slices
    grow with the run, and are short while workers may run out of subtrees.
    """
    began, sizes, spent = time.monotonic(), dict[Part, int](), dict[Part, float]()

    def settle(part: Part, ledger: Ledger, batch: list[int], aim: float, report: Report) -> None:
        _absorb(part, report)
        ledger.settle(batch, *report.rest)
        fitting = int(len(batch) * aim / max(report.seconds, 1e-6))
        sizes[part] = max(1, min(fitting, 2 * sizes.get(part, 1), _LARGEST_BATCH))

    while (open_parts := weights()) and not (stop() or run.over()):
        seconds = min(max(time.monotonic() - began, _SHORTEST_SLICE), _LONGEST_SLICE)
        idle, short = workers.idle(), seconds / 8
        slots = idle + workers.busy()
        for _ in range(idle):
            ready = [(part, ledger) for part in open_parts if (ledger := _waiting(part))]
            if not ready:
                break
            part, ledger = min(ready, key=lambda one: spent.get(one[0], 0) / open_parts[one[0]])
            plenty = ledger.waiting() // slots
            batch = ledger.take(max(1, min(sizes.get(part, 1), plenty // 2)))
            length = seconds if plenty > 1 else short
            spent[part] = spent.get(part, 0) + length
            assert part.tree
            aim = part.records.best(), part.tree.enough, length, _less_return(run.remaining())
            job = Slice(part.key, list(batch.values()), *aim)
            workers.submit(job, partial(settle, part, ledger, list(batch), short), length)
        workers.collect()


def _waiting(part: Part) -> Ledger | None:
    ledger = part.tree and part.tree.frontier
    return ledger if isinstance(ledger, Ledger) and ledger.waiting() else None


def _absorb(part: Part, report: Report) -> None:
    if report.best:
        part.records.offer(report.best)
    if report.estimate:
        part.records.suggest(report.estimate)


def _less_return(seconds: float) -> float:
    """The time that a task may take if its report is to be back within these seconds."""
    return max(0.9 * seconds - 0.02, seconds - 0.5, 0.5 * seconds)


def _seed(seed: int, number: int) -> int:
    """Unlike a sum, a hash gives neighbouring seeds no starts in common."""
    return int.from_bytes(hashlib.sha256(f"{seed} {number}".encode()).digest()[:8])
