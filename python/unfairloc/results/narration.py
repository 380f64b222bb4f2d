"""The one narration of a result, from which both the summary and the page are made."""

from __future__ import annotations

import math
from collections.abc import Iterator

from unfairloc.results import summary, worth
from unfairloc.results.change import can_close, can_move, comparable, has_stores, net
from unfairloc.results.facts import TECHNICAL, Fact, Named, Rows, Voice, rows_of
from unfairloc.results.progress import Statistics, Status
from unfairloc.results.result_view import ResultView
from unfairloc.results.spending import tidy
from unfairloc.results.stress import cheaper_text, error_text, stress_rows, worst_text
from unfairloc.results.summary import baseline_name, periodic, priced, signed
from unfairloc.results.text import GLUE, amounts, money, percent, printable, rounded
from unfairloc.values.wording import counted

_LEADING = ("Uncertainty", "Worst case", "Baseline's worst")
_STATUS = {
    Status.OPTIMAL: "optimal (proved)",
    Status.GAP_LIMIT: "stopped at the gap limit; not proved optimal",
    Status.TIME_LIMIT: "stopped at the time limit; not proved optimal",
    Status.ITERATION_LIMIT: "stopped at the iteration limit; not proved optimal",
    Status.INTERRUPTED: "interrupted; not proved optimal",
    Status.EVALUATED: "a given plan; no better one was looked for",
}
_WEAK = "; under split demand this bound is weak, so a wide gap need not mean a poor plan"
_KEEP_ALL = "solve with --keep-existing; in Python, add market.existing to required"


def facts(result: ResultView, voice: Voice) -> list[Fact]:
    """All that is said of a result at the stated costs, in the order of the summary."""
    outcome, baseline = result.outcome, result.baseline
    profits = summary.profit_facts(outcome, voice)
    first, last = profits[:1], profits[1:]
    if baseline and baseline.plan:
        gain = Fact("profit", "Gain", [gain_text(result, voice)])
        first, last = [gain, *side_by_side(result, voice)], []
    if result.robust:
        first[0] = first[0]._replace(phrase=[*first[0].phrase, ", at the stated costs"])
    by_worth = [one.site for one in worth.ranked(result.changes) if one.worth is not None]
    chosen = outcome.shut and result.status != Status.EVALUATED
    return [
        Fact("proof", "Status", [status(result, voice)]),
        *first,
        *summary.plan_facts(outcome, voice, baseline, by_worth),
        *([Fact("technical", "To shut no store", [_KEEP_ALL])] if chosen else []),
        *worth.worth_facts(result.changes, voice),
        *summary.rival_facts(outcome, voice),
        *_against_baseline(result, voice),
        *last,
        *summary.service_facts(outcome, voice),
        *_proof(result, voice),
    ]


def summary_rows(result: ResultView) -> Rows:
    """The facts, what is known at other costs, and the work done."""
    told = facts(result, TECHNICAL)
    rows, risks = rows_of(told, result.outcome.instance.site_names), risk_rows(result)
    if result.robust:  # what the plan was chosen for comes before the plan
        at = [fact.topic for fact in told].index("plan")
        rows[at:at] = [row for row in risks if row[0] in _LEADING]
        risks = [row for row in risks if row[0] not in _LEADING]
    run = [("Run", work(result.statistics))] if result.statistics != Statistics() else []
    return [*rows, *risks, *run]


def status(result: ResultView, voice: Voice = TECHNICAL) -> str:
    """Why the run ended, in words."""
    if result.robust and result.status == Status.ITERATION_LIMIT:
        return "the plan's worst case could not be proved, and so neither that it is the best"
    best = "best in the worst case" if result.robust else voice.pick("optimal", "best")
    return _STATUS[result.status].replace("optimal", best)


def verdict(result: ResultView) -> str:
    """The status and any gap, as a line of a title."""
    text = status(result).capitalize()
    return text if result.status == Status.OPTIMAL else f"{text}; {gap_text(result)}"


def gap_text(result: ResultView) -> str:
    """The gap, and whether it rests on an estimate."""
    sure = result.stress.exact if result.robust and result.stress else result.outcome.exact
    return f"{'gap' if sure else 'estimated gap'} {percent(result.gap)}"


def work(statistics: Statistics) -> str:
    """How long a run took, and what it did."""
    counts = {
        "search iteration": statistics.iterations,
        "exact evaluation": statistics.evaluations,
        "tree node": statistics.nodes,
    }
    done = [counted(number, noun) for noun, number in counts.items() if number]
    return ", ".join([f"{statistics.seconds:.2f} s", *done])


def gains(result: ResultView, voice: Voice) -> list[str]:
    """The plan's profit against today's and against the baseline's, as far as each is known."""
    outcome, instance = result.outcome, result.outcome.instance
    known = {}
    if instance.existing and outcome.exact:
        known["today"] = tidy(instance, net(outcome.leader_profit, result.today.leader_profit))
    if result.gain is not None:
        known[baseline_name(instance)] = result.gain
    return [
        f"{(priced if at else periodic)(instance, signed(gain, voice))} against {name}"
        for at, (name, gain) in enumerate(known.items())
    ]


