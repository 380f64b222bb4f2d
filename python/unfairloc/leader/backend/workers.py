"""The slices that a run has out, and what to do when one is lost. It knows nothing of the game."""

from __future__ import annotations

import queue
import time
import uuid
import warnings
from collections import deque
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from unfairloc import _core
from unfairloc.leader.backend import remote
from unfairloc.leader.backend.links import Link, link_to
from unfairloc.leader.backend.remote import Done, Job
from unfairloc.leader.tasks.task import Slice
from unfairloc.values.cores import usable_cores
from unfairloc.values.deadline import Deadline
from unfairloc.values.params import Params

_MOST_SETBACKS = 5  # for one slice, before the executor is given up
PATIENCE_SECONDS = 20.0  # past a slice's expected time, before it is sent again
_OVERRUN = 4  # times the longest slice so far
_SMALL_PAIRS = 5000  # of a subproblem that costs less to send each time than to be asked for


@dataclass(eq=False)
class Ticket:
    """A slice that was submitted. It is ``done`` once, however often it has to be sent."""

    slice: Slice
    deadline: Deadline
    done: Done | None = None
    whole: bool = True
    setbacks: int = 0
    sent: float = 0.0


class Workers:
    """An executor's workers, with at most ``most`` slices out, or else so many threads here.

    Attributes:
        local: Whether the slices run on this process's own threads.
    """

    def __init__(self, executor: object, most: int | None, params: Params) -> None:
        self._most, self._params, self._name = most, params, uuid.uuid4().hex
        self._pool: ThreadPoolExecutor | None = None
        self._link = self._own_threads(most) if executor is None else link_to(executor)
        self._names: WeakKeyDictionary[_core.Subproblem, str] = WeakKeyDictionary()
        self._longest = 0.0
        self._out: dict[Future[Done | None], Ticket] = {}
        self._unsent: deque[Ticket] = deque()
        self._ended: queue.SimpleQueue[Future[Done | None]] = queue.SimpleQueue()
        remote.live.add(self._name)

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def local(self) -> bool:
        return self._pool is not None

    def _own_threads(self, count: int | None) -> Link:
        self._pool = ThreadPoolExecutor(count or usable_cores(), "unfairloc")
        return Link(self._pool)

    def slots(self) -> int:
        """How many slices can run at once."""
        try:
            slots = self._link.slots()
        except Exception as error:
            self._give_up(error)
            slots = self._link.slots()
        return slots and (self._most or slots)

    def submit(self, work: Slice, seconds: float) -> Ticket:
        """It is to be back within its share of these seconds."""
        own = work.subproblem
        ticket = Ticket(work, Deadline(work.time_share * seconds))
        ticket.whole = own not in self._names or own.pairs <= _SMALL_PAIRS
        self._names.setdefault(own, uuid.uuid4().hex)
        self._unsent.append(ticket)
        self._send()
        return ticket

    def wait(self, seconds: float) -> None:
        """Marks the slices that have ended, after waiting that long for the first."""
        ended = []
        with suppress(queue.Empty):
            ended.append(self._ended.get(timeout=seconds))
        ended += [self._ended.get() for _ in range(self._ended.qsize())]
        for future in ended:
            if ticket := self._out.pop(future, None):
                self._receive(future, ticket)
        self._recall_overdue()
        self._send()

    def close(self) -> None:
        """Calls off what it can. Its own threads end first, and what they have found is marked."""
        remote.live.discard(self._name)
        self._link.close()
        for future in self._out:
            future.cancel()
        if self._pool:
            self._pool.shutdown()
        for future, ticket in self._out.items():
            if future.done() and not (future.cancelled() or future.exception()):
                ticket.done = future.result()

    def _recall_overdue(self) -> None:
        """A worker may hang without dying. A slice that is sent again has twice as long."""
        for future, ticket in list(self._out.items()) if not self.local else ():
            allowed = PATIENCE_SECONDS + _OVERRUN * self._longest
            if time.monotonic() - ticket.sent > allowed * 2**ticket.setbacks:
                self._out.pop(future, None)
                future.cancel()
                self._set_back(ticket, "it does not answer")
            if self.local:
                return

    def _set_back(self, ticket: Ticket, cause: object) -> None:
        self._unsent.append(ticket)
        ticket.setbacks += 1
        if ticket.setbacks > _MOST_SETBACKS:
            self._give_up(cause)

    def _job(self, ticket: Ticket) -> Job:
        seconds = ticket.deadline.remaining()
        if not self.local:  # the way back takes time too
            seconds = max(0.9 * seconds - 0.02, seconds - 0.5, 0.5 * seconds)
        name = self._names[ticket.slice.subproblem]
        job = Job(self._name, name, ticket.slice, self._params, seconds)
        return job if ticket.whole or self._link.shares_memory else job.bare()

    def _send(self) -> None:
        while self._unsent:
            try:
                future = self._link.submit(self._job(self._unsent[0]))
            except (RuntimeError, OSError, CancelledError) as error:  # broken or shut down
                self._give_up(error)
            else:
                self._out[future] = ticket = self._unsent.popleft()
                ticket.sent = time.monotonic()
                future.add_done_callback(self._ended.put)

    def _receive(self, future: Future[Done | None], ticket: Ticket) -> None:
        if future.cancelled() or isinstance(future.exception(), self._link.losses):
            self._set_back(ticket, "it cancels tasks" if future.cancelled() else future.exception())
        elif (done := future.result()) is None:
            ticket.whole = True
            self._unsent.append(ticket)
        else:
            self._longest, ticket.done = max(self._longest, done.seconds), done

    def _give_up(self, cause: object) -> None:
        """Moves all slices to threads of this process."""
        if self.local and isinstance(cause, BaseException):
            raise cause
        message = f"the executor failed ({cause!r}); the run goes on in this process"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        self._link.close()
        self._most = min(self._most or usable_cores(), usable_cores())
        self._link = self._own_threads(self._most)
        for future in self._out:
            future.cancel()
        self._unsent.extend(self._out.values())
        self._out.clear()
