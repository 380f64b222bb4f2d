"""The page's tables of sites and regions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from unfairloc.results.change import has_stores
from unfairloc.results.margins import lone_margins
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, relative_gap
from unfairloc.results.stress import Stress, error_text, most_often_closed
from unfairloc.results.summary import baseline_name, demand_unit
from unfairloc.results.table import Table
from unfairloc.results.text import percent, printable, rounded, share

ROLES = {
    "standing": "Yours",
    "protected": "Yours, protected",
    "kept": "Yours, kept",
    "kept-protected": "Yours, kept and protected",
    "shut": "Yours, to shut",
    "closed": "Yours, closed by the rival",
    "opened": "Rival's",
    "existing": "Rival's, existing",
    "unused": "Unused",
}
_NEW = {"standing": "Yours, new", "protected": "Yours, new and protected", "opened": "Rival's, new"}
_NEAR = 0.1  # a margin below this share of the closing cost is marked


@dataclass(frozen=True)
class SiteRow:
    """A site in one role. Unless ``margin_found``, ``margin`` is only a limit from above."""

    site: int
    name: str
    owner: str
    state: str
    role: str
    old: bool
    worth: float | None
    demand: float
    revenue: float
    cost: float
    closing_cost: float
    margin: float
    margin_found: bool
    today_revenue: float | None
    baseline_revenue: float | None
    taken_from_own: float | None


class Entry(NamedTuple):
    """A cell: what it shows, the number by which it sorts, and a class of the style sheet."""

    text: str = ""
    value: float | None = None
    tone: str = ""


@dataclass(frozen=True)
class Grid:
    """Columns by heading. ``keys`` tie the rows to the map, and ``kinds`` to the filter."""

    columns: dict[str, list[Entry]]
    keys: Sequence[int]
    kinds: Sequence[str]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [any(e.value is not None for e in column) for column in self.columns.values()]

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        """Each row's key, kind and entries."""
        entries = zip(*self.columns.values(), strict=True)
        return list(zip(self.keys, self.kinds, entries, strict=True))


def site_rows(result: Result, table: Table) -> list[SiteRow]:
    """The rows of the site table with margins: changes, the Leader's and the weightiest first."""
    outcome, worths = result.outcome, {change.site: change.worth for change in result.changes}
    limits, rows = lone_margins(outcome), []
    cells: list[dict[str, Any]] = table.rows()
    for store, row in zip(outcome.stores, cells, strict=True):
        row["worth"] = worths.get(store.site) if store.owner == "leader" else None
    pairs = zip(outcome.stores, cells, strict=True)
    for store, row in sorted(pairs, key=lambda pair: pair[0].rank(_weight(pair[1]))):
        found = row["closing_margin"] is not None
        rows.append(
            SiteRow(
                site=store.site,
                name=printable(row["site"]),
                owner=row["owner"],
                state=row["state"],
                role=store.role,
                old=store.old,
                worth=row["worth"],
                demand=row.get("demand", row["served"]),
                revenue=row["revenue"],
                cost=row["opening_cost"] + row["protection_cost"],
                closing_cost=math.inf if row["closing_cost"] is None else row["closing_cost"],
                margin=row["closing_margin"] if found else float(limits[store.site]),
                margin_found=found,
                today_revenue=row.get("today_revenue"),
                baseline_revenue=row.get("baseline_revenue"),
                taken_from_own=row.get("taken_from_own"),
            )
        )
    return rows


def _weight(row: dict[str, Any]) -> float:
    return float(row["revenue"] if row["worth"] is None else row["worth"])


def site_grid(result: Result, rows: Sequence[SiteRow]) -> Grid:
    """The sites in use, then the others."""
    outcome, instance = result.outcome, result.outcome.instance
    unused = sorted(set(range(instance.num_sites)).difference(row.site for row in rows))
    sites = [*(row.site for row in rows), *unused]
    roles = [row.role for row in rows] + ["unused"] * len(unused)
    titles = ROLES | (_NEW if has_stores(instance) else {})
    figures = {
        **_if_any({"Worth": [row.worth for row in rows]}),
        _served(outcome).capitalize(): _numbers([row.demand for row in rows]),
        "Revenue": _numbers([row.revenue for row in rows]),
        "Cost": _numbers([row.cost for row in rows]),
        **_against_baseline(outcome, rows),
        **_threats(rows, outcome.exact),
        **(_falls(result.stress, rows) if result.stress else {}),
    }
    columns = {
        "Site": [Entry(printable(instance.site_names[site])) for site in sites],
        "Role": [Entry(titles[role], tone=f"role {role}") for role in roles],
        "Region": [Entry(str(label), label) for label in instance.site_regions[sites].tolist()],
        **{heading: column + [Entry()] * len(unused) for heading, column in figures.items()},
    }
    return Grid(columns, sites, [row.owner for row in rows] + ["nobody"] * len(unused))


