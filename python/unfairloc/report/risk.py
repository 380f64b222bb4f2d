"""The stress test in words: what the plan earns if the rival's costs are not as stated."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from unfairloc.report.answer import Card, Sentence, about, name_sites
from unfairloc.report.grids import SiteRow
from unfairloc.results import summary
from unfairloc.results.change import can_close
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.stress import (
    COST_WORDS,
    Cheaper,
    Stress,
    error_text,
    fall_error,
    first_fall,
    most_often_closed,
    range_text,
)
from unfairloc.results.stress_parts import DRAWS_FOR_MEAN, DRAWS_FOR_PERCENTILE
from unfairloc.results.text import printable, share
from unfairloc.values.wording import counted

_MOST_LEVERS = 3


def risk_cards(result: Result, rows: Sequence[SiteRow]) -> list[Card]:
    """As many of the four as the result has the figures for."""
    ours = [row for row in rows if row.owner == "leader"]
    cards = [_cheaper(result, result.cheaper, ours)] if result.cheaper else []
    if stress := result.stress:
        cards.append(_worst(result, stress, ours))
        if ours and can_close(stress.nominal.instance):
            cards.append(_at_risk(stress, ours))
        cards.append(_levers(stress))
    return cards


def _among(ours: Sequence[SiteRow], sites: Iterable[int]) -> list[SiteRow]:
    chosen = set(sites)
    return [row for row in ours if row.site in chosen]


def _say_moves(
    card: Card, ours: Sequence[SiteRow], stated: Outcome, other: Outcome | Cheaper
) -> None:
    """What the rival does at the other costs that it does not do at the stated ones."""
    if lost := _among(ours, set(other.closed).difference(stated.closed)):
        closes = "also closes" if stated.closed else "closes"
        many = f"The rival then {closes} {len(lost):,} of your stores, among them "
        name_sites(card, lost, f"The rival then {closes} ", many)
    elif ours and can_close(stated.instance):
        card.say(f"No {'further ' if stated.closed else ''}store of yours is then closed.")
    if new := len(set(other.opened).difference(stated.opened)):
        who = "It" if lost else "The rival"
        card.say(f"{who} opens at {counted(new, 'site')} where it otherwise would not.")


def _cheaper(result: Result, cheaper: Cheaper, ours: Sequence[SiteRow]) -> Card:
    outcome, lower = result.outcome, error_text(cheaper.share)
    amount = about(outcome, cheaper.leader_profit)
    card = Card(
        f"If the rival's costs are {lower} lower?",
        f"You earn {amount}" if cheaper.exact else f"About {amount} (estimate)",
        "doubt" if cheaper.leader_profit < outcome.leader_profit else "open",
    )
    stated = about(outcome, outcome.leader_profit) + ("" if outcome.exact else " (estimate)")
    card.say(f"At the stated costs you earn {stated}.")
    _say_moves(card, ours, outcome, cheaper)
    if not result.robust:
        flag = f"--uncertainty {lower}"
        card.sentences.append(Sentence("To plan for such errors, solve with ", typed=flag))
    return card


def _worst(result: Result, stress: Stress, ours: Sequence[SiteRow]) -> Card:
    worst, draws = stress.worst, stress.draws
    card = Card(
        "What is the worst case?" if stress.exact else "What is the worst case found?",
        about(worst, worst.leader_profit) + ("" if worst.exact else " (estimate)"),
        "doubt" if stress.loss > 0 else "proved" if stress.exact else "open",
    )
    sure = "No such costs do more harm." if stress.exact else "A worse case may exist."
    card.say(f"The rival's {range_text(stress)}. {sure}")
    _say_moves(card, ours, stress.nominal, worst)
    if today := result.baseline_stress:
        name = summary.baseline_name(worst.instance)
        amount = about(worst, today.worst.leader_profit)
        card.say(f"For {name}, the worst case{'' if today.exact else ' found'} is {amount}.")
    if draws.mean is not None and len(draws) >= DRAWS_FOR_MEAN:
        varied = f", with demand off by up to {error_text(draws.demand)}" if draws.demand else ""
        low = draws.fifth_percentile if len(draws) >= DRAWS_FOR_PERCENTILE else None
        tail = "" if low is None else f"; one draw in twenty leaves {about(worst, low)} or less"
        card.say(
            f"In {counted(len(draws), 'random draw')} of the costs{varied}, you earn "
            f"{about(worst, draws.mean)} on average{tail}."
        )
    return card


def _at_risk(stress: Stress, ours: Sequence[SiteRow]) -> Card:
    risky, sure = len(stress.at_risk), all(fall.proved for fall in stress.falls)
    answer = counted(risky, "store") + ("" if sure else " found")
    answer = answer if risky else "Not one" if sure else "Not one found"
    card = Card("Which stores are at risk?", answer, "doubt" if risky else "open")
    card.say("A store is at risk if only an error within the range makes the rival close it.")
    if (first := first_fall(stress)) and first[0].error < math.inf:
        fall, found = first[0], "" if first[1] else " found"
        lead = f"The first{found} to fall, at {fall_error(stress, fall)}: "
        name_sites(card, _among(ours, (fall.site, *fall.together)), lead, f"{lead}among others ")
    for site, part in most_often_closed(stress)[:1]:
        card.say(f"Closed most often, in {share(part)} of the draws: ", _among(ours, [site]))
    return card


def _levers(stress: Stress) -> Card:
    levers, names = stress.levers[:_MOST_LEVERS], stress.nominal.instance.site_names
    count = sum(len(lever.costs) for lever in levers)
    none = "Nothing" if stress.exact and stress.loss <= 0 else "Nothing found"
    card = Card("What should you find out?", counted(count, "cost") if count else none, "open")
    for lever in levers:
        costs = (f"{COST_WORDS[cost]} at {printable(names[site])}" for cost, site in lever.costs)
        card.say(
            f"The rival's cost of {' and of '.join(costs)}: if as stated, the worst market leaves "
            f"you {about(stress.nominal, lever.recovers)} more."
        )
    if levers:
        card.say("Errors in other costs may still do some of the same harm.")
    elif stress.loss > 0:
        card.say("No cost was found that undoes any of the harm by itself.")
    else:
        costs_you = "costs you" if stress.exact else "was found to cost you"
        card.say(f"No error in the range {costs_you} anything.")
    return card
