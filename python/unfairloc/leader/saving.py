"""Resuming a run from its checkpoint, and keeping the checkpoint up to date."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from unfairloc import _core
from unfairloc.disk.atomic import check_writable
from unfairloc.disk.paths import PathLike, as_path
from unfairloc.disk.source import reading
from unfairloc.errors import InputError
from unfairloc.files.checkpoints import (
    Checkpoint,
    SavedPart,
    SavedTree,
    read_checkpoint,
    resuming,
    saved_moves,
    write_checkpoint,
)
from unfairloc.leader.initial import revalued
from unfairloc.leader.parts import Key, Part
from unfairloc.leader.run import Run
from unfairloc.leader.tree import Tree
from unfairloc.values.wording import warn

# Between saves lies a tenth of the run so far, within these seconds.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.5, 30


@contextmanager
def checkpointed(run: Run, checkpoint: PathLike | None) -> Iterator[None]:
    """Resumes from the file if it exists; saves to it as the run ticks, and however it ends."""
    if checkpoint is None:
        yield
        return
    with reading("checkpoint"):
        path = as_path(checkpoint)
    check_writable(path, run.instance.sources)
    if os.path.exists(path):
        with resuming(path):
            _resume(run, read_checkpoint(path, run.instance), path)
    saver = _Saver(run, path.absolute())
    run.on_tick = saver.save_if_due
    try:
        yield
    finally:
        saver.save()


def _resume(run: Run, saved: Checkpoint, path: Path) -> None:
    """The plays are valued again. The bounds cannot be, short of repeating the proof."""
    division, plays = run.division, []
    for one in saved.parts:
        key = Key(one.region, one.limits)
        known = division.part(key)
        if known is None and key != Key():
            raise InputError("parts: one does not belong to this instance")
        part = known or Part(key, range(run.market.sites), run.market)  # as version 1 has it
        best = one.play(part.market, bool(saved.alike))
        tree = one.checked_tree(part.market)
        plays += [(part, best)] if best else []
        part.tighten(one.upper_bound)
        part.searched = one.searched
        if tree:
            part.tree = Tree(tree.gap, tree.enough, tree.cut_off, _core.Frontier(tree.subtrees))
    unchecked = 0
    for (part, claimed), found in zip(plays, revalued(run, plays), strict=True):
        if _preference(found) > _preference(claimed) and not saved.alike:
            raise InputError("best: the Follower has a better response than the one that it holds")
        vouched = not saved.alike and _preference(found) <= _preference(claimed)
        play = claimed if vouched and not found.exact else found
        unchecked += play is claimed
        keep = division.adopt if part.key == Key() else part.records.offer
        (keep if play.exact else part.records.suggest)(play)
    run.tighten(saved.upper_bound)
    division.review(timed=False)
    run.trusted.append(
        f"Only the plans of the checkpoint {path.name} are used, since {saved.alike}."
        if saved.alike
        else f"The bounds reached before this run are those in the checkpoint {path.name}."
    )
    if unchecked:
        run.trusted.append("The checkpoint's plan could not be valued again in time.")


def _preference(play: _core.Play) -> tuple[int, int]:
    return play.follower_profit, -play.leader_profit


def _state(run: Run) -> Checkpoint:
    upper = run.upper()
    return Checkpoint(upper, [_part_state(part) for part in run.division.parts()])


def _part_state(part: Part) -> SavedPart:
    tree = SavedTree(part.tree.gap, part.tree.enough, *part.tree.snapshot()) if part.tree else None
    upper = part.upper()
    # Last: the threads go on, and what has left the tree or the bound must be on record.
    best = saved_moves(part.records.best())
    return SavedPart(part.key.region, part.key.limits, best, upper, part.searched, tree)


class _Saver:
    def __init__(self, run: Run, path: Path) -> None:
        self._run, self._path = run, path
        self._began = self._due = time.monotonic()
        self._failing = False

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due and not self._run.over():
            self.save()

    def save(self) -> None:
        """A full disk must not cost the run: it warns, and the last checkpoint stays."""
        before = time.monotonic()
        try:
            write_checkpoint(_state(self._run), self._run.instance, self._path)
            self._failing = False
        except InputError as error:
            if not self._failing:
                warn(f"the checkpoint was not saved: {error}")
            self._failing = True
        now = time.monotonic()
        pause = min(max((now - self._began) / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        self._due = now + max(pause, 20 * (now - before))
