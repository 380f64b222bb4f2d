"""The joint-profit bound, for a few new stores among many sites, against enumeration."""

import itertools
import math
import random

import pytest

import unfairloc as ul
from cases import build, varied_instance
from solver_cases import NO_SEARCH, explore, magnified
from unfairloc import _core


def with_falling_profits(data):
    m = len(data["leader_cost"])
    for field in "leader_profit", "follower_profit":
        ranked = [sorted(row, reverse=True) for row in data[field]]
        data[field] = [
            [row[order.index(site)] for site in range(m)]
            for row, order in zip(ranked, data["preferences"], strict=True)
        ]
    return data


def sparse_instance(rng, options=False):
    """Falling profits, no closing, and ten sites or more for each new store."""
    ours, theirs = rng.choice([(1, 1), (2, 1), (2, 1), (1, 2), (2, 2)])
    m = 10 * (ours + theirs) + 1
    data = with_falling_profits(varied_instance(rng, (m, m)))
    data |= {"leader_limit": ours, "follower_limit": theirs}
    data |= {"closing_cost": [None] * m, "existing": [], "required": []}
    if options:
        stores = rng.sample(range(m), 5)
        data["rival"], data["existing"] = stores[: rng.randint(0, 2)], stores[2 : rng.randint(2, 4)]
        data["required"] = rng.choice([[], data["existing"], stores[4:]])
        for site in rng.sample(range(m), 6):
            data["follower_cost"][site] = rng.choice([None, 0])
        for site in data["rival"]:
            data["leader_cost"][site], data["follower_cost"][site] = None, 0
        costs = [cost or 0 for cost in data["leader_cost"]]
        spare = rng.choice([None, rng.choice(costs), max(costs)])
        if spare is not None:
            data["leader_budget"] = spare + sum(costs[site] for site in data["required"])
    return data


def optimum(data, market):
    costs, budget = data["leader_cost"], data.get("leader_budget")
    new = [at for at, cost in enumerate(costs) if cost is not None and at not in data["existing"]]
    kept, added = (
        [set(some) for size in range(most + 1) for some in itertools.combinations(sites, size)]
        for sites, most in ((data["existing"], 2), (new, data["leader_limit"]))
    )
    return max(
        _core.respond(market, sorted(plan), (), "enumerate", math.inf).leader_profit
        for plan in itertools.starmap(set.union, itertools.product(kept, added))
        if plan >= set(data["required"])
        and (budget is None or sum(costs[site] for site in plan if site in new) <= budget)
    )


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_beats_one_unit_less_than_the_optimum(options):
    rng, split, pruned = random.Random(options), 0, 0
    for number in range(40):
        data = sparse_instance(rng, options)
        market = build(data if number % 4 else magnified(data)[0]).market
        truth = optimum(data, market)
        for beat in (truth - 1, -(2**62)):
            report, tree = explore(market, beat)
            assert report.best.leader_profit == truth >= tree.bound() and not len(tree), data
        split += report.nodes > 2
        pruned += report.rules["joint"] > 0
    assert split > 10 and pruned > 25


def test_a_budget_against_a_rival_that_cannot_move():
    """Only the budget limits the plan, and it buys a few stores of very different costs."""
    rng, pruned, binding = random.Random(0), 0, 0
    for number in range(150):
        data = with_falling_profits(varied_instance(rng, (7, 9)))
        m = len(data["leader_cost"])
        stores = rng.sample(range(m), 3)
        data |= {"closing_cost": [None] * m, "follower_cost": [None] * m, "required": []}
        data |= {"rival": stores[: number % 2], "existing": stores[1 : rng.randint(1, 3)]}
        data["leader_cost"] = [rng.choice([0, 1, 2, 2, 3, 5]) for _ in range(m)]
        for site in data["rival"]:
            data["leader_cost"][site], data["follower_cost"][site] = None, 0
        data |= {"leader_limit": rng.choice([2, m, m]), "leader_budget": rng.randint(1, 6)}
        scaled = data if number % 4 else magnified(data)[0]
        market = build(scaled).market
        truth = optimum(scaled, market)
        report, tree = explore(market, truth - 1)
        assert report.best.leader_profit == truth >= tree.bound() and not len(tree), data
        pruned += report.rules["joint"] > 0
        free = scaled | {"leader_budget": None}
        binding += optimum(free, build(free).market) > truth
    assert pruned > 50 and binding > 30


def test_solve_keeps_such_a_budget_in_one_tree_however_many_regions(caplog):
    market = ul.generate("towns", 60, 1).replace(closing_cost=None, follower_limit=0)
    market = market.replace(leader_budget=round(6.5 * market.leader_cost.mean()))
    with caplog.at_level("INFO", "unfairloc"):
        result = ul.solve(market, params=NO_SEARCH)
    assert (
        result.status == "optimal" and "joint" in caplog.text and "combination" not in caplog.text
    )
    assert result.upper_bound >= ul.search(market, iteration_limit=5000).outcome.leader_profit


def test_the_bound_holds_after_every_node():
    rng, stops = random.Random(0), 0
    for number in range(20):
        data = sparse_instance(rng, options=number % 2)
        truth, found = optimum(data, market := build(data).market), False
        nodes = [_core.root_node(market)]
        while nodes and not found:
            report, tree = explore(market, truth - 1, 1, nodes)
            found = report.best and report.best.leader_profit == truth
            nodes, stops = tree.nodes(), stops + 1
            assert found or tree.bound() >= truth, data
    assert stops > 30


@pytest.mark.parametrize("flaw", [None, "closing_cost", "leader_profit", "follower_profit"])
def test_it_runs_only_where_it_is_valid(flaw):
    rng, suited = random.Random(flaw), 0
    for _ in range(5):
        data = sparse_instance(rng)
        if flaw == "closing_cost":
            data[flaw][0] = 1
        elif flaw:
            first, *later = data[flaw]
            data[flaw] = [[data["preferences"][0].index(at) for at in range(len(first))], *later]
        market = build(data)
        suited += _core.has_site_bound(market.market)
        found = ul.solve(market, params=NO_SEARCH).outcome.play
        assert found.leader_profit == optimum(data, market.market), data
    assert suited == (0 if flaw else 5)
