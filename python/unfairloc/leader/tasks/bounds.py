"""First bounds: the paper's estimating problem, and the root relaxation."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, Task, credit
from unfairloc.values.params import Params

_WORK_PER_PAIR = 2000  # for which building the relaxation again is worth while


class EstimatingBound(Task):
    """One slice on the market's whole orders. ``then`` gets the bound and its plan."""

    source, phase = "estimating bound", "bound"

    def __init__(
        self,
        market: _core.Market,
        params: Params,
        limits: tuple[int, float],
        then: Callable[[int, Sequence[int]], None],
    ) -> None:
        super().__init__(params, 0)
        self._slice, self._then = Slice("estimate", _core.Subproblem(market), (), *limits), then

    def gap(self) -> int:
        return not self.slices

    def slice(self, work: int) -> Slice:
        return self._slice

    def fold(
        self, done: Slice, report: _core.Report, state: tuple[int, Sequence[int], bool]
    ) -> int:
        self._then(*state[:2])
        return 0


class Root(Task):
    """Rounds of separation at the root of a subproblem's tree, until ``solved``."""

    source, phase = "root", "bound"

    def __init__(
        self, subproblem: Subproblem, params: Params, state: _core.RootState, weight: float
    ) -> None:
        super().__init__(params, 0)
        self._subproblem, self.state, self._weight = subproblem, state, weight

    def solved(self) -> bool:
        """Whether the rounds are over."""
        return self.state.slack_bound() is not None

    def gap(self) -> int:
        return 0 if self.solved() else self._subproblem.gap()

    def weight(self) -> float:
        return self._weight

    def least_work(self) -> int:
        return _WORK_PER_PAIR * self._subproblem.core.pairs * bool(self.slices)

    def slice(self, work: int) -> Slice:
        return Slice("relax_root", self._subproblem.core, (self.state,), work)

    def fold(self, done: Slice, report: _core.Report, state: _core.RootState) -> float:
        own, before, self.state = self._subproblem, self.state.bound(), state
        closed = credit(before - state.bound(), before - own.lower(), own.gap())
        own.tighten(state.bound())
        return closed
