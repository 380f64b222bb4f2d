"""The task that finds which costs of the worst market matter most."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeAlias

from unfairloc import _core
from unfairloc.leader.robust.worst_case import FixedPlan
from unfairloc.leader.tasks.task import Slice, Task
from unfairloc.market.money import Scale
from unfairloc.results.stress import Lever
from unfairloc.values.params import Params

_Cost: TypeAlias = tuple[str, int]  # its field, and its site in the component

_MOST_TOGETHER = 4


def _moves(play: _core.Play) -> set[_Cost]:
    openings = {("follower_cost", site) for site in play.opened}
    return openings | {("closing_cost", site) for site in play.closed}


class LeverTask(Task):
    """Puts costs of a component's worst market back to their stated values, a slice for each try.

    It tries the moves in which the worst response differs from the ``stated`` one, those with the
    widest ranges first. One cost is enough for each attack, so a move that an earlier cost has
    undone is passed over. If no single cost gives the Leader anything back, the first few are tried
    together.

    Attributes:
        levers: Those found so far.
    """

    source, phase = "levers", "search"

    def __init__(self, part: FixedPlan, stated: _core.Play, scale: Scale, params: Params) -> None:
        super().__init__(params, 0)
        self._part, self._stated, self._worst, self._scale = part, stated, part.worst, scale
        self.levers: list[Lever] = []
        self._tries = self._costs_to_try()
        self._costs = next(self._tries)

    def _costs_to_try(self) -> Generator[list[_Cost], _core.Play | None, None]:
        """It is sent each try's response if that leaves the Leader more. It ends with no costs."""
        market, worst = self._part.market, _moves(self._worst)
        spreads = {"follower_cost": market.opening_spread, "closing_cost": market.closing_spread}
        widths = {(cost, at): spreads[cost][at] for cost, at in _moves(self._stated) ^ worst}
        costs = sorted(filter(widths.__getitem__, widths), key=lambda one: (-widths[one], one))
        undone: set[_Cost] = set()
        for cost in costs:
            if cost not in undone and (play := (yield [cost])):
                undone |= _moves(play) ^ worst
        for count in range(2, min(len(costs), _MOST_TOGETHER) + 1):
            if not self.levers:
                yield costs[:count]
        yield []

    def gap(self) -> int:
        """The components that lose most get the most time."""
        return self._stated.leader_profit - self._worst.leader_profit if self._costs else 0

    def slice(self, work: int) -> Slice:
        openings, closings = (
            [site for cost, site in self._costs if cost == kind]
            for kind in ("follower_cost", "closing_cost")
        )
        arguments = self._worst, openings, closings
        return Slice("respond_near_corner", self._part.core, arguments, work)

    def fold(self, done: Slice, report: _core.Report, state: None) -> int:
        gain = report.best.leader_profit - self._worst.leader_profit if report.best else 0
        if gain > 0:
            costs = tuple((cost, self._part.sites[site]) for cost, site in self._costs)
            self.levers.append(Lever(costs, self._scale.finite(gain)))
        self._costs = self._tries.send(report.best if gain > 0 else None)
        return 0
