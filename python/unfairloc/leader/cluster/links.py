"""The way to the workers of a ``concurrent.futures`` executor."""

from __future__ import annotations

import pickle
import uuid
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import replace
from functools import cached_property
from weakref import WeakSet

from unfairloc.leader.cluster import tasks
from unfairloc.leader.cluster.jobs import Job
from unfairloc.leader.cluster.tasks import Parcel, Report
from unfairloc.market.instance import Instance
from unfairloc.values.cores import usable_cores
from unfairloc.values.version import __version__


class Link:
    """Jobs travel without the instance. A worker that lacks it says so, and then keeps it."""

    # What a task raises when its worker, and not its job, has failed.
    losses: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError, KeyboardInterrupt)

    def __init__(self, executor: Executor, instance: Instance) -> None:
        self._executor, self._instance = executor, instance
        self._parcel = Parcel(uuid.uuid4().hex, instance.digest, __version__)
        self._futures: WeakSet[Future[Report | None]] = WeakSet()
        tasks.live[self._parcel.run] = instance

    def slots(self) -> int:
        """How many tasks can run at once."""
        return getattr(self._executor, "_max_workers", None) or usable_cores()

    def submit(self, job: Job, with_instance: bool) -> Future[Report | None]:
        """Hands the job to the executor."""
        parcel = self._full_parcel if with_instance else self._parcel
        future = self._executor.submit(tasks.perform, parcel, job)
        self._futures.add(future)
        return future

    def close(self) -> None:
        """Calls off what it can, and waits for nothing. The executor stays the caller's."""
        tasks.live.pop(self._parcel.run, None)
        self._cancel()

    def _cancel(self) -> None:
        for future in list(self._futures):
            future.cancel()

    @cached_property
    def _full_parcel(self) -> Parcel:
        return replace(self._parcel, content=pickle.dumps(self._instance))
