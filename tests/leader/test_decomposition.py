"""A subproblem bounded in blocks, against enumeration.

The blocks are given no plan, a poor one or the best: none may take the bound below the optimum.
"""

import math
import random

import pytest

import unfairloc as ul
from cases import build, local_instance, varied_instance
from solver_cases import (
    DEFAULTS,
    MEMORY,
    enumerated,
    explore,
    finely,
    magnified,
    never,
    plays_of,
    reach,
    tiny,
)
from unfairloc import _core
from unfairloc.leader.tasks.blocks import Block, DecompositionBound


@pytest.fixture
def small_blocks(monkeypatch):
    """A tiny market is one city, so its blocks are made of sites in a row."""

    def in_rows(market, size):
        return [list(range(market.sites))[at : at + size] for at in range(0, market.sites, size)]

    monkeypatch.setattr(_core, "partition", in_rows)


def bounds(market, sites, play, work=10**9):
    """The bound of the root, and that of its first blocks."""
    whole, root, limits = _core.Subproblem(market), _core.RootState(market, True), (math.inf, never)
    while root.slack_bound() is None:
        root = _core.relax_root(whole, DEFAULTS, root, 10**9, *limits)[1]
    total, groups = root.slack_bound(), _core.partition(market, sites)
    assert sorted(site for own in groups for site in own) == list(range(market.sites))
    for own in groups:
        block, reached, tree = _core.make_block(whole, root, own, MEMORY)
        if play:
            stores = set(play.plan).difference(play.closed), play.opened
            inside = ([at for at, site in enumerate(reached) if site in own] for own in stores)
            tree.discard(_core.block_value(block, *inside))
        tree = _core.explore(block, DEFAULTS, tree, None, 0, work // len(groups), *limits)[1]
        total += min(0, tree.bound())
    return root.slack_bound(), total


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("options", [False, True])
@pytest.mark.parametrize("make", [local_instance, varied_instance])
def test_the_blocks_never_cut_off_the_optimum(make, options):
    rng, lowered = random.Random(options), 0
    for _ in range(60):
        instance = build(finely(make(rng, (7, 11), options)))
        best = ul.solve(instance).outcome.play
        guide = rng.choice([None, best, ul.evaluate(instance, instance.required).play])
        root, blocks = bounds(instance.market, rng.randint(2, 8), guide)
        assert best.leader_profit <= blocks, instance
        lowered += blocks < root - 100_000
    assert lowered > 5


@pytest.mark.parametrize("family", ["city", "towns"])
def test_the_blocks_of_a_market_whose_walks_are_cut_short(family):
    for seed in (1, 2, 3):
        instance = ul.generate(family, 16, seed)
        best = ul.solve(instance).outcome.play
        assert best.leader_profit <= bounds(instance.market, 9, None, work=5 * 10**7)[1]


@pytest.mark.usefixtures("small_blocks")
def test_solve_with_blocks_proves_the_same():
    rng = random.Random(0)
    for number in range(20):
        market = build(finely(varied_instance(rng, (8, 12), options=number % 2)))
        result = ul.solve(market, params=tiny(decomposition_sites=5, block_sites=4))
        assert (result.status, result.upper_bound) == ("optimal", ul.solve(market).upper_bound)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("money", ["tied", "fine", "largest"])
@pytest.mark.parametrize("limited", [False, True])
def test_blocks_that_merge_give_a_valid_bound_without_the_tree(money, limited, monkeypatch):
    """With no tree and no search, nothing finds the optimum and so hides a bound below it."""
    rng, made, lowered, begin = random.Random(f"{money} {limited}"), [], 0, Block.__init__
    monkeypatch.setattr(Block, "__init__", lambda *given: made.append(given) or begin(*given))
    for _ in range(40):
        data = rng.choice([local_instance, varied_instance])(rng, (6, 9), options=True)
        data["protection_cost"][3:] = [None] * (len(data["leader_cost"]) - 3)
        if not limited:
            data |= {"leader_limit": None, "leader_budget": None, "follower_limit": None}
        data = {"tied": data, "fine": finely(data), "largest": magnified(data)[0]}[money]
        truth = enumerated(data, market := build(data))
        settings = {"tree": False, "block_sites": rng.randint(2, 4)}
        root = ul.solve(market, params=tiny(**settings, decomposition=False))
        for initial in (None, ul.solve(market)):
            result = ul.solve(market, initial=initial, params=tiny(**settings))
            assert all(one.lower_bound <= truth <= one.upper_bound for one in result.history), data
        lowered += result.upper_bound < root.upper_bound
    merged = sum(len(given) > 3 for given in made)  # only these begin with a bound
    assert merged > 5 and lowered > 2


def test_a_block_loses_little_where_money_is_counted_in_few_units():
    """One block of all sites reaches the optimum, but for the rounding of its objective.

    Now and then it does not, because a tie of the Follower's leaves a leaf that no cut removes.
    """
    reached = 0
    for seed in range(1, 9):
        market = ul.generate("classa", 14, seed).market
        optimum, (root, blocks) = explore(market)[0].best.leader_profit, bounds(market, 14, None)
        assert optimum <= blocks < root
        reached += blocks <= optimum + 3
    assert reached >= 6


def test_a_city_stays_in_one_block_and_a_road_does_not():
    def sizes(reach):
        orders = [sorted(range(24), key=lambda site: abs(site - home)) for home in range(24)]
        earned = [[100 * (site in order[:reach]) for site in range(24)] for order in orders]
        market = ul.Instance(
            preferences=orders,
            leader_profit=earned,
            follower_profit=earned,
            leader_cost=1,
            follower_cost=1,
            closing_cost=1,
        )
        return [len(own) for own in _core.partition(market.market, 6)]

    assert max(sizes(reach=2)) <= 6 < max(sizes(reach=12))


def towns_of_three(rng, towns):
    """Each customer earns only in its own town, where an entry mostly pays."""
    sites = range(3 * towns)
    homes = [rng.sample(sites[at : at + 3], 3) for at in sites[::3] for _ in range(4)]
    demands = [rng.randint(2, 6) for _ in homes]
    earned = [[n * (at in own) for at in sites] for own, n in zip(homes, demands, strict=True)]
    return {
        "preferences": [own + [at for at in sites if at not in own] for own in homes],
        "leader_profit": earned,
        "follower_profit": earned,
        "leader_cost": [rng.randint(2, 8) for _ in sites],
        "follower_cost": [rng.choice([None, rng.randint(1, 6)]) for _ in sites],
        "closing_cost": [rng.choice([None, rng.randint(1, 9)]) for _ in sites],
    }


@pytest.mark.usefixtures("small_blocks")
def test_a_block_allows_for_a_limit_that_the_follower_has_used_up_outside_it():
    rng, lowered = random.Random(0), 0
    for number in range(150):
        data = varied_instance(rng, (7, 9)) if number % 3 else towns_of_three(rng, 3)
        data = finely(data) | {"follower_limit": rng.randint(1, 2)}
        market = build(data).market
        best = max(plays_of(data, market), key=lambda play: play.leader_profit)
        root, blocks = bounds(market, rng.choice([3, 3, 2, 6]), rng.choice([None, best]))
        assert best.leader_profit <= blocks, data
        lowered += market.follower_limited and blocks < root - 100_000
    assert lowered > 1


@pytest.mark.usefixtures("small_blocks")
def test_a_block_blames_the_neighbour_whose_sites_its_best_leaf_relies_on(monkeypatch):
    """With no leaf, only the money across the border would speak."""
    blames, blame = [], Block.blame

    def spy(block, neighbour):
        market = block._whole.subproblem.market
        blames.append(blame(block, neighbour) / (1 + _core.tie(market, block.own, neighbour.own)))
        return blame(block, neighbour)

    monkeypatch.setattr(Block, "blame", spy)
    for seed in (1, 2, 3):
        market = ul.generate("classa", 12, seed)
        best = ul.solve(market)
        result = ul.solve(market, initial=best, params=tiny(tree=False, block_sites=4))
        assert result.upper_bound >= best.upper_bound
    assert min(blames) < 0.002 < max(blames)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("money", ["fine", "largest"])
@pytest.mark.parametrize("options", [False, True])
def test_fixing_sites_keeps_a_plan_that_is_barely_better(money, options, monkeypatch):
    """The incumbent is the second best, which small differences of cost bring close."""
    rng, fixed, settings = random.Random(f"{money} {options}"), 0, {"tree": False}
    monkeypatch.setattr(Block, "_suggest", lambda *given: None)
    wholes, begin = [], DecompositionBound.begin
    monkeypatch.setattr(DecompositionBound, "begin", lambda one: wholes.append(one) or begin(one))
    for _ in range(250):
        data = finely(rng.choice([local_instance, varied_instance])(rng, (6, 9), options))
        data["leader_cost"] = [cost and cost + rng.randint(0, 2) for cost in data["leader_cost"]]
        data |= {"leader_limit": None, "leader_budget": None, "protection_cost": [None] * 9}
        del data["protection_cost"][len(data["leader_cost"]) :]
        market = build(magnified(data)[0] if money == "largest" else data)
        plays = sorted(plays_of(data, market.market), key=lambda play: -play.leader_profit)
        truth, wholes[:] = plays[0].leader_profit, []
        second = next((one for one in plays if one.leader_profit < truth), plays[0])
        ul.solve(market, initial=second.plan, params=tiny(**settings, block_sites=2))
        for own in (whole.subproblem for whole in wholes):
            best = explore(own.market)[0].best.leader_profit
            report, tree = explore(own.market, nodes=[(best, own.uses)] * (0 not in own.uses))
            assert max(reach(report, tree), own.lower()) == best, data
            fixed += own.uses != _core.root_node(own.market)[1] and own.lower() < best
    assert fixed > 3


@pytest.mark.usefixtures("small_blocks")
def test_a_block_takes_no_cut_that_gives_up_sites_outside_it():
    """The Follower's answers in a block, which miss the customers outside, propose such cuts."""
    for seed in range(6):
        instance = ul.generate("towns", 18, seed)
        best = ul.solve(instance).outcome.play
        for size in (2, 3, 5):
            assert best.leader_profit <= bounds(instance.market, size, None, 10**8)[1], seed
