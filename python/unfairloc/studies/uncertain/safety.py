"""The price of safety: the robust plan at each of several levels of uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from unfairloc.errors import Interrupted
from unfairloc.market.instance import Instance
from unfairloc.results.change import net
from unfairloc.results.result import Result, Status
from unfairloc.results.stress import Stress, error_text
from unfairloc.results.summary import heading
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import fields
from unfairloc.studies.sweep_result import Sweep, proof_text
from unfairloc.studies.uncertain.robust import solve_robust
from unfairloc.studies.uncertain.stressing import Effort, StressTest

_UNHEDGED = 0.1  # of a row's time
_BRIEF = ("leader_profit", "price", "worst_profit", "unhedged_worst", "added")


@dataclass(frozen=True)
class SafetySweep(Sweep):
    """A ``Sweep`` whose ``values`` are shares of uncertainty, and whose results are robust.

    Attributes:
        unhedged: For each row, the worst case there of the lowest level's plan.
    """

    unhedged: tuple[Stress, ...] = ()

    def table(self) -> Table:
        """A row for each level. ``price`` is what its plan gives up at the stated costs."""
        best = self.unhedged[0].nominal.leader_profit
        rows: list[dict[str, Cell]] = [
            {
                "uncertainty": level,
                "leader_profit": result.outcome.leader_profit,
                "price": net(best, result.outcome.leader_profit),
                "worst_profit": result.judged.leader_profit,
                "unhedged_worst": unhedged.worst.leader_profit,
                "leader_sites": len(result.outcome.plan),
                "added": len(result.outcome.added),
                "shut": len(result.outcome.shut),
                "protected": len(result.outcome.protected),
                "upper_bound": result.upper_bound,
                "gap": result.gap,
                "status": str(result.status),
                "exact": str(result.outcome.exact and result.judged.exact).lower(),
                "worst_proved": str(bool(result.stress and result.stress.exact)).lower(),
            }
            for level, result, unhedged in zip(
                self.values, self.results, self.unhedged, strict=True
            )
        ]
        columns = {column: [row[column] for row in rows] for column in rows[0]}
        return Table(columns, self._instance.sources)

    def __str__(self) -> str:
        table, lowest = self.table(), error_text(min(self.values))
        brief = {
            "uncertainty": tuple(map(error_text, self.values)),
            **{column: table[column] for column in _BRIEF},
            **{column: table[column] for column in ("shut", "protected") if any(table[column])},
            "proof": tuple(map(proof_text, self.results)),
        }
        proved = all(
            one and one.exact for one in (*self.unhedged, *(r.stress for r in self.results))
        )
        notes = [
            self._common(),
            ("price", f"what the plan earns less at the stated costs than the plan for {lowest}"),
            ("unhedged_worst", f"the worst case of the plan for {lowest}"),
            ("Worst cases", "all proved" if proved else "the worst found; not all are proved"),
        ]
        return f"{heading(self._instance)}; the price of safety\n{Table(brief)}\n\n{fields(notes)}"


def safety_sweep(
    instance: Instance, levels: Sequence[float], effort: Effort
) -> tuple[SafetySweep, bool]:
    """The levels rise, and each starts from the plan before it. Also whether Ctrl-C ended it."""
    rising, ctrl_c = sorted(set(levels)), False
    rows: dict[float, tuple[Result, Stress]] = {}
    last: Result | None = None
    for row, level in enumerate(rising):
        share = 1 / (len(rising) - row)
        try:
            test = StressTest(rows[rising[0]][0].outcome, level, effort, 0) if rows else None
            if test:
                test.search(share * _UNHEDGED)
            keywords = _keywords(effort, row, share * (1 - _UNHEDGED / 2))
            last = solve_robust(instance, level, initial=last, **keywords)
        except Interrupted as interruption:
            last, ctrl_c = interruption.result, True
        except KeyboardInterrupt:
            if not rows:
                raise
            ctrl_c = True
            break
        assert last and last.stress
        rows[level] = last, test.stress() if test else last.stress
        if ctrl_c or last.status == Status.INTERRUPTED:
            break
    reached = tuple(level for level in levels if level in rows)
    results, unhedged = zip(*map(rows.__getitem__, reached), strict=True)
    return SafetySweep("uncertainty", (), results, reached, unhedged), ctrl_c


def _keywords(effort: Effort, row: int, share: float) -> dict[str, Any]:
    clock = effort.clock
    return {
        "time_limit": effort.seconds(share),
        "gap": clock.gap,
        "seed": effort.seed,
        "threads": effort.threads,
        "executor": effort.executor,
        "progress": clock.progress and partial(clock.progress, row),
        "params": clock.params,
    }
