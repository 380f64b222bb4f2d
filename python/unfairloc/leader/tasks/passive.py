"""The best plan against a rival that stands still, which bounds the game."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.values.params import Params

_PROOF_WORK, _PROOF_TIME = 2_000_000_000, 0.9  # about ten seconds; of the time left
_BOUND_WORK, _BOUND_TIME = 5_000, 0.2  # for each pair; of the time left
_GROWTH = 4  # of the work from one attempt to the next


class PassiveRival(Task):
    """The Follower's solver, with the roles changed. It cannot resume, so its slices are long.

    If the rival has no move this is the game itself, and it is tried until it ends. Otherwise one
    short attempt gives a bound and a plan to start from.

    Args:
        decisive: Whether the rival has no move, and a proof is wanted.
    """

    source, phase = "passive rival", "bound"

    def __init__(self, subproblem: Subproblem, params: Params, decisive: bool) -> None:
        super().__init__(params, 0)
        self._subproblem, self._finished = subproblem, False
        self._decisive, self._attempts = decisive, 0

    def goes_first(self) -> bool:
        """Whether the other tasks should wait, as its first slice is likely to end the proof."""
        return self._decisive and not self._attempts

    def gap(self) -> int:
        return 0 if self._finished else self._subproblem.gap()

    def slice(self, work: int) -> Slice:
        own = self._subproblem
        guess = own.best.plan if own.best else np.flatnonzero(own.market.required).tolist()
        limits = (
            (_PROOF_WORK * _GROWTH ** min(self._attempts, 12), _PROOF_TIME)
            if self._decisive
            else (_BOUND_WORK * own.core.pairs, _BOUND_TIME)
        )
        return Slice("solve_passive", own.core, (guess,), *limits)

    def fold(
        self, done: Slice, report: _core.Report, state: tuple[int, Sequence[int] | None, bool]
    ) -> int:
        own, before, (bound, plan, finished) = self._subproblem, self.gap(), state
        own.offer(report.best)
        own.tighten(bound)
        if plan is not None:
            own.starts.append((plan, ()))
        self._attempts += 1
        self._finished = finished or not self._decisive
        return before - own.gap()
