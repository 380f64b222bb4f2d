"""What ``print`` shows for an outcome and a result: one screen at any size.

An estimate always says that it is one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from unfairloc.results import markup
from unfairloc.results.text import (
    GLUE,
    ROOM,
    fields,
    fits,
    listing,
    money,
    percent,
    printable,
    share,
    short,
)
from unfairloc.values.wording import counted

if TYPE_CHECKING:
    from unfairloc.market.instance import Instance
    from unfairloc.results.outcome import Outcome
    from unfairloc.results.result import Result, Statistics

Rows: TypeAlias = list[tuple[str, str]]

_STATUS = {
    "optimal": "optimal (proved)",
    "gap_limit": "stopped at the gap limit; not proved optimal",
    "time_limit": "stopped at the time limit; not proved optimal",
    "iteration_limit": "stopped at the iteration limit; not proved optimal",
    "interrupted": "interrupted; not proved optimal",
    "evaluated": "a given plan; no better one was looked for",
}
_THE_REST = "--report, --site-table, --region-table; in Python, write_report and the tables"


def heading(instance: Instance) -> str:
    """The instance's name and size."""
    size = f"{counted(instance.num_sites, 'site')}, {counted(instance.num_customers, 'customer')}"
    return f"{printable(instance.name)}: {size}" if instance.name else size


def profit(outcome: Outcome, amount: float) -> str:
    """One of the outcome's profits, marked if it is an estimate."""
    return money(amount) if outcome.exact else f"about {money(amount)} (estimate)"


def status(result: Result) -> str:
    """Why the run ended, in words."""
    return _STATUS[result.status]


def verdict(result: Result) -> str:
    """The status and any gap, as a line of a title."""
    text = status(result).capitalize()
    return text if result.status == "optimal" else f"{text}; {_gap(result)}"


def as_text(outcome: Outcome, rows: Rows) -> str:
    """A summary's rows, for a terminal."""
    return f"{heading(outcome.instance)}\n{fields([*rows, *_the_rest(outcome)])}"


def as_html(outcome: Outcome, rows: Rows) -> str:
    """A summary's rows, for a notebook."""
    return markup.grid(heading(outcome.instance), (), [*rows, *_the_rest(outcome)])


def result_rows(result: Result) -> Rows:
    """The outcome, how far from the optimum it can be, and the work done."""
    rows = [("Status", status(result)), *outcome_rows(result.outcome)]
    if result.status not in ("optimal", "evaluated"):
        rows.append(("Upper bound", f"{money(result.upper_bound)} ({_gap(result)})"))
    if len(result.regions) > 1:
        rows.append(("Regions", _regions(result)))
    if (estimate := result.estimate) is not None:
        sites = listing(estimate.instance.site_names, estimate.plan, ROOM // 2)
        rows.append(("May be better", f"{profit(estimate, estimate.leader_profit)} with {sites}"))
    if result.trusted:
        rows.append(("Taken on trust", printable(" ".join(result.trusted))))
    return [*rows, ("Run", work(result.statistics))]


def outcome_rows(outcome: Outcome, room: int = ROOM) -> Rows:
    """Both parties' moves and profits. A list of sites gets ``room`` letters."""

    def paid(sites: tuple[int, ...], cost: float) -> str:
        text = _sites(outcome, sites, set(outcome.standing), room)
        return text + (f" (cost{GLUE}{money(cost)})" if sites else "")

    rows = [
        ("Leader's profit", profit(outcome, outcome.leader_profit)),
        ("Leader opens", paid(outcome.plan, outcome.opening_cost)),
    ]
    if outcome.protected:
        rows.append(("Leader protects", paid(outcome.protected, outcome.protection_cost)))
    rows += [
        ("Follower closes", paid(outcome.closed, outcome.closing_cost)),
        ("Follower opens", _sites(outcome, outcome.opened, set(outcome.opened), room)),
        ("Follower's profit", profit(outcome, outcome.follower_profit)),
        _served(outcome),
    ]
    if not outcome.exact:
        most = money(outcome.follower_bound)
        rows.append(("Not exact", f"time ran out; the Follower may be able to earn up to {most}"))
    return rows


def work(statistics: Statistics) -> str:
    """How long a run took, and what it did."""
    counts = {
        "search iteration": statistics.iterations,
        "exact evaluation": statistics.evaluations,
        "tree node": statistics.nodes,
    }
    done = [counted(number, noun) for noun, number in counts.items() if number]
    return ", ".join([f"{statistics.seconds:.2f} s", *done])


def _gap(result: Result) -> str:
    return f"{'gap' if result.outcome.exact else 'estimated gap'} {percent(result.gap)}"


def _sites(outcome: Outcome, sites: tuple[int, ...], trading: set[int], room: int) -> str:
    """All of them, or else those with the most revenue, which only ``trading`` sites have."""
    names, revenue = outcome.instance.site_names, outcome.trade.revenue
    if fits(names, sites, room) or not trading.intersection(sites):
        return listing(names, sites, room)
    ranked = sorted(sites, key=lambda site: -revenue[site] * (site in trading))
    return listing(names, ranked, room, "the largest")


def _served(outcome: Outcome) -> tuple[str, str]:
    shares = outcome.shares
    parts = {"Leader": shares.leader, "Follower": shares.follower}
    parts |= {"unserved": shares.unserved} if shares.unserved else {}
    text = ", ".join(f"{party}{GLUE}{share(part)}" for party, part in parts.items())
    label = "Customers served" if outcome.instance.demand is None else "Demand served"
    return label, f"{text} of{GLUE}{money(shares.total)}"


def _regions(result: Result) -> str:
    left = [region for region in result.regions if not region.proved]
    text = f"{len(result.regions) - len(left):,} of {len(result.regions):,} proved"
    if not left:
        return text
    instance, revenue = result.outcome.instance, result.outcome.trade.revenue
    widest = max(left, key=lambda region: region.upper_bound - region.leader_profit)
    centre = max(widest.sites, key=lambda site: revenue[site])
    name = short(instance.site_names[centre]).replace(" ", GLUE)
    return (
        f"{text}, {len(left):,} open; the widest gap is in region {instance.site_regions[centre]} "
        f"({counted(len(widest.sites), 'site')} around {name})"
    )


def _the_rest(outcome: Outcome) -> Rows:
    names = outcome.instance.site_names
    whole = all(fits(names, sites, ROOM) for sites in (outcome.plan, outcome.opened))
    return [] if whole else [("The rest", _THE_REST)]
