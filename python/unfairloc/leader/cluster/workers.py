"""The tasks that a run has out, and what to do when one is lost."""

from __future__ import annotations

import queue
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace

from unfairloc.errors import InputError
from unfairloc.leader.cluster.jobs import Job
from unfairloc.leader.cluster.links import Link
from unfairloc.leader.cluster.tasks import Report
from unfairloc.leader.run import Run
from unfairloc.market.instance import Instance
from unfairloc.values.cores import usable_cores
from unfairloc.values.wording import shown

_MOST_SETBACKS = 5  # for one job, before the executor is given up
PATIENCE_SECONDS = 20.0  # past a task's expected time, before it is sent again
_OVERRUN = 4  # times the expected time


@dataclass(frozen=True)
class _Task:
    job: Job
    then: Callable[[Report], None]
    expected: float  # seconds
    with_instance: bool = False
    setbacks: int = 0
    sent: float = 0.0


class Workers:
    """Every job that is submitted is reported once, however often it has to be sent."""

    def __init__(self, run: Run, link: Link, most: int | None, cleanup: ExitStack) -> None:
        self._run, self._link, self._most, self._cleanup = run, link, most, cleanup
        self._local = False
        self._longest = 0.0  # seconds that a task has taken
        self._out: dict[Future[Report | None], _Task] = {}
        self._unsent: deque[_Task] = deque()
        self._done: queue.SimpleQueue[Future[Report | None]] = queue.SimpleQueue()

    def busy(self) -> int:
        """How many jobs have not been reported."""
        return len(self._out) + len(self._unsent)

    def idle(self) -> int:
        """How many more jobs could run now."""
        try:
            slots = self._link.slots()
        except Exception as error:
            self._give_up(error)
            slots = self._link.slots()
        return max(0, (slots and (self._most or slots)) - self.busy())

    def submit(self, job: Job, then: Callable[[Report], None], expected: float) -> None:
        """``then`` gets the job's report, which is ``expected`` within so many seconds."""
        self._unsent.append(_Task(job, then, expected))
        self._send()

    def collect(self, seconds: float = 0.02) -> None:
        """Takes in the tasks that have ended, after waiting that long for the first."""
        ended = []
        with suppress(queue.Empty):
            ended.append(self._done.get(timeout=min(seconds, self._run.remaining())))
        ended += [self._done.get() for _ in range(self._done.qsize())]
        for future in ended:
            if task := self._out.pop(future, None):
                self._receive(future, task)
        self._recall_overdue()
        self._send()

    def _recall_overdue(self) -> None:
        """A worker may hang without dying. Each time a job is sent again, it gets twice as long."""
        for future, task in list(self._out.items()):
            allowed = PATIENCE_SECONDS + _OVERRUN * max(task.expected, self._longest)
            overdue = time.monotonic() - task.sent > allowed * 2**task.setbacks
            if overdue and not self._local:
                del self._out[future]
                future.cancel()
                self._set_back(task, "it does not answer")

    def _set_back(self, task: _Task, cause: object) -> None:
        self._unsent.append(replace(task, setbacks=task.setbacks + 1))
        if task.setbacks >= _MOST_SETBACKS:
            self._give_up(cause)

    def _send(self) -> None:
        while self._unsent:
            task = self._unsent[0]
            try:
                future = self._link.submit(task.job, task.with_instance)
            except (RuntimeError, OSError, CancelledError) as error:  # broken or shut down
                self._give_up(error)
            else:
                self._out[future] = replace(self._unsent.popleft(), sent=time.monotonic())
                future.add_done_callback(self._done.put)

    def _receive(self, future: Future[Report | None], task: _Task) -> None:
        if future.cancelled() or isinstance(future.exception(), self._link.losses):
            self._set_back(task, "it cancels tasks" if future.cancelled() else future.exception())
        elif (report := future.result()) is None:
            self._unsent.append(replace(task, with_instance=True))
        else:
            self._longest = max(self._longest, report.seconds)
            self._run.count(report.work)
            task.then(report)

    def _give_up(self, cause: object) -> None:
        """Moves all jobs to threads of this process."""
        if self._local and isinstance(cause, BaseException):
            raise cause
        message = f"the executor failed ({cause!r}); the run goes on in this process"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        self._link.close()
        pool = ThreadPoolExecutor(min(self._most or usable_cores(), usable_cores()))
        self._cleanup.callback(pool.shutdown, wait=False)
        self._link = self._cleanup.enter_context(closing(Link(pool, self._run.instance)))
        self._local, self._most = True, None
        self._unsent.extend(self._out.values())
        self._out.clear()


@contextmanager
def hired(run: Run, executor: object, most: int | None) -> Iterator[Workers | None]:
    """The executor's workers, if there is one, with at most that many tasks out at once."""
    if executor is None:
        yield None
        return
    with ExitStack() as cleanup:
        link = cleanup.enter_context(closing(_link(executor, run.instance)))
        yield Workers(run, link, most, cleanup)


def _link(executor: object, instance: Instance) -> Link:
    dask = sys.modules.get("distributed")
    if dask and isinstance(getattr(executor, "_client", executor), dask.Client):
        from unfairloc.leader.cluster.dask_link import DaskLink

        return DaskLink(executor, instance)
    if not isinstance(executor, Executor):
        raise InputError(
            "executor: expected a concurrent.futures.Executor or a distributed.Client, "
            f"got {shown(executor)}"
        )
    return Link(executor, instance)
