"""The narration of an outcome, which fits one screen at any size, and the words for its money.

An estimate always says that it is one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from unfairloc import _core
from unfairloc.market.instance import Instance
from unfairloc.results import change, markup
from unfairloc.results.facts import TECHNICAL, Fact, Named, Voice, rows_of
from unfairloc.results.facts import Rows as Rows
from unfairloc.results.spending import tidy
from unfairloc.results.text import GLUE, ROOM, fields, fits, money, printable, share
from unfairloc.results.view import OutcomeView
from unfairloc.values.wording import counted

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


def signed(amount: float, voice: Voice = TECHNICAL) -> str:
    """A difference of amounts."""
    return "+" * (amount > 0) + voice.number(amount)


def profit(outcome: OutcomeView, amount: float, voice: Voice = TECHNICAL) -> str:
    """One of the outcome's profits, marked unless the Follower's response is proved best."""
    text = priced(outcome.instance, voice.number(tidy(outcome.instance, amount)))
    if outcome.exact:
        return text
    return f"{text} (with these moves)" if _unbounded(outcome) else f"about {text} (estimate)"


def _unbounded(outcome: OutcomeView) -> bool:
    """Whether the Follower's problem was never begun, as when the moves were given."""
    return outcome.play.follower_bound >= _core.MAX_TOTAL - 1  # a file may round it down


def baseline_name(instance: Instance) -> str:
    """What the baseline is the outcome of."""
    forced = set(instance.required).difference(instance.existing)
    return "doing only what is required" if forced else "doing nothing"


def as_text(outcome: OutcomeView, rows: Rows) -> str:
    """A summary's rows, for a terminal."""
    return f"{heading(outcome.instance)}\n{fields([*rows, *_the_rest(outcome)])}"


def as_html(outcome: OutcomeView, rows: Rows) -> str:
    """A summary's rows, for a notebook."""
    return markup.grid(heading(outcome.instance), (), [*rows, *_the_rest(outcome)])


def outcome_rows(outcome: OutcomeView, room: int = ROOM) -> Rows:
    """Both parties' moves and profits. A list of sites gets ``room`` letters."""
    leader, follower = profit_facts(outcome, TECHNICAL)
    facts = [leader, *plan_facts(outcome, TECHNICAL), *rival_facts(outcome, TECHNICAL), follower]
    return rows_of([*facts, *service_facts(outcome, TECHNICAL)], outcome.instance.site_names, room)


def profit_labels(voice: Voice) -> tuple[str, str]:
    """What the two profits are called."""
    return (
        voice.pick("Leader's profit", "Your profit"),
        voice.pick("Follower's profit", "The rival's profit"),
    )


def profit_facts(outcome: OutcomeView, voice: Voice) -> list[Fact]:
    """The Leader's profit, and the Follower's."""
    pairs = zip(profit_labels(voice), (outcome.leader_profit, outcome.follower_profit), strict=True)
    return [Fact("profit", label, [profit(outcome, amount, voice)]) for label, amount in pairs]


def plan_facts(
    outcome: OutcomeView,
    voice: Voice,
    baseline: OutcomeView | None = None,
    by_worth: Sequence[int] = (),
) -> Iterator[Fact]:
    """What the Leader opens, shuts and protects. ``by_worth`` has its changes, the best first."""
    instance = outcome.instance

    def named(sites: Sequence[int]) -> Named:
        if sites and (among := set(sites)) <= set(by_worth):
            return Named(sites, [site for site in by_worth if site in among], "worth most")
        return _by_revenue(outcome, sites, outcome.standing)

    def fact(verb: str, sites: Sequence[int], cost: str, *more: str, word: str = "cost") -> Fact:
        label = voice.pick(f"Leader {verb}s", f"You {verb}")
        return Fact("plan", label, [named(sites), _paid(instance, sites, cost, voice, word), *more])

    forced = len(set(instance.required).intersection(outcome.added))
    yield fact("open", outcome.added, "leader_cost", f"; {forced:,} required" if forced else "")
    if today := len(instance.existing):
        lost = change.lost_anyway(outcome, baseline)
        anyway = f"; {voice.follower} would have closed {lost:,} of these" if lost else ""
        kept = f"; {today - len(outcome.shut):,} of {today:,} are kept"
        yield fact("shut", outcome.shut, "leader_cost", anyway, kept, word="saving")
    if outcome.protected:
        yield fact("protect", outcome.protected, "protection_cost")


def rival_facts(outcome: OutcomeView, voice: Voice) -> Iterator[Fact]:
    """What the Follower closes and opens."""
    instance, party = outcome.instance, voice.pick("Follower", "It")
    if change.can_close(instance):
        paid = _paid(instance, outcome.closed, "closing_cost", voice)
        yield Fact("rival", f"{party} closes", [Named(outcome.closed), paid])
    else:
        yield Fact("rival", "Closing", ["not possible in this market"])
    limit = instance.follower_limit
    full = "; its limit allows no more" if limit == len(outcome.entered) else ""
    beside = f"; it has {len(instance.rival):,} already" if instance.rival else ""
    entered = _by_revenue(outcome, outcome.entered, outcome.opened)
    yield Fact("rival", f"{party} opens", [entered, full, beside])


def service_facts(outcome: OutcomeView, voice: Voice) -> Iterator[Fact]:
    """The shares of the demand, and why the profits are not exact if they are not."""
    shares, instance = outcome.shares, outcome.instance
    parts = {"Leader": shares.leader, "Follower": shares.follower}
    parts |= (
        {"elsewhere" if instance.split_demand else "unserved": shares.unserved}
        if shares.unserved
        else {}
    )
    text = ", ".join(f"{party}{GLUE}{share(part)}" for party, part in parts.items())
    label = "Customers served" if instance.demand is None else "Demand served"
    yield Fact("shares", label, [f"{text} of{GLUE}{money(shares.total)}"])
    if not outcome.exact and _unbounded(outcome):
        doubt = f"{voice.follower} may have a better response, so as a forecast this is an estimate"
        yield Fact("proof", "Not exact", [doubt])
    elif not outcome.exact:
        most = priced(instance, money(outcome.follower_bound))
        doubt = f"time ran out; {voice.follower} may be able to earn up to {most}"
        yield Fact("proof", "Not exact", [doubt])


def demand_unit(instance: Instance) -> str:
    """What the demand counts. Whole numbers are taken for people, unless given as spending."""
    if instance.demand is None:
        return "customers"
    spending = instance.split_demand and instance.choice is None
    return "units of demand" if spending or (instance.demand % 1).any() else "people"


def _paid(
    instance: Instance, sites: Sequence[int], cost: str, voice: Voice, word: str = "cost"
) -> str:
    amount = priced(instance, voice.number(instance.cost_of(cost, sites)))
    return " " + f"({word} {amount})".replace(" ", GLUE) if sites else ""


def _by_revenue(outcome: OutcomeView, sites: Sequence[int], trading: Sequence[int]) -> Named:
    """Only the ``trading`` sites earn this party their revenue."""
    revenue, own = outcome.trade.revenue, set(trading)
    if own.isdisjoint(sites):
        return Named(sites)
    return Named(sites, sorted(sites, key=lambda i: -revenue[i] * (i in own)), "the largest")


def _the_rest(outcome: OutcomeView) -> Rows:
    names = outcome.instance.site_names
    whole = all(fits(names, sites, ROOM) for sites in (outcome.added, outcome.entered))
    return [] if whole else [("The rest", _THE_REST)]
