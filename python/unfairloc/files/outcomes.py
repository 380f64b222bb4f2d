"""An outcome as a part of the result file."""

from __future__ import annotations

import math
from typing import Any

import msgspec

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.files.records import Number, Text
from unfairloc.market.instance import Instance
from unfairloc.results.change import has_stores
from unfairloc.results.outcome import MOVES, Outcome

_PROFITS = ("leader_profit", "follower_profit")
_COSTS = ("opening_cost", "protection_cost", "closing_cost")


class MovesRecord(msgspec.Struct):
    """Both parties' moves, with sites by name."""

    plan: list[Text]
    protected: list[Text]
    closed: list[Text]
    opened: list[Text]


class OutcomeRecord(MovesRecord):
    """The moves, and what the file says that they earn and cost."""

    leader_profit: Number
    follower_profit: Number
    follower_bound: Number
    opening_cost: Number
    protection_cost: Number
    closing_cost: Number
    exact: bool


def outcome_document(outcome: Outcome) -> dict[str, Any]:
    """The moves by name, and the amounts."""
    names = outcome.instance.site_names
    changes = ("added", "shut", "entered") if has_stores(outcome.instance) else ()
    return {
        **{move: [names[site] for site in getattr(outcome, move)] for move in (*MOVES, *changes)},
        **amounts_document(outcome),
    }


def amounts_document(outcome: Outcome) -> dict[str, Any]:
    """What the play earns and costs, and whether that is exact."""
    names = *_PROFITS, "follower_bound", *_COSTS, "exact"
    return {name: getattr(outcome, name) for name in names}


def outcome_of(record: OutcomeRecord, instance: Instance) -> Outcome:
    """The saved moves, once they earn what the file says."""
    outcome = replayed(record, instance, record.exact, record.follower_bound)
    check_amounts(record, outcome, 0)
    least, most = outcome.follower_profit, record.follower_bound
    if most < least or (outcome.exact and most != least):
        raise InputError(f"follower_bound: {most!r} does not fit a follower_profit of {least!r}")
    return outcome


def replayed(
    moves: MovesRecord, instance: Instance, exact: bool = False, follower_bound: float = math.inf
) -> Outcome:
    """The saved moves, if they are legal."""
    plan, protected = instance.check_plan(moves.plan, moves.protected)
    closed, opened = (instance.select_sites(getattr(moves, move), move) for move in MOVES[2:])
    bound = max(0, min(instance.scale.units(follower_bound), _core.MAX_TOTAL))
    try:
        play = _core.replay(instance.valuing_market, plan, protected, closed, opened, exact, bound)
    except ValueError as error:
        raise InputError(f"the Follower's moves break the rules: {error} (by index)") from None
    return Outcome(instance, play)


def check_amounts(record: OutcomeRecord, outcome: Outcome, slack: float) -> None:
    """Raises ``InputError`` if a saved amount is further than that from the outcome's."""
    for field in (*_PROFITS, *_COSTS):
        given, actual = getattr(record, field), getattr(outcome, field)
        if abs(given - actual) > slack:
            raise InputError(f"{field}: is given as {given!r}, but the moves make {actual!r}")
