"""What a run takes from files: an initial plan, and a checkpoint that it keeps up to date."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

import msgspec

from unfairloc import _core
from unfairloc.disk.atomic import check_writable
from unfairloc.errors import InputError
from unfairloc.files.checkpoints import (
    Checkpoint,
    SavedBlock,
    SavedPart,
    SavedPlay,
    SavedTree,
    read_checkpoint,
    write_checkpoint,
)
from unfairloc.files.results import read_plan
from unfairloc.leader import hooks
from unfairloc.leader.allocation import binding
from unfairloc.leader.component import Price
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.initial import GRACE_SECONDS, respond_all
from unfairloc.leader.robust.tasks import RobustSubproblem
from unfairloc.leader.run import Run
from unfairloc.leader.subproblem import Subproblem, guess_in
from unfairloc.leader.tasks.blocks import Block
from unfairloc.leader.tasks.methods import Methods
from unfairloc.leader.tasks.tree import BranchAndCut
from unfairloc.results.outcome import MOVES
from unfairloc.values.deadline import Deadline
from unfairloc.values.paths import PathLike, as_path, reading
from unfairloc.values.wording import warn

# Between saves lies a tenth of the run so far, within these seconds.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.5, 30
_MOST_ROOT_BYTES = 100_000_000  # past which a decomposition bound is saved without its blocks

hooks.saved_plan.implement(read_plan)


@hooks.checkpointed.implement
@contextmanager
def _checkpointed(run: Run, checkpoint: PathLike, threads: int) -> Iterator[None]:
    with reading("checkpoint"):
        path = as_path(checkpoint)
    instance = run.problems[0].instance
    check_writable(path, instance.sources)
    if os.path.exists(path):
        try:
            with reading(path):
                _resume(run, path, threads)
        except InputError as error:
            raise InputError(f"{error}; to start afresh, name another checkpoint file") from None
    saver = _Saver(run, path.absolute())
    run.on_tick.append(saver.save_if_due)
    try:
        yield
    finally:
        if run.consistent:
            saver.save()


def _resume(run: Run, path: Path, threads: int) -> None:
    """The plays are valued again. The bounds cannot be, short of repeating the proof."""
    (problem,) = run.problems
    saved, alike = read_checkpoint(path, problem.instance)
    if saved.ranges != _ranges(problem):
        raise InputError("is a checkpoint of another uncertainty, or of a run with none")
    if problem.scenario and saved.scenario:
        _resume_problem(run, problem.scenario, saved.scenario, False, threads)
    checked = _resume_problem(run, problem, saved, bool(alike), threads)
    run.trusted.append(
        f"Only the plans of the checkpoint {path.name} are used, since {alike}."
        if alike
        else f"The bounds reached before this run are those in the checkpoint {path.name}."
    )
    if not checked:
        run.trusted.append("The checkpoint's plan could not be valued again in time.")


def _ranges(problem: Decomposition) -> str | None:
    market = problem.market
    ends = market.follower_cost, market.opening_spread, market.closing_cost, market.closing_spread
    text = repr([problem.scale.exponent, *(costs.tolist() for costs in ends)])
    return hashlib.sha256(text.encode()).hexdigest() if problem.scenario else None


def _resume_problem(
    run: Run, problem: Decomposition, saved: Checkpoint, alike: bool, threads: int
) -> bool:
    """Returns whether every play has been checked. A worst case is checked by its task."""
    plays = []
    if saved.price:
        problem.set_price(Price(*saved.price))
    for one in saved.parts:
        sites = range(problem.market.sites) if one.sites is None else one.sites
        methods = problem.methods_at(sites, one.limits, Price(*one.price))
        if methods:
            own = methods.subproblem
            _resume_tasks(methods, one)
        elif saved.version < 3 and (one.sites is not None or one.limits is None):
            own = Subproblem(sites, _core.submarket(problem.market, sites))  # since split further
        elif one.limits and any(binding(problem.market)):
            continue  # under other ``Params`` the limits were shared out
        else:
            raise InputError("parts: one does not belong to this instance")
        best = one.best.replayed(own.market, alike) if one.best else None
        if best and isinstance(own, RobustSubproblem):
            own.start_from(best)
        elif best:
            plays.append((own, best))
    guesses, unchecked = [(own.market, guess_in(own.market, play)) for own, play in plays], 0
    answers = respond_all(guesses, max(GRACE_SECONDS, run.remaining() / 2), threads)
    for (own, claimed), found in zip(plays, answers, strict=True):
        vouched = _preference(found) <= _preference(claimed)
        if not (vouched or alike):
            raise InputError("best: the Follower has a better response than the one that it holds")
        play = claimed if not (alike or found.exact) else found
        unchecked += play is claimed
        _offer(problem, own, play)
    problem.tighten(saved.upper_bound)
    return not unchecked


def _offer(problem: Decomposition, own: Subproblem, play: _core.Play) -> None:
    """To its subproblem, or to the parts within that."""
    own.offer(play)
    for part in () if own in problem.methods else problem.parts:
        if len(places := own.own(part.sites)) == len(part.sites):
            chosen = (
                [at for at, place in enumerate(places) if place in getattr(play, move)]
                for move in MOVES
            )
            plan, protected, closed, opened = chosen
            part.offer(_core.replay(part.market, plan, protected, closed, opened, play.exact))


def _preference(play: _core.Play) -> tuple[int, int]:
    return play.follower_profit, -play.leader_profit


def _resume_tasks(methods: Methods, saved: SavedPart) -> None:
    own = methods.subproblem
    own.tighten(saved.upper_bound)
    own.searched = saved.searched
    if saved.tree:
        methods.plant(saved.tree.state(own.market, methods.memory))
    if saved.root and methods.root and methods.blocks:
        sites = [site for one in saved.blocks for site in one.sites]
        if len(set(sites)) < len(sites) or max(sites, default=0) >= len(own.sites):
            raise InputError("blocks: a site is unknown, or is in two of them")
        methods.root.state = _core.RootState(saved.root)
        whole, blocks = methods.decompose(methods.root.state), []
        for one in saved.blocks:
            blocks.append(block := Block(whole, one.sites, one.cap))
            block.resume(one.nodes(), one.cut_off)
        whole.begin(blocks)


def _state(problem: Decomposition) -> Checkpoint:
    parts, room = [], _MOST_ROOT_BYTES
    for own, methods in problem.methods.items():
        limits, price = problem.terms_of(own)
        whole, root, blocks = methods.decomposition, None, []
        if whole and own.gap() and (room := room - len(whole.saved_root)) >= 0:
            root = whole.saved_root
            blocks = list(map(_block, whole.blocks))
        tree = _tree(methods.tree) if methods.tree and own.gap() else None
        best = msgspec.convert(own.best, SavedPlay | None, from_attributes=True)
        state = best, own.upper(), own.searched, tree, root, blocks
        parts.append(SavedPart(list(own.sites), limits, astuple(price), *state))
    price_now = astuple(problem.price) if problem.price else None
    scenario = _state(problem.scenario) if problem.scenario else None
    return Checkpoint(problem.upper(), price_now, parts, _ranges(problem), scenario)


def _tree(task: BranchAndCut) -> SavedTree:
    return SavedTree.of(task.state.discarded(), task.nodes())


def _block(block: Block) -> SavedBlock:
    tree = _tree(block)
    return SavedBlock(tree.cut_off, tree.bounds, tree.uses, list(block.own), block.cap)


class _Saver:
    def __init__(self, run: Run, path: Path) -> None:
        self._run, self._path = run, path
        self._pause = Deadline(0)
        self._failing = False

    def save_if_due(self) -> None:
        if self._pause.expired() and not self._run.over():
            self.save()

    def save(self) -> None:
        """A full disk must not cost the run: it warns, and the last checkpoint stays."""
        before = self._run.elapsed()
        try:
            problem = self._run.problems[0]
            write_checkpoint(_state(problem), problem.instance, self._path)
            self._failing = False
        except InputError as error:
            if not self._failing:
                warn(f"the checkpoint was not saved: {error}")
            self._failing = True
        now = self._run.elapsed()
        pause = min(max(now / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        self._pause = Deadline(max(pause, 20 * (now - before)))
