"""Reading a saved stress test: its fields and their types, and the ``Stress`` that they make."""

from typing import Any, Literal

import msgspec

from unfairloc.errors import InputError
from unfairloc.files.outcomes import MovesRecord, OutcomeRecord, outcome_of, replayed
from unfairloc.files.records import Count, Number, Text, or_infinite
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, checked_uncertainty
from unfairloc.results.outcome import Outcome
from unfairloc.results.stress import Cheaper, Draws, Fall, Lever, Stress
from unfairloc.values.paths import reading


class CheaperRecord(msgspec.Struct):
    """A ``Cheaper``, with sites by name."""

    share: Number
    leader_profit: Number
    closed: list[Text]
    opened: list[Text]
    exact: bool


class _Draws(msgspec.Struct):
    profits: tuple[Number, ...]
    closings: tuple[Count, ...]
    asked: Count
    seed: Count
    demand: Number


class _Fall(msgspec.Struct):
    site: Text
    error: Number | None
    proved: bool
    together: list[Text]
    loss: Number


class _Cost(msgspec.Struct):
    cost: Literal["follower_cost", "closing_cost"]
    site: Text


class _Lever(msgspec.Struct):
    costs: list[_Cost]
    recovers: Number


class _Market(msgspec.Struct):
    follower_cost: dict[str, Number]
    closing_cost: dict[str, Number]


class StressRecord(msgspec.Struct):
    """A ``Stress``, with sites by name. ``market`` has the costs in which the worst one differs."""

    uncertainty: Any  # it is checked against the instance's sites
    exact: bool
    worst: OutcomeRecord
    market: _Market
    draws: _Draws
    falls: list[_Fall]
    levers: list[_Lever]


def stress_of(record: StressRecord, nominal: Outcome) -> Stress:
    """The worst market is made again, and the saved moves are replayed in it."""
    instance = nominal.instance

    def site(name: str) -> int:
        return instance.select_sites([name], "site")[0]

    changed = msgspec.structs.asdict(record.market)
    costs = {cost: getattr(instance, cost).copy() for cost in UNCERTAIN_COSTS}
    for cost, amounts in changed.items():
        costs[cost][list(map(site, amounts))] = list(amounts.values())
    market = instance.replace(**costs) if any(changed.values()) else instance
    falls = tuple(
        Fall(site(f.site), or_infinite(f.error), f.proved, tuple(map(site, f.together)), f.loss)
        for f in record.falls
    )
    levers = tuple(
        Lever(tuple((one.cost, site(one.site)) for one in lever.costs), lever.recovers)
        for lever in record.levers
    )
    with reading("worst"):
        worst = outcome_of(record.worst, market)
    uncertainty = checked_uncertainty(record.uncertainty, instance.num_sites)
    draws = Draws(**msgspec.structs.asdict(record.draws))
    return Stress(nominal, worst, record.exact, uncertainty, draws, falls, levers)


def cheaper_of(record: CheaperRecord, outcome: Outcome) -> Cheaper:
    """The Leader's profit follows from the moves, whatever the Follower pays for them."""
    names = outcome.instance.site_names
    plan, protected = ([names[i] for i in sites] for sites in (outcome.plan, outcome.protected))
    moves = replayed(MovesRecord(plan, protected, record.closed, record.opened), outcome.instance)
    if (given := record.leader_profit) != moves.leader_profit:
        raise InputError(
            f"leader_profit: is given as {given!r}, but the moves make {moves.leader_profit!r}"
        )
    return Cheaper(record.share, given, moves.closed, moves.opened, record.exact)
