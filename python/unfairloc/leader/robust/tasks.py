"""A subproblem whose plans are judged by their worst case, with its search and its tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from unfairloc import _core
from unfairloc.leader.robust.worst_case import (
    ANY_HARM,
    WEIGHT,
    PlanKey,
    doubt,
    plan_of,
    work_of_a_look,
)
from unfairloc.leader.subproblem import Subproblem, guess_in
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.leader.tasks.tree import Tree
from unfairloc.values.params import Params

_MOST_CANDIDATES = 4
_LAST_WORK_PER_SITE = 1_500_000  # for testing a plan that only adds stores of today


class RobustSubproblem(Subproblem):
    """Its incumbent is a plan with the most harmful response found, so its value may still fall.

    It therefore keeps some other tested plans, and goes back to the best of them when the incumbent
    falls behind: the first plan, the hedges, those that they displaced, and the best proved one.

    Attributes:
        guess: The play to begin with.
        proved: Whether no costs in the range do the incumbent more harm.
        candidates: Plays whose parts the search is to try.
    """

    def __init__(self, sites: Sequence[int], market: _core.Market) -> None:
        super().__init__(sites, market)
        self.guess = super().shown()
        self.proved = False
        self.candidates: list[_core.Play] = []
        self._kept: dict[PlanKey, _core.Play] = {}
        self._best_proved: _core.Play | None = None

    def start_from(self, play: _core.Play) -> None:
        """Begins with the play's plan, and takes its response as a first guess."""
        self.guess = guess_in(self.market, play)

    def valued(self) -> bool:
        return self.proved

    def offer(self, play: _core.Play | None) -> None:
        """Takes an exact play for its plan's proved worst case, and any other as a candidate."""
        if play and not play.exact:
            self.candidates = [*self.candidates[1 - _MOST_CANDIDATES :], play]
        elif play:
            if not self._best_proved or play.leader_profit > self._best_proved.leader_profit:
                self._best_proved = play
            self._note(play, keep=False)

    def revise(self, play: _core.Play, proved: bool) -> None:
        """Replaces the incumbent, though the play may earn less."""
        self._set(play, proved)
        self._note(play, keep=not self._kept)
        if proved:
            self.offer(play)

    def keep(self, play: _core.Play) -> None:
        """Takes a tested plan, which the incumbent is never to fall behind."""
        self._note(play, keep=True)

    def _note(self, play: _core.Play, keep: bool) -> None:
        """Applies the play's harm wherever its plan is held, and then goes to the best plan."""
        plan = plan_of(play)
        if keep or plan in self._kept:
            play = self._kept[plan] = min(play, self._kept.get(plan, play), key=_profit)
        if self.best and plan == plan_of(self.best) and play.leader_profit < self.lower():
            self._set(play, False)
        best = max(filter(None, [self._best_proved, self.best, *self._kept.values()]), key=_profit)
        if self.best and best.leader_profit > self.lower():
            self._kept[plan_of(self.best)] = self.best
            self.offer(guess_in(self.market, self.best))
        if not self.proved or best.leader_profit > self.lower():
            self._set(best, best is self._best_proved)

    def prefer(self, guess: _core.Play, params: Params, seconds: float) -> None:
        """A proved incumbent gives way only to a proved one. A gain would be harm overlooked."""
        limits = _LAST_WORK_PER_SITE * len(self.sites), seconds, lambda: False
        report, state = _core.robust_search(
            self.core, params, _core.RobustState(0), guess, [], False, self.lower() - 1, *limits
        )
        play = report.best
        if play and play.leader_profit == self.lower() and state.proved() >= self.proved:
            self._set(play, state.proved())

    def _set(self, play: _core.Play, proved: bool) -> None:
        self.best, self._lower, self.proved = play, play.leader_profit, proved

    def shown(self) -> _core.Play:
        return self.best or self.guess

    def hope(self) -> _core.Play:
        return self.shown()


def _profit(play: _core.Play) -> int:
    return play.leader_profit


class RobustSearch(Task):
    """Changes the plan for so many ``moves``, and attacks the incumbent until its value is proved.

    Attributes:
        work: What it has done so far.
    """

    source, phase = "robust search", "search"

    def __init__(self, subproblem: RobustSubproblem, params: Params, seed: int, moves: int) -> None:
        super().__init__(params, seed)
        self._subproblem, self._moves_left, self.work = subproblem, moves, 0
        self._state = _core.RobustState(seed)
        self._reported: _core.Play | None = None

    def _improving(self) -> bool:
        return self._moves_left > 0 or bool(self._subproblem.candidates)

    def gap(self) -> int:
        own = self._subproblem
        return max(0 if own.proved else doubt(own.market), own.gap() * self._improving())

    def weight(self) -> float:
        return WEIGHT * self.params.search_weight

    def least_work(self) -> int:
        return work_of_a_look(self._subproblem.market)

    def slice(self, work: int) -> Slice:
        """A plan that has just displaced the search's own is attacked before it is changed."""
        own, candidates = self._subproblem, []
        if improve := self._improving() and (own.proved or own.best is self._reported):
            candidates, own.candidates = own.candidates, []
        arguments = self._state, own.shown(), candidates, improve, ANY_HARM
        return Slice("robust_search", own.core, arguments, work)

    def fold(self, done: Slice, report: _core.Report, state: _core.RobustState) -> int:
        own, before, self._state = self._subproblem, self._subproblem.lower(), state
        self._moves_left -= report.iterations
        self.work += report.work
        own.searched = True
        if play := report.best:
            self._reported = play
            if own.shown() is done.arguments[1] or play.leader_profit > before:
                own.revise(play, state.proved())
            elif state.proved():  # another task has found a better plan meanwhile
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
