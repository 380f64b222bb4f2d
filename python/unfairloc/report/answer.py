"""The top of the page: the narration's facts, sorted into a table of changes and three cards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from unfairloc.report.grids import SiteRow
from unfairloc.results import narration, summary, worth
from unfairloc.results.change import can_close
from unfairloc.results.facts import PLAIN, Fact, Named, Phrase, Topic
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.results.text import rounded
from unfairloc.values.wording import counted

ALL_NAMED = 12
FIRST_NAMED = 5

_MOST_CHANGES = 20  # in the first table; the table of sites has them all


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
    facts: Sequence[Fact] = ()

    def say(self, words: str, sites: Sequence[SiteRow] = ()) -> None:
        """Adds a sentence."""
        self.sentences.append(Sentence(words, sites))


@dataclass(frozen=True)
class Answer:
    """What to do, and what comes of it.

    Attributes:
        headline: The plan in a few words.
        headings: Of the table of changes.
        changes: Its rows.
        hidden: How many more changes there are.
        plan: The facts below that table.
        cards: The profit, the rival's response, and how sure it is.
        technical: The facts for the appendix.
    """

    headline: str
    headings: Sequence[str]
    changes: Sequence[Sequence[Phrase]]
    hidden: int
    plan: Sequence[Fact]
    cards: Sequence[Card]
    technical: Sequence[Fact]


def answer_of(result: Result, rows: Sequence[SiteRow]) -> Answer:
    """``rows`` are those of the site table, in the order of ``site_rows``."""
    facts = narration.facts(result, PLAIN)

    def on(topic: Topic) -> list[Fact]:
        return [fact for fact in facts if fact.topic == topic]

    changes = [worth.change_row(one, PLAIN) for one in worth.ranked(result.changes)[:_MOST_CHANGES]]
    width = max(map(len, changes), default=0)
    return Answer(
        _headline(result),
        worth.HEADINGS[:width],
        changes,
        len(worth.choices(result.outcome)) - len(changes),
        on("plan"),
        [
            _profit(result, on("profit")),
            _response(result.outcome, on("rival"), rows),
            _certainty(result, on("proof")),
        ],
        on("technical"),
    )


def _headline(result: Result) -> str:
    outcome = result.outcome
    counts = {"open": outcome.added, "shut": outcome.shut, "protect": outcome.protected}
    made = [(verb, len(sites)) for verb, sites in counts.items() if sites]
    moves = [f"{verb} {n if at else counted(n, 'store')}" for at, (verb, n) in enumerate(made)]
    idle = "Change nothing" if outcome.instance.existing else "Open no store"
    if result.status not in (Status.OPTIMAL, Status.EVALUATED):
        idle = "No move is yet known to pay"
    return ", ".join(moves).capitalize() or idle


def _profit(result: Result, facts: Sequence[Fact]) -> Card:
    outcome, amount = result.outcome, rounded(result.outcome.leader_profit)
    amount = summary.periodic(outcome.instance, amount)
    question = f"What do you earn{' at the stated costs' if result.robust else ''}?"
    short = amount if outcome.exact else f"About {amount} (estimate)"
    repeated = summary.profit_labels(PLAIN)[0]
    rest = [fact for fact in facts if fact.cells or fact.label != repeated]
    return Card(question, short, "leader wide", facts=rest)


def _response(outcome: Outcome, facts: Sequence[Fact], rows: Sequence[SiteRow]) -> Card:
    short = f"Opens {counted(len(outcome.entered), 'store') if outcome.entered else 'no store'}"
    if can_close(outcome.instance):
        short += f", closes {len(outcome.closed) or 'none'} of yours"
    exposed = [row for row in rows if row.state == "standing" and row.closing_cost < math.inf]
    if exposed and outcome.exact and all(row.margin_found for row in exposed):
        weakest = min(exposed, key=lambda row: row.margin)
        phrase = Named([weakest.site]), f", by a margin of {about(outcome, weakest.margin)}"
        facts = [*facts, Fact("rival", "Nearest to being closed", phrase)]
    return Card("What does the rival do?", short, "follower", facts=facts)


def _certainty(result: Result, facts: Sequence[Fact]) -> Card:
    best, proved = "safest" if result.robust else "best", result.status == Status.OPTIMAL
    if not result.outcome.exact:
        short, tone = "An estimate", "doubt"
        caveat = "Your true profit may be far lower or higher."
    elif proved:
        short = f"Proved {best} for these inputs{', in part on trust' if result.trusted else ''}"
        tone, facts = "open" if result.trusted else "proved", facts[1:]
        caveat = (
            f"The proof is about the search, not the forecast: with these inputs, no plan earns "
            f"more{' in its worst case' if result.robust else ''}. The profit will differ if the "
            f"inputs are off, or if customers or the rival behave otherwise."
        )
    else:
        telling = 0 < result.gap < math.inf and not result.outcome.instance.split_demand
        given, tone = result.status == Status.EVALUATED, "open"
        gap = f"; {narration.gap_text(result)}" if telling else ""
        short = "Exact for this plan" if given else f"Not proved {best}{gap}"
        caveat = "The profit follows exactly from the inputs, and is no surer than they are."
    return Card("How sure is this?", short, tone, [Sentence(caveat)], facts)


def about(outcome: Outcome, amount: float) -> str:
    """An amount as a sentence gives it."""
    return summary.priced(outcome.instance, rounded(amount))


def name_sites(card: Card, rows: Sequence[SiteRow], every: str, some: str) -> None:
    """Says ``every`` and all the sites, or ``some`` and the first few."""
    if len(rows) <= ALL_NAMED:
        card.say(every, rows)
    else:
        card.say(some, rows[:FIRST_NAMED])
