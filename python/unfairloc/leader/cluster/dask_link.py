"""The way to the workers of a Dask cluster."""

from __future__ import annotations

import pickle
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import distributed

from unfairloc.errors import InputError
from unfairloc.leader.cluster.jobs import Job
from unfairloc.leader.cluster.links import Link
from unfairloc.leader.cluster.tasks import Parcel, Report
from unfairloc.leader.crew import Stop
from unfairloc.market.instance import Instance

_COUNT_SECONDS = 1.0  # between counts of the workers
_PARTING_SECONDS = 0.1
_dask: Any = distributed  # which is only partly annotated
# Raised where the scheduler is set to give up on tasks that find no worker. Older releases wait.
_NO_WORKER = tuple(
    getattr(_dask.scheduler, name)
    for name in ("NoWorkerError", "NoValidWorkerError")
    if hasattr(_dask.scheduler, name)
)


class _Published(Parcel):
    """The instance lies on the scheduler, where it outlives any worker and awaits new ones."""

    def fetch(self) -> bytes | None:
        name = _dataset(self)
        content: bytes | None = self.content or _dask.get_client().get_dataset(name, default=None)
        return content

    def watch(self) -> Stop:
        worker = _dask.get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        return lambda: task is None or task.state == "cancelled"


class DaskLink(Link):
    """All that waits for the scheduler is done on a thread, so that it cannot hold up the run."""

    losses = (*Link.losses, distributed.KilledWorker, OSError, *_NO_WORKER)

    def __init__(self, executor: Any, instance: Instance) -> None:
        self._client = getattr(executor, "_client", executor)
        if self._client.asynchronous:
            raise InputError("executor: an asynchronous Dask client cannot be used")
        options = getattr(executor, "_kwargs", {}) | {"pure": False}
        super().__init__(self._client.get_executor(**options), instance)
        self._parcel = _Published(**vars(self._parcel))
        self._slots = 0
        self._failure: Exception | None = None
        self._closed = threading.Event()
        self._keeper = threading.Thread(target=self._keep, name="unfairloc-dask", daemon=True)
        self._keeper.start()

    def slots(self) -> int:
        """The cluster's threads; none until the instance is on the scheduler."""
        if self._failure:
            raise self._failure
        return self._slots

    def submit(self, job: Job, with_instance: bool) -> Future[Report | None]:
        """Dask itself runs the task again if its worker dies."""
        if self._client.status != "running":
            raise ConnectionError(f"the Dask client is {self._client.status}")
        return super().submit(job, with_instance)

    def _cancel(self) -> None:
        self._closed.set()
        self._keeper.join(_PARTING_SECONDS)

    def _keep(self) -> None:
        name = _dataset(self._parcel)
        try:
            self._client.publish_dataset(pickle.dumps(self._instance), name=name)
            while not self._closed.is_set():
                self._slots = max(1, sum(self._client.nthreads().values()))
                self._closed.wait(_COUNT_SECONDS)
        except Exception as error:
            self._failure = error
        with suppress(Exception):  # the client may have been closed meanwhile
            self._client.unpublish_dataset(name)
            self._executor.shutdown(wait=False)


def _dataset(parcel: Parcel) -> str:
    return f"unfairloc-{parcel.run}"
