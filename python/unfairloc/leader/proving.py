"""The proof, in rounds that share the time among the open parts by their gaps."""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from functools import partial
from threading import Event

from unfairloc import _core
from unfairloc.leader import crew, phases
from unfairloc.leader.cluster import spreading
from unfairloc.leader.cluster.jobs import ENDLESS
from unfairloc.leader.cluster.workers import Workers
from unfairloc.leader.crew import Stop
from unfairloc.leader.parts import Part
from unfairloc.leader.run import Run
from unfairloc.leader.tree import Ledger, Tree

COVERED = 60  # sites of a part that is also bounded in pieces

_PIECE_SITES = 18
_FIRST_ROUND_SECONDS = 1.0
_EQUAL_SHARE = 0.3  # of the time is shared equally, and the rest by gap
_COVER_SHARE = 0.85  # of a part's time goes to whichever of its cover and its tree is ahead


def prove(run: Run, seed: int, *, gap: float = 0, workers: Workers | None = None) -> None:
    """Works through the parts' trees, or through what an earlier run left of them."""
    run.phase = "proof"

    def tick() -> bool:
        return run.tick() or (run.timed and gap > 0 and run.within(gap))

    # A resumed tree is finished even within the gap: it may still have ties to settle.
    resumed = any(part.tree and part.tree.gap == gap for part in run.division.parts())
    if run.over() or (run.within(gap) and (run.timed or not resumed)) or tick():
        return
    while not run.over():
        parts = run.division.to_prove()
        _search_new(run, seed, parts, tick)
        _plant(run, parts, gap, spread=workers is not None)
        waiting = any(_open(part, run.timed) for part in parts)
        if workers:
            _spread(run, workers, parts, tick)
        else:
            _work_here(run, parts, tick)
        changed = run.division.review(run.timed)
        if tick() or run.within(gap) or not (changed or waiting):
            return


