"""The answer in words: what to do, what it earns, what the rival does, and how sure it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from unfairloc.report.grids import SiteRow
from unfairloc.results import summary
from unfairloc.results.change import has_stores, lost_anyway
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.results.text import money, percent, printable, rounded, share
from unfairloc.values.wording import counted

_ALL_NAMED = 12
_LARGEST_NAMED = 5
_ENDINGS = {
    Status.GAP_LIMIT: "The run stopped at the gap that was asked for.",
    Status.TIME_LIMIT: "Time ran out; a longer run may narrow the gap.",
    Status.ITERATION_LIMIT: "This run only searched, and tried no proof.",
    Status.INTERRUPTED: "The run was interrupted.",
}


@dataclass(frozen=True)
class Sentence:
    """Words, and then any sites, which the page links to the map, or something to type."""

    words: str
    sites: Sequence[SiteRow] = ()
    typed: str = ""


@dataclass(frozen=True)
class Card:
    """A question, its short answer and the details. ``tone`` is a class of the style sheet."""

    question: str
    answer: str
    tone: str
    sentences: list[Sentence] = field(default_factory=list)

    def say(self, words: str, sites: Sequence[SiteRow] = ()) -> None:
        """Adds a sentence."""
        self.sentences.append(Sentence(words, sites))


def cards(result: Result, rows: Sequence[SiteRow]) -> list[Card]:
    """The four answers. ``rows`` are those of the site table, in the order of ``site_rows``."""
    outcome = result.outcome
    ours, theirs = ([row for row in rows if row.owner == party] for party in ("leader", "follower"))
    if has_stores(outcome.instance):
        first = [_gain(result, ours), _changes(result, ours)]
    else:
        first = [_plan(outcome, ours), _earnings(outcome, ours)]
        if result.baseline and result.baseline.plan:
            first[1].say(f"Your gain: {summary.gain_text(outcome, result.baseline)}.")
    return [*first, _response(outcome, ours, theirs), _certainty(result)]


def whole(outcome: Outcome) -> str:
    """What the shares are shares of."""
    if outcome.instance.demand is None:
        return f"the {counted(outcome.instance.num_customers, 'customer')}"
    return f"the total demand of {rounded(outcome.shares.total)}"


def _plan(outcome: Outcome, ours: Sequence[SiteRow]) -> Card:
    instance, question = outcome.instance, "Where do you open?"
    if not ours:
        return Card(question, "Nowhere", "leader", [Sentence("This plan opens no site.")])
    card = Card(question, f"At {len(ours):,} of {counted(instance.num_sites, 'site')}", "leader")
    name_sites(card, ours, "", "The largest by revenue: ")
    _duties(card, outcome, ours)
    return card


def _changes(result: Result, ours: Sequence[SiteRow]) -> Card:
    outcome = result.outcome
    new, shut = [row for row in ours if not row.old], [row for row in ours if row.state == "shut"]
    counts = {"open": len(new), "shut": len(shut), "protect": len(outcome.protected)}
    moves = ", ".join(f"{verb} {count:,}" for verb, count in counts.items() if count)
    card = Card("What do you change?", moves.capitalize() or "Nothing", "leader")
    if new:
        name_sites(card, new, "Open ", "The largest new stores: ")
    if new and new[0].taken_from_own is not None:
        revenue = about(outcome, sum(row.revenue for row in new))
        taken = about(outcome, sum(row.taken_from_own or 0 for row in new))
        card.say(f"New revenue of {revenue} takes {taken} from your own stores.")
    if shut:
        name_sites(card, shut, "Shut ", "Shut among others ")
    if lost := lost_anyway(outcome, result.baseline):
        card.say(f"The rival would have closed {lost:,} of these.")
    _duties(card, outcome, ours)
    if today := len(outcome.instance.existing):
        card.say(f"You keep {today - len(shut):,} of your {counted(today, 'store')}.")
    return card


def _duties(card: Card, outcome: Outcome, ours: Sequence[SiteRow]) -> None:
    if required := outcome.instance.required:
        card.say(f"The plan had to include {counted(len(required), 'site')}.")
    if guarded := [row for row in ours if row.state == "protected"]:
        name_sites(card, guarded, "You protect ", f"You protect {len(guarded):,}, among them ")


def _gain(result: Result, ours: Sequence[SiteRow]) -> Card:
    outcome, baseline, gain = result.outcome, result.baseline, result.gain
    earnings = _earnings(outcome, ours)
    if baseline is None or not baseline.plan:
        return earnings
    if gain is None:
        earnings.say(f"Your gain is {summary.gain_text(outcome, baseline)}.")
        return earnings
    instance = outcome.instance
    card = Card("What do you gain?", summary.periodic(instance, summary.signed(gain)), "leader")
    now, before = (about(outcome, one.leader_profit) for one in (outcome, baseline))
    name = summary.baseline_name(instance)
    card.say(f"Once the rival has moved, your profit is {now}, against {before} for {name}.")
    opens, closes = counted(len(baseline.entered), "store"), len(baseline.closed) or "none"
    card.say(f"The rival would answer {name} by opening {opens} and closing {closes} of yours.")
    now, before = (share(one.shares.leader) for one in (outcome, baseline))
    card.say(f"You serve {now} of {whole(outcome)}, against {before}.")
    return card


def _earnings(outcome: Outcome, ours: Sequence[SiteRow]) -> Card:
    card = Card("What do you earn?", _profit(outcome, outcome.leader_profit), "leader")
    keeping = " and keeping" if outcome.instance.existing else ""
    costs = f"{about(outcome, outcome.opening_cost)} for opening{keeping}"
    if outcome.protected:
        costs += f" and {about(outcome, outcome.protection_cost)} for protection"
    revenue = about(outcome, sum(row.revenue for row in ours))
    card.say(f"That is your profit once the rival has moved: revenue of {revenue}, less {costs}.")
    card.say(f"You serve {share(outcome.shares.leader)} of {whole(outcome)}.")
    return card


def _response(outcome: Outcome, ours: Sequence[SiteRow], theirs: Sequence[SiteRow]) -> Card:
    closed = [row for row in ours if row.state == "closed"]
    theirs, today = [row for row in theirs if not row.old], len(outcome.instance.rival)
    opens = counted(len(theirs), "new store" if today else "site") if theirs else "nothing"
    closes = f"{len(closed):,}" if closed else "none"
    card = Card("What does the rival do?", f"Opens {opens}, closes {closes} of yours", "follower")
    if closed:
        pays = f"It pays {about(outcome, outcome.closing_cost)} to close "
        name_sites(card, closed, pays, f"{pays}them, including ")
    if 0 < len(theirs) <= _ALL_NAMED:
        card.say("It opens ", theirs)
    earns = _profit(outcome, outcome.follower_profit)
    subject = f"With the {counted(today, 'store')} that it has, it" if today else "It"
    card.say(f"{subject} earns {earns} and serves {share(outcome.shares.follower)}.")
    exposed = [row for row in ours if row.state == "standing" and row.margin < math.inf]
    if exposed and outcome.exact:
        weakest = min(exposed, key=lambda row: row.margin)
        if all(row.margin_found for row in exposed):
            lead = f"Nearest to being closed, by a margin of {about(outcome, weakest.margin)}: "
        else:
            lead = f"The least closing margin is at most {about(outcome, weakest.margin)}, as at "
        card.say(lead, [weakest])
    return card


def _certainty(result: Result) -> Card:
    outcome, question = result.outcome, "How sure is this?"
    if not outcome.exact:
        card = Card(question, "An estimate", "doubt")
        card.say(
            "Time ran out before the rival's best reply was found. It may earn up to "
            f"{rounded(outcome.follower_bound)}, and your profit may be far lower or higher."
        )
    elif result.status == Status.OPTIMAL and result.robust:
        trust = ", in part on trust" if result.trusted else ""
        card = Card(question, f"Proved safest{trust}", "open" if trust else "proved")
        card.say("No plan earns more in its worst case. Some may at the stated costs.")
    elif result.status == Status.OPTIMAL:
        trust = ", in part on trust" if result.trusted else ""
        card = Card(question, f"Proved best{trust}", "open" if trust else "proved")
        card.say("No plan earns more: the gap is 0. The rival's best reply is proved too.")
    else:
        gap = f"Not proved {'safest' if result.robust else 'best'}; gap\xa0{percent(result.gap)}"
        given = result.status == Status.EVALUATED
        card = Card(question, "Exact for this plan" if given else gap, "open")
        card.say("Your profit is exact, against the rival's best reply.")
    _limits(card, result)
    for sentence in result.trusted:
        card.say(printable(sentence))
    return card


def _limits(card: Card, result: Result) -> None:
    if result.status == Status.EVALUATED:
        card.say("The plan was given; no better one was looked for.")
    elif result.status != Status.OPTIMAL and math.isfinite(result.upper_bound):
        most = money(result.upper_bound) + (" in its worst case" if result.robust else "")
        card.say(f"A better plan may exist, but none earns more than {most}.")
    if len(result.regions) > 1 and result.status == Status.OPTIMAL:
        card.say(f"That holds in all {len(result.regions):,} regions.")
    elif len(result.regions) > 1:
        proved = [len(region.sites) for region in result.regions if region.proved]
        sites = f"{sum(proved):,} of the {result.outcome.instance.num_sites:,} sites"
        card.say(f"Proved in {len(proved):,} of {len(result.regions):,} regions, with {sites}.")
    if result.estimate and result.estimate.leader_profit <= result.upper_bound:
        card.say(
            f"Another plan may earn about {rounded(result.estimate.leader_profit)}, but could not "
            "be valued in time."
        )
    if result.status in _ENDINGS:
        card.say(_ENDINGS[result.status])


def _profit(outcome: Outcome, amount: float) -> str:
    text = summary.periodic(outcome.instance, money(amount) if outcome.exact else rounded(amount))
    return text if outcome.exact else f"about {text} (estimate)"


def about(outcome: Outcome, amount: float) -> str:
    """An amount as a sentence gives it."""
    return summary.priced(outcome.instance, rounded(amount))


def name_sites(card: Card, rows: Sequence[SiteRow], every: str, some: str) -> None:
    """Says ``every`` and all the sites, or ``some`` and the first few."""
    if len(rows) <= _ALL_NAMED:
        card.say(every, rows)
    else:
        card.say(some, rows[:_LARGEST_NAMED])
