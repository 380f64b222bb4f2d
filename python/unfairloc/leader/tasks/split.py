"""The search for good plans under split demand. Samples propose, and the formula decides."""

from __future__ import annotations

from typing import Any

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.search import PlanSearch
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.market.sampling import sampled_market
from unfairloc.values.params import Params

_WORK_PER_PAIR = 300  # a few windows
_MOVES_PER_WINDOW = 100  # about as many plans as a window compares
_PATIENCE_PER_PAIR, _PATIENCE_SHARE = 2000, 0.03  # for one exact response; of the work so far
_SAMPLE_MOVES = 3000  # for each site, after which a new sample is drawn
_SAMPLE_CUSTOMERS, _MOST_DRAWS = 300, 32  # for each site; for each customer
_SAMPLE_PAIRS = 5_000_000


class SplitSearch(Task):
    """Local search by the formula, from the incumbent and through the proposed plans.

    It keeps to plans that it can value exactly, and its patience grows with its work. The best of
    the others is the estimate, which is tried again whenever the work has doubled.
    """

    source = phase = "search"

    def __init__(self, subproblem: Subproblem, params: Params, seed: int, moves: int) -> None:
        super().__init__(params, seed)
        self._subproblem, self.moves_left, self.moves = subproblem, moves, 0
        self._work = self._tried_at = 0

    def gap(self) -> int:
        return self._subproblem.gap()

    def ready(self) -> bool:
        wanted = self.moves_left > 0 or self._subproblem.starts
        return bool(wanted) and (not self.running or self.slices > self.running) and self.gap() > 0

    def weight(self) -> float:
        return self.params.search_weight

    def least_work(self) -> int:
        return _WORK_PER_PAIR * self._subproblem.core.pairs

    def slice(self, work: int) -> Slice:
        own = self._subproblem
        proposals, own.starts = own.starts[-1:], own.starts[:-1]
        patience = _PATIENCE_PER_PAIR * own.core.pairs + int(_PATIENCE_SHARE * self._work)
        again = not own.best or self._work >= 2 * self._tried_at
        self._tried_at = self._work if again else self._tried_at
        estimate = own.estimate if again else None
        windows = -(-self.moves_left // _MOVES_PER_WINDOW)
        state = own.best, estimate, proposals, self.seed(), windows, patience
        return Slice("search_split", own.core, state, work)

    def fold(self, done: Slice, report: _core.Report, state: None) -> int:
        own, before = self._subproblem, self.gap()
        own.offer(report.best)
        if own.estimate is done.arguments[1]:  # it has been valued, or improved
            own.estimate = None
        own.offer(report.estimate)
        own.searched = True
        self.moves += _MOVES_PER_WINDOW * report.iterations
        self.moves_left -= _MOVES_PER_WINDOW * report.iterations
        self._work += report.work
        return before - self.gap()


class SampleSearch(Task):
    """The search of the paper's model, on sampled orders. It only proposes plans to ``search``.

    A good plan for a sample fits that sample's errors, so one sample follows another.
    """

    source, phase = "sampled orders", "search"

    def __init__(self, subproblem: Subproblem, search: SplitSearch, seed: int) -> None:
        super().__init__(search.params, seed)
        self._subproblem, self._judge = subproblem, search
        self._current: tuple[Subproblem, PlanSearch] | None = None
        self._proposed: _core.Play | None = None
        self._proposed_at = 0

    def gap(self) -> int:
        return self._subproblem.gap() if self._judge.moves_left > 0 else 0

    def weight(self) -> float:
        return self.params.search_weight

    def least_work(self) -> int:
        return self._current[1].least_work() if self._current else 0

    def slice(self, work: int) -> Slice:
        if not self._current:
            market, pairs = self._subproblem.market, max(1, self._subproblem.core.pairs)
            draws = _SAMPLE_CUSTOMERS * market.sites // max(1, market.customers)
            draws = max(1, min(max(4, draws), _MOST_DRAWS, _SAMPLE_PAIRS // pairs))
            sample = Subproblem(range(market.sites), sampled_market(market, draws, self.seed()))
            search = PlanSearch(sample, self.params, self.seed(), _SAMPLE_MOVES * market.sites)
            self._current, self._proposed_at = (sample, search), 0
        search = self._current[1]
        job = search.slice(work)
        search.slices += 1
        return job

    def fold(self, done: Slice, report: _core.Report, state: Any) -> int:
        assert self._current
        sample, search = self._current
        search.fold(done, report, state)
        best, over = sample.hope(), not search.ready()
        if best is not self._proposed and (over or search.moves >= 2 * self._proposed_at):
            self._subproblem.starts.append((best.plan, best.protected))
            self._proposed, self._proposed_at = best, search.moves
        if over:
            self._current = None
        return 0
