"""The way to the workers of an executor or of a Dask cluster."""

from __future__ import annotations

import sys
import threading
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from unfairloc.errors import InputError
from unfairloc.leader.backend.remote import Done, Job, run_job
from unfairloc.values.cores import usable_cores
from unfairloc.values.wording import shown

_COUNT_SECONDS = 1.0  # between counts of a cluster's workers
_PARTING_SECONDS = 0.1


class Link:
    """To a ``concurrent.futures`` executor, which stays the caller's."""

    # What a job raises when its worker, and not its slice, has failed.
    losses: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError, KeyboardInterrupt)

    def __init__(self, executor: Executor) -> None:
        self._executor, self.shares_memory = executor, isinstance(executor, ThreadPoolExecutor)

    def slots(self) -> int:
        """How many jobs can run at once."""
        return getattr(self._executor, "_max_workers", None) or usable_cores()

    def submit(self, job: Job) -> Future[Done | None]:
        """Hands the job to the executor."""
        return self._executor.submit(run_job, job)

    def close(self) -> None:
        """Waits for nothing."""


class _DaskLink(Link):
    """All that waits for the scheduler is done on a thread, so that it cannot hold up the run."""

    def __init__(self, executor: Any, dask: Any) -> None:
        self._client = getattr(executor, "_client", executor)
        if self._client.asynchronous:
            raise InputError("executor: an asynchronous Dask client cannot be used")
        options = getattr(executor, "_kwargs", {}) | {"pure": False}
        super().__init__(self._client.get_executor(**options))
        # Raised where the scheduler is set to give up on tasks that find no worker.
        idle = (
            getattr(dask.scheduler, n, OSError) for n in ("NoWorkerError", "NoValidWorkerError")
        )
        self.losses = (*Link.losses, dask.KilledWorker, OSError, *idle)
        self._slots = 0
        self._failure: Exception | None = None
        self._closed = threading.Event()
        self._counter = threading.Thread(target=self._count, name="unfairloc-dask", daemon=True)
        self._counter.start()

    def slots(self) -> int:
        """The cluster's threads; none until the scheduler has answered."""
        if self._failure:
            raise self._failure
        return self._slots

    def submit(self, job: Job) -> Future[Done | None]:
        """Dask itself runs the job again if its worker dies."""
        if self._client.status != "running":
            raise ConnectionError(f"the Dask client is {self._client.status}")
        return super().submit(job)

    def close(self) -> None:
        self._closed.set()
        self._counter.join(_PARTING_SECONDS)

    def _count(self) -> None:
        try:
            while not self._closed.is_set():
                self._slots = max(1, sum(self._client.nthreads().values()))
                self._closed.wait(_COUNT_SECONDS)
        except Exception as error:
            self._failure = error
        with suppress(Exception):  # the client may have been closed meanwhile
            self._executor.shutdown(wait=False)


def link_to(executor: object) -> Link:
    """Refuses what is no executor."""
    dask = sys.modules.get("distributed")
    if dask and isinstance(getattr(executor, "_client", executor), dask.Client):
        return _DaskLink(executor, dask)
    if not isinstance(executor, Executor):
        raise InputError(
            "executor: expected a concurrent.futures.Executor or a distributed.Client, "
            f"got {shown(executor)}"
        )
    return Link(executor)
