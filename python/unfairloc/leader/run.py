"""One call of the solver: its clock, its problems, and what it tells of them as it goes."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from unfairloc import _core
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.log import Log
from unfairloc.leader.presolve import ComponentPool
from unfairloc.leader.regions import proved_regions
from unfairloc.results.result import Progress, Statistics, Status, relative_gap
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline
from unfairloc.values.params import Params

RowProgress: TypeAlias = Callable[[int, Progress], object]  # takes a problem's position first

_PHASES = ("bound", "search", "proof")
_REPORT_SECONDS = 0.25  # between calls of `progress` while nothing changes
_MOST_HISTORY = 2000


class Run:
    """Money is in the core's units here; only ``Progress`` holds the user's.

    Attributes:
        deadline: Of the whole call.
        work: Of the slices that have been folded in.
        stopped: By ``progress``.
        consistent: False if an exception has struck while the tasks' books were being changed.
        trusted: What the results rest on, unchecked.
        components: Those of all problems so far, for later ones to share.
        on_tick: Functions that are called between changes.
    """

    def __init__(
        self, time_limit: float | None, gap: float, params: Params, progress: RowProgress | None
    ) -> None:
        self.deadline = Deadline(settings.seconds(time_limit))
        self.limit = self.deadline.limit
        self.timed, self.gap, self.params = math.isfinite(self.limit), gap, params
        self.reserve = 0.0  # seconds of the limit that the loop leaves over
        self.problems: list[Decomposition] = []
        self.histories: dict[Decomposition, list[Progress]] = {}
        self.work, self.work_limit = 0, math.inf
        self.stopped, self.timed_out, self.consistent = False, False, True
        self.trusted: list[str] = []
        self.components: ComponentPool = {}
        self.on_tick: list[Callable[[], None]] = []
        self._held: Callable[[], None] | None = None
        self.log = Log()
        self.progress, self._reported = progress, -math.inf
        self._unreported: dict[int, None] = {}
        self._phase, self._counts = _PHASES[0], Statistics()

    def elapsed(self) -> float:
        """Seconds since the call."""
        return self.deadline.elapsed()

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(0.0, self.deadline.remaining() - self.reserve)

    def over(self) -> bool:
        """Whether time or work has run out, or somebody has asked to stop."""
        self.timed_out = self.remaining() == 0
        return self.stopped or self.timed_out or self.work >= self.work_limit

    def cause_of_end(self) -> Status:
        """The status of a problem that the run has left open."""
        if self.stopped:
            return Status.INTERRUPTED
        return Status.TIME_LIMIT if self.timed_out else Status.ITERATION_LIMIT

    def within_gap(self, problem: Decomposition) -> bool:
        """Whether an exactly valued plan is close enough to the bound."""
        return relative_gap(problem.lower(), problem.upper()) <= self.gap and problem.valued()

    def open_problems(self) -> list[Decomposition]:
        """Those that need more work."""
        return [problem for problem in self.problems if not self.within_gap(problem)]

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Around what Ctrl-C could leave half done."""
        self.consistent = False
        yield
        self.consistent = True
        if held := self._held:
            self._held = None
            held()

    @contextmanager
    def holding_signals(self) -> Iterator[None]:
        """A first Ctrl-C or SIGTERM waits for a change to end, so that the state can be saved."""

        def handle(number: int, frame: Any) -> None:
            if self.consistent or self._held:
                usual[number](number, frame)
            else:
                self._held = partial(usual[number], number, None)

        main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if main else ()
        usual: dict[int, Any] = {n: one for n in numbers if callable(one := signal.getsignal(n))}
        try:
            for number in usual:
                signal.signal(number, handle)
            yield
        finally:
            for number, handler in usual.items():
                if signal.getsignal(number) is handle:
                    signal.signal(number, handler)

    def enter(self, phase: str) -> None:
        """The phase is the furthest kind of task that has begun."""
        if _PHASES.index(phase) > _PHASES.index(self._phase):
            self._phase = phase
            self.note("")
            self.tick()

    def count(self, source: str, report: _core.Report, seconds: float) -> None:
        """Adds a slice."""
        counts = self._counts
        self.work += report.work + 1
        self._counts = Statistics(
            0,
            counts.iterations + report.iterations,
            counts.evaluations + report.evaluations,
            counts.nodes + report.nodes,
        )
        self.log.count(source, seconds, report)
        self.note(source)

    def statistics(self) -> Statistics:
        """Of all problems together."""
        return replace(self._counts, seconds=self.elapsed())

    def now(self, problem: Decomposition) -> Progress:
        """Its bounds."""
        lower, upper = map(problem.scale.amount, (problem.lower(), problem.upper()))
        regions, nodes = proved_regions(problem), self._counts.nodes
        return Progress(self.elapsed(), lower, upper, self._phase, *regions, nodes=nodes)

    def with_plan(self, problem: Decomposition) -> Progress:
        """Its bounds and its best plan, as callbacks get them."""
        plan, protected = problem.plan()
        return replace(self.now(problem), plan=plan, protected=protected)

    def report_widest_gap(self) -> None:
        """From now on ``progress`` hears of the problem that is furthest from a proof."""

        def widest() -> Decomposition:
            return max(
                reversed(self.problems), key=lambda one: relative_gap(one.lower(), one.upper())
            )

        if tell := self.progress:
            self.progress = lambda row, _: tell(row, self.with_plan(widest()))

    def note(self, source: str) -> None:
        """Enters in the histories and the log what has changed."""
        for row, problem in enumerate(self.problems):
            history, amount = self.histories.setdefault(problem, []), problem.scale.amount
            last = history[-1] if history else None
            state = amount(problem.lower()), amount(problem.upper()), self._phase
            if last and (last.lower_bound, last.upper_bound, last.phase) == state:
                continue
            if len(history) >= _MOST_HISTORY:
                del history[1:-1:2]
            history.append(self.now(problem))
            self._unreported[row] = None
            if source:
                self.log.improvement(source, history[-1], row, len(self.problems))

    def tick(self) -> bool:
        """Tells ``progress`` of the bounds; true if the run must stop."""
        if not self._unreported and self.elapsed() >= self._reported + _REPORT_SECONDS:
            self._unreported = dict.fromkeys(map(self.problems.index, self.open_problems()[:1]))
        rows, self._unreported = self._unreported, {}
        for row in rows:
            if self.progress and not self.stopped:
                self._reported = self.elapsed()
                self.stopped = bool(self.progress(row, self.with_plan(self.problems[row])))
        for function in self.on_tick:
            function()
        return self.stopped
