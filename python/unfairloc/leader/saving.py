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
from unfairloc.files.checkpoints import Checkpoint, SavedTree, read_checkpoint, write_checkpoint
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
        _resume(run, read_checkpoint(path, run.instance))
    saver = _Saver(run, path.absolute())
    run.on_tick = saver.save_if_due
    try:
        yield
    finally:
        saver.save()


def _resume(run: Run, saved: Checkpoint) -> None:
    if saved.best:
        run.records.offer(saved.best)
    run.tighten(saved.upper_bound)
    run.searched = saved.searched
    if tree := saved.tree:
        run.tree = Tree(tree.gap, tree.enough, tree.cut_off, _core.Frontier(tree.subtrees))


def _state(run: Run) -> Checkpoint:
    tree = SavedTree(run.tree.gap, run.tree.enough, *run.tree.snapshot()) if run.tree else None
    upper = run.upper()
    # Last: the threads go on, and what has left the tree or the bound must be on record.
    return Checkpoint(run.records.best(), upper, run.searched, tree)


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
