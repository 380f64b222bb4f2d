"""An outcome as a part of the result file."""

from __future__ import annotations

from typing import Any

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.results.change import has_stores
from unfairloc.results.outcome import MOVES, Outcome

_PROFITS = ("leader_profit", "follower_profit")


def outcome_document(outcome: Outcome) -> dict[str, Any]:
    """The moves by name, and the amounts."""
    names = outcome.instance.site_names
    amounts = (*_PROFITS, "follower_bound", "opening_cost", "protection_cost", "closing_cost")
    changes = ("added", "shut", "entered") if has_stores(outcome.instance) else ()
    return {
        **{move: [names[site] for site in getattr(outcome, move)] for move in MOVES},
        **{change: [names[site] for site in getattr(outcome, change)] for change in changes},
        **{amount: getattr(outcome, amount) for amount in amounts},
        "exact": outcome.exact,
    }


def outcome_of(data: dict[str, Any], instance: Instance) -> Outcome:
    """The saved moves, once they earn what the file says."""
    outcome = replayed(data, instance)
    check_amounts(data, outcome, 0)
    least, most = outcome.follower_profit, data["follower_bound"]
    if most < least or (outcome.exact and most != least):
        raise InputError(f"follower_bound: {most!r} does not fit a follower_profit of {least!r}")
    return outcome


def replayed(data: dict[str, Any], instance: Instance) -> Outcome:
    """The saved moves, if they are legal."""
    plan, protected = instance.check_plan(data["plan"], data["protected"])
    closed, opened = (instance.select_sites(data[move], move) for move in ("closed", "opened"))
    bound = max(0, min(instance.scale.units(data["follower_bound"]), _core.MAX_TOTAL))
    market = instance.valuing_market
    try:
        play = _core.replay(market, plan, protected, closed, opened, data["exact"], bound)
    except ValueError as error:
        raise InputError(f"the Follower's moves break the rules: {error} (by index)") from None
    return Outcome(instance, play)


def check_amounts(data: dict[str, Any], outcome: Outcome, slack: float) -> None:
    """Raises ``InputError`` if a saved amount is further than that from the outcome's."""
    for field in (*_PROFITS, "opening_cost", "protection_cost", "closing_cost"):
        if abs(data[field] - (actual := getattr(outcome, field))) > slack:
            raise InputError(f"{field}: is given as {data[field]!r}, but the moves make {actual!r}")
