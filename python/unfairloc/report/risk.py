"""The stress test in words: what the plan earns if the rival's costs are not as stated."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from unfairloc.report.answer import Card, Sentence, about, name_sites
from unfairloc.report.grids import SiteRow
from unfairloc.results import summary
from unfairloc.results.result import Result
from unfairloc.results.stress import (
    COST_WORDS,
    Cheaper,
    Stress,
    error_text,
    first_fall,
    most_often_closed,
    range_text,
)
from unfairloc.results.text import printable, share
from unfairloc.values.wording import counted

_MOST_LEVERS = 3


def risk_cards(result: Result, rows: Sequence[SiteRow]) -> list[Card]:
    """As many of the four as the result has the figures for."""
    ours = [row for row in rows if row.owner == "leader"]
    cards = [_cheaper(result, result.cheaper, ours)] if result.cheaper else []
    if stress := result.stress:
        cards += [_worst(result, stress, ours), _likely(stress, ours), _levers(stress)]
    return cards


def _among(ours: Sequence[SiteRow], sites: Iterable[int]) -> list[SiteRow]:
    chosen = set(sites)
    return [row for row in ours if row.site in chosen]


def _lost(card: Card, ours: Sequence[SiteRow], closed: Iterable[int]) -> None:
    if lost := [row for row in _among(ours, closed) if row.state != "closed"]:
        name_sites(card, lost, "The rival then closes ", f"It closes {len(lost):,}, among them ")
    else:
        card.say("No further store of yours is closed.")


def _cheaper(result: Result, cheaper: Cheaper, ours: Sequence[SiteRow]) -> Card:
    outcome, lower = result.outcome, error_text(cheaper.share)
    amount = about(outcome, cheaper.leader_profit)
    card = Card(
        f"If the rival's costs are {lower} lower?",
        f"You earn {amount}" if cheaper.exact else f"About {amount} (estimate)",
        "doubt" if cheaper.leader_profit < outcome.leader_profit else "open",
    )
    card.say(f"At the stated costs you earn {about(outcome, outcome.leader_profit)}.")
    _lost(card, ours, cheaper.closed)
    if not result.robust:
        flag = f"--uncertainty {lower}"
        card.sentences.append(Sentence("To plan for such errors, solve with ", typed=flag))
    return card


def _worst(result: Result, stress: Stress, ours: Sequence[SiteRow]) -> Card:
    worst = stress.worst
    card = Card(
        "What is the worst case?" if stress.exact else "What is the worst case found?",
        about(worst, worst.leader_profit) + ("" if worst.exact else " (estimate)"),
        "doubt" if stress.loss > 0 else "proved" if stress.exact else "open",
    )
    sure = "No such costs do more harm." if stress.exact else "A worse case may exist."
    card.say(f"The rival's {range_text(stress.uncertainty)}. {sure}")
    _lost(card, ours, worst.closed)
    if today := result.baseline_stress:
        name, amount = (
            summary.baseline_name(worst.instance),
            about(worst, today.worst.leader_profit),
        )
        card.say(f"For {name}, the worst case{'' if today.exact else ' found'} is {amount}.")
    return card


def _likely(stress: Stress, ours: Sequence[SiteRow]) -> Card:
    risky, draws, outcome = len(stress.at_risk), stress.draws, stress.nominal
    sure = all(fall.proved for fall in stress.falls)
    answer = counted(risky, "store") if risky else "Not one" if sure else "Not one found"
    card = Card("Which stores are at risk?", answer, "doubt" if risky else "open")
    if (first := first_fall(stress)) and first[0].error < math.inf:
        fall, found = first[0], "" if first[1] else " found"
        lead = f"The first{found} to fall, at an error of {error_text(fall.error)}: "
        name_sites(card, _among(ours, (fall.site, *fall.together)), lead, f"{lead}among others ")
    if draws.mean is not None and draws.fifth_percentile is not None:
        varied = f", with demand off by up to {error_text(draws.demand)}" if draws.demand else ""
        card.say(
            f"In {counted(len(draws), 'random draw')} of the costs{varied}, you earn "
            f"{about(outcome, draws.mean)} on average; the 5th percentile is "
            f"{about(outcome, draws.fifth_percentile)}."
        )
    for site, part in most_often_closed(stress)[:1]:
        card.say(f"Closed most often, in {share(part)} of them: ", _among(ours, [site]))
    return card


def _levers(stress: Stress) -> Card:
    levers, names = stress.levers[:_MOST_LEVERS], stress.nominal.instance.site_names
    count = sum(len(lever.costs) for lever in levers)
    card = Card(
        "What should you find out?", counted(count, "cost") if count else "No single cost", "open"
    )
    for lever in levers:
        costs = (f"{COST_WORDS[cost]} at {printable(names[site])}" for cost, site in lever.costs)
        card.say(
            f"The rival's cost of {' and of '.join(costs)}: if that is as stated, the worst "
            f"market leaves you {about(stress.nominal, lever.recovers)} more."
        )
    if not levers:
        harm = "No cost was found that undoes the harm by itself."
        card.say(
            harm if stress.loss > 0 else "No error in the range was found to cost you anything."
        )
    return card
