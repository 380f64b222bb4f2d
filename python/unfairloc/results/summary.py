"""What ``print`` shows of an outcome: one screen at any size.

An estimate always says that it is one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from unfairloc.market.instance import Instance
from unfairloc.results import change, markup
from unfairloc.results.text import GLUE, ROOM, fields, fits, listing, money, printable, share, short
from unfairloc.results.view import OutcomeView
from unfairloc.values.wording import counted

Rows: TypeAlias = list[tuple[str, str]]

_MOST_STORES = 5  # new stores that get a line each
_PER = ("a ", "an ", "per ", "each ", "every ", "over ", "in ", "for ")
_THE_REST = "--report, --site-table, --region-table; in Python, write_report and the tables"


def heading(instance: Instance) -> str:
    """The instance's name and size."""
    size = f"{counted(instance.num_sites, 'site')}, {counted(instance.num_customers, 'customer')}"
    return f"{printable(instance.name)}: {size}" if instance.name else size


def priced(instance: Instance, amount: str) -> str:
    """A written amount in the instance's currency: ``-$5`` or ``5 EUR``."""
    currency, digits = printable(instance.currency or ""), amount.lstrip("+-")
    if not currency or currency[-1].isalpha():
        return f"{amount} {currency}".rstrip()
    return amount.removesuffix(digits) + currency + digits


def periodic(instance: Instance, amount: str) -> str:
    """The same with the instance's period: ``$5 a year``."""
    period = printable(instance.period or "")
    joint = " per " if period and not period.lower().startswith(_PER) else " "
    return (priced(instance, amount) + joint + period).rstrip()


def money_unit(instance: Instance) -> str:
    """The currency and the period, as far as they are given: ``$ per year``."""
    return periodic(instance, "").strip()


def signed(amount: float) -> str:
    """A difference of amounts."""
    return "+" * (amount > 0) + money(amount)


def profit(outcome: OutcomeView, amount: float) -> str:
    """One of the outcome's profits, marked if it is an estimate."""
    text = priced(outcome.instance, money(amount))
    return text if outcome.exact else f"about {text} (estimate)"


def baseline_name(instance: Instance) -> str:
    """What the baseline is the outcome of."""
    forced = set(instance.required).difference(instance.existing)
    return "doing only what is required" if forced else "doing nothing"


def gain_text(outcome: OutcomeView, baseline: OutcomeView) -> str:
    """The gain over the baseline, or why it is not known."""
    instance, gain = outcome.instance, change.gain(outcome, baseline)
    if gain is None:
        which = "this plan" if baseline.exact else baseline_name(instance)
        return f"unknown: time ran out before {which} was valued"
    return f"{periodic(instance, signed(gain))} over {baseline_name(instance)}"


def as_text(outcome: OutcomeView, rows: Rows) -> str:
    """A summary's rows, for a terminal."""
    return f"{heading(outcome.instance)}\n{fields([*rows, *_the_rest(outcome)])}"


def as_html(outcome: OutcomeView, rows: Rows) -> str:
    """A summary's rows, for a notebook."""
    return markup.grid(heading(outcome.instance), (), [*rows, *_the_rest(outcome)])


def outcome_rows(
    outcome: OutcomeView, room: int = ROOM, baseline: OutcomeView | None = None
) -> Rows:
    """The gain, and both parties' moves and profits. A list of sites gets ``room`` letters."""
    instance = outcome.instance

    def paid(sites: Sequence[int], cost: str, word: str = "cost") -> str:
        amount = f"({word} {priced(instance, money(instance.cost_of(cost, sites)))})"
        text = _sites(outcome, sites, set(outcome.standing), room)
        return text + (" " + amount.replace(" ", GLUE) if sites else "")

    rows = [("Gain", gain_text(outcome, baseline))] if baseline and baseline.plan else []
    rows += [
        ("Leader's profit", profit(outcome, outcome.leader_profit)),
        ("Leader opens", paid(outcome.added, "leader_cost")),
    ]
    if instance.existing:
        kept = f"{len(instance.existing) - len(outcome.shut):,}"
        shut = paid(outcome.shut, "leader_cost", "saving")
        lost = change.lost_anyway(outcome, baseline)
        shut += f"; the Follower would have closed {lost:,} of these" if lost else ""
        rows.append(("Leader shuts", f"{shut}; {kept} of {len(instance.existing):,} are kept"))
    if outcome.protected:
        rows.append(("Leader protects", paid(outcome.protected, "protection_cost")))
    beside = f"; it has {len(instance.rival):,} already" if instance.rival else ""
    rows += [
        ("Follower closes", paid(outcome.closed, "closing_cost")),
        ("Follower opens", _sites(outcome, outcome.entered, set(outcome.opened), room) + beside),
        ("Follower's profit", profit(outcome, outcome.follower_profit)),
        _served(outcome),
    ]
    if before := change.comparable(outcome, baseline):
        rows += [*_new_stores(outcome, before), ("Baseline", _baseline(before))]
    if not outcome.exact:
        most = money(outcome.follower_bound)
        rows.append(("Not exact", f"time ran out; the Follower may be able to earn up to {most}"))
    return rows


def _new_stores(outcome: OutcomeView, baseline: OutcomeView) -> Rows:
    """What each earns, and takes from the Leader's own; the smaller ones together."""
    instance, taken = outcome.instance, change.taken_from_own(outcome, baseline)
    if not instance.existing:
        return []
    revenue = instance.scale.amounts(outcome.trade.revenue)
    new = sorted(set(outcome.added).difference(outcome.closed), key=lambda site: -revenue[site])
    named = new if len(new) <= _MOST_STORES else new[: _MOST_STORES - 1]
    groups = [(short(instance.site_names[site], 30), [site]) for site in named]
    if rest := new[len(named) :]:
        groups.append((f"{len(rest):,} more", rest))
    return [
        (
            "" if at else "New stores earn",
            f"{name}: {priced(instance, money(revenue[sites].sum()))}, taking "
            f"{priced(instance, money(taken[sites].sum()))} from the Leader's own",
        )
        for at, (name, sites) in enumerate(groups)
    ]


def _baseline(baseline: OutcomeView) -> str:
    return (
        f"{baseline_name(baseline.instance)} earns {profit(baseline, baseline.leader_profit)}; the "
        f"Follower then closes {len(baseline.closed):,} and opens {len(baseline.entered):,}"
    )


def _sites(outcome: OutcomeView, sites: Sequence[int], trading: set[int], room: int) -> str:
    """All of them, or else those with the most revenue, which only ``trading`` sites have."""
    names, revenue = outcome.instance.site_names, outcome.trade.revenue
    if fits(names, sites, room) or not trading.intersection(sites):
        return listing(names, sites, room)
    ranked = sorted(sites, key=lambda site: -revenue[site] * (site in trading))
    return listing(names, ranked, room, "the largest")


def _served(outcome: OutcomeView) -> tuple[str, str]:
    shares = outcome.shares
    parts = {"Leader": shares.leader, "Follower": shares.follower}
    parts |= {"unserved": shares.unserved} if shares.unserved else {}
    text = ", ".join(f"{party}{GLUE}{share(part)}" for party, part in parts.items())
    label = "Customers served" if outcome.instance.demand is None else "Demand served"
    return label, f"{text} of{GLUE}{money(shares.total)}"


def _the_rest(outcome: OutcomeView) -> Rows:
    names = outcome.instance.site_names
    whole = all(fits(names, sites, ROOM) for sites in (outcome.added, outcome.entered))
    return [] if whole else [("The rest", _THE_REST)]
