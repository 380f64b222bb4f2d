"""What ``print`` shows for an outcome and a result. An estimate always says that it is one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from unfairloc.results.text import GLUE, fields, listing, money, percent, printable
from unfairloc.values.wording import counted

if TYPE_CHECKING:
    from unfairloc.market.instance import Instance
    from unfairloc.results.outcome import Outcome
    from unfairloc.results.result import Result, Statistics

_STATUS = {
    "optimal": "optimal (proved)",
    "gap_limit": "stopped at the gap limit; not proved optimal",
    "time_limit": "stopped at the time limit; not proved optimal",
    "iteration_limit": "stopped at the iteration limit; not proved optimal",
    "interrupted": "interrupted; not proved optimal",
    "evaluated": "a given plan; no better one was looked for",
}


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


def of_outcome(outcome: Outcome) -> str:
    """Both parties' moves and profits."""
    return f"{heading(outcome.instance)}\n{fields(outcome_rows(outcome))}"


def of_result(result: Result) -> str:
    """The outcome, how far from the optimum it can be, and the work done."""
    rows = [("Status", status(result)), *outcome_rows(result.outcome)]
    if result.status not in ("optimal", "evaluated"):
        gap = "gap" if result.outcome.exact else "estimated gap"
        rows.append(("Upper bound", f"{money(result.upper_bound)} ({gap} {percent(result.gap)})"))
    if (estimate := result.estimate) is not None:
        sites = listing(estimate.instance.site_names, estimate.plan)
        rows.append(("May be better", f"{profit(estimate, estimate.leader_profit)} with {sites}"))
    rows.append(("Run", _work(result.statistics)))
    return f"{heading(result.outcome.instance)}\n{fields(rows)}"


def outcome_rows(outcome: Outcome) -> list[tuple[str, str]]:
    """The labels and values of an outcome's summary."""
    names = outcome.instance.site_names

    def paid(sites: tuple[int, ...], cost: float) -> str:
        return listing(names, sites) + (f" (cost{GLUE}{money(cost)})" if sites else "")

    rows = [
        ("Leader's profit", profit(outcome, outcome.leader_profit)),
        ("Leader opens", paid(outcome.plan, outcome.opening_cost)),
    ]
    if outcome.protected:
        rows.append(("Leader protects", paid(outcome.protected, outcome.protection_cost)))
    rows += [
        ("Follower closes", paid(outcome.closed, outcome.closing_cost)),
        ("Follower opens", listing(names, outcome.opened)),
        ("Follower's profit", profit(outcome, outcome.follower_profit)),
        ("Customers held", _shares(outcome)),
    ]
    if not outcome.exact:
        most = money(outcome.follower_bound)
        rows.append(("Not exact", f"time ran out; the Follower may be able to earn up to {most}"))
    return rows


def _shares(outcome: Outcome) -> str:
    nobody, leader, follower = np.bincount(outcome.assignment.owner, minlength=3)
    return f"Leader {leader:,}, Follower {follower:,}" + (f", nobody {nobody:,}" if nobody else "")


def _work(statistics: Statistics) -> str:
    counts = {
        "search iteration": statistics.iterations,
        "exact evaluation": statistics.evaluations,
        "tree node": statistics.nodes,
    }
    done = [counted(number, noun) for noun, number in counts.items() if number]
    return ", ".join([f"{statistics.seconds:.2f} s", *done])
