"""The tree and its pruning rules against enumeration.

The search nearly always hands the tree the optimum, which would hide a rule that cuts it off. So
these tests call the tree alone, and ask it to beat one unit less than the optimum: every rule then
fires as hard as it ever may.
"""

import itertools
import math
import random

import pytest

import literal
import unfairloc as ul
from cases import build, local_instance, replayed, small_instance, varied_instance
from solver_cases import ENDLESS, NO_SEARCH, enumerated, explore, plays_of, reach
from unfairloc import _core


def optima(data, market):
    """The optimal profit in the core's units, and every optimal plan."""
    plays = plays_of(data, market)
    most = max(play.leader_profit for play in plays)
    return most, {(play.plan, play.protected) for play in plays if play.leader_profit == most}


def better(*plays):
    return max(filter(None, plays), key=lambda play: play.leader_profit, default=None)


def check_best(best, truth, data):
    assert best is not None and best.exact, data
    assert best.leader_profit == truth[0] and (best.plan, best.protected) in truth[1], data


def check_tree(data, presolved=True):
    market = build(data).market if presolved else build(data).whole_market()
    truth = optima(data, market)
    for beat in (truth[0] - 1, -ENDLESS):
        report, tree = explore(market, beat)
        check_best(report.best, truth, data)
        assert not len(tree) and tree.bound() <= truth[0], data


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_tiny_instances(options):
    rng = random.Random(options)
    for _ in range(1000):
        check_tree(small_instance(rng, options))


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_small_markets(options):
    rng = random.Random(options)
    for _ in range(300):
        check_tree(varied_instance(rng, (4, 8), options))


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_where_its_rules_really_fire(options):
    rng = random.Random(options)
    for _ in range(8):
        data = varied_instance(rng, (10, 14), options)
        if options:  # few enough protections to enumerate
            data["protection_cost"][3:] = [None] * (len(data["leader_cost"]) - 3)
        check_tree(data)


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_local_markets(options):
    rng = random.Random(options)
    for _ in range(200):
        check_tree(local_instance(rng, (5, 9), options))


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_threads_find_what_enumeration_does(threads):
    """Under a time limit, slices are folded as they come."""
    rng = random.Random(threads)
    for number in range(60):
        data = varied_instance(rng, (7, 9), options=number % 2)
        truth = enumerated(data, market := build(data))
        for seed in range(2):
            result = ul.solve(market, seed=seed, threads=threads, time_limit=600, params=NO_SEARCH)
            assert result.status == "optimal" and replayed(data, result.outcome)[0] == truth, data


def test_an_incumbent_just_below_the_optimum_is_beaten():
    rng, beaten = random.Random(0), 0
    for number in range(150):
        data = varied_instance(rng, (5, 8), options=number % 2)
        truth = optima(data, market := build(data).market)
        if worse := [play for play in plays_of(data, market) if play.leader_profit < truth[0]]:
            second = max(worse, key=lambda play: play.leader_profit)
            check_best(explore(market, incumbent=second)[0].best, truth, data)
            beaten += 1
    assert beaten > 100


@pytest.mark.parametrize("family", ["classa", "city", "mixed"])
def test_the_tree_with_walks_cut_short(family):
    """With many customers the relaxation follows each for only a few sites."""
    base = ul.generate(family, 11, 3)
    copies = math.ceil(400 / base.num_customers)
    data = {
        **{
            field: getattr(base, field).astype(int).tolist() * copies
            for field in ("preferences", "leader_profit", "follower_profit")
        },
        **{
            field: (copies * getattr(base, field)).astype(int).tolist()
            for field in ("leader_cost", "follower_cost", "closing_cost")
        },
    }
    check_tree(data, presolved=False)


