"""The steps of which ``search``, ``solve`` and the strengthened bound are made."""

from __future__ import annotations

import math
import time
from fractions import Fraction

from unfairloc import _core
from unfairloc.leader.cluster import spreading
from unfairloc.leader.cluster.jobs import ENDLESS, Start
from unfairloc.leader.cluster.workers import Workers
from unfairloc.leader.estimate import WORK_FOR_A_START, estimating_bound
from unfairloc.leader.run import Run
from unfairloc.leader.tree import Ledger, Tree


def bound(
    run: Run, threads: int, work: float = WORK_FOR_A_START, share: float = 0.08
) -> _core.Plan:
    """Solves the estimating problem in that share of the time; returns its plan, as a hint."""
    run.phase = "bound"
    seconds = 0 if run.tick() else share * run.remaining()
    upper, plan, _ = estimating_bound(run.instance, seconds, run.tick, work=work, threads=threads)
    run.tighten(upper)
    return plan, ()


def search(
    run: Run,
    initial: _core.Plan | None,
    hint: _core.Plan,
    *,
    seed: int,
    iterations: int,
    threads: int,
    share: float = 1,
    gap: float = 0,
    workers: Workers | None = None,
) -> None:
    """Anneals for that many moves, or that share of the time left, or until within the gap.

    Workers join in only under a time limit. Without one, nothing but the count may shape the
    search, or runs would differ.
    """
    run.phase = "search"
    timed = math.isfinite(run.limit)

    def tick() -> bool:
        return run.tick() or (timed and run.within(gap))

    if tick() or run.over():
        return
    began, seconds = time.monotonic(), share * run.remaining()
    if workers and timed:
        spreading.join_search(run, workers, Start(initial, hint, seed, iterations, seconds), tick)
    else:
        _core.search(
            run.market, run.records, initial, [hint], seed, iterations, threads, seconds, tick
        )
    run.searched = time.monotonic() - began < seconds and not (run.stopped or run.within(gap))
    run.tick()


def value(run: Run, plan: _core.Plan | None) -> None:
    """Puts the plan on record, as a search does first, in at most half of the time left."""
    run.phase = "search"
    if plan is not None and not run.over():
        _core.search(run.market, run.records, plan, [], 0, 0, 1, run.remaining(), run.tick)


def iterations_before_proof(run: Run) -> int:
    """Moves enough to find, nearly always, the plan that the proof will confirm."""
    sites = run.instance.num_sites
    return sites * (2 * sites**2 if math.isfinite(run.limit) else min(2 * sites**2, 5000))


def enough(run: Run, gap: float) -> int:
    """The proof need not look for plans that earn this much or less."""
    lower = run.lower()
    if run.records.value() < lower:
        return lower - 1
    return min(ENDLESS, lower + math.floor(abs(lower) * Fraction(min(gap, 2))))


def prove(
    run: Run, *, threads: int, gap: float = 0, work: int = ENDLESS, workers: Workers | None = None
) -> None:
    """Works through the Leader's tree, or through what an earlier run left of it."""
    run.phase = "proof"
    timed = math.isfinite(run.limit)
    # A resumed tree is finished even within the gap: it may still have ties to settle.
    resumed = run.tree is not None and run.tree.gap == gap
    if run.over() or (run.within(gap) and (timed or not resumed)):
        return
    run.tree = tree = _tree(run, gap, spread=workers is not None)

    def tick() -> bool:
        run.tighten(tree.bound())
        return run.tick() or (timed and gap > 0 and run.within(gap))

    if tick():
        return
    try:
        if isinstance(tree.frontier, _core.Frontier):
            limits = tree.enough, work, threads, run.remaining()
            _core.prove(run.market, run.records, tree.frontier, *limits, tick)
        elif workers:
            spreading.prove(run, workers, tree.frontier, tree.enough, tick)
    finally:
        run.tighten(tree.bound())
    run.tick()


def _tree(run: Run, gap: float, spread: bool) -> Tree:
    """The resumed tree, unless a wider gap has cut off plans that matter now; else the root."""
    least = enough(run, gap)
    cut_off, subtrees = least, [(run.upper(), _core.root_subtree(run.market)[1])]
    if run.tree:
        earlier = run.tree.snapshot()
        if run.tree.gap == gap:
            least, (cut_off, subtrees) = run.tree.enough, earlier
        elif earlier[0] <= least:
            subtrees = earlier[1]
    return Tree(gap, least, cut_off, (Ledger if spread else _core.Frontier)(subtrees))
