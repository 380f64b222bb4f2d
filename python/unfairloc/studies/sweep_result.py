"""The rows of a sweep, as tables and text."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from unfairloc.market.instance import Instance
from unfairloc.results.change import gain, has_stores, net
from unfairloc.results.result import Result, Status
from unfairloc.results.summary import baseline_name, heading, profit
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import fields, listing, money, percent, share

_BRIEF = ("leader_profit", "follower_profit", "leader_sites", "closed", "follower_sites")
_BRIEF_CHANGE = ("leader_profit", "gain", "step_gain", "spent", "added")
_IF_ANY = ("shut", "protected", "closed", "entered")


@dataclass(frozen=True)
class Sweep:
    """The best plan at each factor on one cost, or at each value of a limit or the budget.

    Attributes:
        field: The cost, limit or budget.
        factors, values: Whichever was given, in its order; the other is empty. No limit is ``inf``.
            After an interruption, only those reached.
        results: One for each.
    """

    field: str
    factors: tuple[float, ...]
    results: tuple[Result, ...]
    values: tuple[float, ...] = ()

    @property
    def levels(self) -> tuple[float, ...]:
        """The factors or the values."""
        return self.values or self.factors

    @property
    def always(self) -> tuple[int, ...]:
        """The sites that are in every plan."""
        plans = [set(result.outcome.plan) for result in self.results]
        return tuple(sorted(set.intersection(*plans)))

    @property
    def step_gains(self) -> tuple[float | None, ...]:
        """What each row earns over that of the next lower level; ``None`` for the lowest, and
        where either profit is an estimate."""
        outcomes = {level: r.outcome for level, r in zip(self.levels, self.results, strict=True)}
        rising = sorted(outcomes)
        below = dict(zip(rising[1:], map(outcomes.get, rising), strict=False))
        return tuple(gain(outcomes[level], below.get(level)) for level in self.levels)

    def table(self) -> Table:
        """A row for each factor or value."""
        rows = [_row(result) for result in self.results]
        if self.values or has_stores(self._instance):
            changes = zip(rows, self.results, self.step_gains, strict=True)
            rows = [row | _change(result, step) for row, result, step in changes]
        columns = {column: [row[column] for row in rows] for column in rows[0]}
        first = self.field if self.values else "factor"
        return Table({first: self.levels, **columns}, self._instance.sources)

    def site_table(self) -> Table:
        """A row for each site of any plan, the most used first, with 1 under its plans' levels."""
        uses = np.zeros((len(self.results), self._instance.num_sites), int)
        for row, result in zip(uses, self.results, strict=True):
            row[list(result.outcome.plan)] = 1
        plans = uses.sum(axis=0)
        sites = np.argsort(-plans, kind="stable")[: np.count_nonzero(plans)]
        columns = {
            f"at {f!r}".removesuffix(".0"): uses[at, sites].tolist()
            for at, f in enumerate(self.levels)
        }
        names = [self._instance.site_names[site] for site in sites]
        columns = {"site": names, "plans": plans[sites].tolist(), **columns}
        return Table(columns, self._instance.sources)

    @property
    def _instance(self) -> Instance:
        return self.results[0].outcome.instance

    def __str__(self) -> str:
        table, instance = self.table(), self._instance
        first, told = next(iter(table)), _BRIEF_CHANGE if "gain" in table else _BRIEF
        brief = {column: table[column] for column in (first, *told)}
        if self.values:
            brief[first] = tuple(map(level_text, self.values))
        if told is _BRIEF:
            brief["share"] = tuple(share(result.outcome.shares.leader) for result in self.results)
        else:
            idle = ["gain"] * (not instance.baseline_plan) + ["step_gain", "spent"] * (
                not self.values
            )
            brief = {column: cells for column, cells in brief.items() if column not in idle}
            brief |= {column: table[column] for column in _IF_ANY if any(table[column])}
        brief["proof"] = tuple(map(proof_text, self.results))
        title = f"{'values of' if self.values else 'factors on'} {self.field}"
        return f"{heading(instance)}; {title}\n{Table(brief)}\n\n{fields(self._notes())}"

    def _common(self) -> tuple[str, str]:
        instance = self._instance
        label = "New in every plan" if instance.existing else "In every plan"
        return label, listing(instance.site_names, sorted({*self.always} - {*instance.existing}))

    def _notes(self) -> list[tuple[str, str]]:
        instance, names = self._instance, self._instance.site_names
        if not self.values:
            return [self._common()]
        notes = [
            (f"Opens at {level_text(value)}", listing(names, result.outcome.added))
            for value, result in zip(self.values, self.results, strict=True)
        ]
        today = self.results[0].baseline
        if today and today.plan and self.field != "follower_limit":
            earns = f"{baseline_name(instance)} earns {profit(today, today.leader_profit)}"
            notes.insert(0, ("Baseline", earns))
        return notes

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def level_text(value: float) -> str:
    """A limit or a budget as people read it."""
    return "no limit" if value == math.inf else money(value)


def _row(result: Result) -> dict[str, Cell]:
    outcome = result.outcome
    return {
        "leader_profit": outcome.leader_profit,
        "follower_profit": outcome.follower_profit,
        "leader_sites": len(outcome.plan),
        "closed": len(outcome.closed),
        "follower_sites": len(outcome.opened),
        "protected": len(outcome.protected),
        "leader_share": outcome.shares.leader,
        "follower_share": outcome.shares.follower,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "status": str(result.status),
        "exact": str(outcome.exact).lower(),
    }


def _change(result: Result, step_gain: float | None) -> dict[str, Cell]:
    outcome = result.outcome
    opening = outcome.instance.cost_of("leader_cost", outcome.added)
    return {
        "gain": result.gain,
        "step_gain": step_gain,
        "spent": net(opening, -outcome.protection_cost),
        "added": len(outcome.added),
        "shut": len(outcome.shut),
        "entered": len(outcome.entered),
    }


def proof_text(result: Result) -> str:
    """How far a row is proved."""
    if not result.judged.exact:
        return "estimate"
    return "optimal" if result.status == Status.OPTIMAL else f"gap {percent(result.gap)}"