def _against_baseline(outcome: Outcome, rows: Sequence[SiteRow]) -> dict[str, list[Entry]]:
    columns = {
        "Taken from your own": [row.taken_from_own for row in rows],
        "Revenue today": [row.today_revenue for row in rows],
        f"Revenue when {baseline_name(outcome.instance)}": [row.baseline_revenue for row in rows],
    }
    return _if_any(columns)


def _if_any(columns: dict[str, list[float | None]]) -> dict[str, list[Entry]]:
    return {
        heading: _numbers(values)
        for heading, values in columns.items()
        if any(value is not None for value in values)
    }


def region_grid(result: Result) -> Grid:
    """The region table, and each region's gap."""
    table: dict[str, Any] = dict(result.region_table())
    served = _served(result.outcome).capitalize()
    numbers = {
        "Sites": "sites",
        "Yours": "leader_sites",
        "Rival's": "follower_sites",
        f"{served} by you": "leader_demand",
        f"{served} by the rival": "follower_demand",
        "Your profit today": "today_profit",
        f"When {baseline_name(result.outcome.instance)}": "baseline_profit",
        "Your profit with this plan": "leader_profit",
        "In the worst case": "worst_profit",
        "Rival's profit": "follower_profit",
    }
    columns = {
        "Around": [Entry(printable(name)) for name in table["around"]],
        "Region": [Entry(str(label), label) for label in table["region"]],
        **{heading: _numbers(table[key]) for heading, key in numbers.items() if key in table},
    }
    profits = table["worst_profit" if result.robust else "leader_profit"]
    if any(bound is not None for bound in table["upper_bound"]):
        most = "No plan's worst case is above" if result.robust else "No plan earns you more than"
        columns[most] = [
            _numbers([bound], up=bound != profit)[0]
            for profit, bound in zip(profits, table["upper_bound"], strict=True)
        ]
    if any(table["status"]):
        pairs = zip(profits, table["upper_bound"], table["status"], strict=True)
        columns["Gap"] = [_gap(*pair) for pair in pairs]
    return Grid(columns, table["region"], [status or "" for status in table["status"]])


def _served(outcome: Outcome) -> str:
    return f"{demand_unit(outcome.instance)} served"


def _numbers(values: Sequence[float | None], up: bool = False) -> list[Entry]:
    """Rounded, and empty where a value is missing or infinite."""
    return [
        Entry(rounded(value, up=up).replace(" million", "M"), value, "loss" if value < 0 else "")
        if value is not None and math.isfinite(value)
        else Entry()
        for value in values
    ]


def _threats(rows: Sequence[SiteRow], exact: bool) -> dict[str, list[Entry]]:
    """How near each of the Leader's sites is to being closed; nothing if none can be."""
    if all(row.closing_cost == math.inf for row in rows):
        return {}
    margins = _numbers([row.margin if row.state == "standing" else None for row in rows])
    pairs = [_margin(row, entry, exact) for row, entry in zip(rows, margins, strict=True)]
    return {
        "Rival's cost to close": _numbers([row.closing_cost for row in rows]),
        "Closing margin": [amount for amount, _ in pairs],
        "Margin / cost to close": [part for _, part in pairs],
    }


def _falls(stress: Stress, rows: Sequence[SiteRow]) -> dict[str, list[Entry]]:
    """The stress test's figures for the stores that stand; nothing if none was found to fall."""
    risky, often, none = set(stress.at_risk), dict(most_often_closed(stress)), (Entry(), Entry())
    entries = {
        fall.site: (
            Entry(
                ("" if fall.proved else "at most ") + error_text(fall.error),
                fall.error,
                "loss" if fall.site in risky else "",
            ),
            Entry(share(often[fall.site]), often[fall.site]) if fall.site in often else Entry(),
        )
        for fall in stress.falls
        if 0 < fall.error < math.inf
    }
    pairs = [entries.get(row.site, none) if row.owner == "leader" else none for row in rows]
    headings = ("Falls at an error of", "Closed in draws")[
        : bool(entries) + bool(entries and often)
    ]
    return {heading: [pair[at] for pair in pairs] for at, heading in enumerate(headings)}


def _margin(row: SiteRow, amount: Entry, exact: bool) -> tuple[Entry, Entry]:
    if row.owner != "leader" or row.state == "shut":
        return Entry(), Entry()
    if row.state == "closed":
        return Entry("closed", -1, "loss"), Entry()
    if row.closing_cost == math.inf:
        return Entry("cannot be closed", tone="aside"), Entry()
    if not exact or amount.value is None:
        return Entry("not computed", tone="aside"), Entry()
    limit = "" if row.margin_found else "at most "
    if not row.closing_cost:
        return Entry(limit + amount.text, row.margin), Entry()
    part = row.margin / row.closing_cost
    tone = "loss" if part < _NEAR else "aside" if limit else ""
    return Entry(limit + amount.text, row.margin, tone), Entry(limit + share(part), part, tone)


def _gap(profit: float, bound: float | None, status: str) -> Entry:
    if status == "proved":
        return Entry("proved", 0, "proved")
    if bound is None or not profit < bound < math.inf:
        return Entry("open", tone="aside")
    gap = relative_gap(profit, bound)
    return Entry(percent(gap), gap)
