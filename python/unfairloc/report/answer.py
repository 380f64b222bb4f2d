"""The answer in words: where to open, what it earns, what the rival does, and how sure it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from unfairloc.report.grids import SiteRow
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
    """Words, and then any sites, which the page links to the map."""

    words: str
    sites: Sequence[SiteRow] = ()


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
    """The four answers. ``rows`` are those of the site table, each party's largest first."""
    outcome = result.outcome
    ours, theirs = ([row for row in rows if row.owner == party] for party in ("leader", "follower"))
    return [
        _plan(outcome, ours),
        _earnings(outcome, ours),
        _response(outcome, ours, theirs),
        _certainty(result),
    ]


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
    _name(card, ours, "", "The largest by revenue: ")
    if instance.required:
        card.say(f"The plan had to include {counted(len(instance.required), 'site')}.")
    if guarded := [row for row in ours if row.state == "protected"]:
        _name(card, guarded, "You protect ", f"You protect {len(guarded):,}, among them ")
    return card


def _earnings(outcome: Outcome, ours: Sequence[SiteRow]) -> Card:
    card = Card("What do you earn?", _profit(outcome, outcome.leader_profit), "leader")
    costs = f"{rounded(outcome.opening_cost)} for opening"
    if outcome.protected:
        costs += f" and {rounded(outcome.protection_cost)} for protection"
    revenue = rounded(sum(row.revenue for row in ours))
    card.say(f"That is your profit once the rival has moved: revenue of {revenue}, less {costs}.")
    card.say(f"You serve {share(outcome.shares.leader)} of {whole(outcome)}.")
    return card


def _response(outcome: Outcome, ours: Sequence[SiteRow], theirs: Sequence[SiteRow]) -> Card:
    closed = [row for row in ours if row.state == "closed"]
    opens = counted(len(theirs), "site") if theirs else "nothing"
    closes = f"{len(closed):,}" if closed else "none"
    card = Card("What does the rival do?", f"Opens {opens}, closes {closes} of yours", "follower")
    if closed:
        pays = f"It pays {rounded(outcome.closing_cost)} to close "
        _name(card, closed, pays, f"{pays}them, including ")
    if 0 < len(theirs) <= _ALL_NAMED:
        card.say("It opens ", theirs)
    earns = _profit(outcome, outcome.follower_profit)
    card.say(f"It earns {earns} and serves {share(outcome.shares.follower)}.")
    exposed = [row for row in ours if row.state == "standing" and row.margin < math.inf]
    if exposed and outcome.exact:
        weakest = min(exposed, key=lambda row: row.margin)
        if all(row.margin_found for row in exposed):
            lead = f"Nearest to being closed, by a margin of {rounded(weakest.margin)}: "
        else:
            lead = f"The least closing margin is at most {rounded(weakest.margin)}, as at "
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
    elif result.status == Status.OPTIMAL:
        trust = ", in part on trust" if result.trusted else ""
        card = Card(question, f"Proved best{trust}", "open" if trust else "proved")
        card.say("No plan earns more: the gap is 0. The rival's best reply is proved too.")
    else:
        gap = f"Not proved best; gap\xa0{percent(result.gap)}"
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
        card.say(f"A better plan may exist, but none earns more than {money(result.upper_bound)}.")
    if len(result.regions) > 1 and result.status == Status.OPTIMAL:
        card.say(f"That holds in all {len(result.regions):,} regions.")
    elif len(result.regions) > 1:
        proved = [len(region.sites) for region in result.regions if region.proved]
        sites = f"{sum(proved):,} of the {result.outcome.instance.num_sites:,} sites"
        card.say(f"Proved in {len(proved):,} of {len(result.regions):,} regions, with {sites}.")
    if result.estimate:
        card.say(
            f"Another plan may earn about {rounded(result.estimate.leader_profit)}, but could not "
            "be valued in time."
        )
    if result.status in _ENDINGS:
        card.say(_ENDINGS[result.status])


def _profit(outcome: Outcome, amount: float) -> str:
    return money(amount) if outcome.exact else f"about {rounded(amount)} (estimate)"


def _name(card: Card, rows: Sequence[SiteRow], every: str, some: str) -> None:
    if len(rows) <= _ALL_NAMED:
        card.say(every, rows)
    else:
        card.say(some, rows[:_LARGEST_NAMED])
