"""A user's heuristic, which proposes plans to a run."""

from __future__ import annotations

import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeAlias

from unfairloc.errors import InputError
from unfairloc.leader.initial import given_plan
from unfairloc.leader.run import Run
from unfairloc.leader.tasks.valuation import Valuation
from unfairloc.market.instance import Sites
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Result
from unfairloc.values.deadline import Deadline
from unfairloc.values.wording import shown, warn

Heuristic: TypeAlias = Callable[[Progress], Iterable[Sites | Outcome | Result] | None]

_PLANS_AT_ONCE = 100  # taken from one call's answer, which may be endless
_SHORTEST_PAUSE = 0.01  # seconds between two turns


class HeuristicCaller:
    """Gives the heuristic its turns between slices, and queues its plans to be valued.

    A turn comes once the last plans have been tried, and after a pause as long as the last turn.
    The heuristic so takes at most half of the coordinating thread's time.
    """

    def __init__(self, run: Run, heuristic: Heuristic) -> None:
        (self._problem,) = run.problems
        self._run = run
        self._heuristic: Heuristic | None = heuristic
        self._tasks = [Valuation(part, run.params) for part in self._problem.parts]
        self._problem.other_tasks += self._tasks
        self._plans: Iterator[object] | None = None
        self._pause, self._warned = Deadline(0), False

    def __call__(self) -> None:
        """An exception ends the heuristic's turns with a warning, and the run goes on."""
        run, heuristic = self._run, self._heuristic
        if not (heuristic and self._pause.expired()) or run.over() or not run.open_problems():
            return
        if any(task.has_untried() for task in self._tasks):
            return
        began = run.elapsed()
        try:
            self._take_turn(heuristic)
        except Exception:
            self._heuristic = None
            message = (
                f"the heuristic failed, and the run goes on without it:\n{traceback.format_exc()}"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        self._pause = Deadline(max(_SHORTEST_PAUSE, run.elapsed() - began))

    def _take_turn(self, heuristic: Heuristic) -> None:
        if self._plans is None:
            answer = heuristic(self._run.with_plan(self._problem))
            if isinstance(answer, str) or not isinstance(answer, Iterable | None):
                raise InputError(f"expected a list of plans or None, got {shown(answer)}")
            self._plans = iter(() if answer is None else answer)
        count = 0
        for plan in islice(self._plans, _PLANS_AT_ONCE):
            self._queue(plan)
            count += 1
            if self._run.over():
                return
        if count < _PLANS_AT_ONCE:
            self._plans = None

    def _queue(self, given: object) -> None:
        instance = self._problem.instance
        try:
            plan = instance.worth_paying(given_plan(instance, given))
        except InputError as error:
            if not self._warned:
                warn(f"heuristic: {error}; such plans are skipped")
            self._warned = True
            return
        for task in self._tasks:
            task.add(plan)
