"""What runs on a worker."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

from unfairloc import _core
from unfairloc.errors import SolverError
from unfairloc.leader.tasks.task import Slice, perform
from unfairloc.values.params import Params
from unfairloc.values.version import __version__

_MOST_PAIRS = 20_000_000  # in the subproblems that a worker keeps, beside the last one
_LEAST_PAIRS = 10_000  # that each counts for

live: set[str] = set()  # the runs that this process coordinates
_kept: dict[str, _core.Subproblem] = {}
_keeping = threading.Lock()


def _forget_parent() -> None:
    """A forked worker coordinates nothing, and no thread of its own will release the lock."""
    global _keeping
    live.clear()
    _keeping = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_parent)


@dataclass(frozen=True)
class Job:
    """A slice on its way. Its subproblem has a ``name``, and is left out if it is not ``whole``."""

    run: str
    name: str
    slice: Slice
    params: Params
    seconds: float
    whole: bool = True
    release: str = __version__

    def bare(self) -> Job:
        """The same without the subproblem."""
        bare = replace(self.slice, subproblem=cast(_core.Subproblem, None))
        return replace(self, slice=bare, whole=False)


@dataclass(frozen=True)
class Done:
    """What a slice found, the state that it left, and the seconds that it took."""

    report: _core.Report
    state: Any
    seconds: float


def run_job(job: Job) -> Done | None:
    """``None`` asks for the job again, with its subproblem."""
    if job.release != __version__:
        raise SolverError(f"a worker has unfairloc {__version__}, but this is {job.release}")
    if (subproblem := _subproblem(job)) is None:
        return None
    began, work = time.monotonic(), replace(job.slice, subproblem=subproblem)
    return Done(*perform(work, job.params, job.seconds, _watch(job)), time.monotonic() - began)


def _subproblem(job: Job) -> _core.Subproblem | None:
    if job.whole and job.run in live:
        return job.slice.subproblem
    with _keeping:
        found = _kept.pop(job.name, None) or (job.slice.subproblem if job.whole else None)
        while sum(max(_LEAST_PAIRS, own.pairs) for own in _kept.values()) > _MOST_PAIRS:
            del _kept[next(iter(_kept))]
        if found:
            _kept[job.name] = found
        return found


def _watch(job: Job) -> Callable[[], bool]:
    """Tells whether the result is no longer wanted."""
    if job.run in live:
        return lambda: job.run not in live
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
    except (KeyError, ValueError):  # this is no Dask worker
        return lambda: False
    return lambda: task is None or task.state == "cancelled"
