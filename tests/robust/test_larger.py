"""Markets too large to enumerate, with every option and with amounts up to the limit.

Long rows and deep trees reach arithmetic that small cases never do. Work is counted and not timed,
so the sanitizers see the same paths in every run.
"""

import random

import pytest

import literal
import unfairloc as ul
from cases import build, random_plan, replayed, varied_instance
from solver_cases import explore, magnified, reach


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
    nodes = None
    for _ in range(2):
        report, tree = explore(market, known - 1, 4_000_000, nodes)
        assert reach(report, tree) >= known, data
        if report.best and report.best.leader_profit >= known:
            break
        nodes = tree.nodes()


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
