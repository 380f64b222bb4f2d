"""The price of safety: the robust plan at each of several levels of uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from unfairloc.leader.driver import Call
from unfairloc.leader.run import Run
from unfairloc.market.instance import Instance
from unfairloc.results.change import net
from unfairloc.results.result import Result, Status
from unfairloc.results.stress import Stress, error_text
from unfairloc.results.summary import heading
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import fields
from unfairloc.studies.sweep_result import Sweep, proof_text
from unfairloc.studies.uncertain.robust import robust_results
from unfairloc.values.wording import counted

_TESTING_SHARE = 1 / 3  # of the time: each row also tests the plan of the lowest level
# A row that gets less time than this spends most of it on being set up and made into a result.
_SECONDS_PER_ROW, _SECONDS_PER_PAIR = 0.03, 2e-6
_BRIEF = ("leader_profit", "price", "worst_profit", "unhedged_worst", "added")


@dataclass(frozen=True)
class SafetySweep(Sweep):
    """A ``Sweep`` whose ``values`` are shares of uncertainty, and whose results are robust.

    Attributes:
        unhedged: For each row, the worst case there of the lowest level's plan.
        repeated: The levels for which a time limit left no time. Each repeats the row of the next
            lower level, without its proofs.
    """

    unhedged: tuple[Stress, ...] = ()
    repeated: tuple[float, ...] = ()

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
            "proof": tuple(
                "not solved" if level in self.repeated else proof_text(result)
                for level, result in zip(self.values, self.results, strict=True)
            ),
        }
        proved = all(
            one and one.exact for one in (*self.unhedged, *(r.stress for r in self.results))
        )
        found = "" if all(one.exact for one in self.unhedged) else " found"
        notes = [
            self._common(),
            ("price", f"what the plan earns less at the stated costs than the plan for {lowest}"),
            ("unhedged_worst", f"the worst case{found} of the plan for {lowest}"),
            ("Worst cases", "all proved" if proved else "the worst found; not all are proved"),
        ]
        if self.repeated:
            rows = counted(len(self.repeated), "row")
            notes.append(("not solved", f"for lack of time, the level below is repeated in {rows}"))
        return f"{heading(self._instance)}; the price of safety\n{Table(brief)}\n\n{fields(notes)}"


def sweep_uncertainty(
    instance: Instance, levels: Sequence[float], clock: Run, call: Call
) -> tuple[SafetySweep, bool]:
    """The robust plan at each level, and whether Ctrl-C ended the sweep.

    ``clock.progress`` is told a level's position among the distinct ones, in rising order.
    """
    rising, tell = sorted(set(levels)), clock.progress
    seconds = _SECONDS_PER_ROW + _SECONDS_PER_PAIR * len(instance.pairs.order)
    count = int(min(len(rising), max(2, clock.remaining() / seconds)))
    clock.reserve = min(count * seconds, clock.limit) / 3  # for making the rows
    places = np.linspace(0, len(rising) - 1, count).round().astype(int).tolist()
    clock.progress = tell and (lambda row, now: tell(places[row], now))
    solved = [rising[place] for place in places]
    results, tests, ctrl_c = robust_results(instance, solved, clock, call, _TESTING_SHARE)
    rows = {
        share: (result, tests.unhedged(level).stress(details=False))
        for share, result, level in zip(solved[-len(results) :], results, tests.levels, strict=True)
    }
    for below, share in pairwise(rising):
        if share not in rows and below in rows:
            rows[share] = _repeated(*rows[below], share)
    reached = tuple(level for level in levels if level in rows)
    found, unhedged = zip(*map(rows.__getitem__, reached), strict=True)
    repeated = tuple(level for level in reached if level not in solved)
    return SafetySweep("uncertainty", (), found, reached, unhedged, repeated), ctrl_c


def _repeated(result: Result, unhedged: Stress, share: float) -> tuple[Result, Stress]:
    """A row at a higher level. Its harm can still happen and its bound holds, but no proof does."""

    def wider(stress: Stress | None) -> Stress | None:
        return stress and Stress(stress.nominal, stress.worst, False, share)

    again = replace(
        result,
        status=Status.TIME_LIMIT,
        regions=tuple(replace(region, proved=False) for region in result.regions),
        stress=wider(result.stress),
        baseline_stress=wider(result.baseline_stress),
    )
    return again, replace(unhedged, exact=False, uncertainty=share)
