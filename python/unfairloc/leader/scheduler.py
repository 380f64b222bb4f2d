"""Which task runs next, and for how much work. It knows nothing of what a task does."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from unfairloc.leader.tasks.task import Task
from unfairloc.values.params import Params

WORK_PER_SECOND = 2e8

_GROWTH = 0.3  # a slice, as a share of what the task has had
_MEMORY = 2  # what a task has closed fades with this power of its total cost
_LAST_SHARE = 0.6  # of the time left, for one slice
_LAST_SECONDS = 0.02
_PATIENCE = 32  # of n tasks, each gets at least one part in n times this of the time


@dataclass
class _Account:
    """Costs are seconds; without a time limit they are counted, so that a seed fixes the run."""

    cost: float = 0
    closed: float = 0  # lately
    work: float = 0
    pending: float = 0  # the expected cost of its slices that are out
    served: float = 0  # what all tasks had been given when it last got a slice
    last: float = 0  # what it was given then

    def speed(self) -> float:
        return self.work / self.cost if self.work and self.cost else WORK_PER_SECOND


class Scheduler:
    """Each task's total cost tends to be in proportion to the gap that it has lately closed.

    A share of its own gap and of the mean gap counts as closed in any case. New tasks go first.
    Whatever the gaps and weights are, and however many new tasks appear, a task that has waited too
    long goes before all others, so none starves.
    """

    def __init__(self, params: Params) -> None:
        self._params = params
        self._accounts: WeakKeyDictionary[Task, _Account] = WeakKeyDictionary()
        self._given = 0.0

    def choose(self, tasks: Sequence[Task]) -> Task | None:
        """The next to run, or ``None`` if none is ready."""
        ready = [task for task in tasks if task.ready()]
        for task in ready:
            old = self._accounts.get(task)
            if old and self._given - old.served > _PATIENCE * len(ready) * old.last:
                return task
        if new := [task for task in ready if not task.slices]:
            return min(new, key=lambda task: (task.phase != "search", task.least_work()))
        gaps = [task.gap() for task in ready]
        mean = sum(gaps) / max(1, len(gaps))

        def priority(at: int) -> float:
            account = self._accounts[ready[at]]
            closed = min(account.closed, gaps[at])
            closed += self._params.exploration * (gaps[at] + mean / 4)
            return ready[at].weight() * closed / (account.cost + account.pending + 1e-6)

        return ready[max(range(len(ready)), key=priority)] if ready else None

    def allot(self, task: Task, seconds: float, least: float) -> tuple[int, float]:
        """The work and the expected cost of its next slice, with so many seconds left.

        It costs at least ``least``, which makes the way to a worker worth while.
        """
        account, params = self._accounts.setdefault(task, _Account()), self._params
        cost = min(
            max(_GROWTH * account.cost, params.shortest_slice / 1e3), params.longest_slice / 1e3
        )
        cost = max(cost, least, task.least_work() / account.speed())
        cost = min(cost, max(_LAST_SECONDS, _LAST_SHARE * seconds))
        account.pending += cost
        self._given += cost
        account.served, account.last = self._given, cost
        return math.ceil(cost * account.speed()), cost

    def note(self, task: Task, expected: float, cost: float, work: int, closed: float) -> None:
        """What a slice took and closed. A task's first slice says little of the next."""
        account = self._accounts[task]
        kept = (account.cost / (account.cost + cost + 1e-9)) ** _MEMORY
        account.closed = kept * account.closed + min(closed, task.gap())
        account.cost += cost
        account.work += work
        account.pending -= expected