def gain_text(result: ResultView, voice: Voice = TECHNICAL) -> str:
    """The gains, and why one is not known."""
    if not result.outcome.exact:
        return "unknown: time ran out before this plan was valued"
    late = f"unknown against {baseline_name(result.outcome.instance)}, which was not valued in time"
    return "; ".join(gains(result, voice) + [late] * (result.gain is None))


def side_by_side(result: ResultView, voice: Voice) -> Iterator[Fact]:
    """Today, doing nothing, and the plan."""
    instance, baseline = result.outcome.instance, result.baseline
    assert baseline
    idle = "Doing nothing" if baseline_name(instance) == "doing nothing" else "Required only"
    cases = {"Today": result.today} if has_stores(instance) else {}
    cases |= {idle: baseline, "This plan": result.outcome}
    sure = [one.exact or name == "Today" for name, one in cases.items()]
    heads = [
        name if known else f"{name} (estimate)" for name, known in zip(cases, sure, strict=True)
    ]
    yield Fact("profit", "", cells=heads)
    labels = summary.profit_labels(voice)
    for label, field in zip(labels, ("leader_profit", "follower_profit"), strict=True):
        values = [tidy(instance, getattr(one, field)) for one in cases.values()]
        texts = map(rounded, values) if voice.plain else amounts(values)
        yield Fact("profit", label, cells=[priced(instance, text) for text in texts])
    if voice.plain:
        served = [rounded(round(one.shares.leader * one.shares.total)) for one in cases.values()]
        yield Fact(
            "profit", f"{summary.demand_unit(instance).capitalize()} you serve", cells=served
        )


def _against_baseline(result: ResultView, voice: Voice) -> Iterator[Fact]:
    before = comparable(result.outcome, result.baseline)
    if before and before != result.outcome and can_move(before.instance):
        instance = before.instance
        text = f"{voice.follower} would answer {baseline_name(instance)} by opening "
        text += str(len(before.entered) or "none")
        text += f" and closing {len(before.closed) or 'none'}" if can_close(instance) else ""
        yield Fact("rival", voice.pick("Baseline", "Without this plan"), [text])


def _proof(result: ResultView, voice: Voice) -> Iterator[Fact]:
    instance, bound = result.outcome.instance, result.upper_bound
    if result.status not in (Status.OPTIMAL, Status.EVALUATED):
        most = priced(instance, rounded(bound, up=True) if voice.plain else money(bound))
        of = voice.pick(" on any plan's worst case", " in its worst case") if result.robust else ""
        text = f"{voice.pick('', 'no plan earns more than ')}{most}{of} ({gap_text(result)})"
        text += _WEAK if instance.split_demand and can_move(instance) else ""
        yield Fact("proof", "Upper bound", [text if math.isfinite(bound) else "none was found"])
    if len(result.regions) > 1:
        yield _regions(result)
    if (estimate := result.estimate) and estimate.leader_profit <= bound:
        about = priced(instance, voice.number(estimate.leader_profit))
        phrase: list[str | Named] = ["opening ", Named(estimate.added)]
        phrase += [" and shutting ", Named(estimate.shut)] if estimate.shut else []
        doubt = f", about {about} (estimate); {voice.follower}'s best response to it was not proved"
        yield Fact("plan", "May be better", [*phrase, doubt])
    if result.trusted:
        yield Fact("proof", "Taken on trust", [printable(" ".join(result.trusted))])


def _regions(result: ResultView) -> Fact:
    left = [region for region in result.regions if not region.proved]
    text = f"{len(result.regions) - len(left):,} of {len(result.regions):,} proved"
    if not left:
        return Fact("technical", "Regions", [text])
    instance, revenue = result.outcome.instance, result.outcome.trade.revenue
    widest = max(left, key=lambda region: region.upper_bound - region.leader_profit)
    centre = max(widest.sites, key=lambda site: revenue[site])
    text += f", {len(left):,} open; the widest gap is in region {instance.site_regions[centre]} "
    text += f"({counted(len(widest.sites), 'site')} around "
    return Fact("proof", "Regions", [text, Named([centre]), ")"])


def risk_rows(result: ResultView) -> Rows:
    """What is known of the plan at other costs than the stated ones."""
    rows, instance = [], result.outcome.instance
    if (cheaper := result.cheaper) and can_move(instance):
        lower = error_text(cheaper.share)
        text = f"if the Follower's costs are {lower} lower, the plan "
        text += cheaper_text(result.outcome, cheaper)
        needless = result.robust or instance.split_demand
        text += "" if needless else f"; solve --uncertainty{GLUE}{lower} plans for that"
        rows.append(("Cheaper Follower", text))
    rows += stress_rows(result.stress) if result.stress else []
    if idle := result.baseline_stress:
        rows.append(("Baseline's worst", f"{baseline_name(instance)} earns {worst_text(idle)}"))
    return rows
