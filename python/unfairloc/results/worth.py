"""The narration of a plan's changes: what each is worth, and what would be done without it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from unfairloc.results.change import net
from unfairloc.results.facts import TECHNICAL, Fact, Named, Phrase, Voice, phrase_text
from unfairloc.results.progress import Status
from unfairloc.results.result_view import ChangeView
from unfairloc.results.summary import priced
from unfairloc.results.table import Cell
from unfairloc.results.text import GLUE, ROOM, amounts, columns, short
from unfairloc.results.view import OutcomeView

C = TypeVar("C", bound=ChangeView)

HEADINGS = ("Change", "Worth", "Substitute", "That plan earns")  # of `change_row`

_MEANING = " (against the same plan without this change)"
_MOST_LINES = 5  # changes that get a line each in a summary
_SIZEABLE = 100
_TOSS_UP = 0.01  # of a change's worth: a substitute that loses less is as good


def ranked(changes: Sequence[C]) -> list[C]:
    """The changes by falling worth. Those of unknown worth come last."""
    return sorted(changes, key=lambda one: math.inf if one.worth is None else -one.worth)


def runner_up(changes: Sequence[C]) -> C | None:
    """The change whose ``instead`` earns most, of those that were valued exactly."""
    valued = [(one.shortfall, at) for at, one in enumerate(changes) if one.shortfall is not None]
    return changes[min(valued)[1]] if valued else None


def change_row(change: ChangeView, voice: Voice) -> list[Phrase]:
    """The change and its worth; then, if they were looked for, its substitute and what it earns."""
    row: list[Phrase] = [
        ["Open " if change.opens else "Shut ", Named([change.site])],
        [_worth(change, voice)],
    ]
    return [*row, substitute(change), [_shortfall(change, voice)]] if change.instead else row


def substitute(change: ChangeView) -> Phrase:
    """What else the best plan without the change does differently."""
    if change.instead is None or not change.instead.outcome.exact:
        return ["not known"]
    nothing = "no other change" if change.instead.status == Status.OPTIMAL else "none was found"
    return _differences(change, {change.site}) or [nothing]


def _differences(change: ChangeView, skipped: set[int]) -> Phrase:
    assert change.instead
    ours, other = change.outcome, change.instead.outcome
    # To shut a store that is free to keep, or to have it closed, is all one to the Leader.
    lost = {i for i in (*ours.closed, *other.closed) if not ours.instance.leader_cost[i]}
    lost.discard(change.site)
    moves = {
        "do not open ": {*ours.added} - {*other.added},
        "keep ": {*ours.shut} - {*other.shut} - lost,
        "open ": {*other.added} - {*ours.added},
        "shut ": {*other.shut} - {*ours.shut} - lost,
        "protect ": {*other.protected} - {*ours.protected},
        "do not protect ": {*ours.protected}.intersection(other.plan) - {*other.protected},
    }
    parts: list[str | Named] = []
    for verb, sites in moves.items():
        if listed := sorted(sites - skipped if "protect" not in verb else sites):
            parts += ["; " + verb if parts else verb, Named(listed)]
    return parts


def _amount(change: ChangeView, amount: float, voice: Voice) -> str:
    """A difference has no more decimals than the profit, unless it would then lose its size."""
    text = voice.number(amount)
    if not voice.plain and abs(amount) >= _SIZEABLE:
        text = amounts([amount, change.outcome.leader_profit])[0]
    return priced(change.outcome.instance, text).replace(" ", GLUE)


def _worth(change: ChangeView, voice: Voice) -> str:
    return "not valued in time" if change.worth is None else _amount(change, change.worth, voice)


def _against(change: ChangeView, loss: float, voice: Voice) -> str:
    if not loss:
        return "the same"
    return f"{_amount(change, abs(loss), voice)} {'less' if loss > 0 else 'more'}"


def _toss_up(change: ChangeView, loss: float) -> str:
    return ": a toss-up" if 0 <= loss <= _TOSS_UP * max(0, change.worth or 0) else ""


def _shortfall(change: ChangeView, voice: Voice) -> str:
    instead, loss = change.instead, change.shortfall
    if instead is None or loss is None:
        return "not valued in time"
    text = _against(change, loss, voice)
    if instead.status == Status.OPTIMAL:
        return text + _toss_up(change, loss)
    loose = voice.plain and instead.upper_bound > change.outcome.leader_profit
    if loose or math.isinf(instead.upper_bound):
        return f"{text}; not proved"
    best = _against(change, net(change.outcome.leader_profit, instead.upper_bound), voice)
    return f"{text}; not proved" + (f", at best {best}" if best != text else "")


def worth_facts(changes: Sequence[ChangeView], voice: Voice) -> Iterator[Fact]:
    """The worth of the weightiest changes and the range of the others; then the runner-up."""
    valued = [one for one in ranked(changes) if one.worth is not None]
    lines = valued if len(valued) <= _MOST_LINES else valued[: _MOST_LINES - 1]
    texts = []
    for one in lines:
        name = short(one.outcome.instance.site_names[one.site], 30)
        texts.append(f"{'opening' if one.opens else 'shutting'} {name}: {_worth(one, voice)}")
    if rest := valued[len(lines) :]:
        span = " to ".join(dict.fromkeys(_worth(one, voice) for one in (rest[-1], rest[0])))
        texts.append(f"{len(rest):,} more: {span} each")
    if valued and (late := len(choices(valued[0].outcome)) - len(valued)):
        texts.append(f"{late:,} more: not valued in time")
    elif changes and not valued:
        texts.append("not valued in time")
    for at, text in enumerate(texts):
        yield Fact("worth", "" if at else "Worth", [text, "" if at or not valued else _MEANING])
    yield from _runner_up_facts(changes, voice)


def choices(outcome: OutcomeView) -> set[int]:
    """The sites of all changes of a plan that the Leader was free not to make."""
    return {*outcome.added, *outcome.shut}.difference(outcome.instance.required)


def _runner_up_facts(changes: Sequence[ChangeView], voice: Voice) -> Iterator[Fact]:
    best = runner_up(changes)
    if best is None or best.instead is None or best.shortfall is None:
        return
    bounds = {one.site: one.instead.upper_bound for one in changes if one.instead}
    most = max(bounds.get(site, math.inf) for site in choices(best.outcome))
    proved = most <= best.instead.outcome.leader_profit
    which = "the best plan" if proved else "the best found"
    earns = f"; that earns {_against(best, best.shortfall, voice)}"
    earns += _toss_up(best, best.shortfall) if proved else ""
    sure = f" ({which} that drops one of the changes{'' if proved else '; not proved'})"
    label = "Runner-up" if best.shortfall >= 0 else "A better plan"
    yield Fact("plan", label, [*_differences(best, set()), earns, sure])


def changes_text(changes: Sequence[ChangeView]) -> str:
    """A line for each change, and the runner-up."""
    if not changes:
        return "There is no change to explain."
    names = changes[0].outcome.instance.site_names
    rows = [
        [phrase_text(phrase, names, ROOM // 2) for phrase in change_row(one, TECHNICAL)]
        for one in ranked(changes)
    ]
    width = max(map(len, rows))
    rows = [list(HEADINGS[:width]), *(row + [""] * (width - len(row)) for row in rows)]
    return columns(rows, (26, 17, 26, 27)[:width], right=[1])


def change_cells(change: ChangeView) -> dict[str, Cell]:
    """The figures of a change, for tables."""
    cells: dict[str, Cell] = {"worth": change.worth}
    if instead := change.instead:
        names, valued = change.outcome.instance.site_names, instead.outcome.exact
        cells |= {
            "substitute": phrase_text(substitute(change), names, 1000).replace(GLUE, " "),
            "shortfall": change.shortfall,
            "instead_profit": instead.outcome.leader_profit if valued else None,
            "instead_bound": instead.upper_bound,
            "instead_status": str(instead.status),
        }
    return cells
