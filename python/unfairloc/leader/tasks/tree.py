"""Branch and cut, on a subproblem or on a block of one."""

from __future__ import annotations

from abc import abstractmethod

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, Task, credit
from unfairloc.values.params import Params

_WORK_PER_PAIR = 1000  # a few nodes
_LEAST_WEIGHT = 0.5  # of a tree that lags behind: it may still be the first to end
_FINAL_WEIGHT = 16
# Under split demand the bounds are weak, and a tree over more sites than this seldom ends.
_SPLIT_PROOF_SITES, _HOPELESS_WEIGHT = 24, 0.02


class BranchAndCut(Task):
    """Each slice takes a batch of open nodes, and brings back what is left of them.

    A batch stays on the books until then, so the bound is valid whichever slice never returns.
    """

    def __init__(
        self, core: _core.Subproblem, state: _core.TreeState, params: Params, seed: int
    ) -> None:
        super().__init__(params, seed)
        self.core, self.state = core, state
        self._out: list[_core.TreeState] = []
        self._batch = 1

    def bound(self) -> int:
        """Nothing that the tree began with is better, other than what it has reported."""
        return max(state.bound() for state in (self.state, *self._out))

    def nodes(self) -> list[_core.Node]:
        """Every open node."""
        return [node for state in (self.state, *self._out) for node in state.nodes()]

    def finished(self) -> bool:
        """Whether no node is open."""
        return not (len(self.state) or self._out)

    def ready(self) -> bool:
        return len(self.state) > 0 and self.gap() > 0

    def least_work(self) -> int:
        return _WORK_PER_PAIR * self.core.pairs

    def batch(self) -> _core.TreeState:
        """About as many nodes as the last slice got through, and at most half of them."""
        self._out.append(self.state.take(max(1, min(self._batch, len(self.state) // 2))))
        return self._out[-1]

    def fold(self, done: Slice, report: _core.Report, state: _core.TreeState) -> float:
        before = self.bound()
        self.state.merge(state)
        self._out.remove(done.arguments[0])
        self._batch = max(report.nodes // 2, 2 * self._batch * (not len(state)))
        self._batch = min(self._batch, len(self.state))
        return self.take_in(report, before)

    @abstractmethod
    def take_in(self, report: _core.Report, before: int) -> float:
        """Passes on what a slice has found, given the bound before it. Returns the gap closed."""


class Tree(BranchAndCut):
    """The tree of a subproblem's plans, which alone ends a proof."""

    source = "tree"

    def __init__(
        self, subproblem: Subproblem, state: _core.TreeState, params: Params, seed: int
    ) -> None:
        super().__init__(subproblem.core, state, params, seed)
        self.subproblem = subproblem

    def gap(self) -> int:
        return self.subproblem.gap()

    def weight(self) -> float:
        """Less while its bound lags behind another, which is then likely to stay ahead.

        It is far more once the blocks have fixed sites, since a few nodes then end the proof.
        """
        if self.subproblem.uses != self.subproblem.all_uses:
            return _FINAL_WEIGHT
        market = self.subproblem.market
        if market.split and market.sites - market.rival.sum() > _SPLIT_PROOF_SITES:
            return _HOPELESS_WEIGHT
        return max(_LEAST_WEIGHT, credit(1, self.bound() - self.subproblem.lower(), self.gap()))

    def slice(self, work: int) -> Slice:
        own = self.subproblem
        if own.cuts:
            self.state.add_cuts(own.cuts, self.params.cut_pool_size)
            own.cuts = None
        batch = self.batch()
        if own.uses != own.all_uses:
            batch.restrict(own.uses)
            batch.discard(own.lower())
        function = "explore_split" if own.market.split else "explore"
        return Slice(function, self.core, (batch, own.best, self.seed()), work)

    def take_in(self, report: _core.Report, before: int) -> float:
        own, lower = self.subproblem, self.subproblem.lower()
        gap, before = own.gap(), max(before, lower)
        own.offer(report.best)
        own.tighten(self.bound())
        fall = before - max(self.bound(), lower)
        return own.lower() - lower + credit(fall, before - lower, gap)
