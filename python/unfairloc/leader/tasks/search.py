"""The search for good plans in a subproblem."""

from __future__ import annotations

from collections import deque
from itertools import chain, cycle

from unfairloc import _core
from unfairloc.leader.subproblem import ENDLESS, Subproblem
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.values.params import Params

_WORK_PER_SITE, _QUICK_SITES = 200_000, 40  # some dozens of moves; less on fewer sites
_CERTIFICATES = 5  # a slice lasts at least as long as so many
_WANING = 5  # by which its weight is divided as its moves run out
_YOUTH, _YOUNG_MOVES = 3, 1500  # a search counts for more until it has made so many moves a site
_LARGE_RESTART, _LARGE_WAIT = 0.4, 0.1  # of `restart_moves`; of that, the moves before it begins
_LARGE_STALL = 0.3  # of a fresh start's moves: so many without a gain call for another
_SUBSIDIES = 0.3, 0.3, 0.1  # of the Leader's revenue, for one fresh start after another
_SUBSIDISED = 0.6  # of its moves, over which that fades
_CUTS_PASSED = 5  # to the tree, whose own pool they must not flood
_MOST_RATIO = 2.3  # of the bound to the profit, by which a plan's gain counts for more
_SPARE_RATIO = 1.5  # what that is even at the best plan, where most sites stay empty


class PlanSearch(Task):
    """Several chains of annealing and windows may run at once.

    Each goes on from the incumbent, and takes its own better patches along. Windows seldom change
    which party holds a city, and it is far easier to thin out one that is held than to win one. So
    fresh starts begin from all sites, and their better patches are taken over too. A mid-sized
    subproblem gives them most of its moves, and subsidises them. A large one has a short one early,
    and subsidised ones whenever its search has stalled.
    """

    source = phase = "search"

    def __init__(
        self, subproblem: Subproblem, params: Params, seed: int, moves: int = ENDLESS
    ) -> None:
        super().__init__(params, seed)
        self._subproblem, self._sites = subproblem, len(subproblem.sites)
        self._allowed, self.moves_left, self.moves = moves, moves, 0
        self._work = self._restart_moves = self._gained_at = 0
        self._large = self._sites > params.annealing_sites
        self._restart_length = params.restart_moves * self._sites * _LARGE_RESTART**self._large
        self._usual_ratio = _SPARE_RATIO if _core.has_spare_sites(subproblem.market) else 1
        self._latest = _core.SearchState.fresh()
        self._chains: deque[_core.SearchState] = deque()
        self._restarts: deque[_core.SearchState] = deque()
        self._subsidies = chain([0.0] * self._large, cycle(_SUBSIDIES))
        self._candidates: list[_core.Play] = []
        self._restarting: set[int] = set()  # the slices out that belong to fresh starts

    def gap(self) -> int:
        return self._subproblem.gap()

    def weight(self) -> float:
        """A bound far above the profit says little, and a better plan is then the news."""
        lower, upper = self._subproblem.lower(), self._subproblem.upper()
        ratio = max(1, min(_MOST_RATIO, upper / max(1, lower) / self._usual_ratio)) ** 3
        youth = 1 + _YOUTH / (1 + self.moves / (_YOUNG_MOVES * self._sites))
        return (
            self.params.search_weight * ratio * youth / (1 + _WANING * self.moves / self._allowed)
        )

    def ready(self) -> bool:
        started = not self.running or (self._subproblem.best and self.slices > self.running)
        return bool(started) and self.moves_left > 0 and self.gap() > 0

    def least_work(self) -> int:
        return max(
            _WORK_PER_SITE * self._sites * min(self._sites, _QUICK_SITES) // _QUICK_SITES,
            _CERTIFICATES * self._latest.certificate_work,
        )

    def _restart_is_due(self) -> bool:
        if self._large:
            due = self.moves >= _LARGE_WAIT * self._restart_length and not self._restarting
            stalled = self.moves - self._gained_at >= _LARGE_STALL * self._restart_length
            due = due and bool(self._restarts or not self._restart_moves or stalled)
            due = due and not (self._candidates or self._subproblem.starts)
        else:  # candidates and suggested plans wait, or they would take every other slice
            later = self.moves - self._restart_length
            due = self._restart_moves < self.params.restart_share * later
        return (
            due
            and self._sites >= self.params.lns_sites
            and self.moves_left > self._restart_length / 2
        )

    def _restart(self) -> _core.SearchState:
        return _core.SearchState.restart(next(self._subsidies), _SUBSIDISED * self._restart_length)

    def slice(self, work: int) -> Slice:
        own, plays, starts = self._subproblem, [], []
        if restarting := self._restart_is_due():
            idle = self._restarts
        else:
            idle = self._chains
            plays, self._candidates = [*filter(None, [own.best]), *self._candidates], []
            starts, own.starts = own.starts, []
        if not idle:
            idle.append((self._restart() if restarting else self._latest).fork(self.seed()))
        moves = self.moves_left
        if self._work:  # leave some for the other chains
            moves = min(moves, 1000 + 4 * work * self.moves // self._work)
        self.moves_left -= moves
        job = Slice("search", own.core, (idle.popleft(), plays, starts, moves), work)
        if restarting:
            self._restarting.add(id(job))
        return job

    def fold(self, done: Slice, report: _core.Report, state: _core.SearchState) -> int:
        own, before = self._subproblem, self.gap()
        own.offer(report.best)
        own.offer(report.estimate)
        own.cuts, own.searched = state.cuts(_CUTS_PASSED), True
        self.moves_left += done.arguments[-1] - report.iterations
        self.moves += report.iterations
        self._work += report.work
        if id(done) not in self._restarting:
            self._chains.append(state)
            self._latest = state
        else:
            self._restarting.remove(id(done))
            self._restart_moves += report.iterations
            if unfinished := state.moves < self._restart_length:
                self._restarts.append(state)
            if state.best and (self._large or not unfinished):
                self._candidates.append(state.best)
        if before > self.gap():
            self._gained_at = self.moves
        return before - self.gap()
