"""The solver's one loop: give each free worker a slice, and fold each report into the state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from unfairloc.leader.backend.workers import Ticket, Workers
from unfairloc.leader.run import Run
from unfairloc.leader.scheduler import WORK_PER_SECOND, Scheduler
from unfairloc.leader.tasks.task import Task

_TICK_SECONDS = 0.02
_REMOTE_SECONDS = 0.05  # the shortest slice that is worth the way to another process
_REVIEW_WORK = 200_000  # for each component, between reviews

# Without a time limit, slices are folded in the order in which they left, and so many are out
# whatever the number of workers. That fixes the run. The number grows by one with so much work.
_FIRST_WIDTH, _MOST_WIDTH, _WORK_PER_WIDTH = 3, 512, 8e8


@dataclass(frozen=True)
class _Out:
    task: Task
    ticket: Ticket
    expected: float


class Loop:
    """Runs until every problem is within the gap, no task has work, or the run is over."""

    def __init__(self, run: Run, workers: Workers, exchange: Callable[[float], None]) -> None:
        self._run, self._workers, self._exchange = run, workers, exchange
        self._scheduler = Scheduler(run.params)
        self._out: list[_Out] = []
        self._review_work = _REVIEW_WORK * sum(len(one.components) for one in run.problems)
        self._reviewed = 0

    def run(self) -> None:
        """However it ends, no slice is out afterwards, and what was found has been combined."""
        run = self._run
        with run.holding_signals():
            try:
                self._review()
                while not (run.tick() | run.over()) and run.open_problems():
                    if self._fill() and not self._out and not self._revived():
                        break
                    if self._out or not self._width():
                        self._fold_next()
            finally:
                self._workers.close()
                if run.consistent:
                    self._finish()
        run.tick()

    def _finish(self) -> None:
        run = self._run
        for out in list(self._out) if run.timed or run.stopped else ():
            if out.ticket.done:
                self._fold(out)
        self._review()
        self._exchange(run.work)

    def _width(self) -> int:
        slots, run = self._workers.slots(), self._run
        if run.timed or not slots:
            return slots
        return min(_MOST_WIDTH, _FIRST_WIDTH + int(run.work / _WORK_PER_WIDTH))

    def _fill(self) -> bool:
        """Hands out slices. True if it stopped for want of work."""
        run = self._run
        least = _REMOTE_SECONDS if run.timed and not self._workers.local else 0
        while len(self._out) < self._width() and not run.stopped:
            with run.changing():
                if (task := self._scheduler.choose(self._tasks())) is None:
                    return True
                work, expected = self._scheduler.allot(task, run.remaining(), least)
                job = task.slice(work)
                task.slices, task.running = task.slices + 1, task.running + 1
            ticket = self._workers.submit(job, run.remaining())
            self._out.append(_Out(task, ticket, expected))
            run.enter(task.phase)
        return False

    def _tasks(self) -> list[Task]:
        """Each one once, though problems may share it."""
        problems = self._run.open_problems()
        for problem in problems:
            problem.advance()
        return list(dict.fromkeys(task for problem in problems for task in problem.tasks()))

    def _revived(self) -> bool:
        """When no task has work, whether combining what they have found leads to more."""
        changed = self._review()
        with self._run.changing():
            changed |= any([one.advance() for one in self._run.open_problems()])  # noqa: C419
            return changed or any(task.ready() for task in self._tasks())

    def _fold_next(self) -> None:
        def first() -> _Out | None:
            candidates = self._out if self._run.timed else self._out[:1]
            return next((out for out in candidates if out.ticket.done), None)

        self._workers.wait(0 if first() else min(_TICK_SECONDS, self._run.remaining()))
        if out := first():
            self._fold(out)
            if self._run.work >= self._reviewed + self._review_work:
                self._review()

    def _fold(self, out: _Out) -> None:
        run, task, done = self._run, out.task, out.ticket.done
        assert done
        with run.changing():
            self._out.remove(out)
            task.running -= 1
            closed = task.fold(out.ticket.slice, done.report, done.state)
        work = done.report.work + 1
        cost = done.seconds if run.timed else work / WORK_PER_SECOND
        self._scheduler.note(task, out.expected, cost, work, closed)
        run.count(task.source, done.report, done.seconds)

    def _review(self) -> bool:
        run = self._run
        self._reviewed = run.work
        with run.changing():
            self._exchange(run.work)
            changed = [one.review() for one in run.open_problems()]
        run.note("combination")
        return any(changed)
