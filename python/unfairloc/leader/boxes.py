"""The bound that closes what prices leave, when components share a limit or a budget.

A component's plans are sorted into boxes by their usage. The plans in a box earn no more than the
component does under the box's highest limits, and use no less than its lowest. The best choice of
one box for each component, found by a knapsack, is therefore a bound. Solving and splitting the
chosen boxes lowers it until it meets the best plan.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from unfairloc import _core
from unfairloc.leader import knapsack
from unfairloc.leader.component import NO_LIMITS, Component, Usage
from unfairloc.leader.subproblem import Subproblem


@dataclass(frozen=True)
class _UsageBox:
    """The plans of a component that use at least ``low`` and at most ``high``."""

    low: Usage
    high: Usage


def counted(usage: Usage, limits: Usage) -> Usage:
    """The usage, with 0 for a resource that has no limit."""
    return usage[0] * (limits[0] < NO_LIMITS[0]), usage[1] * (limits[1] < NO_LIMITS[1])


class BoxBound:
    """The boxes of all components.

    Attributes:
        chosen: The box of each component on which the bound rests.
        subproblems: Those of the chosen boxes, while they are being solved.
    """

    def __init__(self, components: Sequence[Component], limits: Usage) -> None:
        self._components, self._limits = components, limits
        self._boxes = [[_UsageBox(counted(one.least, limits), limits)] for one in components]
        self.chosen = [boxes[0] for boxes in self._boxes]
        self.subproblems: list[Subproblem] = []

    def bound(self, states: int) -> int:
        """Splits the boxes whose best plan is known, and chooses anew. No plan earns more.

        The knapsack keeps so many ``states``. With fewer the bound is weaker, but still valid.
        """
        for at, own in enumerate(self.subproblems):
            if own.best and (own.searched or not own.gap()):
                self._split(at, own.best)
        options = [
            [(*box.low, one.bound(box.high)) for box in boxes]
            for one, boxes in zip(self._components, self._boxes, strict=True)
        ]
        found = knapsack.choose(options, self._limits, states, bounding=True)
        assert found is not None  # the required sites fit
        self.chosen = [boxes[at] for boxes, at in zip(self._boxes, found[1], strict=True)]
        if self.subproblems:
            self.solve_chosen()
        return found[0]

    def solve_chosen(self) -> None:
        """Makes the chosen boxes' subproblems the ones that are being solved."""
        chosen = zip(self._components, self.chosen, strict=True)
        self.subproblems = [one.subproblem(box.high) for one, box in chosen]

    def _split(self, at: int, best: _core.Play) -> None:
        """Parts the plans that use less than the best one from the rest, and halves their range."""
        box, market = self.chosen[at], self._components[at].market
        usage = counted(_core.usage(market, best.plan, best.protected), self._limits)
        axis = next((axis for axis in (0, 1) if usage[axis] > box.low[axis]), None)
        if axis is None:
            return

        def moved(corner: Usage, to: int) -> Usage:
            return (to, corner[1]) if axis == 0 else (corner[0], to)

        cuts = sorted({box.low[axis], (box.low[axis] + usage[axis]) // 2, usage[axis]})
        parts = [replace(box, low=moved(box.low, cut)) for cut in cuts]
        for number, cut in enumerate(cuts[1:]):
            parts[number] = replace(parts[number], high=moved(box.high, cut - 1))
        self._boxes[at].remove(box)
        self._boxes[at] += parts
