"""The centroid problem's own relaxation and branching, against enumeration."""

import random

import pytest

import literal
import unfairloc as ul
from cases import build, replayed, varied_instance
from solver_cases import explore, magnified, plays_of
from unfairloc import _core


def centroid_instance(rng, sites, options=False):
    data = varied_instance(rng, sites)
    m, top = len(data["leader_cost"]), rng.choice([1, 1, 3, 1000])
    profit = [[rng.randint(1, top)] * m for _ in data["preferences"]]
    data |= {"leader_profit": profit, "follower_profit": profit, "closing_cost": [None] * m}
    data |= {"leader_cost": [0] * m, "follower_cost": [0] * m}
    data |= {"leader_limit": rng.randint(1, 4), "follower_limit": rng.randint(0, 3)}
    if options:
        data["leader_cost"] = [rng.choice([None, 0, 0, 1, top]) for _ in range(m)]
        data["follower_cost"] = [rng.choice([None, 0, 0, 0]) for _ in range(m)]
        usable = sorted(literal.available(data, "leader_cost"))
        data["required"] = rng.sample(usable, min(len(usable), rng.randint(0, 1)))
        data["existing"] = sorted(rng.sample(usable, min(len(usable), rng.randint(0, 2))))
        if m < 9:
            data["leader_limit"] = rng.choice([None, data["leader_limit"]])
            data["leader_budget"] = rng.choice([None, None, None, 2 * top])
            data["protection_cost"] = [0] + [None] * (m - 1)
    return data


def optimum(data, market):
    return max(play.leader_profit for play in plays_of(data, market))


@pytest.mark.parametrize("options", [False, True])
@pytest.mark.parametrize(("sites", "count"), [((2, 7), 300), ((10, 14), 40)])
def test_the_tree_beats_one_unit_less_than_the_optimum(sites, count, options):
    rng, split, pruned = random.Random(options), 0, 0
    for number in range(count):
        data = centroid_instance(rng, sites, options)
        market = build(data if number % 4 else magnified(data)[0]).market
        truth = optimum(data, market)
        for beat in (truth - 1, -1 - truth**2):
            report, tree = explore(market, max(beat, -(2**62)))
            assert report.best.leader_profit == truth >= tree.bound() and not len(tree), data
        split += report.nodes > 2
        pruned += report.rules["centroid"] > 0
    assert min(split, pruned) > count / 10


def test_the_bound_holds_after_every_node():
    rng, stops = random.Random(0), 0
    for number in range(30):
        data = centroid_instance(rng, (11, 14), options=number % 2)
        truth, found = optimum(data, market := build(data).market), False
        nodes = [_core.root_node(market)]
        while nodes and not found:
            report, tree = explore(market, truth - 1, 1, nodes)
            found = report.best and report.best.leader_profit == truth
            nodes, stops = tree.nodes(), stops + 1
            assert found or tree.bound() >= truth, data
    assert stops > 50


@pytest.mark.parametrize("flaw", [None, "leader_profit", "follower_cost", "closing_cost", "reach"])
def test_ties_are_skipped_only_where_the_revenues_add_up_to_a_constant(flaw):
    rng = random.Random(flaw)
    for _ in range(150):
        data = centroid_instance(rng, (4, 7))
        m = len(data["leader_cost"])
        if flaw == "leader_profit":
            data[flaw] = [[row[0] + rng.randint(0, 2)] * m for row in data[flaw]]
        elif flaw == "reach":
            for row, order in zip(data["leader_profit"], data["preferences"], strict=True):
                for site in order[rng.randint(1, m) :]:
                    row[site] = 0
        elif flaw:
            data[flaw] = [rng.randint(0, 2) for _ in range(m)]
        plan = sorted(rng.sample(range(m), rng.randint(0, data["leader_limit"])))
        found = ul.evaluate(build(data), plan, method="branch")
        assert replayed(data, found) == literal.evaluate_by_enumeration(data, plan), data


def test_the_first_bound_of_an_even_map_is_near_a_half():
    rng = random.Random(0)
    points = [complex(rng.random(), rng.random()) for _ in range(40)]
    orders = ul.preference_orders([[abs(one - other) for other in points] for one in points])
    ones = [[1] * 40] * 40
    market = ul.Instance(orders, ones, ones, 0, 0, None, leader_limit=5, follower_limit=5)
    assert 18 <= market.scale.amount(explore(market.market, work=1)[1].bound()) <= 24