def test_the_bound_holds_wherever_the_tree_stops_and_resumes():
    rng, stops = random.Random(0), 0
    for options in [False, True] * 20:
        data = varied_instance(rng, (7, 9), options)
        truth = optima(data, market := build(data).market)
        best, nodes = None, [_core.root_node(market)]
        while nodes:
            report, tree = explore(market, truth[0] - 1, 20_000, nodes, best)
            best, nodes, stops = better(best, report.best), tree.nodes(), stops + 1
            assert max(tree.bound(), best.leader_profit if best else -ENDLESS) >= truth[0], data
        check_best(best, truth, data)
    assert stops > 60


def test_the_bound_covers_what_is_discarded():
    rng = random.Random(0)
    for options in [False, True] * 300:
        data = small_instance(rng, options)
        optimum = optima(data, market := build(data).market)[0]
        report, tree = explore(market, optimum + rng.randint(0, 3))
        assert not len(tree) and reach(report, tree) >= optimum, data
        assert report.best is None or report.best.leader_profit <= optimum, data


def test_threads_agree_on_which_of_many_optima():
    rng = random.Random(0)
    for _ in range(30):
        market = build(varied_instance(rng, (10, 14), options=True))
        found = [ul.solve(market, threads=n, params=NO_SEARCH).outcome for n in (1, 2, 5)]
        assert len({(outcome.plan, outcome.protected) for outcome in found}) == 1


def test_a_queue_without_memory_loses_no_node():
    rng = random.Random(0)
    for number in range(30):
        data = varied_instance(rng, (7, 9), options=number % 2)
        truth = optima(data, market := build(data).market)
        own, tree = _core.Subproblem(market), _core.TreeState(market, [_core.root_node(market)], 0)
        best = None
        while len(tree):
            limits = 20_000, math.inf, lambda: False
            report, rest = _core.explore(own, NO_SEARCH, tree.take(2), best, 0, *limits)
            tree.merge(rest)
            best = better(best, report.best)
        check_best(best, truth, data)


@pytest.mark.parametrize("limit", ["leader_limit", "leader_budget", "follower_limit"])
def test_a_node_that_breaks_a_row_is_dropped_at_once(limit):
    """However many undecided sites the row holds."""
    decided = b"\x02" if limit == "follower_limit" else b"\x04"
    for sites in [*range(3, 40), 70, 130]:
        market = ul.generate("classa", sites, 1).replace(leader_cost=1, **{limit: 1}).market
        bound, domains = _core.root_node(market)
        broken = [(bound, 2 * decided + domains[2:])]
        report, tree = explore(market, nodes=broken)
        assert not len(tree) and report.evaluations <= 1 == report.nodes, sites


def test_a_foreign_node_is_refused():
    market = ul.generate("classa", 5, 1).market
    for domains in (b"\x07" * 4, b"\x07\x07\x00\x07\x07", b"\xff" * 5):
        with pytest.raises(ul.InputError, match="node"):
            explore(market, nodes=[(10, domains)])


@pytest.mark.parametrize("options", [False, True])
def test_solve_and_both_bounds_against_the_literal_model(options):
    rng = random.Random(5)
    for _ in range(150):
        data = small_instance(rng, options, sites=(1, 5))
        market, truth = build(data), literal.solve_by_enumeration(data)
        result = ul.solve(market)
        assert result.status == "optimal" and result.gap == 0, data
        assert replayed(data, result.outcome)[0] == truth == result.upper_bound, data
        strengthened = ul.upper_bound(market, method="strengthened").value
        assert truth <= strengthened <= ul.upper_bound(market).value, data


def test_the_strengthened_bound_covers_fixed_sites_that_get_closed():
    market = ul.generate("classa", 9, 2)
    for pair in itertools.combinations(range(5), 2):
        fixed = market.fix(open=pair, closed=[8])
        plans = [{*pair, *more} for more in literal.subsets(set(range(8)) - set(pair))]
        truth = ul.evaluate_many(fixed, plans).leader_profits.max()
        assert ul.upper_bound(fixed, method="strengthened").value == truth