def prove_briefly(run: Run, work: int) -> None:
    """About that much work, on one thread a part, so that the bound is the same every time."""
    run.phase = "proof"
    parts = [part for part in run.division.to_prove() if not part.proved()]
    _plant(run, parts, 0, spread=False)

    def briefly(part: Part, _threads: int, seconds: float, stop: Stop) -> None:
        own = work * part.market.sites // min(100, sum(one.market.sites for one in parts))
        if cover := _cover(part):
            cover.tighten(part.records, own, 1, seconds, stop)
        _grow(part, own // (4 if cover else 1), 1, seconds, stop)

    crew.share_out(briefly, dict.fromkeys(parts, 1), run.threads, math.inf, run.tick)
    run.division.review(timed=False)


def _search_new(run: Run, seed: int, parts: list[Part], tick: Stop) -> None:
    """Gives a plan to beat to the parts that the search has not seen."""
    seen = run.division.to_search()
    new = [part for part in parts if not (part in seen or part.searched or part.proved())]
    search = phases.searcher(seed, lambda part: phases.moves_before_proof(part, timed=False) // 4)
    weights = {part: float(part.market.sites) for part in new}
    crew.share_out(search, weights, run.threads, run.remaining() / 10, tick)
    for part in new:
        part.searched = not run.over()


def _plant(run: Run, parts: list[Part], gap: float, spread: bool) -> None:
    """Gives each part a tree. Regions that add up share the gap; others are solved exactly."""
    if parts != run.division.to_search():
        gap = 0
    sizes = sum(abs(part.lower()) for part in parts)
    slack = abs(sum(part.lower() for part in parts)) * Fraction(min(gap, 2))
    for part in parts:
        lower = part.lower()
        enough = min(ENDLESS, lower + math.floor(slack * abs(lower) / (sizes or 1)))
        if part.tree or not part.proved():
            part.tree = _tree(part, gap, enough if part.valued() else lower - 1, spread)


def _tree(part: Part, gap: float, enough: int, spread: bool) -> Tree:
    """The earlier tree, unless a wider gap has cut off plans that matter now; else the root."""
    kind = Ledger if spread else _core.Frontier
    cut_off, subtrees = enough, [(part.upper(), _core.root_subtree(part.market)[1])]
    if tree := part.tree:
        unfinished = tree.gap == gap and not tree.frontier.empty()
        if unfinished and isinstance(tree.frontier, kind):
            return tree
        earlier = tree.snapshot()
        if unfinished:
            enough, (cut_off, subtrees) = tree.enough, earlier
        elif earlier[0] <= enough:
            cut_off, subtrees = earlier[0] if not earlier[1] else enough, earlier[1]
    return Tree(gap, enough, cut_off, kind(subtrees))


def _open(part: Part, timed: bool) -> bool:
    """Without a time limit, a tree goes on to settle the ties among its own plans."""
    tree = part.tree
    if tree is None or tree.frontier.empty():
        return False
    return not (part.upper() <= tree.enough or (timed and part.proved()))


def _weights(run: Run, parts: list[Part]) -> dict[Part, float]:
    gaps = {part: part.upper() - part.lower() + 1 for part in parts if _open(part, run.timed)}
    total = sum(gaps.values())
    return {
        part: _EQUAL_SHARE / len(gaps) + (1 - _EQUAL_SHARE) * gap / total
        for part, gap in gaps.items()
    }


def _work_here(run: Run, parts: list[Part], tick: Stop) -> None:
    """Each round is twice as long as the last, so that little is lost in starting again."""
    seconds = _FIRST_ROUND_SECONDS * len(parts) ** 0.5
    shared = parts != run.division.to_search()
    while (weights := _weights(run, parts)) and not (run.over() or tick()):
        alone = len(weights) == 1 and not shared and not any(map(_cover, weights))
        last = alone or 2 * seconds > run.remaining()
        crew.share_out(_advance, weights, run.threads, run.remaining() if last else seconds, tick)
        if shared and run.timed:
            return
        seconds *= 2


def _cover(part: Part) -> _core.Cover | None:
    """The part's bound in pieces, while that can still fall."""
    if part.cover is None and part.market.sites >= COVERED and not part.market.follower_limited:
        part.cover = _core.Cover(part.market, _PIECE_SITES)
    return None if part.cover is None or part.cover.spent() else part.cover


def _advance(part: Part, threads: int, seconds: float, stop: Stop) -> None:
    end = time.monotonic() + seconds
    if (cover := _cover(part)) and part.tree:
        behind = cover.split() and cover.bound() > part.tree.bound()
        share = 1 - _COVER_SHARE if behind else _COVER_SHARE
        cover.tighten(part.records, ENDLESS, threads, share * seconds, stop)
    _grow(part, ENDLESS, threads, max(0.0, end - time.monotonic()), stop)


def _grow(part: Part, work: int, threads: int, seconds: float, stop: Stop) -> None:
    if part.tree and isinstance(frontier := part.tree.frontier, _core.Frontier):
        limits = part.tree.enough, work, threads, seconds
        _core.prove(part.market, part.records, frontier, *limits, stop)


def _spread(run: Run, workers: Workers, parts: list[Part], tick: Stop) -> None:
    """The workers get the trees. The covers cannot travel, and stay on this process's threads."""
    done = Event()

    def tighten(part: Part, threads: int, seconds: float, stop: Stop) -> None:
        if cover := _cover(part):
            cover.tighten(part.records, ENDLESS, threads, seconds, stop)

    def cover_all(weights: dict[Part, float]) -> None:
        seconds = _FIRST_ROUND_SECONDS
        while not done.is_set() and (left := {p: w for p, w in weights.items() if _cover(p)}):
            crew.share_out(tighten, left, run.threads, seconds := 2 * seconds, done.is_set)

    with ExitStack() as stack:
        covering = stack.enter_context(ThreadPoolExecutor(1)).submit(
            cover_all, _weights(run, parts)
        )
        stack.callback(done.set)
        spreading.prove(run, workers, partial(_weights, run, parts), tick)
    covering.result()
