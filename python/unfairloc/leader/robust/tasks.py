"""A subproblem whose plans are judged by their worst case, and its two tasks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from unfairloc import _core
from unfairloc.leader.subproblem import ENDLESS, Subproblem, guess_in
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.leader.tasks.tree import Tree
from unfairloc.values.params import Params

_WORK_PER_SITE = 500_000  # a look or two at each store
_WEIGHT = 16  # times that of a search: it runs alone, and until it ends the plan's value is a guess
_MOST_DONORS = 4
_LAST_LOOKS = 3  # times the first slice's work, for a plan that only adds stores of today


class RobustSubproblem(Subproblem):
    """Its incumbent is a plan with the most harmful response found, so its value may still fall.

    Attributes:
        guess: The play to begin with.
        proved: Whether no costs in the range do the incumbent more harm.
        donors: Plays whose patches the search is to try.
    """

    def __init__(self, sites: Sequence[int], market: _core.Market) -> None:
        super().__init__(sites, market)
        self.guess = super().shown()
        self.proved = False
        self.donors: list[_core.Play] = []
        self._first: _core.Play | None = None  # the first plan, with the most harm found so far
        self._safe: _core.Play | None = None  # the best play that is proved

    def start_from(self, play: _core.Play) -> None:
        """Its plan, and its response as a first guess."""
        self.guess = guess_in(self.market, play)

    def valued(self) -> bool:
        return self.proved

    def offer(self, play: _core.Play | None) -> None:
        """An exact play is taken for its plan's worst case, and any other as a donor."""
        if play and not play.exact:
            self.donors = [*self.donors[1 - _MOST_DONORS :], play]
        elif play and (not self._safe or play.leader_profit > self._safe.leader_profit):
            self._safe = play
            if not self.best or play.leader_profit >= self.best.leader_profit:
                self._set(play, True)

    def revise(self, play: _core.Play, proved: bool) -> None:
        """Replaces the incumbent, unless the first plan or a proved one now looks better."""
        if not self._first or _same_plan(play, self._first):
            self._first = min(filter(None, [play, self._first]), key=lambda one: one.leader_profit)
        self._set(play, proved)
        if proved:
            self.offer(play)
        for other in (self._first, self._safe):
            if other and other.leader_profit > self.lower():
                self.donors.append(play)
                self._set(other, other is self._safe)

    def prefer(self, guess: _core.Play, params: Params, seconds: float) -> None:
        """A proved incumbent gives way only to a proved one. A gain would be harm overlooked."""
        limits = _WORK_PER_SITE * _LAST_LOOKS * len(self.sites), seconds, lambda: False
        report, state = _core.robust_search(
            self.core, params, _core.RobustState(0), guess, [], False, *limits
        )
        if (
            (play := report.best)
            and play.leader_profit == self.lower()
            and state.proved() >= self.proved
        ):
            self._set(play, state.proved())

    def _set(self, play: _core.Play, proved: bool) -> None:
        self.best, self._lower, self.proved = play, play.leader_profit, proved

    def shown(self) -> _core.Play:
        return self.best or self.guess

    def hope(self) -> _core.Play:
        return self.shown()


def _same_plan(one: _core.Play, other: _core.Play) -> bool:
    return (one.plan, one.protected) == (other.plan, other.protected)


class WorstCaseSearch(Task):
    """Looks for responses that harm the incumbent more, and for a proof that there is none.

    For so many ``moves`` it also changes the plan. Without them it ends after so much ``work``.
    """

    source, phase = "worst case", "search"

    def __init__(
        self,
        subproblem: RobustSubproblem,
        params: Params,
        seed: int,
        moves: int,
        work: int = ENDLESS,
    ) -> None:
        super().__init__(params, seed)
        self._subproblem, self._moves_left, self._work_left = subproblem, moves, work
        self._state = _core.RobustState(seed)

    def gap(self) -> int:
        """Until it is proved, all of the plan's revenue is in doubt."""
        own = self._subproblem
        doubt = 0 if own.proved else own.market.total // 100 + 1
        return max(doubt, own.gap() * (self._moves_left > 0 or bool(own.donors))) * (
            self._work_left > 0
        )

    def weight(self) -> float:
        return _WEIGHT * self.params.search_weight

    def least_work(self) -> int:
        sites = len(self._subproblem.sites)
        return _WORK_PER_SITE * sites * min(sites, 40) // 40

    def slice(self, work: int) -> Slice:
        own = self._subproblem
        donors, own.donors = own.donors, []
        arguments = self._state, own.shown(), donors, self._moves_left > 0 or bool(donors)
        return Slice("robust_search", own.core, arguments, work)

    def fold(self, done: Slice, report: _core.Report, state: _core.RobustState) -> int:
        own, before, self._state = self._subproblem, self._subproblem.lower(), state
        self._moves_left -= report.iterations
        self._work_left -= report.work + 1
        own.searched = True
        if play := report.best:
            if own.shown() is done.arguments[1] or play.leader_profit > before:
                own.revise(play, state.proved())
            elif state.proved():  # the tree has found a better plan meanwhile
                own.offer(play)
        return abs(own.lower() - before)


class RobustTree(Tree):
    """The tree of plans at the lowest costs, whose leaves are judged by their worst case."""

    source = "robust tree"

    def slice(self, work: int) -> Slice:
        return replace(super().slice(work), function="explore_robust")

    def take_in(self, report: _core.Report, before: int) -> float:
        if play := report.estimate:
            self.subproblem.offer(guess_in(self.subproblem.market, play))
        return super().take_in(report, before)
