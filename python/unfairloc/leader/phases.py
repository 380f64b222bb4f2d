"""The first bound and the search, for ``search``, ``solve`` and the strengthened bound."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TypeAlias

from unfairloc import _core
from unfairloc.leader import crew
from unfairloc.leader.cluster import spreading
from unfairloc.leader.cluster.jobs import ENDLESS
from unfairloc.leader.cluster.workers import Workers
from unfairloc.leader.crew import Stop
from unfairloc.leader.estimate import WORK_FOR_A_START, estimating_bound
from unfairloc.leader.parts import Part
from unfairloc.leader.run import Run

Moves: TypeAlias = Callable[[Part], int]

SMALL = 16  # sites of a region that is proved at once

_MOST_CELLS = 1_000_000  # of customers x sites for the paper's bound, unless nothing else follows
_MOST_MOVES_PER_SITE, _MOST_UNTIMED_MOVES_PER_SITE = 12_000, 5000
_WORK_PER_PAIR = 20_000  # in the tree, for a first bound
_BRIEF_SHARE = 0.3  # of its time, if a proof follows


def bound(
    run: Run, work: float = WORK_FOR_A_START, share: float = 0.08, alone: bool = False
) -> None:
    """A first bound, in that share of the time. ``alone`` says that no proof follows.

    Where the paper's bound is quick to find, its plan is also a start for the search. It is defined
    on whole orders; on a large local market the root of the tree takes its place.
    """
    run.phase = "bound"
    seconds = 0 if run.tick() else share * run.remaining()
    instance, parts = run.instance, run.division.to_search()
    cells = instance.num_sites * instance.num_customers
    if all(part.searched for part in parts):
        return
    if cells <= _MOST_CELLS or (len(parts) == 1 and 4 * len(run.market.flat_order) > cells):
        upper, plan, _ = estimating_bound(
            instance, seconds, run.tick, work=work, threads=run.threads
        )
        run.tighten(upper)
        for part in parts:
            part.hints = [(part.own(plan), ())]
    elif alone or run.timed:
        seconds *= 1 if alone else _BRIEF_SHARE
        crew.share_out(_bound_by_root, _by_size(parts), run.threads, seconds, run.tick)


def _bound_by_root(part: Part, _threads: int, seconds: float, stop: Stop) -> None:
    frontier, records = _core.Frontier([_core.root_subtree(part.market)]), _core.Records()
    work = _WORK_PER_PAIR * len(part.market.flat_order)
    _core.prove(part.market, records, frontier, part.lower(), work, 1, seconds, stop)
    part.tighten(max(frontier.bound(), records.value(), part.lower()))


def search(
    run: Run,
    seed: int,
    moves: Moves,
    *,
    share: float = 1,
    gap: float = 0,
    workers: Workers | None = None,
    alone: bool = False,
) -> None:
    """Searches each part for its moves, within that share of the time, or until within the gap.

    Before a proof, workers join in only under a time limit: without one the plan must be the same
    as it is without them.
    """
    run.phase = "search"

    def tick() -> bool:
        return run.tick() or (run.timed and run.within(gap))

    if tick() or run.over():
        return
    end = time.monotonic() + share * run.remaining()
    parts = [part for part in run.division.to_search() if not part.searched]
    if len(run.division.regions) > 1:
        small = [part for part in parts if part.market.sites <= SMALL]
        crew.share_out(_solver(seed), _by_size(small), run.threads, end - time.monotonic(), tick)
        parts = [part for part in parts if not part.proved()]
    counts, seconds = {part: moves(part) for part in parts}, max(0, end - time.monotonic())
    if workers and alone and all(count < ENDLESS for count in counts.values()):
        spreading.divide_search(run, workers, counts, seed)
    elif workers and run.timed:
        spreading.spread_search(run, workers, counts, seed, seconds, tick)
    else:
        crew.share_out(searcher(seed, moves), _by_size(parts), run.threads, seconds, tick)
    run.division.review(run.timed)
    run.tick()


def searcher(seed: int, moves: Moves) -> crew.Work:
    """The search of one part."""

    def work(part: Part, threads: int, seconds: float, stop: Stop) -> None:
        stopped, before = False, part.records.work()[0]

        def tick() -> bool:
            nonlocal stopped
            stopped = stop() or (math.isfinite(seconds) and part.proved())
            return stopped

        count = moves(part)
        start = part.initial, part.hints, seed, count
        _core.search(part.market, part.records, *start, threads, seconds, tick)
        made = part.records.work()[0] - before
        part.searched = not stopped and (math.isinf(seconds) or made >= count // 2)

    return work


def _solver(seed: int) -> crew.Work:
    """Searches and proves a small region."""
    search_part = searcher(seed, lambda part: moves_before_proof(part, timed=False) // 4)

    def work(part: Part, _threads: int, seconds: float, stop: Stop) -> None:
        end = time.monotonic() + seconds
        search_part(part, 1, seconds if math.isinf(seconds) else seconds / 2, stop)
        frontier = _core.Frontier([(part.upper(), _core.root_subtree(part.market)[1])])
        enough = part.lower() - (not part.valued())
        left = max(0.0, end - time.monotonic())
        _core.prove(part.market, part.records, frontier, enough, ENDLESS, 1, left, stop)
        part.tighten(max(enough, frontier.bound()))

    return work


def moves_before_proof(part: Part, timed: bool) -> int:
    """Moves enough to find, nearly always, the plan that the proof will confirm."""
    sites = part.market.sites
    return sites * min(
        2 * sites**2, _MOST_MOVES_PER_SITE if timed else _MOST_UNTIMED_MOVES_PER_SITE
    )


def shared_moves(run: Run, total: int) -> Moves:
    """So many moves, shared among the parts by their sites."""
    sites = run.market.sites
    return lambda part: total if total >= ENDLESS else max(1, total * part.market.sites // sites)


def _by_size(parts: list[Part]) -> dict[Part, float]:
    """A site takes the longer to search, the more customers meet there."""
    return {
        part: math.sqrt(part.market.sites * (len(part.market.flat_order) + 1)) for part in parts
    }
