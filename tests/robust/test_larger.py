"""Markets too large to enumerate, with every option and with amounts up to the limit.

Long rows and deep trees reach arithmetic that small cases never do. Work is counted and not timed,
so the sanitizers see the same paths in every run.
"""

import math
import random

import pytest

import literal
import unfairloc as ul
from cases import build, random_plan, replayed, varied_instance
from unfairloc import _core

MATRICES = ("leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")


def magnified(data):
    """The same game with its money as large as the core allows, and the factor."""
    total = sum(max(row) for field in MATRICES for row in data[field])
    total += sum(cost or 0 for field in COSTS for cost in data.get(field, ()))
    factor = (_core.MAX_TOTAL // max(1, total) - 1) | 1
    factor -= 2 * (factor % 5 == 0)  # or the package would divide a power of ten out again

    def times(amounts):
        return [amount and amount * factor for amount in amounts]

    large = {field: list(map(times, data[field])) for field in MATRICES}
    large |= {field: times(data[field]) for field in COSTS if field in data}
    large["leader_budget"] = times([data.get("leader_budget")])[0]
    return data | large, factor


def check_responses(rng, data, large, factor):
    plan, protected = random_plan(rng, data)
    small, big = (ul.evaluate(build(d), plan, protected=protected) for d in (data, large))
    assert replayed(large, big) == tuple(factor * profit for profit in replayed(data, small)), data


def check_leader(rng, data):
    """The tree, told to beat less than the search found, may never bound that plan away."""
    instance = build(data)
    found = ul.search(instance, iteration_limit=300, seed=rng.randrange(99), threads=1)
    market, known = instance.market, instance.scale.units(found.history[-1].lower_bound)
    assert literal.affordable(data, found.outcome.plan, found.outcome.protected), data
    assert replayed(data, found.outcome)[0] <= found.upper_bound, data
    records, subtrees = _core.Records(), [_core.root_subtree(market)]
    for _ in range(2):
        frontier = _core.Frontier(subtrees)
        _core.prove(market, records, frontier, known - 1, 4_000_000, 1, math.inf, lambda: False)
        assert max(frontier.bound(), records.value()) >= known, data
        subtrees = frontier.snapshot()[1]


def check_market(rng, sites):
    data = varied_instance(rng, sites, options=rng.random() < 0.7)
    large, factor = magnified(data)
    check_responses(rng, data, large, factor)
    check_leader(rng, rng.choice([data, large]))


@pytest.mark.parametrize("seed", range(4))
def test_larger_markets(seed):
    rng = random.Random(seed)
    for _ in range(15):
        check_market(rng, (15, 32))
