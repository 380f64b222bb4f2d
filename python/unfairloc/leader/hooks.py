"""The two ways in which the solver reaches a file. The room ``files`` implements them."""

from __future__ import annotations

from contextlib import AbstractContextManager

from unfairloc import _core
from unfairloc.leader.run import Run
from unfairloc.market.instance import Instance
from unfairloc.values.hooks import Hook
from unfairloc.values.paths import PathLike


@Hook
def checkpointed(run: Run, checkpoint: PathLike, threads: int) -> AbstractContextManager[None]:
    """Resumes from the file if it exists; saves to it as the run ticks, and however it ends."""
    raise NotImplementedError


@Hook
def saved_plan(path: PathLike, instance: Instance) -> _core.Plan:
    """The plan and the protected sites of a result file."""
    raise NotImplementedError
