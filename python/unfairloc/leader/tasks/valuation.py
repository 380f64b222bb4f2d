"""Exact values of plans that come from outside the solver."""

from __future__ import annotations

from collections.abc import Sequence

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.values.params import Params

_BATCH = 64  # plans in a slice, at most


class Valuation(Task):
    """Finds the Follower's answer to each plan, and offers the play to its subproblem.

    A plan that one slice cannot value goes behind the others, and gets twice the work next time.
    So a plan that is hard to value holds up neither the other plans nor the other tasks.
    """

    source, phase = "heuristic", "search"

    def __init__(self, subproblem: Subproblem, params: Params) -> None:
        super().__init__(params, 0)
        self._subproblem = subproblem
        self._waiting: list[tuple[int, _core.Play]] = []  # each with the work that it needs
        self._seen: set[tuple[tuple[int, ...], tuple[int, ...]]] = set()

    def add(self, plan: _core.Plan) -> None:
        """Queues this subproblem's share of a legal plan of the whole market, if that is new."""
        own = self._subproblem
        share = tuple(own.own(plan[0])), tuple(own.own(plan[1]))
        if share not in self._seen and own.gap():
            self._seen.add(share)
            self._waiting.append((0, _core.replay(own.market, *share, (), (), False)))

    def has_untried(self) -> bool:
        """Whether some plan still waits for its first slice."""
        return self.gap() > 0 and any(not work for work, _ in self._waiting)

    def gap(self) -> int:
        return self._subproblem.gap() if self._waiting else 0

    def least_work(self) -> int:
        return min((work for work, _ in self._waiting), default=0)

    def slice(self, work: int) -> Slice:
        self._waiting.sort(key=lambda entry: entry[0])
        batch = [guess for needed, guess in self._waiting[:_BATCH] if needed <= work]
        return Slice("value_plans", self._subproblem.core, (batch or [self._waiting[0][1]],), work)

    def fold(self, done: Slice, report: _core.Report, state: Sequence[_core.Play]) -> int:
        own, before = self._subproblem, self._subproblem.gap()
        own.offer(report.best)
        unfinished = [(2 * done.work, answer) for answer in state if not answer.exact]
        self._waiting = self._waiting[len(state) :] + unfinished
        return before - own.gap()
