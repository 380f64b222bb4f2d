"""What each change is worth, as a part of the result file.

A plan of a thousand stores has a thousand changes, each with two more plays that are nearly the
result's own. So a play is saved as the sites in which each of its moves ``differs`` from that one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import msgspec

from unfairloc.errors import InputError
from unfairloc.files.outcomes import MovesRecord, OutcomeRecord, amounts_document, outcome_of
from unfairloc.files.records import Number, Text, decoded, or_infinite
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import MOVES, Outcome
from unfairloc.results.result import Change, Changes, Result, Status, relative_gap
from unfairloc.values.paths import reading


class _Instead(msgspec.Struct):
    status: Status
    upper_bound: Number | None
    outcome: dict[str, Any]


class _Variant(msgspec.Struct):
    differs: MovesRecord


class ChangeRecord(msgspec.Struct):
    """A ``Change``, with its site by name."""

    site: Text
    worth: Number | None
    undone: dict[str, Any]
    instead: _Instead | None


def change_document(change: Change) -> dict[str, Any]:
    """The content of a ``ChangeRecord``."""
    outcome, instead = change.outcome, change.instead
    return {
        "site": outcome.instance.site_names[change.site],
        "worth": change.worth,
        "undone": _variant_document(change.undone, outcome),
        "instead": instead
        and {
            "status": str(instead.status),
            "upper_bound": instead.upper_bound,
            "outcome": _variant_document(instead.outcome, outcome),
        },
    }


def changes_of(records: Sequence[ChangeRecord], outcome: Outcome) -> Changes:
    """The saved changes, once their plays earn what the file says.

    An instance may list other stores of today and still be the same game. Sites that are no change
    in it are left out.
    """
    changes, made = [], {*outcome.added, *outcome.shut}
    for at, record in enumerate(records):
        with reading(f"changes[{at}]"):
            (site,) = outcome.instance.select_sites([record.site], "site")
            if site in made:
                changes.append(_change(record, site, outcome))
    return Changes(changes)


def _change(record: ChangeRecord, site: int, outcome: Outcome) -> Change:
    instance, instead = outcome.instance, None
    with reading("undone"):
        undone = _variant(record.undone, outcome, instance)
        if set(undone.plan) != set(outcome.plan) ^ {site}:
            raise InputError("is not the plan with this change taken back")
    if saved := record.instead:
        with reading("instead"):
            without = instance.fix(**{"closed" if site in outcome.plan else "open": [site]})
            best, bound = _variant(saved.outcome, outcome, without), or_infinite(saved.upper_bound)
            instead = Result(best, bound, relative_gap(best.leader_profit, bound), saved.status)
    change = Change(site, outcome, undone, instead)
    if record.worth != change.worth:
        raise InputError(
            f"worth: is given as {record.worth!r}, but the moves make {change.worth!r}"
        )
    return change


def _variant_document(variant: Outcome, outcome: Outcome) -> dict[str, Any]:
    names = outcome.instance.site_names
    differs = {move: {*getattr(variant, move)} ^ {*getattr(outcome, move)} for move in MOVES}
    named = {move: [names[site] for site in sorted(sites)] for move, sites in differs.items()}
    return {"differs": named, **amounts_document(variant)}


def _variant(data: dict[str, Any], outcome: Outcome, instance: Instance) -> Outcome:
    differs, names = decoded(data, _Variant).differs, instance.site_names
    moves = {
        move: sorted({names[site] for site in getattr(outcome, move)} ^ {*getattr(differs, move)})
        for move in MOVES
    }
    return outcome_of(decoded(data | moves, OutcomeRecord), instance)
