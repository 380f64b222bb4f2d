"""Exact optima from a floating-point solver: HiGHS proposes, integer arithmetic decides."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from unfairloc.errors import SolverError
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.program import DIGIT_BITS, Floats, Ints, Program
from unfairloc.values.deadline import Deadline

_ROUNDING = 2.0**-28  # relative error allowed for in a floating-point sum of up to 2**24 terms
_PLAIN_ROUNDS = 3  # searches before a gain is demanded by rows, which are slow
_GRAIN = 2.0**-12
_FEASIBLE = 1e-6  # how far HiGHS lets a column stray


def rounded_up(objective: Floats) -> Floats:
    """The objective without tiny coefficients, on which HiGHS's presolve loses optima.

    No column is negative, so every bound on the result holds for the objective itself.
    """
    return np.asarray(np.ceil(objective / _GRAIN) * _GRAIN)


@dataclass
class Bracket:
    """What is known of a maximum: a value that is reached, and one that is not exceeded."""

    reached: int
    bound: int

    @property
    def closed(self) -> bool:
        return self.reached >= self.bound


class LinearBound:
    """The linear relaxation. Its bounds hold for any row prices, so HiGHS is not trusted here."""

    def __init__(self, program: Program, objective: Ints, deadline: Deadline) -> None:
        unit = max(1.0, float(np.abs(objective).max()) / 2**DIGIT_BITS)
        self.point, prices = highs.relax(program, objective / unit, deadline)
        prices *= unit
        charges = prices[program.rows] * program.values
        self._gains = objective - np.bincount(program.columns, charges, program.width)
        best = np.where(self._gains > 0, program.upper, program.lower)
        size = np.abs(objective).sum(dtype=float) + np.abs(charges).sum()
        size += prices @ np.abs(program.limits)
        self._bound = float(prices @ program.limits + self._gains @ best + _ROUNDING * size)
        self.bound = math.floor(self._bound)

    def narrow(self, program: Program, least: int) -> None:
        """Fixes the binary columns that have one value at every point worth ``least`` or more."""
        gains = np.pad(self._gains, (0, program.width - len(self._gains)))
        settled = (np.abs(gains) > max(0.0, self._bound - least)) & (program.lower < program.upper)
        program.lower = np.where(settled & (gains > 0), program.upper, program.lower)
        program.upper = np.where(settled & (gains < 0), program.lower, program.upper)


class Maximiser:
    """Asks HiGHS for good values of the first ``decisions`` columns, which imply all the others.

    The objective covers the first columns, which are binary. ``judge`` returns what decisions are
    really worth, or None if they break a rule.
    """

    def __init__(
        self,
        program: Program,
        objective: Ints,
        decisions: int,
        judge: Callable[[Ints], int | None],
        deadline: Deadline,
    ) -> None:
        self.program = program.copy()
        self._objective, self._decisions, self._judge = objective, decisions, judge
        self._deadline = deadline
        lower, upper = program.lower[: len(objective)], program.upper[: len(objective)]
        self._base, free = int(objective @ lower), objective * (lower < upper)
        self._step = int(np.gcd.reduce(free)) or 1
        self._unit = max(float(self._step), float(np.abs(free).max()) / 2**DIGIT_BITS)
        self._scaled = free / self._unit

    def close(self, known: Bracket) -> None:
        """Closes the bracket around the maximum, unless the deadline expires."""
        rounds = 0
        while not known.closed and not self._deadline.expired():
            # Among large amounts HiGHS is blind to small gains. Cutting off the best few decisions
            # mostly leaves none that is close; if not, rows must demand a gain. Every other demand
            # is for half of what is left, which keeps the rounds few.
            least, demands = known.reached + 1, rounds - _PLAIN_ROUNDS
            if demands > 0 and demands % 2 == 1:
                least = (least + known.bound + 1) // 2
            self.probe(known, least, demand=demands >= 0)
            rounds += 1

    def probe(self, known: Bracket, least: int, demand: bool = False) -> bool:
        """Judges and cuts off the best decisions left; False if none is worth ``least``.

        Decisions worth a little less may be found in their place. Tightens the bracket.
        """
        trial = self.program.copy()
        if demand:
            trial.require(self._objective, least)
        steps = -((self._base - least) // self._step)
        cutoff = steps * self._step / self._unit - 0.5
        point, bound = self._solve(trial, cutoff)
        if point is not None:
            decisions = np.rint(point[: self._decisions]).astype(np.int64)
            float_rows = self.program.float_rows
            allowed = float_rows is None or float_rows.admit(decisions)
            value = self._judge(decisions) if allowed else None
            if value is not None:
                self._confirm(point, value)
                known.reached = max(known.reached, value)
            self.program.forbid(decisions)
        if bound < math.inf:
            steps = math.floor(max(bound + 0.5, cutoff) * self._unit / self._step)
            ceiling = least - 1 if bound < cutoff else self._base + steps * self._step
            known.bound = min(known.bound, max(ceiling, least - 1, known.reached))
        return bound >= cutoff

    def _solve(self, program: Program, cutoff: float) -> tuple[Floats | None, float]:
        small, kept = program.reduced()
        objective = rounded_up(self._scaled)
        objective = np.pad(objective, (0, program.width - len(objective)))
        found, bound = highs.maximise(small, objective[kept], cutoff, self._deadline)
        if found is None:
            return None, bound
        point = program.lower.astype(float)
        point[kept] = found
        return point, bound

    def _confirm(self, point: Floats, value: int) -> None:
        claimed = self._scaled @ point[: len(self._scaled)]
        if (
            claimed - (value - self._base) / self._unit
            > 0.5 + _FEASIBLE * np.abs(self._scaled).sum()
        ):
            raise SolverError("HiGHS's solution is worth less in integers than it claims")
