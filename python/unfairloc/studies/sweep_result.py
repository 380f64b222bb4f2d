"""The rows of a sweep, as tables and text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.results.change import can_close, gain, has_stores, net
from unfairloc.results.result import Result, Status
from unfairloc.results.summary import baseline_name, heading, profit
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import fields, listing, money, percent, share
from unfairloc.studies.sweep_rows import cross_values
from unfairloc.values import settings

_BRIEF = ("leader_profit", "follower_profit", "leader_sites", "closed", "follower_sites")
_BRIEF_CHANGE = ("leader_profit", "gain", "step_gain", "spent", "added")
_IF_ANY = ("shut", "protected", "closed", "entered")


@dataclass(frozen=True)
class Sweep:
    """The best plan at each factor on one cost, or at each value of a limit or the budget.

    ``sweep`` makes it. It prints as a short table.

    Attributes:
        field: The cost, limit or budget that changes from row to row.
        factors: The factors in the order given, or nothing if the sweep is over values.
        results: A result for each factor or value.
        values: The values in the order given, or nothing if the sweep is over factors. No limit is
            ``inf``.

    Example:
        >>> rows = ul.sweep(ul.generate("city", 8, 1), "follower_limit", values=[0, 1, None])
        >>> rows.levels
        (0, 1, inf)
        >>> list(rows.cross_table())
        ['plan_for', 'at 0', 'at 1', 'at inf', 'least', 'regret', 'exact']
    """

    field: str
    factors: tuple[float, ...]
    results: tuple[Result, ...]
    values: tuple[float, ...] = ()

    @property
    def levels(self) -> tuple[float, ...]:
        """The factors or the values, whichever the sweep has."""
        return self.values or self.factors

    @property
    def always(self) -> tuple[int, ...]:
        """The sites that are in every plan."""
        plans = [set(result.outcome.plan) for result in self.results]
        return tuple(sorted(set.intersection(*plans)))

    @property
    def step_gains(self) -> tuple[float | None, ...]:
        """What each row earns over that of the next lower level.

        It is ``None`` for the lowest level, and where either profit is an estimate.
        """
        outcomes = {level: r.outcome for level, r in zip(self.levels, self.results, strict=True)}
        rising = sorted(outcomes)
        below = dict(zip(rising[1:], map(outcomes.get, rising), strict=False))
        return tuple(gain(outcomes[level], below.get(level)) for level in self.levels)

    def table(self) -> Table:
        """Compares the rows.

        Returns:
            A row for each factor or value, with both profits, the numbers of stores, the bound and
            the status.
        """
        rows = [_row(result) for result in self.results]
        if self.values or has_stores(self._instance):
            changes = zip(rows, self.results, self.step_gains, strict=True)
            rows = [row | _change(result, step) for row, result, step in changes]
        columns = {column: [row[column] for row in rows] for column in rows[0]}
        first = self.field if self.values else "factor"
        return Table({first: self.levels, **columns}, self._instance.sources)

    def site_table(self) -> Table:
        """Shows which plans use which sites.

        Returns:
            A row for each site of any plan, the most used first. It has a column for each level,
            with 1 where that level's plan has the site.
        """
        uses = np.zeros((len(self.results), self._instance.num_sites), int)
        for row, result in zip(uses, self.results, strict=True):
            row[list(result.outcome.plan)] = 1
        plans = uses.sum(axis=0)
        sites = np.argsort(-plans, kind="stable")[: np.count_nonzero(plans)]
        columns = {
            _heading(level): uses[at, sites].tolist() for at, level in enumerate(self.levels)
        }
        names = [self._instance.site_names[site] for site in sites]
        columns = {"site": names, "plans": plans[sites].tolist(), **columns}
        return Table(columns, self._instance.sources)

    def cross_table(self, *, time_limit: float | None = None) -> Table:
        """Values each row's plan in every other row's market.

        It shows which plan is safe when you do not know which market is the true one: for example,
        whether the rival will open no store, three, or any number.

        Args:
            time_limit: The seconds for all cells together. Cells that they do not suffice for are
                estimates, which are usually too high, or are left empty.

        Returns:
            A row for each different plan. ``plan_for`` names the levels at which it was chosen, and
            a column for each level has what the Leader earns with it there. A cell is ``None`` if
            the plan is not allowed there. ``least`` is the lowest of these profits, and ``regret``
            the most by which the plan falls short of the best plan in any one market; both are
            ``None`` if a cell is. ``exact`` says whether the whole row was valued exactly.

        Raises:
            InputError: For a sweep of the uncertainty, whose rows all have the same market.
        """
        if self.field == "uncertainty":
            raise InputError("a sweep of the uncertainty has one market; use stress on its plans")
        results = dict(zip(self.levels, self.results, strict=True))
        chosen: dict[tuple[tuple[int, ...], ...], list[float]] = {}
        for level, result in results.items():
            chosen.setdefault((result.outcome.plan, result.outcome.protected), []).append(level)
        plans = [results[levels[0]].outcome for levels in chosen.values()]
        markets = [result.outcome for result in results.values()]
        profits, exact = cross_values(plans, markets, settings.seconds(time_limit))
        best = [
            max(filter(_is_known, column), default=0.0) for column in zip(*profits, strict=True)
        ]
        whole = [list(filter(_is_known, row)) if None not in row else [] for row in profits]
        columns: dict[str, Sequence[Cell]] = {
            "plan_for": [
                "; ".join(map(level_text if self.values else "{:g}".format, levels))
                for levels in chosen.values()
            ],
            **dict(zip(map(_heading, results), zip(*profits, strict=True), strict=True)),
            "least": [min(row, default=None) for row in whole],
            "regret": [max(map(net, best, row), default=None) for row in whole],
            "exact": [str(one).lower() for one in exact],
        }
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
        if not any(can_close(result.outcome.instance) for result in self.results):
            brief.pop("closed", None)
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
            return [*self._today(), self._common()]
        notes = [
            (f"Opens at {level_text(value)}", listing(names, result.outcome.added))
            for value, result in zip(self.values, self.results, strict=True)
        ]
        idle = self.results[0].baseline
        if idle and idle.plan and self.field != "follower_limit":
            earns = f"{baseline_name(instance)} earns {profit(idle, idle.leader_profit)}"
            notes.insert(0, ("Baseline", earns))
        return self._today() + notes

    def _today(self) -> list[tuple[str, str]]:
        """Today's profit, unless the Leader has no stores or the rows differ in their costs."""
        if not self._instance.existing or self.field == "leader_cost":
            return []
        return [
            (
                "Today",
                f"if nobody moves, the Leader earns {money(self.results[0].today.leader_profit)}",
            )
        ]

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def level_text(value: float) -> str:
    """A limit or a budget as people read it."""
    return "no limit" if value == math.inf else money(value)


def _heading(level: float) -> str:
    return f"at {level!r}".removesuffix(".0")


def _is_known(profit: float | None) -> TypeGuard[float]:
    return profit is not None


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
    outcome, today = result.outcome, result.today
    idle = result.baseline if result.baseline and result.baseline.exact else None
    opening = outcome.instance.cost_of("leader_cost", outcome.added)
    return {
        "gain": result.gain,
        "step_gain": step_gain,
        "spent": net(opening, -outcome.protection_cost),
        "added": len(outcome.added),
        "shut": len(outcome.shut),
        "entered": len(outcome.entered),
        "today_profit": today.leader_profit,
        "today_follower_profit": today.follower_profit,
        "baseline_profit": idle.leader_profit if idle else None,
        "baseline_follower_profit": idle.follower_profit if idle else None,
    }


def proof_text(result: Result) -> str:
    """How far a row is proved."""
    if not result.judged.exact:
        return "estimate"
    return "optimal" if result.status == Status.OPTIMAL else f"gap {percent(result.gap)}"
